// The step of the squared components of a gradient in n dimensions: a tuned copy of the one in
// analysis/spaces/weights/weights_scalar_orbit.cpp, with which the tests compare it. Only
// kernels.cpp includes this.
#pragma once

#include "simd/recurrence_kernels.hpp"

namespace stepdyn::detail::inline simd {
namespace {

/// A register holds the same component of several cells.
struct AcrossCells {
  /// Only AVX-512 has enough registers for the sums of two batches.
  using P = Pack<kWidth == 8 ? 2 : 1>;
  static constexpr std::size_t kCells = kStripCells;
  static constexpr std::size_t kRow = kStripCells;

  static P get(const double* lanes) { return P::from(lanes); }
  static void put(const P& value, double* lanes) { value.to(lanes); }
  static P sum(const P& value) { return value; }
  static P minimum(const P& value) { return value; }
  static std::uint64_t positive(const double* lanes) {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < P::kSize; i += kWidth) bits |= positive_bits(load(lanes + i)) << i;
    return bits;
  }
};

/// A register holds several components of one cell.
struct AlongVector {
  using P = Chunk;
  static constexpr std::size_t kCells = 1;
  static constexpr std::size_t kRow = kPadding;

  static P get(const double* lane) { return *lane; }
  static void put(const P& value, double* lane) {
    double entries[kPadding];
    value.to(entries);
    *lane = entries[0];
  }
  static P sum(const P& value) { return total(value); }
  static std::uint64_t positive(const double* lane) { return *lane > 0 ? 1 : 0; }
  static P minimum(const P& value) {
    double entries[kPadding];
    value.to(entries);
    double result = entries[0];
    for (const double entry : entries) result = entry < result ? entry : result;
    return result;
  }
};

/// Running sums of x, xλ and, if `kCount` is 3, xλ².
template <class P, std::size_t kCount>
struct PowerSums {
  P values[3] = {0, 0, 0};

