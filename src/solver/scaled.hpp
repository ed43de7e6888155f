// Numbers and vectors with a separate power of two, so that a long run cannot underflow.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <span>

#include <stepdyn/rule.hpp>

#include "numbers/constants.hpp"

namespace stepdyn::detail::inline solver {

/// mantissa · 2^exponent.
template <class T>
struct ScaledNorm {
  T mantissa{};
  std::int64_t exponent = 0;
};

/// The moments of (s, y)/c, where the scale c is length · 2^exponent.
template <class T>
struct ScaledMoments {
  Moments<T> moments{};
  T length = T(1);
  std::int64_t exponent = 0;
};

/// values · 2^exponent.
template <class T>
struct ScaledVector {
  std::vector<T> values;
  std::int64_t exponent = 0;
};

template <class T>
T dot(const std::vector<T>& a, const std::vector<T>& b) {
  // Four independent partial sums, which the processor can pipeline.
  std::array<T, 4> sums{T(0), T(0), T(0), T(0)};
  const std::size_t unrolled = a.size() - a.size() % sums.size();
  for (std::size_t i = 0; i < unrolled; i += sums.size()) {
    sums[0] += a[i] * b[i];
    sums[1] += a[i + 1] * b[i + 1];
    sums[2] += a[i + 2] * b[i + 2];
    sums[3] += a[i + 3] * b[i + 3];
  }
  for (std::size_t i = unrolled; i < a.size(); ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/// a − b. Entries of b beyond the size of a are ignored.
template <class T, class Vector>
std::vector<T> difference(std::vector<T> a, const Vector& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] -= b[i];
  return a;
}

/// std::ldexp() inline, because the call would take a tenth of a step on a small problem.
inline double times_two_to_the(double value, std::int64_t exponent) {
  constexpr std::int64_t kBias = 1023;
  const auto power = [](std::int64_t e) { return std::bit_cast<double>((e + kBias) << 52); };
  if (exponent == 0) return value;
  const std::int64_t clamped = std::clamp(exponent, -2 * (kBias - 1), 2 * kBias);
  return value * power(clamped / 2) * power(clamped - clamped / 2);
}

template <class T>
requires std::is_class_v<T> T times_two_to_the(const T& value, std::int64_t exponent) {
  constexpr std::int64_t kMaxShift = 1 << 28;
  return exponent == 0
             ? value
             : T(ldexp(value, static_cast<int>(std::clamp(exponent, -kMaxShift, kMaxShift))));
}

template <class T>
bool exceeds(const ScaledNorm<T>& a, const ScaledNorm<T>& b) {
  return times_two_to_the(a.mantissa, a.exponent - b.exponent) > b.mantissa;
}

/// Divides by the power of two that brings the largest entry near 1, which is exact, and returns
/// its exponent.
inline int rescale(std::span<double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  const int shift = largest > 0 && largest < kInfinity ? std::ilogb(largest) : 0;
  const double factor = times_two_to_the(1, -shift);
  for (double& value : values) value *= factor;
  return shift;
}

inline ScaledNorm<double> norm_of(std::vector<double> values) {
  const int shift = rescale(values);
  double sum = 0;
  for (const double value : values) sum += value * value;
  return {std::sqrt(sum), shift};
}

/// Inside this range no term that matters has overflowed or been flushed to zero.
inline bool is_safe_sum(double sum) { return sum > 1e-140 && sum < 1e140; }

/// Whether s and y are so nearly parallel that ss·yy − sy² has lost four digits.
inline bool gram_has_cancelled(const Moments<double>& m) { return m.gram < 1e-4 * m.ss * m.yy; }

}  // namespace stepdyn::detail::inline solver
