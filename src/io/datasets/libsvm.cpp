// LIBSVM's format, which is also SVMlight's: `label [qid:N] index:value … [# comment]`.

#include <algorithm>
#include <cmath>

#include "io/datasets/readers.hpp"
#include "io/interruption.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline io {
namespace {

std::string_view before_comment(std::string_view line) { return line.substr(0, line.find('#')); }

/// Takes the next word off the front of `rest`. It is empty at the end.
std::string_view take_libsvm_word(std::string_view& rest) {
  const auto is_space = [](char c) { return c == ' ' || c == '\t'; };
  while (!rest.empty() && is_space(rest.front())) rest.remove_prefix(1);
  std::size_t length = 0;
  while (length < rest.size() && !is_space(rest[length])) ++length;
  const std::string_view word = rest.substr(0, length);
  rest.remove_prefix(length);
  return word;
}

class LibsvmReader {
 public:
  explicit LibsvmReader(const TextFile& file) : file_(file) {}

  Dataset read() {
    const auto colons = static_cast<std::size_t>(std::ranges::count(file_.text(), ':'));
    data_.columns.reserve(colons);
    data_.values.reserve(colons);
    const Interruption interruption;
    for (Lines lines(file_.text()); lines.next();) {
      interruption.check();
      line_ = lines.number();
      read_line(before_comment(lines.line()));
    }
    if (data_.columns.empty()) throw file_.error(0, "the examples have no features");
    const auto [lowest, highest] = std::ranges::minmax(data_.columns);
    const std::size_t first = lowest == 0 ? 0 : 1;
    for (std::size_t& column : data_.columns) column -= first;
    data_.features = highest + 1 - first;
    if (first == 0) data_.notes.emplace_back("the indices count from 0, so x1 belongs to index 0");
    if (first_repeat_ != 0) {
      data_.notes.push_back(fmt::format(
          "the values of an index that is repeated, as on line {}, are added", first_repeat_));
    }
    classes_.assign_signs(file_, "the first column", "", data_);
    return std::move(data_);
  }

 private:
  void read_line(std::string_view rest) {
    const std::string_view label = take_libsvm_word(rest);
    if (label.empty()) return;
    if (label.find(':') != std::string_view::npos || is_missing_value(label))
      throw file_.error(line_, "the label is missing: the line starts with {}", quote(label));
    if (label.find(',') != std::string_view::npos)
      throw file_.error(line_, "{} lists several labels, but an example needs one", quote(label));
    data_.labels.push_back(classes_.add(label, parse_value(label, '.'), line_));

    entries_.clear();
    for (std::string_view word; !(word = take_libsvm_word(rest)).empty();) {
      const std::size_t colon = word.find(':');
      if (colon == std::string_view::npos)
        throw file_.error(line_, "{} is not of the form index:value", quote(word));
      const std::string_view index = word.substr(0, colon);
      const std::string_view value =
          word.ends_with(':') ? take_libsvm_word(rest) : word.substr(colon + 1);
      if (index != "qid") read_entry(index, value);
    }
    store_entries();
  }

  void read_entry(std::string_view index_text, std::string_view value_text) {
    const std::int64_t index = to_integer(index_text).value_or(-1);
    if (index < 0)
      throw file_.error(line_, "the index {} is not an integer of at least 0", quote(index_text));
    if (static_cast<std::size_t>(index) > Objective::kMaxSize) {
      throw file_.error(line_, "the index {} is past the limit of {} features", index,
                        Objective::kMaxSize);
    }
    const std::optional<double> value = to_number(value_text);
    if (!value || !std::isfinite(*value)) {
      throw file_.error(line_, "the value {} of index {} is not a finite number", quote(value_text),
                        index);
    }
    entries_.emplace_back(index, *value);
  }

  void store_entries() {
    if (!std::ranges::is_sorted(entries_)) std::ranges::sort(entries_);
    for (const auto& [index, value] : entries_) {
      if (data_.columns.size() > data_.row_starts.back() && data_.columns.back() == index) {
        data_.values.back() += value;
        if (first_repeat_ == 0) first_repeat_ = line_;
      } else {
        data_.columns.push_back(index);
        data_.values.push_back(value);
      }
    }
    data_.row_starts.push_back(data_.columns.size());
  }

  const TextFile& file_;
  Dataset data_;
  Classes classes_;
  std::vector<std::pair<std::size_t, double>> entries_;
  std::size_t line_ = 0, first_repeat_ = 0;
};

}  // namespace

bool looks_like_libsvm(std::string_view text) {
  constexpr std::size_t kMaxLines = 1000;
  for (Lines lines(text); lines.next() && lines.number() <= kMaxLines;) {
    std::string_view rest = before_comment(lines.line());
    const std::string_view label = take_libsvm_word(rest);
    const std::string_view word = take_libsvm_word(rest);
    const std::size_t colon = word.find(':');
    // A table may have a date and a time, as in 2024-05-01 12:30.
    const bool is_label = looks_numeric(label) || label.find_first_of("0123456789") == label.npos ||
                          label.find(':') != label.npos;
    if (colon == std::string_view::npos || !is_label) continue;
    const std::string_view value =
        word.ends_with(':') ? take_libsvm_word(rest) : word.substr(colon + 1);
    const std::string_view index = word.substr(0, colon);
    const std::string_view next = take_libsvm_word(rest);
    if ((index == "qid" || to_integer(index)) && looks_numeric(value) &&
        (next.empty() || next.find(':') != next.npos))
      return true;
  }
  return false;
}

Dataset parse_libsvm(const TextFile& file) { return LibsvmReader(file).read(); }

}  // namespace stepdyn::detail::inline io
