// Moves consecutive entries of a vector to and from the lanes of a block. Only kernels.cpp includes
// this. The loops are simple enough for the compiler to vectorise.
#pragma once

#include "simd/kernels.hpp"

namespace stepdyn::detail::inline simd {
namespace {

template <std::size_t kGroup>
[[gnu::noinline]] void split_entries_by(const double* __restrict from, std::size_t count,
                                        double* __restrict a, double* __restrict b,
                                        double* __restrict c, double* __restrict d) {
  for (std::size_t t = 0; t < count; ++t) {
    a[t] = from[kGroup * t];
    if constexpr (kGroup > 1) b[t] = from[kGroup * t + 1];
    if constexpr (kGroup > 2) c[t] = from[kGroup * t + 2];
    if constexpr (kGroup > 3) d[t] = from[kGroup * t + 3];
  }
}

template <std::size_t kGroup>
[[gnu::noinline]] void add_to_entries_by(double* __restrict to, std::size_t count, const double* a,
                                         const double* b, const double* c, const double* d) {
  for (std::size_t t = 0; t < count; ++t) {
    to[kGroup * t] += a[t];
    if constexpr (kGroup > 1) to[kGroup * t + 1] += b[t];
    if constexpr (kGroup > 2) to[kGroup * t + 2] += c[t];
    if constexpr (kGroup > 3) to[kGroup * t + 3] += d[t];
  }
}

inline void split_entries(const double* from, std::size_t count, const LaneGroup& to) {
  const auto split = to.width == 1   ? split_entries_by<1>
                     : to.width == 2 ? split_entries_by<2>
                                     : split_entries_by<4>;
  split(from, count, to.lanes[0], to.lanes[1], to.lanes[2], to.lanes[3]);
}

inline void add_to_entries(double* to, std::size_t count, const LaneGroup& from) {
  const auto add = from.width == 1   ? add_to_entries_by<1>
                   : from.width == 2 ? add_to_entries_by<2>
                                     : add_to_entries_by<4>;
  add(to, count, from.lanes[0], from.lanes[1], from.lanes[2], from.lanes[3]);
}

}  // namespace
}  // namespace stepdyn::detail::inline simd