  void add(const P& x, const P& eigenvalue) {
    const P once = x * eigenvalue;
    values[0] = values[0] + x;
    values[1] = values[1] + once;
    if constexpr (kCount == 3) values[2] = values[2] + once * eigenvalue;
  }
};

/// Takes w to w·(1 − λ/α)²/Σw, for the cells that begin `offset` into a strip. It carries the
/// tangent vector with `kTangentSums` of its sums, unless that is 0. `scales` holds 1/(α²Σw).
template <class Packing, std::size_t kTangentSums, bool kHasLowPart>
void step_strip(const WeightsStep& s, const WeightsStrip strip, std::size_t offset,
                const double* scales) {
  using P = typename Packing::P;
  constexpr bool kMeasure = kTangentSums > 0;
  const std::size_t lane = strip.lane + offset;
  const P alpha = Packing::get(s.alpha + lane);
  const P alpha_low = kHasLowPart ? Packing::get(s.alpha_low + lane) : 0;
  const P size = Packing::get(s.sums[0] + lane);
  const P scale = Packing::get(scales + lane);
  const P slope = kMeasure ? 2 * Packing::get(s.slope + lane) : 0;

  PowerSums<P, 3> moments;
  PowerSums<P, kTangentSums> tangents;
  P min_factor = HUGE_VAL;
  for (std::size_t i = offset; i < strip.rows * Packing::kRow; i += Packing::kRow) {
    const P eigenvalue = P::from(strip.eigenvalues + i);
    const P weight = P::from(strip.weights + i);
    const P gap = kHasLowPart ? alpha - eigenvalue + alpha_low : alpha - eigenvalue;
    const P scaled = gap * scale;
    const P factor = gap * scaled;
    min_factor = each(batch_min, factor, min_factor);
    const P next = weight * factor;
    next.to(strip.weights + i);
    moments.add(next, eigenvalue);
    if constexpr (kMeasure) {
      // The part of the change that is in proportion to the weights is left out.
      const P tangent = (P::from(strip.tangent + i) * gap + weight * slope) * scaled;
      tangent.to(strip.tangent + i);
      tangents.add(tangent, eigenvalue);
    }
  }

  P(&m)[3] = moments.values;
  for (std::size_t j = 0; j < 3; ++j) {
    m[j] = Packing::sum(m[j]);
    Packing::put(m[j], s.next_sums[j] + lane);
    if (j < kTangentSums) Packing::put(Packing::sum(tangents.values[j]), s.next_sums[3 + j] + lane);
  }
  // Above this sin²θ, BB1 and BB2 keep four digits of α − λ for condition numbers up to 10⁵.
  constexpr double kNearEigenvector = 1e-7;
  const P is_near = m[1] * m[1] > (1 - kNearEigenvector) * m[0] * m[2];
  Packing::put(each(batch_max, s.ages * is_near, Packing::get(s.near_eigenvector + lane) - 1),
               s.near_eigenvector + lane);
  min_factor = Packing::minimum(min_factor) * size;
  if constexpr (kHasLowPart) min_factor = min_factor + (each(batch_abs, alpha_low) > 0);
  Packing::put(each(batch_min, min_factor, Packing::get(s.min_factor + lane)), s.min_factor + lane);
  Packing::put(each(batch_min, alpha, Packing::get(s.lowest + lane)), s.lowest + lane);
  if constexpr (kMeasure) {
    Packing::put(each(batch_max, alpha, Packing::get(s.highest + lane)), s.highest + lane);
    Packing::put(Packing::get(s.growth + lane) * m[0], s.growth + lane);
    // A change within rounding is not a rise.
    Packing::put(Packing::get(s.rises + lane) + (m[0] > 1 + 4e-15), s.rises + lane);
  }
}

/// Keeps a stored weight at or above 2^kMinStoredExponent, with the rest of its exponent in
/// `exponent_offset`. Returns 1 if it has underflowed since the last call, or has grown enough to
/// affect the sums while its offset was negative.
inline Batch split_exponent(Batch& weight, Batch& exponent_offset) {
  constexpr double kMaxNegligibleExponent = -300;
  const Batch zero(0.0);
  const Batch stored = exponent_of(weight);
  const Batch exponent = stored + exponent_offset;
  const Batch next_stored = batch_max(exponent, Batch(kMinStoredExponent));
  const auto is_zero = weight == zero;
  const Batch error =
      choose(is_zero, indicator(exponent_offset <= zero),
             indicator(exponent_offset < zero) * indicator(stored > Batch(kMaxNegligibleExponent)));
  weight = weight * two_to_the(next_stored - stored);
  exponent_offset = choose(is_zero, exponent_offset, exponent - next_stored);
  return error;
}

/// Rescales very small weights, and brings the tangent vector to norm 1. Scaling all weights alike
/// does not change the state, so that direction is first projected out of the tangent vector.
template <class Packing, bool kMeasure>
void normalise_strip(const WeightsStep& s, const WeightsStrip strip, std::size_t offset) {
  using P = typename Packing::P;
  const std::size_t lane = strip.lane + offset;
  P inverse_norm = 0;
  if constexpr (kMeasure) {
    const P size = Packing::get(s.sums[0] + lane);
    const P along = Packing::get(s.sums[3] + lane) / size;
    P length = 0;
    for (std::size_t i = offset; i < strip.rows * Packing::kRow; i += Packing::kRow) {
      const P across = P::from(strip.tangent + i) - P::from(strip.weights + i) * along;
      across.to(strip.tangent + i);
      length = length + each(batch_abs, across);
    }
    length = Packing::sum(length) / size +
             each(batch_abs, Packing::get(s.slope + lane) / Packing::get(s.alpha + lane));
    Packing::put(length, s.tangent_norm + lane);
    inverse_norm = 1 / length;
  }
  P errors = 0;
  for (std::size_t i = offset; i < strip.rows * Packing::kRow; i += Packing::kRow) {
    P weight = P::from(strip.weights + i);
    P exponent_offset = P::from(strip.exponent_offsets + i);
    if constexpr (kMeasure) {
      // A weight that is stored too large has made its tangent entry too large, so drop that entry.
      const P tangent = P::from(strip.tangent + i) * inverse_norm;
      const P is_spurious = (0 > exponent_offset) * (0x1p100 * weight > each(batch_abs, tangent));
      (tangent * (1 - is_spurious)).to(strip.tangent + i);
    }
    for (std::size_t j = 0; j < P::kSize / kWidth; ++j)
      errors.batches[j] =
          errors.batches[j] + split_exponent(weight.batches[j], exponent_offset.batches[j]);
    weight.to(strip.weights + i);
    exponent_offset.to(strip.exponent_offsets + i);
  }
  // If (1 − λ/α)² is below this, fewer than four of its digits are right.
  constexpr double kMinAccurateFactor = 1e-24;
  errors = Packing::sum(errors) + (kMinAccurateFactor > Packing::get(s.min_factor + lane)) +
           (0 > Packing::get(s.lowest + lane));
  Packing::put(Packing::get(s.inaccurate + lane) + errors, s.inaccurate + lane);
}

template <class Packing, auto kWork>
[[gnu::flatten]] std::uint64_t each_strip(const WeightsStep& pointers, auto... arguments) {
  const WeightsStep s = pointers;
  std::uint64_t near_lanes = 0;
  for (const WeightsStrip* strip = s.strips; strip != s.strips + s.count; ++strip) {
    for (std::size_t offset = 0; offset < Packing::kCells; offset += Packing::P::kSize) {
      kWork(s, *strip, offset, arguments...);
      const std::size_t lane = strip->lane + offset;
      near_lanes |= Packing::positive(s.near_eigenvector + lane) << lane;
    }
  }
  return near_lanes;
}

template <class Packing, std::size_t kTangentSums>
std::uint64_t step_strips(const WeightsStep& s) {
  // All divisions come first, so that no strip has to wait for its own.
  alignas(Batch) double scales[kLanes];
  const std::size_t end = s.strips[s.count - 1].lane + Packing::kCells;
  for (std::size_t lane = s.strips[0].lane / kWidth * kWidth; lane < end; lane += kWidth) {
    const Batch alpha = load(s.alpha + lane);
    store(scales + lane, Batch(1.0) / (load(s.sums[0] + lane) * alpha * alpha));
  }
  return s.alpha_low != nullptr
             ? each_strip<Packing, step_strip<Packing, kTangentSums, true>>(s, scales)
             : each_strip<Packing, step_strip<Packing, kTangentSums, false>>(s, scales);
}

template <class Packing>
std::uint64_t step_strips(const WeightsStep& s) {
  return s.tangent_sums == 0   ? step_strips<Packing, 0>(s)
         : s.tangent_sums == 2 ? step_strips<Packing, 2>(s)
                               : step_strips<Packing, 3>(s);
}

template <class Packing>
void normalise_strips(const WeightsStep& s) {
  s.tangent_sums == 0 ? each_strip<Packing, normalise_strip<Packing, false>>(s)
                      : each_strip<Packing, normalise_strip<Packing, true>>(s);
}

inline std::uint64_t weights_step(const WeightsStep& s) {
  return s.along_vector ? step_strips<AlongVector>(s) : step_strips<AcrossCells>(s);
}

inline void weights_normalise(const WeightsStep& s) {
  s.along_vector ? normalise_strips<AlongVector>(s) : normalise_strips<AcrossCells>(s);
}

}  // namespace
}  // namespace stepdyn::detail::inline simd
