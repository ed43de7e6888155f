// Reads a data set in CSV, and decides which column holds the labels and which are features.

#include <algorithm>
#include <cmath>

#include "io/datasets/readers.hpp"
#include "io/interruption.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline io {
namespace {

/// What one pass over the file learns of a column.
struct DataColumn {
  Classes classes;
  bool is_empty = true;
  /// The first line on which a value is missing, and the first with no finite number; or 0.
  std::size_t missing_line = 0, word_line = 0;
  std::string word;
};

bool is_id_heading(const std::string& heading) {
  const std::string name = to_lower(heading);
  if (name.size() > 2 && name.ends_with("id")) {
    // LIPID and acid are not ids, so a word must end before the last two letters.
    const std::size_t stem = name.size() - 2;
    const char before = heading[stem - 1];
    if (std::string_view("_ -.").find(before) != std::string_view::npos ||
        (heading[stem] == 'I' && (heading.back() == 'd' || before < 'A' || before > 'Z')) ||
        is_listed(name.substr(0, stem), "patient sample subject user customer record case"))
      return true;
  }
  return is_listed(name,
                   "id index idx row rowid rownames no no. nr nr. # name remarks notes comment "
                   "comments") ||
         name.starts_with("unnamed: 0");
}

class CsvDatasetReader {
 public:
  explicit CsvDatasetReader(const TextFile& file)
      : file_(file), layout_(find_csv_layout(file)), width_(layout_.headings.size()) {
    if (width_ > kMaxColumns)
      throw file.error(0, "the table is past the limit of {} columns", kMaxColumns);
    columns_.resize(width_);
  }

  Dataset read(std::string_view label_column) {
    read_rows();
    std::vector<std::size_t> used;
    for (std::size_t j = 0; j < width_; ++j) {
      if (!columns_[j].is_empty && !is_id(j)) used.push_back(j);
    }
    if (used.size() < 2)
      throw file_.error(0, "the table needs a column of labels and at least one of features");
    const std::size_t label = label_column.empty() ? find_labels(used) : column_named(label_column);
    std::erase(used, label);
    for (std::size_t j = 0; j < width_; ++j) {
      if (j != label && !columns_[j].is_empty && is_id(j))
        data_.notes.push_back(name_of(j) + " is taken for an id or a remark, and not a feature");
    }

    if (layout_.header_line != 0 && !is_text_row({0, layout_.headings}))
      data_.notes.push_back(fmt::format("line {} is taken for a header", layout_.header_line));

    data_.features = used.size();
    for (std::size_t i = 0; i < rows(); ++i) data_.labels.push_back(cells_[i * width_ + label]);
    check_complete(label);
    columns_[label].classes.assign_signs(file_, name_of(label), kAdvice, data_);
    store_features(used);
    return std::move(data_);
  }

 private:
  static constexpr std::size_t kMaxColumns = 1'000'000;
  static constexpr std::string_view kAdvice =
      "; if the labels are in another column, give its heading or number with --label-column";

  [[nodiscard]] std::size_t rows() const { return cells_.size() / width_; }

  [[nodiscard]] std::string name_of(std::size_t j) const {
    const std::string& heading = layout_.headings[j];
    return fmt::format("column {}{}", j + 1, heading.empty() ? "" : " (" + quote(heading) + ")");
  }

  void read_rows() {
    const Interruption interruption;
    RowReader reader(file_, layout_.separator);
    Row text;
    for (Row row; reader.next(row);) {
      interruption.check();
      // The files of some programs end every row but the header with a separator.
      drop_empty_end(row);
      if (row.line < layout_.first_data_line || row.cells.empty() || is_comment_row(row)) continue;
      // Files that were joined repeat their header.
      if (row.cells == layout_.headings) continue;
      if (is_text_row(row) && row.cells.size() < width_) {
        if (text.line == 0) text = row;
        continue;
      }
      if (text.line != 0)
        throw file_.error(text.line, "{} is text among the examples", quote(join(text.cells)));
      read_row(row);
    }
    if (text.line != 0)
      data_.notes.push_back(fmt::format("the text from line {} on is left out", text.line));
  }

  void read_row(Row& row) {
    if (row.cells.size() > width_) {
      throw file_.error(row.line, "this row has {} cells, but the others have {}", row.cells.size(),
                        width_);
    }
    // Without this bound, short rows under a long header could fill the memory.
    if (cells_.size() + width_ > 2 * file_.text().size())
      throw file_.error(row.line, "most rows have fewer than the {} cells of the first", width_);
    row.cells.resize(width_);
    for (std::size_t j = 0; j < width_; ++j) {
      const std::string& cell = row.cells[j];
      if (!layout_.decimal_mark && cell.find_first_of(".,") != std::string::npos &&
          looks_numeric(cell))
        layout_.decimal_mark = find_decimal_mark(file_, {{row.line, {cell}}}, layout_.separator);
      std::optional<double> number = parse_value(cell, layout_.decimal_mark.value_or('.'));
      if (number && !std::isfinite(*number)) number.reset();
      DataColumn& column = columns_[j];
      column.is_empty = column.is_empty && cell.empty();
      if (!number && is_missing_value(cell)) {
        if (column.missing_line == 0) column.missing_line = row.line;
        cells_.push_back(0);
        continue;
      }
      if (!number && column.word_line == 0)
        std::tie(column.word_line, column.word) = std::pair(row.line, cell);
      cells_.push_back(column.classes.add(cell, number, row.line));
    }
  }

