// One register of doubles for the instruction set being compiled. Everything has internal linkage,
// and no operation is fused, so every instruction set gives the same bits for + − × ÷ and √.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#ifdef STEPDYN_ARCH
#include <xsimd/xsimd.hpp>
#endif

namespace stepdyn::detail::inline simd {
namespace {

#ifdef STEPDYN_ARCH

using Batch = xsimd::batch<double, xsimd::STEPDYN_ARCH>;
using Bits = xsimd::batch<std::uint64_t, xsimd::STEPDYN_ARCH>;
constexpr std::size_t kWidth = Batch::size;

inline Batch load(const double* from) { return Batch::load_unaligned(from); }
inline void store(double* to, Batch value) { value.store_unaligned(to); }
inline Batch choose(Batch::batch_bool_type c, Batch a, Batch b) { return xsimd::select(c, a, b); }
inline Batch indicator(Batch::batch_bool_type c) { return Batch(c); }

// The kernels rely on a NaN on either side giving the second argument. xsimd promises nothing of
// the kind: its version 14 swaps the operands, and ARM's instruction passes the NaN on.
#ifdef __x86_64__
template <bool kMin, class B>
inline B x86_extremum(B a, B b) {
  if constexpr (B::size == 2) return kMin ? _mm_min_pd(a, b) : _mm_max_pd(a, b);
#ifdef __AVX2__
  if constexpr (B::size == 4) return kMin ? _mm256_min_pd(a, b) : _mm256_max_pd(a, b);
#endif
#ifdef __AVX512F__
  if constexpr (B::size == 8) return kMin ? _mm512_min_pd(a, b) : _mm512_max_pd(a, b);
#endif
}
inline Batch batch_min(Batch a, Batch b) { return x86_extremum<true>(a, b); }
inline Batch batch_max(Batch a, Batch b) { return x86_extremum<false>(a, b); }
#else
inline Batch batch_min(Batch a, Batch b) { return choose(a < b, a, b); }
inline Batch batch_max(Batch a, Batch b) { return choose(a > b, a, b); }
#endif

/// A bit for each positive lane.
template <class B>
inline std::uint64_t positive_bits(B a) {
#ifdef __AVX512F__
  if constexpr (B::size == 8) return _mm512_cmp_pd_mask(a, _mm512_setzero_pd(), _CMP_GT_OQ);
#endif
#ifdef __AVX2__
  if constexpr (B::size == 4) return static_cast<unsigned>(_mm256_movemask_pd(a > B(0.0)));
#endif
  // xsimd 8 cannot read a mask, so this loops if there is any.
  if (!xsimd::any(a > Batch(0.0))) return 0;
  double lanes[kWidth];
  store(lanes, a);
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < kWidth; ++i) bits |= std::uint64_t{lanes[i] > 0} << i;
  return bits;
}

inline Batch batch_abs(Batch a) { return xsimd::abs(a); }
inline Batch batch_sqrt(Batch a) { return xsimd::sqrt(a); }

#else

using Batch = double;
using Bits = std::uint64_t;
constexpr std::size_t kWidth = 1;

inline Batch load(const double* from) { return *from; }
inline void store(double* to, Batch value) { *to = value; }
inline Batch choose(bool c, Batch a, Batch b) { return c ? a : b; }
inline Batch indicator(bool c) { return c ? 1 : 0; }
inline Batch batch_min(Batch a, Batch b) { return a < b ? a : b; }
inline Batch batch_max(Batch a, Batch b) { return a > b ? a : b; }
inline std::uint64_t positive_bits(Batch a) { return a > 0 ? 1 : 0; }
inline Batch batch_abs(Batch a) { return std::fabs(a); }
inline Batch batch_sqrt(Batch a) { return std::sqrt(a); }

#endif

// xsimd's own cast changed its template argument in version 11.
inline Bits bits_of(Batch a) { return __builtin_bit_cast(Bits, a); }
inline Batch from_bits(Bits a) { return __builtin_bit_cast(Batch, a); }

// A positive, normal x is 2^exponent_of(x) · mantissa_of(x), with the second factor in [1/√2, √2).
constexpr std::uint64_t kBitsOfRootHalf = 0x3FE6A09E667F3BCD;
constexpr std::uint64_t kBitsOfOne = 0x3FF0000000000000;
constexpr std::uint64_t kMantissaBits = 0x000FFFFFFFFFFFFF;

inline Bits shifted_bits(Batch x) { return bits_of(x) + Bits(kBitsOfOne - kBitsOfRootHalf); }
inline Batch mantissa_of(Batch x) {
  return from_bits((shifted_bits(x) & Bits(kMantissaBits)) + Bits(kBitsOfRootHalf));
}
inline Batch exponent_of(Batch x) {
  return from_bits((shifted_bits(x) >> 52) | bits_of(Batch(0x1p52))) - Batch(0x1p52 + 1023);
}
/// For an integer from −1022 to 1023.
inline Batch two_to_the(Batch exponent) {
  return from_bits(bits_of(exponent + Batch(0x1p52 + 1023)) << 52);
}

}  // namespace
}  // namespace stepdyn::detail::inline simd
