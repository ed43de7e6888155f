// The elementary functions of kLanes numbers, with the bits of elementary(). Only kernels.cpp
// includes this.
#pragma once

#include <cfloat>

#include "expr/elementary.hpp"
#include "expr/elementary_table.hpp"
#include "simd/kernels.hpp"
#include "simd/pack.hpp"

namespace stepdyn::detail::inline simd {
namespace {

#ifdef STEPDYN_ARCH

// The width comes from STEPDYN_ARCH, because a user's flags may allow wider instructions.
#define STEPDYN_WIDTH_sse2 STEPDYN_SLEEF_2
#define STEPDYN_WIDTH_neon64 STEPDYN_SLEEF_2
#define STEPDYN_WIDTH_avx2 STEPDYN_SLEEF_4
#define STEPDYN_WIDTH_avx512f STEPDYN_SLEEF_8
#define STEPDYN_PASTE(a, b) a##b
#define STEPDYN_WIDTH_OF(architecture) STEPDYN_PASTE(STEPDYN_WIDTH_, architecture)
#define STEPDYN_SLEEF STEPDYN_WIDTH_OF(STEPDYN_ARCH)

template <Op kOp>
Batch of_batch(Batch a, Batch b);

// clang-format off
#define STEPDYN_ROW(name, ulps) \
  template <> inline Batch of_batch<Op::name>(Batch a, Batch) { return STEPDYN_SLEEF(name, ulps)(a); }
STEPDYN_UNARY_FUNCTIONS(STEPDYN_ROW)
#undef STEPDYN_ROW
#define STEPDYN_ROW(name, ulps) \
  template <> inline Batch of_batch<Op::name>(Batch a, Batch b) { return STEPDYN_SLEEF(name, ulps)(a, b); }
STEPDYN_BINARY_FUNCTIONS(STEPDYN_ROW)
#undef STEPDYN_ROW
// clang-format on

inline void sine_and_cosine(double* sine, double* cosine, Batch a) {
  const auto both = STEPDYN_SINCOS(STEPDYN_SLEEF)(a);
  store(sine, both.x);
  store(cosine, both.y);
}

inline Batch batch_floor(Batch a) {
#ifdef __AVX2__
  if constexpr (kWidth > 2) return xsimd::floor(a);
#endif
  // For SSE2 and NEON, xsimd converts to an integer, which loses the sign of −0.
  return STEPDYN_SLEEF(floor, )(a);
}

#else

template <Op kOp>
Batch of_batch(Batch a, Batch b) {
  return elementary(kOp, a, b);
}

inline void sine_and_cosine(double* sine, double* cosine, Batch a) {
  *sine = elementary(Op::sin, a);
  *cosine = elementary(Op::cos, a);
}

inline Batch batch_floor(Batch a) { return std::floor(a); }

#endif

template <Op kOp>
void of_lanes(double* to, const double* a, const double* b) {
  const double* const second = kOp > Op::erfc ? b : a;
  for (std::size_t i = 0; i < kLanes; i += kWidth)
    store(to + i, of_batch<kOp>(load(a + i), load(second + i)));
}

inline void sines_and_cosines(double* sines, double* cosines, const double* a) {
  for (std::size_t i = 0; i < kLanes; i += kWidth)
    sine_and_cosine(sines + i, cosines + i, load(a + i));
}

inline void sines(double* to, const double* a, const double* /*b*/) {
  alignas(Batch) double unused[kLanes];
  sines_and_cosines(to, unused, a);
}

inline void cosines(double* to, const double* a, const double* /*b*/) {
  alignas(Batch) double unused[kLanes];
  sines_and_cosines(unused, to, a);
}

inline void logarithms(double* to, const double* a, const double* /*b*/) {
  using P = Pack<4>;
  const auto scale = [](Batch x) { return choose(x < Batch(DBL_MIN), Batch(0x1p54), Batch(1.0)); };
  const auto exponent = [](Batch x, Batch normal) {
    return exponent_of(normal) - choose(x < Batch(DBL_MIN), Batch(54.0), Batch(0.0));
  };
  const auto with_specials = [](Batch x, Batch result) {
    const Batch zero(0.0);
    const Batch not_positive = choose(x == zero, Batch(-HUGE_VAL), Batch(static_cast<double>(NAN)));
    return choose(x > zero, choose(x < Batch(HUGE_VAL), result, x), not_positive);
  };
  for (std::size_t i = 0; i < kLanes; i += P::kSize) {
    const P x = P::from(a + i);
    const P normal = x * each(scale, x);
    const P regular = logarithm_of(each(exponent, x, normal), each(mantissa_of, normal));
    each(with_specials, x, regular).to(to + i);
  }
}

/// to = f(a, b) on kLanes numbers. A function of one argument does not read b. `to` may be a or b.
using LaneFunction = void (*)(double* to, const double* a, const double* b);

inline LaneFunction lane_function(Op op) {
  // clang-format off
  switch (op) {
#define STEPDYN_ROW(name, ulps) case Op::name: return of_lanes<Op::name>;
    STEPDYN_UNARY_FUNCTIONS(STEPDYN_ROW)
    STEPDYN_BINARY_FUNCTIONS(STEPDYN_ROW)
#undef STEPDYN_ROW
    case Op::sin: return sines;
    case Op::cos: return cosines;
    case Op::log: return logarithms;
    default: return nullptr;
  }
  // clang-format on
}

}  // namespace
}  // namespace stepdyn::detail::inline simd
