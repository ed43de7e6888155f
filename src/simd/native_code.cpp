#include "simd/native_code.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <mutex>

#include "simd/dispatch.hpp"

namespace stepdyn::detail::inline simd {
namespace {

// Rough times in seconds, which decide when to compile.

/// What the interpreter takes for one operation on one register of lanes.
constexpr double kInterpreterSeconds = 0.7e-9;
/// What the compiler takes to start, and for each operation.
constexpr double kCompilerStartSeconds = 0.03;
constexpr double kCompilerOperationSeconds = 3e-4;
/// Code is compiled when interpreting it takes this many times as long as compiling.
constexpr double kPayback = 3;
/// A longer body is always interpreted.
constexpr std::size_t kMaxCompiledOperations = 5000;

struct CompilerQueue {
  /// Only compile_now() waits for this, so no computation is ever held up by another thread's.
  std::mutex mutex;
  std::vector<std::weak_ptr<NativeCode>> listed;
  /// After a failure the compiler is not tried again.
  bool has_failed = false;
  /// Gives each function in the process a name of its own.
  std::size_t functions = 0;
};

CompilerQueue& compiler_queue() {
  static CompilerQueue queue;
  return queue;
}

Isa isa_of(const Kernels& table) {
  for (const Isa isa : {Isa::portable, Isa::avx2, Isa::avx512}) {
    if (&kernels(isa) == &table) return isa;
  }
  return Isa::scalar;
}

/// Runs both on arbitrary numbers. This rejects a compiler that fuses or reorders arithmetic in
/// spite of its flags.
bool matches_interpreter(NativeFunction function, const BlockBody& body, const Kernels& kernels) {
  std::vector<double> expected(body.slots * kLanes);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const double wave = std::sin(static_cast<double>(i));
    expected[i] = i % 2 == 0 ? std::abs(wave) : 3 * wave;
  }
  std::vector<double> found = expected;
  const auto slots_of = [&](std::vector<double>& storage) {
    std::vector<double*> slots;
    for (std::size_t slot = 0; slot < body.slots; ++slot) slots.push_back(&storage[slot * kLanes]);
    return slots;
  };
  kernels.run(body.operations.data(), body.operations.size(), slots_of(expected).data());
  function(slots_of(found).data(), body.operations.data(), kernels.run);
  for (std::size_t i = 0; i < (body.inputs + body.outputs) * kLanes; ++i) {
    if (std::bit_cast<std::uint64_t>(found[i]) != std::bit_cast<std::uint64_t>(expected[i]) &&
        !(std::isnan(found[i]) && std::isnan(expected[i])))
      return false;
  }
  return true;
}

}  // namespace

void NativeCode::count_runs(const Kernels& kernels, double runs, double expected) {
  if (stage_ >= Stage::due || body_.operations.size() > kMaxCompiledOperations) return;
  const Isa isa = isa_of(kernels);
  if (isa == Isa::scalar) return;
  const double seconds_per_operation = ((runs_ += runs) + expected) * kInterpreterSeconds *
                                       static_cast<double>(kLanes) /
                                       static_cast<double>(c_register_width(isa));
  if (seconds_per_operation < kPayback * kCompilerOperationSeconds) return;

  CompilerQueue& queue = compiler_queue();
  const std::unique_lock lock(queue.mutex, std::try_to_lock);
  if (!lock || stage_ >= Stage::due) return;
  if (stage_ == Stage::interpreted) {
    std::erase_if(queue.listed, [](const auto& code) { return code.expired(); });
    queue.listed.push_back(weak_from_this());
    kernels_ = &kernels;
  }
  const auto operations = static_cast<double>(std::ranges::count_if(
      body_.operations, [&](const Operation& at) { return is_written_in_c(at.op, isa); }));
  surplus_ = operations * (seconds_per_operation - kPayback * kCompilerOperationSeconds);
  double total = 0;
  for (const auto& code : waiting_for(kernels)) total += code->surplus_;
  stage_ = total > kPayback * kCompilerStartSeconds ? Stage::due : Stage::listed;
}

std::vector<std::shared_ptr<NativeCode>> NativeCode::waiting_for(const Kernels& kernels) {
  std::vector<std::shared_ptr<NativeCode>> codes;
  for (const auto& entry : compiler_queue().listed) {
    const std::shared_ptr<NativeCode> code = entry.lock();
    if (code && code->stage_ != Stage::finished && code->kernels_ == &kernels)
      codes.push_back(code);
  }
  return codes;
}

NativeFunction NativeCode::function(const Kernels& kernels) {
  if (stage_ == Stage::due) {
    CompilerQueue& queue = compiler_queue();
    const std::unique_lock lock(queue.mutex, std::try_to_lock);
    if (lock && stage_ == Stage::due && !queue.has_failed)
      queue.has_failed = !compile(waiting_for(*kernels_), *kernels_);
  }
  return stage_ == Stage::finished && kernels_ == &kernels ? function_ : nullptr;
}

bool NativeCode::compile_now(const Kernels& kernels) {
  const std::lock_guard lock(compiler_queue().mutex);
  if (stage_ != Stage::finished && isa_of(kernels) != Isa::scalar)
    compile({shared_from_this()}, kernels);
  return kernels_ == &kernels && function_ != nullptr;
}

bool NativeCode::compile(const std::vector<std::shared_ptr<NativeCode>>& codes,
                         const Kernels& kernels) {
  const Isa isa = isa_of(kernels);
  std::size_t& functions = compiler_queue().functions;
  std::size_t number = functions;
  std::string source = c_preamble(isa);
  for (const auto& code : codes) source += c_function(code->body_, isa, functions++);
  const Build build = build_library(source, c_target_flag(isa));
  for (const auto& code : codes) {
    const auto function = reinterpret_cast<NativeFunction>(
        build.library ? ::dlsym(build.library.get(), c_function_name(number++).c_str()) : nullptr);
    if (function != nullptr && matches_interpreter(function, code->body_, kernels)) {
      code->library_ = build.library;
      code->function_ = function;
    }
    code->kernels_ = &kernels;
    code->stage_ = Stage::finished;
  }
  return build.library || build.was_interrupted;
}

}  // namespace stepdyn::detail::inline simd
