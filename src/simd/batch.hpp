// One register of doubles for the instruction set being compiled. Everything has internal linkage,
// and no operation is fused, so every instruction set gives the same bits for + − × ÷ and √.
#pragma once

#include <cmath>
#include <cstddef>

#ifdef STEPDYN_ARCH
#include <xsimd/xsimd.hpp>
#endif

namespace stepdyn::detail {
namespace {

#ifdef STEPDYN_ARCH

using Batch = xsimd::batch<double, xsimd::STEPDYN_ARCH>;
constexpr std::size_t kWidth = Batch::size;

inline Batch load(const double* from) { return Batch::load_unaligned(from); }
inline void store(double* to, Batch value) { value.store_unaligned(to); }
inline Batch choose(Batch::batch_bool_type c, Batch a, Batch b) { return xsimd::select(c, a, b); }
inline Batch lesser(Batch a, Batch b) { return xsimd::min(a, b); }
inline Batch greater(Batch a, Batch b) { return xsimd::max(a, b); }
inline Batch magnitude(Batch a) { return xsimd::abs(a); }
inline Batch root(Batch a) { return xsimd::sqrt(a); }
inline Batch exponential(Batch a) { return xsimd::exp(a); }
inline Batch logarithm(Batch a) { return xsimd::log(a); }

#else

using Batch = double;
constexpr std::size_t kWidth = 1;

inline Batch load(const double* from) { return *from; }
inline void store(double* to, Batch value) { *to = value; }
inline Batch choose(bool c, Batch a, Batch b) { return c ? a : b; }
// As in the x86 instructions, a NaN on either side gives the second argument.
inline Batch lesser(Batch a, Batch b) { return a < b ? a : b; }
inline Batch greater(Batch a, Batch b) { return a > b ? a : b; }
inline Batch magnitude(Batch a) { return std::fabs(a); }
inline Batch root(Batch a) { return std::sqrt(a); }
inline Batch exponential(Batch a) { return std::exp(a); }
inline Batch logarithm(Batch a) { return std::log(a); }

#endif

}  // namespace
}  // namespace stepdyn::detail
