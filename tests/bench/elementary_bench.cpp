// The elementary functions of the kernels, against the C library's one lane at a time.

#include "ratio.hpp"
#include "simd/block.hpp"

namespace stepdyn::bench {
namespace {

using detail::kLanes;
using detail::Lanes;
using detail::Op;

/// Seconds for each argument, which lie from 0.1 to 6.4.
Measure per_argument(const std::function<void(double* to, double* a)>& function) {
  constexpr int kCalls = 20000;
  return cpu_timed(
      [=] {
        Lanes arguments;
        Lanes results;
        for (std::size_t i = 0; i < kLanes; ++i) arguments[i] = 0.1 * static_cast<double>(i + 1);
        for (int call = 0; call < kCalls; ++call) function(results.data(), arguments.data());
      },
      kCalls * kLanes);
}

/// A function of two arguments gets the same number twice.
bool against_c_library(const char* name, Op op, double (*reference)(double)) {
  const auto in_turn = [=](double* to, double* a) { std::transform(a, a + kLanes, to, reference); };
  const auto at_once = [=](double* to, double* a) {
    Lanes cosines;
    const std::array slots{to, a, cosines.data()};
    const detail::Operation operation{op, 0, 1, op == Op::sincos ? 2U : 1U, 1};
    detail::kernels().run(&operation, 1, slots.data());
  };
  return compare(name, per_argument(in_turn), per_argument(at_once));
}

[[maybe_unused]] const std::array kElementaryBenchmarks{
    against_c_library("functions: C library / kernel, sin and cos", Op::sincos,
                      [](double x) { return std::sin(x) + std::cos(x); }),
    against_c_library("functions: C library / kernel, exp", Op::exp,
                      [](double x) { return std::exp(x); }),
    against_c_library("functions: C library / kernel, log", Op::log,
                      [](double x) { return std::log(x); }),
    against_c_library("functions: C library / kernel, pow", Op::pow,
                      [](double x) { return std::pow(x, x); }),
};

}  // namespace
}  // namespace stepdyn::bench
