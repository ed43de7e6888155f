// Builds C source with the system's compiler, and loads the result.
#pragma once

#include <memory>
#include <string>

namespace stepdyn::detail::inline simd {

/// A handle from dlopen(). The library is unloaded with the last copy.
using LoadedLibrary = std::shared_ptr<void>;

struct Build {
  /// Null if the compiler is turned off, or if anything failed.
  LoadedLibrary library;
  /// Whether a signal to stop ended the compiler, which may well work the next time.
  bool was_interrupted = false;
};

/// Runs the compiler that STEPDYN_COMPILER names, by default cc, in a private temporary folder
/// that is gone on return. The value "off" runs none. `target_flag` selects the instruction set,
/// and may be empty.
Build build_library(const std::string& source, const std::string& target_flag);

}  // namespace stepdyn::detail::inline simd
