// Classifies an orbit: first by looking for a cycle in its last states, and then by its largest
// Lyapunov exponent.

#include "dynamics/orbit_statistics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numbers/constants.hpp"

namespace stepdyn {

std::string_view name(Behaviour behaviour) {
  constexpr std::array kNames{"",          "equilibrium", "periodic",   "quasiperiodic",
                              "chaotic",   "unbounded",   "terminates", "undecided",
                              "converges", "no-minimum",  "slow",       "wanders"};
  return kNames.at(static_cast<std::size_t>(behaviour));
}

namespace detail::inline dynamics {
namespace {

/// Fewer measured steps than this cannot tell an attractor from a transient.
constexpr std::int64_t kMinSteps = 500;

// Thresholds for cycles. A gap is the difference between states one period apart, relative to the
// coordinate's scale.

/// A gap below this, a few thousand rounding errors, is an exact repetition.
constexpr double kExactGap = 1e-12;
/// The maximum estimated distance from a cycle at which an orbit counts as converging to it.
constexpr double kMaxDistance = 1e-3;
/// Below this, rounding may decide whether a gap shrinks, or whether two points of a cycle differ.
constexpr double kResolved = 1e-9;
/// To count as contracting, the tangent vector must shrink by e² over the measured steps.
constexpr double kMinContraction = 2;
/// If the tail has kStepsToClose steps to spare, the gap must shrink by the factor kClosing in
/// them.
constexpr std::size_t kStepsToClose = 32;
constexpr double kClosing = 0.99;
/// A cycle's points must be this many times further apart than the orbit is from the cycle.
constexpr double kSeparation = 100;

// Thresholds for aperiodic orbits. A stretch is the logarithm of the tangent vector's growth.

/// Chaos must outgrow polynomial growth in the number of steps: e¹² is above 2000^1.5.
constexpr double kChaoticStretch = 12;
/// If the extent moves by this share of its size between the halves, the orbit is spiralling out.
constexpr double kSpiralDrift = 0.8;
/// An orbit that moves less than this per step is at rest on an unstable equilibrium.
constexpr double kResting = 1e-6;
/// On an invariant curve a tangent vector neither grows nor shrinks by more than a factor e.
constexpr double kNeutralStretch = 1;
/// The extent of a spiral that decays like a power of k still changes by a tenth when k doubles.
/// That of an invariant curve may change by half as much.
constexpr double kCurveDrift = 0.05;
/// Every rotation number is close to some long period, so longer periods than this must be matched
/// more closely.
constexpr double kShortPeriod = 16;

/// The largest gap for this period, `earlier` steps before the end of the tail. Returns as soon as
/// it exceeds `enough`.
double max_gap(const OrbitStatistics& stats, std::size_t period, double enough = kInfinity,
               std::size_t earlier = 0) {
  const Tail& tail = stats.tail;
  const std::size_t span = std::max(period, kMaxDimension);
  double worst = 0;
  for (std::size_t k = 0; k < span && worst <= enough; ++k) {
    for (std::size_t v = 0; v < tail.variables; ++v) {
      const double a = tail.back(earlier + k, v);
      const double b = tail.back(earlier + k + period, v);
      if (a != b)
        worst = std::max(worst, std::abs(stats.circles.difference(v, a, b)) /
                                    (tail.holds_values ? std::min(a, b) : stats.scales[v]));
    }
  }
  return worst;
}

/// Whether one value already shows that the gap for this period is well above `gap`. That rules out
/// most periods, and needs no division.
bool is_clearly_above(const OrbitStatistics& stats, std::size_t period, double gap) {
  const double newest = stats.tail.back(0);
  const double distance = std::abs(stats.tail.back(period) - newest);
  const double reach = 2 * gap * (stats.tail.holds_values ? newest : stats.scales[0]);
  const double other_way =
      stats.circles.is_angle(0) ? stats.circles.period[0] - distance : kInfinity;
  return std::min(distance, other_way) > reach;
}

std::size_t max_period(const Tail& tail, std::size_t limit) {
  const std::size_t spare = tail.length - std::min(tail.length, kMaxDimension);
  return std::min({limit, tail.length / 2, spare});
}

/// The minimal period of the cycle that the orbit is on or converging to, or 0 if there is none,
/// and the estimated distance from that cycle.
std::pair<std::size_t, double> find_period(const OrbitStatistics& stats) {
  for (std::size_t period = 1, limit = max_period(stats.tail, stats.period_limit); period <= limit;
       ++period) {
    if (is_clearly_above(stats, period, kMaxDistance)) continue;
    const double gap = max_gap(stats, period, kMaxDistance);
    if (gap > kMaxDistance) continue;
    // With contraction by a factor c per period, the distance to the cycle is gap/(1 − c).
    const double contraction = -std::expm1(stats.exponent * static_cast<double>(period));
    const bool contracts =
        stats.exponent * static_cast<double>(stats.duration.steps) < -kMinContraction &&
        stats.growth[3] < 0;
    const double remaining = contracts ? gap / contraction : gap <= kExactGap ? gap : kInfinity;
    if (remaining > kMaxDistance) continue;
    // A longer cycle of small amplitude nearly repeats too, but its gap does not close.
    const std::size_t earlier = stats.tail.length - period - std::max(period, kMaxDimension);
    if (gap > kResolved && earlier >= kStepsToClose &&
        gap > kClosing * max_gap(stats, period, kInfinity, earlier))
      continue;
    // A slow spiral into a shorter cycle also nearly repeats, so the points must be well separated.
    const double separation = std::max(kSeparation * remaining, kResolved);
    std::size_t divisor = 1;
    while (divisor < period &&
           (period % divisor != 0 || max_gap(stats, divisor, separation) > separation))
      ++divisor;
    if (divisor == period) return {period, remaining};
    if (gap <= kExactGap) return {divisor, separation};
    // Late in a period-doubling cascade, a fraction of the true period nearly repeats as well.
    if (stats.period_limit <= kMaxSweepPeriod) return {0, separation};
  }
  return {};
}

/// Whether the orbit is so nearly periodic that the measured steps cannot have covered a whole
/// invariant curve. `range` is the size of its extent.
bool is_nearly_periodic(const OrbitStatistics& stats, double range) {
  for (std::size_t period = 1; period <= max_period(stats.tail, kMaxSweepPeriod); ++period) {
    const auto p = static_cast<double>(period);
    const double rarity = std::min(1.0, kShortPeriod * kShortPeriod / (p * p));
    const double threshold = 0.5 * range * rarity * p / static_cast<double>(stats.duration.steps);
    if (is_clearly_above(stats, period, threshold)) continue;
    if (max_gap(stats, period, threshold) <= threshold) return true;
  }
  return false;
}

Behaviour classify_aperiodic(const OrbitStatistics& stats) {
  if (stats.duration.steps < kMinSteps) return Behaviour::undecided;
  double range = 0;
  double drift = 0;
  const auto& [early, late] = stats.extents;
  const Extent extent = hull(stats.extents);
  for (std::size_t v = 0; v < stats.tail.variables; ++v) {
    range += (extent.highest[v] - extent.lowest[v]) / stats.scales[v];
    drift += (std::abs(late.highest[v] - early.highest[v]) +
              std::abs(late.lowest[v] - early.lowest[v])) /
             stats.scales[v];
  }
  const auto steps = static_cast<double>(stats.duration.steps);
  const double stretch = stats.exponent * steps;

  const bool keeps_stretching = stats.growth[0] + stats.growth[1] > 0 &&
                                stats.growth[2] + stats.growth[3] > kChaoticStretch / 4 &&
                                stats.growth[3] > 0;
  if (stretch > kChaoticStretch && keeps_stretching && drift < kSpiralDrift * range) {
    // An orbit at rest on an unstable equilibrium also has a positive exponent.
    return max_gap(stats, 1, kResting) > kResting ? Behaviour::chaotic : Behaviour::undecided;
  }

  const double age = 1 + static_cast<double>(stats.duration.transient) / steps;
  if (stretch > -kNeutralStretch && stretch < (stats.may_shear ? kShearStretch : kNeutralStretch) &&
      drift * age < kCurveDrift * range && !is_nearly_periodic(stats, range)) {
    return Behaviour::quasiperiodic;
  }
  return Behaviour::undecided;
}

}  // namespace

void check_duration(const Duration& duration) {
  for (const std::int64_t count : {duration.transient, duration.steps}) {
    if (count < 0 || count > Duration::kMaxSteps) {
      throw InputError(fmt::format("a number of steps must be from 0 to {}, not {}",
                                   Duration::kMaxSteps, count));
    }
  }
}

Extent hull(const std::array<Extent, 2>& halves) {
  Extent extent;
  for (std::size_t v = 0; v < kMaxDimension; ++v) {
    extent.lowest[v] = std::min(halves[0].lowest[v], halves[1].lowest[v]);
    extent.highest[v] = std::max(halves[0].highest[v], halves[1].highest[v]);
  }
  return extent;
}

Classification classify(const OrbitStatistics& statistics) {
  const auto [period, remaining] = find_period(statistics);
  Classification result{.period = period, .exponent = statistics.exponent, .remaining = remaining};
  result.behaviour = result.period == 0   ? classify_aperiodic(statistics)
                     : result.period == 1 ? Behaviour::equilibrium
                                          : Behaviour::periodic;
  return result;
}

}  // namespace detail::inline dynamics
}  // namespace stepdyn
