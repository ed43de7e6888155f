// Finds the header, the width and the decimal mark of a data set in CSV, from its first rows.

#include <algorithm>
#include <map>
#include <set>

#include "io/datasets/readers.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline io {
namespace {

bool is_value_cell(const std::string& cell) {
  return parse_value(cell, '.') || parse_value(cell, ',');
}

std::vector<Row> sample_rows(const TextFile& file, char separator) {
  constexpr std::size_t kEnoughRows = 20;
  constexpr std::size_t kEnoughCells = 20'000;
  std::vector<Row> rows;
  std::size_t cells = 0;
  RowReader reader(file, separator);
  for (Row row; (rows.size() < kEnoughRows || cells < kEnoughCells) && reader.next(row);) {
    drop_empty_end(row);
    if (row.cells.empty()) continue;
    if (!is_comment_row(row)) cells += row.cells.size();
    rows.push_back(row);
  }
  return rows;
}

/// The most common number of cells in a row with numbers, or the largest of several.
std::size_t width_of_examples(const std::vector<Row>& rows) {
  std::map<std::size_t, std::size_t> counts{{0, 0}};
  for (const Row& row : rows) {
    if (!is_comment_row(row) && !is_text_row(row)) ++counts[row.cells.size()];
  }
  std::size_t width = 0;
  for (const auto& [cells, count] : counts) {
    if (count >= counts[width]) width = cells;
  }
  return width;
}

/// Such as "569,30,malignant,benign".
bool is_scikit_learn_line(const Row& row, std::size_t width) {
  return row.cells.size() >= (width > 4 ? 2 : 4) && to_integer(row.cells[0]) > 1 &&
         to_integer(row.cells[1]) == static_cast<std::int64_t>(width) - 1 &&
         std::none_of(row.cells.begin() + 2, row.cells.end(), is_value_cell);
}

/// Whether the row's numbers are 0, 1, 2 and so on, which pandas gives to unnamed columns.
bool numbers_its_columns(const Row& row, const Row& next) {
  std::int64_t count = 0;
  for (const std::string& cell : row.cells) {
    if (is_value_cell(cell) && cell != std::to_string(count++)) return false;
  }
  // So short a row could well be an example, unless the next has fractions.
  const bool differs = std::ranges::any_of(
      next.cells, [](const std::string& cell) { return looks_numeric(cell) && !to_integer(cell); });
  return count >= 4 || (count >= 2 && row.cells[0].empty()) || (count == 3 && differs);
}

/// Whether a row that has numbers is still a title or a header: it has words where `data` has none.
bool heads_numbers(const Row& row, const Row& data) {
  std::vector<double> numbers;
  std::size_t words = 0;
  for (std::size_t i = 0; i < std::min(row.cells.size(), data.cells.size()); ++i) {
    const std::string& cell = row.cells[i];
    if (!is_value_cell(data.cells[i]) || is_missing_value(cell)) continue;
    if (is_value_cell(cell)) {
      numbers.push_back(parse_value(cell, '.').value_or(parse_value(cell, ',').value_or(0)));
    } else if (cell.find_first_of("0123456789+-.(") != 0) {  // Otherwise a mistyped number.
      ++words;
    }
  }
  // Headings that are years or wavelengths are in order, unlike an example with a damaged cell.
  const bool is_scale = numbers.size() >= 3 &&
                        std::ranges::adjacent_find(numbers, std::greater_equal()) == numbers.end();
  const bool is_title = row.cells.size() < data.cells.size();
  return words > numbers.size() || (words > 0 && (is_scale || is_title));
}

/// numpy.savetxt() writes its header as a comment.
void remove_comment_sign(Row& row, std::size_t width) {
  if (!is_comment_row(row)) return;
  if (row.cells[0].size() > 1) {
    row.cells[0] = std::string(trim(std::string_view(row.cells[0]).substr(1)));
  } else if (row.cells.size() > width) {
    row.cells.erase(row.cells.begin());
  }
}

bool has_distinct_first_cells(std::span<const Row> rows) {
  std::set<std::string_view> seen;
  return rows.size() > 2 && std::ranges::all_of(rows, [&](const Row& row) {
           return seen.insert(row.cells[0]).second;
         });
}

/// Only the columns with a point or a comma count, because the labels are integers either way.
std::optional<char> dataset_decimal_mark(const TextFile& file, std::vector<Row> rows,
                                         char separator) {
  std::set<std::size_t> marked;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      const std::string& cell = row.cells[i];
      if (cell.find_first_of(".,") != std::string::npos && looks_numeric(cell)) marked.insert(i);
    }
  }
  if (marked.empty()) return {};
  for (Row& row : rows) {
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (!marked.contains(i)) row.cells[i].clear();
    }
  }
  return find_decimal_mark(file, rows, separator);
}

}  // namespace

