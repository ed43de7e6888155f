#include "simd/c_compiler.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

#include "io/child_process.hpp"
#include "io/file.hpp"
#include "io/signals.hpp"

namespace stepdyn::detail::inline simd {
namespace {

/// A compiler that takes longer than this has hung. The longest programs take about a second.
constexpr double kCompilerSeconds = 20;

/// A new folder that only this user can enter. It is removed with the object.
class PrivateFolder {
 public:
  PrivateFolder() {
    std::string name = absolute(std::filesystem::temp_directory_path() / "stepdyn-XXXXXX");
    if (::mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category());
    path_ = name;
  }
  ~PrivateFolder() {
    // A compiler that was killed may still create a file while the folder is being emptied.
    constexpr int kAttempts = 10;
    std::error_code error;
    for (int attempt = 0; attempt == 0 || (error && attempt < kAttempts); ++attempt)
      std::filesystem::remove_all(path_, error);
  }
  PrivateFolder(const PrivateFolder&) = delete;
  PrivateFolder& operator=(const PrivateFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

Build build_with(std::string compiler, const std::string& source, const std::string& target_flag) {
  if (compiler.find('/') != std::string::npos) compiler = std::filesystem::absolute(compiler);
  // A signal that ends the process waits until the folder is removed.
  const DeferredSignals signals;
  const PrivateFolder folder;
  File file(folder.path() / "block.c", File::Mode::create);
  file.append(source);
  file.close();

  // The source needs only its registers allocated. Higher levels compile slower, and gain nothing.
  ChildCommand command{
      .words = {compiler, "-Og", "-fno-fast-math", "-ffp-contract=off", "-fno-stack-protector",
                "-fPIC", "-shared", "-nostdlib", "-pipe", "-o", "block.so", "block.c"},
      .folder = folder.path(),
      .log = "log",
      .dropped = {"TMPDIR="},
      .added = {"TMPDIR=."}};
  if (!target_flag.empty()) command.words.push_back(target_flag);
  if (wait_for_child(start_child(command), kCompilerSeconds, DeferredSignals::any_arrived) != 0)
    return {nullptr, DeferredSignals::any_arrived()};
  void* const handle = ::dlopen((folder.path() / "block.so").c_str(), RTLD_NOW | RTLD_LOCAL);
  return {handle != nullptr ? LoadedLibrary(handle, ::dlclose) : nullptr};
}

}  // namespace

Build build_library(const std::string& source, const std::string& target_flag) {
  const char* const chosen = std::getenv("STEPDYN_COMPILER");
  const std::string compiler = chosen != nullptr && *chosen != '\0' ? chosen : "cc";
  if (compiler == "off") return {};
  try {
    return build_with(compiler, source, target_flag);
  } catch (const std::exception&) {
    return {};
  }
}

}  // namespace stepdyn::detail::inline simd
