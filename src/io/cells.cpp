#include "io/cells.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "text/strings.hpp"

namespace stepdyn::detail::inline io {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::size_t kMaxCells = 50'000'000;

InputError too_many_cells(const TextFile& file, std::size_t line) {
  return file.error(line, "the table is past the limit of {} cells", kMaxCells);
}

std::optional<char> declared_separator(std::string_view text) {
  const std::string first = to_lower(text.substr(0, text.find('\n')).substr(0, 8));
  if (first.size() == 5 && first.starts_with("sep=")) return first[4];
  if (first.size() == 7 && first.starts_with("\"sep=")) return first[5];
  return {};
}

/// Takes one cell off the front of `rest`, leaving the separator or line break that ends it.
void take_cell(const TextFile& file, std::string_view& rest, char separator, std::size_t& line,
               std::string& cell) {
  while (rest.starts_with(' ') || (separator != '\t' && rest.starts_with('\t')))
    rest.remove_prefix(1);
  cell.clear();
  if (rest.starts_with('"')) {
    const std::size_t opened = line;
    while (rest.starts_with('"')) {
      const std::size_t close = rest.find('"', 1);
      if (close == std::string_view::npos) throw file.error(opened, "a quote is never closed");
      const std::string_view piece = rest.substr(1, close - 1);
      line += static_cast<std::size_t>(std::count(piece.begin(), piece.end(), '\n'));
      cell += piece;
      rest.remove_prefix(close + 1);
      if (rest.starts_with('"')) cell += '"';
    }
  }
  const char other = separator == ' ' ? '\t' : separator;
  std::size_t end = 0;
  while (end < rest.size() && rest[end] != separator && rest[end] != other && rest[end] != '\n')
    ++end;
  cell += rest.substr(0, end);
  rest.remove_prefix(end);
  if (const std::string_view kept = trim(cell); kept.size() < cell.size()) cell = std::string(kept);
}

}  // namespace

std::size_t Row::filled() const {
  return static_cast<std::size_t>(
      std::count_if(cells.begin(), cells.end(), [](const std::string& c) { return !c.empty(); }));
}

char find_separator(std::string_view text) {
  if (const std::optional<char> declared = declared_separator(text)) return *declared;
  constexpr std::string_view kCandidates = "\t;,| ";
  constexpr std::size_t kMaxLines = 1000;
  std::array<std::size_t, kCandidates.size()> line_counts{};
  std::size_t count = 0;
  bool quoted = false;
  for (Lines lines(text); count < kMaxLines && lines.next();) {
    const std::string_view line = lines.line();
    if (trim(line).empty() || trim(line).starts_with('#') || trim(line).starts_with('%')) continue;
    ++count;
    std::array<bool, kCandidates.size()> uses{};
    char previous = ' ';
    for (const char c : line) {
      // A quote inside a word is an inch mark, and opens nothing.
      const bool opens = previous == '"' || kCandidates.find(previous) != std::string_view::npos;
      if (c == '"' && (quoted || opens)) quoted = !quoted;
      const std::size_t which = kCandidates.find(c);
      if (!quoted && which != std::string_view::npos) uses.at(which) = true;
      previous = c;
    }
    for (std::size_t i = 0; i < uses.size(); ++i) line_counts.at(i) += uses.at(i) ? 1U : 0U;
  }
  for (std::size_t i = 0; i < line_counts.size(); ++i) {
    if (line_counts.at(i) > 0 && 2 * line_counts.at(i) >= count) return kCandidates[i];
  }
  return 0;
}

bool RowReader::next(Row& row) {
  for (++line_; !rest_.empty(); ++line_) {
    const std::string_view first_line = rest_.substr(0, rest_.find('\n'));
    if (!trim(first_line).empty() && (line_ > 1 || !declared_separator(rest_))) break;
    rest_.remove_prefix(std::min(rest_.size(), first_line.size() + 1));
  }
  if (rest_.empty()) return false;
  row.line = line_;
  std::size_t count = 0;
  for (char end = separator_; end != '\n'; ++count) {
    if (count == kMaxCells) throw too_many_cells(file_, line_);
    // The strings of the row before are reused.
    if (count == row.cells.size()) row.cells.emplace_back();
    take_cell(file_, rest_, separator_, line_, row.cells[count]);
    end = rest_.empty() ? '\n' : rest_.front();
    rest_.remove_prefix(rest_.empty() ? 0 : 1);
  }
  row.cells.resize(count);
  if (separator_ == ' ' && row.cells.back().empty()) row.cells.pop_back();
  return true;
}

std::vector<Row> split_rows(const TextFile& file, char separator) {
  std::vector<Row> rows;
  std::size_t cells = 0;
  RowReader reader(file, separator);
  for (Row row; reader.next(row);) {
    cells += row.cells.size();
    if (cells > kMaxCells) throw too_many_cells(file, row.line);
    rows.push_back(std::exchange(row, {}));
  }
  return rows;
}