  /// Whether column j is an id, or the row numbers that pandas and R write.
  [[nodiscard]] bool is_id(std::size_t j) const {
    if (columns_[j].classes.has_two() && rows() > 2) return false;
    if (is_id_heading(layout_.headings[j])) return true;
    if (j > 0) return false;
    if (layout_.starts_with_names) return true;
    if (layout_.header_line != 0) return layout_.headings[0].empty();
    // A short run of integers is as likely to be a feature.
    bool counts = rows() >= 10 && (cells_[0] == 0 || cells_[0] == 1);
    for (std::size_t i = 1; counts && i < rows(); ++i)
      counts = cells_[i * width_] == cells_[0] + static_cast<double>(i);
    return counts;
  }

  [[nodiscard]] std::size_t column_named(std::string_view wanted) const {
    std::vector<std::size_t> found;
    for (std::size_t j = 0; j < width_; ++j) {
      if (layout_.headings[j] == wanted) return j;
      if (to_lower(layout_.headings[j]) == to_lower(wanted)) found.push_back(j);
    }
    if (found.size() == 1) return found[0];
    const std::int64_t number = to_integer(wanted).value_or(0);
    if (number >= 1 && static_cast<std::size_t>(number) <= width_)
      return static_cast<std::size_t>(number) - 1;
    if (layout_.header_line != 0 && !to_integer(wanted))
      throw file_.error(
          0, "--label-column: " + unknown_name_message("column", wanted, layout_.headings));
    throw file_.error(0, "--label-column must be a column's number from 1 to {}, not {}", width_,
                      quote(wanted));
  }

  [[nodiscard]] std::size_t find_labels(const std::vector<std::size_t>& used) const {
    if (layout_.is_scikit_learn) return used.back();
    std::vector<std::size_t> named;
    std::vector<std::size_t> binary;
    for (const std::size_t j : used) {
      const std::string heading = to_lower(layout_.headings[j]);
      const bool has_two = columns_[j].classes.has_two();
      if (has_two) binary.push_back(j);
      // y may also be a coordinate.
      if (is_listed(heading, "label labels class target outcome diagnosis response") ||
          (heading == "y" && has_two))
        named.push_back(j);
    }
    if (named.size() == 1) return named[0];
    const auto is_binary = [&](std::size_t j) { return columns_[j].classes.has_two(); };
    if (binary.empty()) {
      // assign_signs() then refuses it.
      const bool starts_with_words = columns_[used.front()].word_line != 0;
      return starts_with_words && columns_[used.back()].word_line == 0 ? used.front() : used.back();
    }
    if (is_binary(used.front()) != is_binary(used.back())) {
      const std::size_t end = is_binary(used.front()) ? used.front() : used.back();
      // Words cannot be a feature.
      if (binary.size() == 1 || (end == used.back() && columns_[end].word_line != 0)) return end;
    }
    std::vector<std::string> names;
    for (const std::size_t j : binary) {
      if (names.size() < 4 || j == binary.back()) names.push_back(name_of(j));
      if (names.size() == 4 && binary.size() > 5) names.emplace_back("…");
    }
    const bool is_at_an_end = is_binary(used.front()) || is_binary(used.back());
    throw file_.error(
        0,
        "it is unclear which column holds the labels: {} {} two values{}. Give the "
        "heading or number of the labels with --label-column",
        join(names), binary.size() == 1 ? "has" : "each have",
        is_at_an_end ? ""
                     : ", but the last column has " + columns_[used.back()].classes.description());
  }

  void check_complete(std::size_t j) const {
    if (columns_[j].missing_line == 0) return;
    throw file_.error(columns_[j].missing_line,
                      "the value in {} is missing; fill in or remove such rows", name_of(j));
  }

  void store_features(const std::vector<std::size_t>& features) {
    for (const std::size_t j : features) {
      check_complete(j);
      const DataColumn& column = columns_[j];
      if (column.word_line == 0) continue;
      throw file_.error(column.word_line, "{} in {} is not a finite number, as a feature must be{}",
                        quote(column.word), name_of(j), column.classes.has_two() ? kAdvice : "");
    }
    const std::size_t nonzeros =
        cells_.size() - static_cast<std::size_t>(std::ranges::count(cells_, 0.0));
    data_.columns.reserve(nonzeros);
    data_.values.reserve(nonzeros);
    for (std::size_t i = 0; i < rows(); ++i) {
      for (std::size_t k = 0; k < features.size(); ++k) {
        const double value = cells_[i * width_ + features[k]];
        if (value == 0) continue;
        data_.columns.push_back(k);
        data_.values.push_back(value);
      }
      data_.row_starts.push_back(data_.columns.size());
    }
  }

  const TextFile& file_;
  CsvLayout layout_;
  std::size_t width_;
  std::vector<DataColumn> columns_;
  /// Row by row: each cell's number, or its word's code in the column's Classes.
  std::vector<double> cells_;
  Dataset data_;
};

}  // namespace

Dataset parse_csv_dataset(const TextFile& file, std::string_view label_column) {
  return CsvDatasetReader(file).read(label_column);
}

}  // namespace stepdyn::detail::inline io
