// Chooses the reader of a data set, and turns its two classes into +1 and −1.

#include <algorithm>

#include "io/datasets/readers.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::inline io {
namespace {

Dataset parse_dataset(const TextFile& file, std::string_view label_column) {
  const bool is_libsvm = looks_like_libsvm(file.text());
  if (is_libsvm && !label_column.empty())
    throw file.error(0, "this is a LIBSVM file, whose labels are first; leave out --label-column");
  Dataset data = is_libsvm ? parse_libsvm(file) : parse_csv_dataset(file, trim(label_column));
  data.name = file.name();
  for (std::string& note : data.notes) note = fmt::format("{}: {}", data.name, note);
  return data;
}

}  // namespace

bool is_missing_value(std::string_view cell) {
  return cell.empty() || is_listed(to_lower(cell), "nan -nan na n/a #n/a <na> #nv null ? .");
}

std::optional<double> parse_value(std::string_view cell, char mark) {
  if (mark == '.') {
    if (const std::optional<double> number = to_number(cell)) return number;
  } else if (cell.find('.') == std::string_view::npos) {
    std::string with_point(cell);
    std::ranges::replace(with_point, mark, '.');
    if (const std::optional<double> number = to_number(with_point)) return number;
  }
  const std::string word = to_lower(cell);
  if (word == "true" || word == "false") return word == "true" ? 1 : 0;
  return parse_with_mark(cell, mark);
}

double Classes::add(std::string_view cell, std::optional<double> number, std::size_t line) {
  if (seen_.size() == 3) return number.value_or(0);
  const std::string word = number ? "" : to_lower(cell);
  for (const Class& known : seen_) {
    if (known.word == word && (!number || known.code == *number)) return known.code;
  }
  const double code = number.value_or(static_cast<double>(seen_.size()));
  seen_.push_back({.text = quote(cell), .word = word, .code = code, .line = line});
  return code;
}

std::string Classes::description() const {
  if (seen_.empty()) return "no values";
  if (seen_.size() == 1) return "only the value " + seen_[0].text;
  if (seen_.size() == 2) {
    return fmt::format("{}, {} and {}", is_mixed() ? "a number and a word" : "two values",
                       seen_[0].text, seen_[1].text);
  }
  return fmt::format("more than two values ({}, {}, and {} on line {})", seen_[0].text,
                     seen_[1].text, seen_[2].text, seen_[2].line);
}

void Classes::assign_signs(const TextFile& file, std::string_view subject, std::string_view advice,
                           Dataset& data) const {
  if (!has_two()) {
    throw file.error(0, "logistic regression needs two classes, but {} has {}{}", subject,
                     description(), advice);
  }
  // The larger number is +1, and so is the later word, as in scikit-learn. Only the sign of w
  // depends on this.
  const auto rank = [](const Class& c) {
    return std::tuple(c.word == "+", c.word, c.word.empty() ? c.code : 0);
  };
  const std::size_t positive = rank(seen_[0]) > rank(seen_[1]) ? 0 : 1;
  for (double& label : data.labels) label = label == seen_[positive].code ? 1 : -1;
  data.notes.insert(
      data.notes.begin(),
      fmt::format("{} examples with {} feature{}; the labels are {}, where {} is +1 and {} is −1",
                  data.labels.size(), data.features, data.features == 1 ? "" : "s", subject,
                  seen_[positive].text, seen_[1 - positive].text));
}

}  // namespace detail::inline io

Dataset Dataset::read(const std::filesystem::path& file, std::string_view label_column) {
  return detail::parse_dataset({file, detail::kMaxMatrixFileBytes}, label_column);
}

Dataset Dataset::parse(std::string_view contents, const std::string& name,
                       std::string_view label_column) {
  return detail::parse_dataset({name, std::string(contents), detail::kMaxMatrixFileBytes},
                               label_column);
}

}  // namespace stepdyn
