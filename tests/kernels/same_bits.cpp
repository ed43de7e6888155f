// Holds every kernel of each instruction set against the scalar one, bit for bit. It needs nothing
// but the kernels and SLEEF, so that it can be cross-compiled and run under an emulator.

#include <bit>
#include <cmath>
#include <cstdio>
#include <functional>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "simd/denormals.hpp"
#include "simd/kernels.hpp"

namespace {

using namespace stepdyn::detail;
using namespace stepdyn::test;

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

/// Numbers of many sizes. With `specials`, the first 49 of two such vectors pair off every two of
/// seven special values.
Values drawn(unsigned seed, double lo, double hi, bool specials = false) {
  std::mt19937_64 engine(seed);
  Values values(kLanes);
  for (double& value : values)
    value = lo + (hi - lo) * static_cast<double>(engine() >> 11U) * 0x1p-53;
  const Values odd{kNan, HUGE_VAL, -HUGE_VAL, 0, -0.0, 1, 1e300};
  for (std::size_t i = 0; specials && i < odd.size() * odd.size(); ++i)
    values[i] = odd[seed % 2 == 0 ? i / odd.size() : i % odd.size()];
  return values;
}

Values joined(const std::vector<Values>& parts) {
  Values all;
  for (const Values& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

Values one_operation(const Kernels& kernels, Op op) {
  std::vector<Values> v{Values(kLanes), drawn(1, -3, 40, true), drawn(2, -3, 3, true),
                        drawn(3, -1, 1)};
  double* const slots[] = {v[0].data(), v[1].data(), v[2].data(), v[3].data()};
  const Operation instruction{op, 0, 1, 2, 3};
  kernels.run(&instruction, 1, slots);
  return v[0];
}

Values ratio_steps(const Kernels& kernels) {
  std::vector<Values> v;
  for (unsigned i = 0; i < 16; ++i) v.push_back(drawn(i, 0.1, 5, i == 6 || i == 7));
  const auto at = [&](std::size_t i) { return v[i].data(); };
  const RatioStatistics tally{at(0), at(1), at(2), at(3), at(4)};
  const RatioStep step{tally, at(5), at(6), at(8), at(7), at(9), at(10), at(11), at(12)};
  kernels.ratio_advance(step);
  kernels.ratio_measure(step);
  const MobiusRun run{tally,  9,     at(5), at(8), at(13), at(14),
                      at(15), at(6), at(7), at(9), at(11), nullptr};
  kernels.mobius_advance(run);
  kernels.mobius_measure(run);
  return joined(v);
}

/// Both layouts, with weights that are parked, that come back, and that are zero.
Values weights_steps(const Kernels& kernels) {
  std::vector<Values> v;
  for (unsigned i = 0; i < 27; ++i) v.push_back(drawn(i, 0.1, 5));
  Values& weights = v[1];
  Values& depths = v[3];
  for (std::size_t i = 0; i < kLanes; ++i) {
    weights[i] *= i % 5 == 0 ? 0x1p-700 : i % 5 == 1 ? 0x1p-400 : i % 7 == 0 ? 0 : 1;
    depths[i] = i % 3 == 0 ? -60 : 0;
  }
  const auto at = [&](std::size_t i) { return v[i].data(); };
  Values flat_lanes;
  for (const bool along_vector : {false, true}) {
    const std::size_t rows = kLanes / (along_vector ? kPadding : kStripCells);
    const WeightsStrip strip{kStripCells, rows, at(0), at(1), at(2), at(3)};
    for (const std::size_t tangent_sums : {0U, 2U, 3U}) {
      const WeightsStep step{&strip,
                             1,
                             along_vector,
                             tangent_sums,
                             at(4),
                             tangent_sums == 2 ? nullptr : at(25),
                             at(5),
                             {at(6), at(7), at(8), at(9), at(10), at(11)},
                             {at(12), at(13), at(14), at(15), at(16), at(17)},
                             at(18),
                             at(19),
                             at(20),
                             at(21),
                             3,
                             at(22),
                             at(26),
                             at(23),
                             at(24)};
      flat_lanes.push_back(static_cast<double>(kernels.weights_step(step)));
      kernels.weights_normalise(step);
    }
  }
  v.push_back(flat_lanes);
  return joined(v);
}

Values solver_passes(const Kernels& kernels) {
  std::vector<Values> v;
  for (unsigned i = 0; i < 8; ++i) v.push_back(drawn(i, -2, 5));
  const auto at = [&](std::size_t i) { return v[i].data(); };
  const RecurrenceStep descent{kLanes, 1.7, 0.3, at(0), at(1), at(2)};
  kernels.recurrence(descent, at(3));
  Values sums;
  for (const Sums& s :
       {kernels.recurrence_diagonal(descent, at(4)), kernels.sums(kLanes, at(0), at(3)),
        kernels.sums_diagonal(kLanes, at(0), at(4))})
    sums.insert(sums.end(), {s.gg, s.gw, s.ww});
  for (const bool is_rhs : {false, true}) {
    const DirectStep step{kLanes, 0.3, at(1), at(5), at(3), is_rhs};
    const Sums gradient = kernels.direct_gradient(step, at(4));
    sums.insert(sums.end(), {gradient.gg, gradient.gw, gradient.ww});
    kernels.direct_move(step, at(0), at(6));
    for (const StepSums& s :
         {kernels.direct_sums(step, at(0), at(6)), kernels.direct_diagonal(step, at(4))})
      sums.insert(sums.end(), {s.ss, s.sy, s.yy, s.gg});
  }
  const Normals normals{kLanes - 3, {at(0), at(1), at(2)}};
  kernels.reflect(normals, kernels.project(normals, at(3)), at(3), at(4), at(7));
  v.push_back(sums);
  return joined(v);
}

/// The operation on each pair, with the result written over the first argument.
Values in_lanes(const Kernels& kernels, Op op, Values a, Values b) {
  for (std::size_t i = 0; i < a.size(); i += kLanes) {
    double* const slots[] = {&a[i], &b[i]};
    const Operation instruction{op, 0, 0, 1, 1};
    kernels.run(&instruction, 1, slots);
  }
  return op == Op::sincos ? joined({a, b}) : a;
}

/// The same with no neighbour to depend on.
Values one_at_a_time(Op op, const Values& a, const Values& b) {
  if (op == Op::sincos) return joined({one_at_a_time(Op::sin, a, b), one_at_a_time(Op::cos, a, b)});
  Values results;
  for (std::size_t i = 0; i < a.size(); ++i)
    results.push_back(op == Op::floor ? std::floor(a[i]) : elementary(op, a[i], b[i]));
  return results;
}

/// Any NaN counts as any other.
bool same(const Values& a, const Values& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    const bool identical = std::bit_cast<std::uint64_t>(a[i]) == std::bit_cast<std::uint64_t>(b[i]);
    if (identical || (std::isnan(a[i]) && std::isnan(b[i]))) continue;
    std::printf("entry %zu is %a, but %a on the scalar path\n", i, a[i], b[i]);
    return false;
  }
  return true;
}

}  // namespace

int main() {
  std::vector<std::pair<const char*, const Kernels*>> paths{{"portable", &portable_kernels}};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) paths.emplace_back("avx2", &avx2_kernels);
  if (__builtin_cpu_supports("avx512f")) paths.emplace_back("avx512", &avx512_kernels);
#endif
  int passed = 0;
  int failed = 0;
  const auto check = [&](const std::string& what, bool holds) {
    ++(holds ? passed : failed);
    if (!holds) std::printf("FAILED: %s\n", what.c_str());
  };
  for (const auto& [name, kernels] : paths) {
    for (auto op = static_cast<int>(Op::copy); op <= static_cast<int>(Op::multiply_subtract);
         ++op) {
      const auto which = static_cast<Op>(op);
      check(name + (" operation " + std::to_string(op)),
            same(one_operation(*kernels, which), one_operation(scalar_kernels, which)));
    }
    check(name + std::string(" ε steps"), same(ratio_steps(*kernels), ratio_steps(scalar_kernels)));
    check(name + std::string(" steps of weights"),
          same(weights_steps(*kernels), weights_steps(scalar_kernels)));
    check(name + std::string(" solver"),
          same(solver_passes(*kernels), solver_passes(scalar_kernels)));
  }
  paths.emplace_back("scalar", &scalar_kernels);
  const Values a = hard_arguments(1);
  const Values b = hard_arguments(2);
  const auto check_functions = [&](const std::string& mode) {
    std::vector<Op> functions = elementary_operations();
    functions.insert(functions.end(), {Op::floor, Op::sincos});
    for (const Op op : functions) {
      const Values expected = one_at_a_time(op, a, b);
      for (const auto& [name, kernels] : paths) {
        check(name + (" function " + std::to_string(static_cast<int>(op))) + mode,
              same(in_lanes(*kernels, op, a, b), expected));
      }
    }
  };
  check_functions("");
  volatile double tiny = std::numeric_limits<double>::min();
  {
    const FlushDenormals flush;
    check("flushing denormals", tiny / 4 == 0);
    check_functions(" without denormals");
  }
  check("restoring denormals", tiny / 4 > 0);
  std::printf("kernel checks that hold: %d of %d\n", passed, passed + failed);
  return failed == 0 ? 0 : 1;
}
