// Compiles the body of a Block to machine code at run time, once that will save more than it costs.
// The result has the interpreter's bits, so a Block may change over between any two runs.
#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "simd/c_compiler.hpp"
#include "simd/c_source.hpp"

namespace stepdyn::detail::inline simd {

/// The machine code of one BlockBody, for one instruction set. Safe to share among threads: one
/// thread compiles, and the others go on interpreting.
class NativeCode : public std::enable_shared_from_this<NativeCode> {
 public:
  explicit NativeCode(BlockBody body) : body_(std::move(body)) {}

  /// Records runs of the interpreter, and that `expected` more are to come.
  void count_runs(const Kernels& kernels, double runs, double expected);
  /// Null while the interpreter must be used. If compiling is due, this call does it, together with
  /// any other code that is worth adding to the same run of the compiler.
  NativeFunction function(const Kernels& kernels);
  /// Compiles whether or not that pays, even if the compiler has failed before. Returns success.
  bool compile_now(const Kernels& kernels);

 private:
  /// Code is listed once it is worth adding to a run of the compiler, and due once it starts one.
  enum class Stage : std::uint8_t { interpreted, listed, due, finished };

  // The caller of these two holds the compiler's mutex.

  static std::vector<std::shared_ptr<NativeCode>> waiting_for(const Kernels& kernels);
  /// Returns false if the compiler failed.
  static bool compile(const std::vector<std::shared_ptr<NativeCode>>& codes,
                      const Kernels& kernels);

  BlockBody body_;
  std::atomic<Stage> stage_{Stage::interpreted};
  std::atomic<double> runs_{0};
  // These change only under the compiler's mutex, and before the stage is `finished`.
  const Kernels* kernels_ = nullptr;
  /// The seconds of interpreting that count towards the cost of starting the compiler.
  double surplus_ = 0;
  LoadedLibrary library_;
  NativeFunction function_ = nullptr;
};

}  // namespace stepdyn::detail::inline simd
