#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"

namespace stepdyn::detail {

/// Writes CSV with one header line. Numbers read back exactly, and NaN becomes an empty cell.
class CsvWriter {
 public:
  CsvWriter(const std::filesystem::path& path, const std::vector<std::string>& header);

  CsvWriter& number(double value);
  CsvWriter& number(std::optional<double> value);
  CsvWriter& integer(std::int64_t value);
  /// Our own words, or digits that are already formatted.
  CsvWriter& word(std::string_view value);
  /// Anything a user typed. It is quoted as needed, and a leading = + - or @ gets an apostrophe so
  /// that a spreadsheet does not run it as a formula.
  CsvWriter& text(std::string_view value);
  void end_row();
  /// Must be called: a destructor could not report a full disk.
  void close();

 private:
  File file_;
  std::string buffer_;
};

/// `name`, with underscores added until it is none of `taken`.
std::string distinct_name(std::string name, const std::vector<std::string>& taken);

}  // namespace stepdyn::detail
