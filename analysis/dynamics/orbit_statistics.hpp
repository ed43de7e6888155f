// The statistics that are collected along an orbit, and its classification from them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <stepdyn/orbit.hpp>

#include "dynamics/circles.hpp"
#include "dynamics/spectrum.hpp"
#include "numbers/constants.hpp"

namespace stepdyn::detail::inline dynamics {

/// The longest period that is detected in a cell of a sweep, and for a single orbit or an
/// attractor.
constexpr std::size_t kMaxSweepPeriod = 128;
constexpr std::size_t kMaxPeriod = 4096;
/// How many of an orbit's last states are kept: two periods and one delay vector more.
constexpr std::size_t kTailLength = 2 * kMaxSweepPeriod + kMaxDimension;
/// A unit tangent vector that shrinks below this in one step has met a zero derivative.
constexpr double kMinStretch = 1e-15;

/// Throws an InputError if a number of steps is out of range.
void check_duration(const Duration& duration);

/// The weight of the weighted Birkhoff average at a fraction t of the measured steps. It vanishes
/// smoothly at both ends, so averages over periodic and quasiperiodic orbits converge faster than
/// any power of their length.
inline double birkhoff_weight(double t) { return std::exp(-1 / (t * (1 - t))) + 1e-300; }

/// The weighted Birkhoff average of term(0), …, term(count − 1).
template <class Term>
auto birkhoff_mean(std::size_t count, const Term& term) {
  decltype(term(0)) sum = 0;
  double total = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double weight =
        birkhoff_weight((static_cast<double>(k) + 0.5) / static_cast<double>(count));
    sum += weight * term(k);
    total += weight;
  }
  return sum / total;
}

/// Steps are taken in chunks that share one Birkhoff weight and one logarithm. A product of this
/// many per-step factors does not overflow.
constexpr std::int64_t kMaxChunkLength = 16;

/// The chunk length for an orbit of `steps` measured steps. A short orbit needs short chunks.
inline std::int64_t chunk_length(std::int64_t steps) {
  return std::clamp<std::int64_t>(steps / 64, 1, kMaxChunkLength);
}

/// A non-owning view of the last `length` states of an orbit.
struct Tail {
  const double* newest = nullptr;
  std::size_t length = 0;
  std::size_t variables = 1;
  /// The distance in memory between two steps, and between two variables.
  std::size_t step_stride = 1;
  std::size_t variable_stride = 1;
  /// The entries are positive values and not their logarithms, so their differences are relative.
  bool holds_values = false;

  /// A variable's entry `steps` steps before the newest.
  [[nodiscard]] double back(std::size_t steps, std::size_t variable = 0) const {
    return (newest - steps * step_stride)[variable * variable_stride];
  }
};

/// The minimum and maximum of each coordinate.
struct Extent {
  State lowest{};
  State highest{};
};

/// The smallest extent that contains both.
Extent hull(const std::array<Extent, 2>& halves);

/// What an OrbitAccumulator collects over the measured steps. Means are weighted Birkhoff averages.
struct OrbitStatistics {
  Duration duration;
  Tail tail;
  /// The largest Lyapunov exponent, in the space's coordinates.
  double exponent = 0;
  /// The logarithm of the tangent vector's growth over each quarter of the measured steps.
  std::array<double, 4> growth{};
  /// The extents over each half of the measured steps.
  std::array<Extent, 2> extents;
  /// The mean of −BatchOrbit::log_shrinkage per step: for a GradientMethod the logarithm of the
  /// rate, and for a map of one angle the negated rotation number.
  double log_factor = 0;
  /// log_factor over each half of the measured steps. Only for a space without an ExplicitMap.
  std::array<double, 2> half_log_factors{};
  /// Differences in each coordinate are measured relative to these.
  State scales{1};
  /// An angle's extents are taken within half a turn of its first measured value.
  Circles circles{};
  /// Whether neighbouring invariant curves may turn at different speeds, as where area is kept.
  bool may_shear = false;
  /// The longest period to look for. The tail must also hold two periods.
  std::size_t period_limit = kMaxSweepPeriod;
};

/// The long-term behaviour of an orbit. A number that does not apply is NaN, and a period 0.
struct Classification {
  Behaviour behaviour = Behaviour::undecided;
  std::size_t period = 0;
  double exponent = kMissing;
  double rate = kMissing;
  /// The orbit converges to an Endpoint.
  bool at_endpoint = false;
  /// The rotation number, for a circle map.
  double rotation = kMissing;
  /// The estimated distance from the orbit to its cycle, relative to OrbitStatistics::scales.
  double remaining = 0;
  /// See Orbit::cost and Orbit::failure.
  double cost = kMissing;
  const char* failure = nullptr;
};

/// The number of Behaviours.
constexpr std::size_t kBehaviourCount = static_cast<std::size_t>(Behaviour::wanders) + 1;

/// Whether a method on an objective has met its tolerance.
inline bool has_converged(Behaviour behaviour) {
  return behaviour == Behaviour::converges || behaviour == Behaviour::no_minimum;
}

/// Under shear a tangent vector grows linearly in k, which gives a spurious exponent of up to about
/// 2.3/steps. This bounds exponent × steps in that case.
constexpr double kShearStretch = 3;

/// Whether an orbit stays on a repelling cycle, which no typical orbit does.
inline bool is_on_repeller(std::size_t period, double exponent, std::int64_t steps) {
  return period > 0 && exponent * static_cast<double>(steps) > kShearStretch;
}

/// Whether an orbit ended early because a step could not be computed, as when a variable is NaN.
inline bool has_failed(Behaviour behaviour, double exponent) {
  return behaviour == Behaviour::undecided && std::isnan(exponent);
}

/// Classifies a bounded orbit.
Classification classify(const OrbitStatistics& statistics);

}  // namespace stepdyn::detail::inline dynamics
