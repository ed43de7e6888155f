// Runs a Program on a block of kLanes cells at once.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "expr/program.hpp"
#include "simd/c_source.hpp"
#include "simd/dispatch.hpp"

namespace stepdyn::detail::inline simd {

/// One number for each cell of a block.
struct alignas(64) Lanes : std::array<double, kLanes> {};

inline Lanes broadcast(double value) {
  Lanes lanes;
  lanes.fill(value);
  return lanes;
}

class NativeCode;

/// A Program compiled for the vector path. Its first `varying` inputs change from run to run; what
/// depends only on the others, the parameters, is computed once by prepare(). The rest is
/// interpreted until it has run often enough to be worth compiling: see NativeCode.
class BlockCode {
 public:
  BlockCode() = default;
  BlockCode(const Program& program, std::size_t varying);

  /// Makes the machine code at once, for the Blocks that are constructed afterwards. Returns false
  /// if they will be interpreted.
  [[nodiscard]] bool compile_now(const Kernels& kernels) const;

 private:
  friend class Block;
  class Compiler;
  std::size_t inputs_ = 0;
  std::size_t slots_ = 0;
  std::vector<std::pair<std::size_t, double>> constants_;
  std::vector<Operation> prologue_;
  std::vector<Operation> body_;
  std::shared_ptr<NativeCode> native_;
};

/// While it lives, the work of each of this thread's Blocks is expected to be repeated this many
/// times, so that a long computation is compiled near its start.
class ExpectedRepeats {
 public:
  explicit ExpectedRepeats(std::size_t count) : saved_(std::exchange(thread_count_, count)) {}
  ~ExpectedRepeats() { thread_count_ = saved_; }
  ExpectedRepeats(const ExpectedRepeats&) = delete;
  ExpectedRepeats& operator=(const ExpectedRepeats&) = delete;

 private:
  friend class Block;
  static inline thread_local std::size_t thread_count_ = 0;
  std::size_t saved_;
};

/// One thread's storage for running a BlockCode.
class Block {
 public:
  Block(const BlockCode& code, const Kernels& kernels);
  ~Block();
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  double* input(std::size_t i) { return slots_[i]; }
  double* output(std::size_t i) { return slots_[code_->inputs_ + i]; }
  /// Reads input i from `lanes` from now on.
  void bind(std::size_t i, double* lanes) { slots_[i] = lanes; }
  /// Writes output i to `lanes`, which may be an input that no later output needs.
  void bind_output(std::size_t i, double* lanes) { slots_[code_->inputs_ + i] = lanes; }
  /// Reads the inputs from `first` on from these lanes, and calls prepare().
  void set_parameters(std::size_t first, std::vector<Lanes>& parameters);
  void prepare() { kernels_->run(code_->prologue_.data(), code_->prologue_.size(), slots_.data()); }
  void run() {
    native_ != nullptr ? native_(slots_.data(), code_->body_.data(), kernels_->run) : interpret();
  }
  /// Runs, and makes the first `count` outputs the first `count` inputs of the next run.
  void iterate(std::size_t count) {
    run();
    double** const inputs = slots_.data();
    std::swap_ranges(inputs, inputs + count, inputs + code_->inputs_);
  }

  [[nodiscard]] bool is_compiled() const { return native_ != nullptr; }

 private:
  void interpret();
  void report_runs();

  const BlockCode* code_;
  const Kernels* kernels_;
  std::vector<Lanes> storage_;
  std::vector<double*> slots_;
  NativeFunction native_ = nullptr;
  /// The interpreted runs that NativeCode has not been told of.
  std::size_t runs_ = 0;
};

/// The same function with each a/b as a·(1/b), so that quotients and their derivatives share one
/// division, and a division by a parameter leaves the loop.
Program share_divisions(const Program& program);

}  // namespace stepdyn::detail::inline simd
