#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace stepdyn::test {

namespace fs = std::filesystem;

fs::path source_folder();
fs::path example(const std::string& name);
/// The collection of real matrices beside the checkout, which may be absent.
fs::path shared_data();

/// A fresh folder that is removed afterwards.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] const fs::path& path() const { return path_; }
  fs::path operator/(const std::string& name) const { return path_ / name; }
  void write(const std::string& name, const std::string& contents) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  fs::path path_;
};

std::string contents_of(const fs::path& file);
/// The rows of a CSV file without quoted cells, by column name.
std::vector<std::map<std::string, std::string>> rows_of(const std::string& csv);

}  // namespace stepdyn::test
