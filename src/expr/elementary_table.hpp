// The choice of a function for each elementary operation, which elementary.cpp and the vector
// kernels share. Everything here has internal linkage, so any instruction set may compile it.
#pragma once

#include <sleef.h>
#undef CONST

#include <numbers>

#include "expr/op.hpp"

// SLEEF's functions whose names begin with cinz fuse no operation, and give the same bits at every
// width. The exception is its plain C variant, which rounds ties the other way when it reduces an
// argument. That one is used only on a processor for which there is no other.
// clang-format off
#if defined(__AVX512F__)
#define STEPDYN_SLEEF_8(function, ulps) Sleef_cinz_##function##d8_##ulps##avx512fnofma
#endif
#if defined(__AVX__)
#define STEPDYN_SLEEF_4(function, ulps) Sleef_cinz_##function##d4_##ulps##avx
#endif
#if defined(__x86_64__)
#define STEPDYN_SLEEF_2(function, ulps) Sleef_cinz_##function##d2_##ulps##sse2
#elif defined(__aarch64__)
#define STEPDYN_SLEEF_2(function, ulps) Sleef_cinz_##function##d2_##ulps##advsimdnofma
#else
#define STEPDYN_SLEEF_1(function, ulps) Sleef_cinz_##function##d1_##ulps##purec
#endif

/// Each row is an Op, which has the name of SLEEF's function, and the bound on that function's
/// error in tenths of a unit in the last place.
#define STEPDYN_UNARY_FUNCTIONS(ROW)                                                          \
  ROW(exp, u10) ROW(tan, u10) ROW(asin, u10) ROW(acos, u10) ROW(atan, u10) ROW(sinh, u10)     \
  ROW(cosh, u10) ROW(tanh, u10) ROW(erf, u10) ROW(erfc, u15)
#define STEPDYN_BINARY_FUNCTIONS(ROW) ROW(pow, u10) ROW(atan2, u10)
/// A map's derivative needs the cosine wherever the map has a sine, so both always come from this
/// one function. They dominate the time of such maps, and u10 takes 1.7 times as long.
#define STEPDYN_SINCOS(ROW) ROW(sincos, u35)
// clang-format on

namespace stepdyn::detail::inline expr {
namespace {

/// log(2^exponent · mantissa), for a mantissa within a factor √2 of 1. It is about as fast and as
/// accurate as SLEEF's u35, and the Lyapunov exponents in older checkpoints have its bits.
template <class Number>
[[gnu::always_inline]] inline Number logarithm_of(const Number& exponent, const Number& mantissa) {
  // log m = 2 artanh s = 2(s + s³/3 + s⁵/5 + …).
  const Number s = (mantissa - 1) / (mantissa + 1);
  const Number z = s * s;
  Number series = 2.0 / 21;
#pragma GCC unroll 10
  for (int odd = 19; odd > 0; odd -= 2) series = series * z + 2.0 / odd;
  return exponent * std::numbers::ln2 + s * series;
}

}  // namespace
}  // namespace stepdyn::detail::inline expr