void drop_empty_end(Row& row) {
  while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
}

bool is_comment_row(const Row& row) {
  const std::string& first = row.cells.front();
  // A spreadsheet's errors, such as #DIV/0! and #N/A, are not comments.
  const bool is_error = first.ends_with('!') || first == "#NAME?" || is_missing_value(first);
  return (first.starts_with('#') || first.starts_with('%')) && (!is_error || row.cells.size() == 1);
}

bool is_text_row(const Row& row) {
  return std::ranges::none_of(row.cells, is_value_cell) &&
         !std::ranges::all_of(row.cells, is_missing_value);
}

CsvLayout find_csv_layout(const TextFile& file) {
  CsvLayout layout{.separator = find_separator(file.text())};
  std::vector<Row> rows = sample_rows(file, layout.separator);
  const std::size_t width = width_of_examples(rows);
  if (width < 2) {
    throw file.error(0,
                     "there are no examples. Each is a line `label index:value …`, or a row of "
                     "numbers and a label in CSV");
  }
  const Row typical = *std::find_if(rows.rbegin(), rows.rend(), [&](const Row& row) {
    return row.cells.size() == width && !is_comment_row(row) && !is_text_row(row);
  });
  layout.is_scikit_learn = is_scikit_learn_line(rows[0], width) && rows[0].line != typical.line;
  if (layout.is_scikit_learn) rows.erase(rows.begin());

  // The header is the fullest row above the data. Others are titles, groups of columns or units.
  Row header;
  bool has_header = false;  // One that is not a comment.
  auto data = rows.begin();
  for (; data->line != typical.line; ++data) {
    const bool is_comment = is_comment_row(*data);
    if (!is_comment && !is_text_row(*data) &&
        (has_header || (!numbers_its_columns(*data, typical) && !heads_numbers(*data, typical))))
      break;
    remove_comment_sign(*data, width);
    const std::size_t cells = data->cells.size();
    if ((is_comment ? cells != width : cells + 1 < width) || data->filled() < 2) continue;
    if (data->filled() > header.filled() || (!is_comment && !has_header)) header = *data;
    has_header = has_header || !is_comment;
  }
  layout.header_line = header.line;
  layout.first_data_line = data->line;
  rows.erase(rows.begin(), data);
  std::erase_if(rows, [](const Row& row) { return is_comment_row(row) || is_text_row(row); });

  layout.starts_with_names =
      has_distinct_first_cells(rows) &&
      std::ranges::none_of(rows, [](const Row& row) { return is_value_cell(row.cells[0]); });
  // R's write.table() gives the names of the rows no heading.
  if (header.cells.size() + 1 == width && (layout.starts_with_names || is_numbered(rows)))
    header.cells.insert(header.cells.begin(), "");
  layout.headings = header.cells;
  layout.headings.resize(std::max(width, header.cells.size()));
  layout.decimal_mark = dataset_decimal_mark(file, std::move(rows), layout.separator);
  return layout;
}

}  // namespace stepdyn::detail::inline io
