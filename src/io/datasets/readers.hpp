// The readers of data sets, and what they share.
#pragma once

#include <stepdyn/objective.hpp>

#include "io/cells.hpp"

namespace stepdyn::detail::inline io {

/// Whether a cell is empty, or says that its value is missing. Words that could name a class, such
/// as "none", "F" and "-", do not.
bool is_missing_value(std::string_view cell);
/// A number with the given decimal mark, or 1 and 0 for true and false.
std::optional<double> parse_value(std::string_view cell, char mark);

/// The first three distinct values of a column, which is enough to tell whether it has two classes.
/// Numbers are compared by value, and words without regard to case.
class Classes {
 public:
  /// Returns the cell's `number` if it has one, and otherwise a code for its word.
  double add(std::string_view cell, std::optional<double> number, std::size_t line);

  [[nodiscard]] bool has_two() const { return seen_.size() == 2 && !is_mixed(); }
  /// "only the value 'a'", "the values 'a' and 'b'" or "more than two values, such as …".
  [[nodiscard]] std::string description() const;
  /// Replaces the results of add() in `data.labels` by ±1, and notes which class is which. Throws
  /// an InputError that ends with `advice` unless there are two. `subject` names the column.
  void assign_signs(const TextFile& file, std::string_view subject, std::string_view advice,
                    Dataset& data) const;

 private:
  struct Class {
    std::string text;
    /// In lower case. Empty for a number.
    std::string word;
    double code = 0;
    std::size_t line = 0;
  };

  [[nodiscard]] bool is_mixed() const { return seen_[0].word.empty() != seen_[1].word.empty(); }

  std::vector<Class> seen_;
};

/// Whether one of the first lines has the form `label index:value …`.
bool looks_like_libsvm(std::string_view text);
Dataset parse_libsvm(const TextFile& file);

/// What the first rows of a CSV file say about the rest.
struct CsvLayout {
  char separator = ',';
  /// One for each column, which may be empty.
  std::vector<std::string> headings{};
  /// 0 if there is no header.
  std::size_t header_line = 0;
  std::size_t first_data_line = 0;
  /// Nothing if no number in those rows has a fraction.
  std::optional<char> decimal_mark{};
  /// Whether the first column holds text, with no value repeated.
  bool starts_with_names = false;
  /// Whether the first line is scikit-learn's: the numbers of examples and features, and the
  /// names of the classes. The labels are then last.
  bool is_scikit_learn = false;
};

/// Removes the empty cells at the end of the row.
void drop_empty_end(Row& row);
bool is_comment_row(const Row& row);
/// Whether the row has words and no number, as a title or a footnote has.
bool is_text_row(const Row& row);
CsvLayout find_csv_layout(const TextFile& file);
Dataset parse_csv_dataset(const TextFile& file, std::string_view label_column);

}  // namespace stepdyn::detail::inline io
