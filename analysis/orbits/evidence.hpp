// What is gathered along an orbit, and how its behaviour is read from that. The vector path and the
// scalar one share this, so that they judge alike.
#pragma once

#include <array>
#include <cmath>

#include <stepdyn/orbit.hpp>

#include "equilibria/linear.hpp"

namespace stepdyn::detail {

constexpr std::size_t kLongestPeriod = 128;
/// The last states that are kept: two of the longest periods, and one state more.
constexpr std::size_t kTail = 2 * kLongestPeriod + kMostDimensions;
/// An ε map's tangent vector settles during this many steps at the end of the transient.
constexpr std::int64_t kSettlingSteps = 256;
/// A system's orbit has escaped when it is this many times as far out as its start, or as 1.
constexpr double kEscape = 1e12;
/// A tangent vector that shrinks below this in one step has met a zero derivative.
constexpr double kVanished = 1e-15;

void check(const Duration& duration);

/// The weight at a fraction t of the measured steps. It fades the two ends out smoothly, so
/// averages over periodic and quasiperiodic orbits converge faster than any power of their length.
inline double birkhoff_weight(double t) { return std::exp(-1 / (t * (1 - t))) + 1e-300; }

/// The last states of an orbit, as a view into other storage.
struct Tail {
  const double* newest = nullptr;
  std::size_t length = 0;
  std::size_t variables = 1;
  /// The distance in memory between two steps, and between two variables.
  std::size_t step_stride = 1;
  std::size_t variable_stride = 1;
  /// The values are ε itself, so differences count relative to them.
  bool ratios = false;

  [[nodiscard]] double back(std::size_t steps, std::size_t variable = 0) const {
    return (newest - steps * step_stride)[variable * variable_stride];
  }
};

/// The least and greatest value of each variable, in the chart.
struct Extent {
  State lowest{};
  State highest{};
};

Extent hull(const std::array<Extent, 2>& halves);
double largest_magnitude(std::span<const double> values);

struct Evidence {
  Duration duration;
  Tail tail;
  /// The largest exponent in the chart: its weighted mean, and its plain sum over each quarter.
  double exponent = 0;
  std::array<double, 4> growth{};
  /// Over each half of the measured steps.
  std::array<Extent, 2> extents;
  /// The size against which each variable's differences count; 1 for an ε map.
  State scales{1};
};

/// Each variable's largest magnitude in a system's start and measured orbit.
State system_scales(const Evidence& evidence, std::span<const double> start);

struct Judgement {
  Behaviour behaviour = Behaviour::undecided;
  std::size_t period = 0;
  double exponent = 0;
  /// Set by judge_ratio(): the rate, and whether the orbit tends to 0 or ∞.
  double rate = 0;
  bool at_end = false;
};

/// Reads a system's behaviour.
Judgement judge(const Evidence& evidence);

/// The last step of an ε map, and the mean that gives its rate.
struct RatioEvidence {
  double lambda = 0;
  std::size_t dimension = 0;
  double alpha = 0;
  /// log ε before the step, and what the step added to it.
  double log_epsilon = 0;
  double log_factor = 0;
  /// The weighted mean of log|1 − 1/α|. While ε stays bounded both components, and so the norm,
  /// shrink at this one's rate; unlike the norm's own ratio, it has no swings to swamp the mean.
  double log_low_factor = 0;
};

/// Reads an ε map's behaviour, with the exponent in the coordinate ε/(1 + ε).
Judgement judge_ratio(const Evidence& evidence, const RatioEvidence& ratio);

}  // namespace stepdyn::detail
