// The attractors of a method on an objective that AttractorMapper cannot find by exploring.

#include <algorithm>

#include "attractors/attractor_mapper.hpp"
#include "orbits/orbit.hpp"

namespace stepdyn::detail::inline attractors {
namespace {

/// Whether this is a limit that runs reach with this period of their step lengths. Whether the
/// lengths are seen to settle before rounding takes over is chance, so 1 counts as no period.
bool has_step_period(const Attractor& attractor, std::size_t period) {
  const Orbit& orbit = attractor.orbit;
  return has_converged(orbit.behaviour) &&
         orbit.period.value_or(1) == std::max<std::size_t>(period, 1);
}

}  // namespace

AttractorMapper::Label AttractorMapper::limit_near(std::span<const double> x,
                                                   std::size_t period) const {
  const double tolerance = MethodLimits::kSameLimit * limits_->scale_at(x);
  for (std::size_t i = 0; i < attractors.size(); ++i) {
    if (has_step_period(attractors[i], period) && attractors[i].states.size() == 1 &&
        StationaryPoints::distance(x, attractors[i].orbit.x) <= tolerance)
      return i + 1;
  }
  return 0;
}

AttractorMapper::Label AttractorMapper::assign_to_limit(const BasinRecord& record,
                                                        std::size_t cell) {
  if (!limits_) limits_.emplace(map_, grid_, transient_ + steps_);
  const auto end = std::span(record.last).first(space_.method->size);
  Label label = limit_near(end, record.cell.period);
  if (label == 0) {
    const std::optional<std::vector<double>> limit = limits_->limit_of(record, cell);
    if (!limit) {
      ++without_limit;
      return 0;
    }
    label = limit_near(*limit, record.cell.period);
    if (label == 0) label = add_limit(record, *limit);
    if (label == 0) return 0;
  }
  Orbit& orbit = attractors[label - 1].orbit;
  if (orbit.period != record.cell.period) orbit.period.reset();
  // The run that stops closest to the limit is the best judge of whether that is a minimum.
  const double gap = StationaryPoints::distance(end, orbit.x);
  if (double& least = geometries_[label - 1].least_gap; gap < least) {
    least = gap;
    orbit.behaviour = record.cell.behaviour;
  }
  return label;
}

AttractorMapper::Label AttractorMapper::add_limit(const BasinRecord& record,
                                                  std::vector<double> x) {
  // Along a curve of minima, and at a degenerate one, a multiplier is within this of 1.
  constexpr double kNeutralLimit = 1e-4;
  // A set of limits is kept as this many points at most, which are this far apart.
  constexpr std::size_t kMaxKeptLimits = 4000;
  constexpr double kSpacing = StationaryPoints::kNearby;

  const double radius = limits_->radius_at(limits_->at_rest(record, x));
  if (radius > 1 + kNeutralLimit) {
    ++repelled;
    return 0;
  }
  StationaryPoints& points = limits_->points;
  const double scale = limits_->scale_at(x);
  for (std::size_t i = 0; i < attractors.size(); ++i) {
    if (has_step_period(attractors[i], record.cell.period) && attractors[i].states.size() == 1 &&
        points.are_one(x, attractors[i].orbit.x, scale))
      return i + 1;
  }
  const std::optional<std::vector<double>> neighbour = points.neighbour(x, scale);
  for (std::size_t i = 0; neighbour && i < attractors.size(); ++i) {
    auto& [known, states, cells] = attractors[i];
    if (!has_step_period(attractors[i], record.cell.period) || states.size() == 1 ||
        !points.is_at_level(x, *known.f, scale))
      continue;
    const auto is_close = [&](const std::vector<double>& state) {
      return StationaryPoints::distance(x, state) < kSpacing * scale;
    };
    if (states.size() < kMaxKeptLimits && std::none_of(states.rbegin(), states.rend(), is_close))
      states.push_back(limits_->at_rest(record, x));
    return i + 1;
  }
  if (attractors.size() == Attractor::kMaxCount) {
    ++unassigned;
    return 0;
  }
  // Newton's method leaves a variable that tends to 0 at about this size, if it is degenerate.
  constexpr double kZero = 1e-6;
  std::vector<double> rounded = x;
  for (double& value : rounded) value = std::abs(value) < kZero * scale ? 0 : value;
  if (points.f(rounded) <= points.f(x)) x = rounded;

  Attractor& attractor = attractors.emplace_back();
  geometries_.emplace_back();
  attractor.states = {limits_->at_rest(record, x)};
  if (neighbour) attractor.states.push_back(limits_->at_rest(record, *neighbour));
  Orbit& orbit = attractor.orbit;
  orbit.behaviour = record.cell.behaviour;
  if (record.cell.period > 0) orbit.period = record.cell.period;
  orbit.x = x;
  orbit.f = points.f(x);
  if (!neighbour && !std::isnan(radius)) orbit.lyapunov = {std::log(radius)};
  if (!neighbour && radius < 1 - kNeutralLimit) orbit.rate = radius;
  return attractors.size();
}

AttractorMapper::Label AttractorMapper::assign_to_solver_cycle(const BasinRecord& record,
                                                               std::size_t cell) {
  // An orbit counts as periodic once it is about this close to its cycle.
  constexpr double kSameSolverCycle = 2e-3;
  const std::size_t period = record.cell.period;
  if (period == 0) return 0;
  const std::vector<double> start = start_at(map_, grid_, cell);
  State first{};
  std::ranges::copy(start, first.begin());
  if (const Label known = cycle_near(record.last, first, period, kSameSolverCycle)) return known;
  if (attractors.size() == Attractor::kMaxCount) {
    ++unassigned;
    return 0;
  }
  const auto trajectory = orbit_code_->start(point_, start, 0);
  const Orbit orbit = run_orbit(space_, *trajectory, {transient_, steps_});
  std::vector<State> states(period);
  for (State& state : states) {
    trajectory->advance(false);
    std::ranges::copy(trajectory->state, state.begin());
  }
  return orbit.period == period ? add_attractor(orbit, states) : 0;
}

}  // namespace stepdyn::detail::inline attractors
