// Expressions over a block of cells. Only kernels.cpp includes this.
#pragma once

#include "simd/elementary_kernels.hpp"
#include "simd/kernels.hpp"

namespace stepdyn::detail::inline simd {
namespace {

template <class Function>
[[gnu::always_inline]] inline void each_batch(double* to, const double* a, const double* b,
                                              const double* c, Function function) {
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kLanes; i += kWidth) {
    store(to + i, function(load(a + i), load(b + i), load(c + i)));
  }
}

inline void run(const Operation* code, std::size_t length, double* const* slots) {
  using B = Batch;
  const B zero(0.0);

  for (const Operation* at = code; at != code + length; ++at) {
    double* const to = slots[at->to];
    const double* const a = slots[at->a];
    const double* const b = slots[at->b];
    const double* const c = slots[at->c];
    const auto lanes = [&](auto function) { each_batch(to, a, b, c, function); };
    // clang-format off
    switch (at->op) {
      case Op::add: lanes([](B x, B y, B) { return x + y; }); break;
      case Op::subtract: lanes([](B x, B y, B) { return x - y; }); break;
      case Op::multiply: lanes([](B x, B y, B) { return x * y; }); break;
      case Op::divide: lanes([](B x, B y, B) { return x / y; }); break;
      case Op::multiply_add: lanes([](B x, B y, B z) { return x * y + z; }); break;
      case Op::multiply_subtract: lanes([](B x, B y, B z) { return z - x * y; }); break;
      case Op::copy: lanes([](B x, B, B) { return x; }); break;
      // For AVX-512, xsimd negates by subtracting from 0, which loses the sign of −0.
      case Op::negate: lanes([](B x, B, B) { return x * B(-1.0); }); break;
      case Op::abs: lanes([](B x, B, B) { return batch_abs(x); }); break;
      case Op::sqrt: lanes([](B x, B, B) { return batch_sqrt(x); }); break;
      case Op::min: lanes([](B x, B y, B) { return batch_min(x, y); }); break;
      case Op::max: lanes([](B x, B y, B) { return batch_max(x, y); }); break;
      case Op::less: lanes([](B x, B y, B) { return indicator(x < y); }); break;
      case Op::less_equal: lanes([](B x, B y, B) { return indicator(x <= y); }); break;
      case Op::equal: lanes([](B x, B y, B) { return indicator(x == y); }); break;
      case Op::select: lanes([&](B x, B y, B z) { return choose(x == zero, z, y); }); break;
      case Op::floor: lanes([](B x, B, B) { return batch_floor(x); }); break;
      case Op::sincos: sines_and_cosines(to, slots[at->b], a); break;
      case Op::skip: case Op::constant: case Op::input: break;
      default: lane_function(at->op)(to, a, b);
    }
    // clang-format on
  }
}

}  // namespace
}  // namespace stepdyn::detail::inline simd
