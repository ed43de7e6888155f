#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace stepdyn::detail {

/// An open file whose every failure, a full disk included, throws with the path and the cause.
class File {
 public:
  enum class Mode { create, update };

  File(std::filesystem::path path, Mode mode);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Writes after what this object has appended so far.
  void append(std::string_view bytes);
  void write(std::size_t offset, std::string_view bytes);
  /// Shorter than `size` at the end of the file.
  [[nodiscard]] std::string read(std::size_t offset, std::size_t size) const;

 private:
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path path_;
  int descriptor_;
  std::size_t appended_ = 0;
};

}  // namespace stepdyn::detail