std::optional<double> parse_with_mark(std::string_view cell, char mark) {
  const std::string thousands_marks = {mark == '.' ? ',' : '.', ' ', '\''};
  const std::size_t start = std::min(cell.find_first_of(kDigits), cell.size());
  std::size_t at = std::min(cell.find_first_not_of(kDigits, start), cell.size());
  std::string plain(cell.substr(0, at));
  if (plain.find_first_of(thousands_marks) != std::string::npos) return {};
  if (at > start && at - start <= 3 && cell[start] != '0' &&
      plain.find(mark) == std::string::npos) {
    while (at < cell.size() && thousands_marks.find(cell[at]) != std::string::npos &&
           std::min(cell.find_first_not_of(kDigits, at + 1), cell.size()) == at + 4) {
      plain += cell.substr(at + 1, 3);
      at += 4;
    }
  }
  const std::string_view rest = cell.substr(at);
  if (rest.find_first_of(thousands_marks) != std::string_view::npos) return {};
  if (plain.size() < at && !rest.empty() && rest.front() != mark) return {};
  plain += rest;
  std::replace(plain.begin(), plain.end(), mark, '.');
  return to_number(plain);
}

bool looks_numeric(std::string_view cell) {
  return parse_with_mark(cell, '.') || parse_with_mark(cell, ',');
}

bool marks_failure(std::string_view cell) {
  return is_listed(to_lower(cell),
                   "nan inf +inf infinity ∞ na n/a #n/a #nv #num! null none missing - -- --- – — "
                   "* ** *** f fail failed failure dnf") ||
         cell.empty();
}

bool is_word(const std::string& cell) { return !looks_numeric(cell) && !marks_failure(cell); }

bool is_numbered(std::span<const Row> rows) {
  const std::int64_t first = rows.size() < 2 ? -1 : to_integer(rows[0].cells[0]).value_or(-1);
  std::int64_t expected = first;
  return (first == 0 || first == 1) && std::all_of(rows.begin(), rows.end(), [&](const Row& row) {
           return !row.cells.empty() && to_integer(row.cells[0]) == expected++;
         });
}

void trim_columns(std::vector<Row>& rows) {
  std::size_t first = std::string::npos;
  std::size_t end = 0;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (row.cells[i].empty()) continue;
      first = std::min(first, i);
      end = std::max(end, i + 1);
    }
  }
  for (Row& row : rows) {
    row.cells.resize(std::min(row.cells.size(), end));
    const auto leading = static_cast<std::ptrdiff_t>(std::min(first, row.cells.size()));
    row.cells.erase(row.cells.begin(), row.cells.begin() + leading);
  }
}

void drop_comments(std::vector<Row>& rows, std::size_t fewer_cells_than) {
  std::erase_if(rows, [&](const Row& row) {
    const std::string& first = row.cells.empty() ? "" : row.cells.front();
    return row.cells.size() < fewer_cells_than && !marks_failure(first) &&
           (first.starts_with('#') || first.starts_with('%'));
  });
}

char find_decimal_mark(const TextFile& file, const std::vector<Row>& rows, char separator) {
  // A cell such as 1.234 or 1,234 can be read both ways. One such as 0,5 settles it for all.
  const Row* ambiguous_row = nullptr;
  std::string_view ambiguous_cell;
  bool has_plain_integer = false;
  for (const Row& row : rows) {
    for (const std::string& cell : row.cells) {
      if (cell.find_first_of(".,") == std::string::npos) {
        has_plain_integer = has_plain_integer || to_integer(cell);
        continue;
      }
      const bool as_point = parse_with_mark(cell, '.').has_value();
      const bool as_comma = parse_with_mark(cell, ',').has_value();
      if (as_point != as_comma) return as_point ? '.' : ',';
      if (as_point && ambiguous_row == nullptr)
        std::tie(ambiguous_row, ambiguous_cell) = std::pair(&row, std::string_view(cell));
    }
  }
  if (ambiguous_row == nullptr) return '.';
  // Semicolons go with decimal commas, and everything else with decimal points. But an integer
  // among them suggests counts with thousands marks, unless commas separate the cells.
  const bool has_comma = ambiguous_cell.find(',') != std::string_view::npos;
  if ((has_comma && separator != ';') ||
      (has_plain_integer && (separator == ';' || separator == '\t'))) {
    throw file.error(ambiguous_row->line,
                     "{} is ambiguous: the mark may be a decimal or a thousands separator. Save "
                     "the numbers without thousands separators, or with another number of decimals",
                     quote(ambiguous_cell));
  }
  return has_comma ? ',' : '.';
}

}  // namespace stepdyn::detail::inline io
