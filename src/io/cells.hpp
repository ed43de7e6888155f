// Splits delimited text into cells, and parses numbers as spreadsheets write them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/text_file.hpp"

namespace stepdyn::detail::inline io {

struct Row {
  std::size_t line = 0;
  /// Unquoted and trimmed.
  std::vector<std::string> cells;

  /// The number of cells that are not empty.
  [[nodiscard]] std::size_t filled() const;
};

/// The separator that most lines use outside quotes: a tab, ';', ',' or '|', or the one named in
/// a first line `sep=;`. A space stands for runs of white space, and 0 for a single column.
char find_separator(std::string_view text);

/// Reads the rows that are not empty lines one at a time, so that a large table is never stored.
class RowReader {
 public:
  /// The file must outlive this object.
  RowReader(const TextFile& file, char separator)
      : file_(file), rest_(file.text()), separator_(separator) {}

  /// False at the end.
  bool next(Row& row);

 private:
  const TextFile& file_;
  std::string_view rest_;
  char separator_;
  std::size_t line_ = 0;
};

/// Every row that is not an empty line.
std::vector<Row> split_rows(const TextFile& file, char separator);

/// Reads with the given decimal mark. The other of point and comma, a space or an apostrophe may
/// separate thousands, but only in groups of three.
std::optional<double> parse_with_mark(std::string_view cell, char mark);
/// Whether a cell is a number under some convention for decimal and thousands marks.
bool looks_numeric(std::string_view cell);

/// Whether a cell is empty, or holds a usual mark of a missing value, such as NaN, n/a or "-".
bool marks_failure(std::string_view cell);
/// Whether a cell is neither a number nor a mark of a missing value.
bool is_word(const std::string& cell);

/// Whether the first column of several rows counts up from 0 or 1.
bool is_numbered(std::span<const Row> rows);
/// Removes the columns at either side that are empty in every row.
void trim_columns(std::vector<Row>& rows);
/// Removes the rows that start with # or %, if they have fewer than the given number of cells.
void drop_comments(std::vector<Row>& rows, std::size_t fewer_cells_than);

/// Decides from all of a table's cells whether its decimal mark is a point or a comma. Throws an
/// InputError if the cells leave both readings open.
char find_decimal_mark(const TextFile& file, const std::vector<Row>& rows, char separator);

/// Reads a vector from a text file with one column or one row. Titles and comments are skipped.
std::vector<double> parse_column(const TextFile& file);

}  // namespace stepdyn::detail::inline io
