// The attractors of a method on an objective that AttractorMapper cannot find by exploring.

#include <algorithm>

#include "attractors/attractor_mapper.hpp"
#include "orbits/orbit.hpp"

namespace stepdyn::detail::inline attractors {

AttractorMapper::Label AttractorMapper::assign_to_limit(const BasinRecord& record) {
  // At a degenerate minimum, such as that of x⁴, runs meet the tolerance this far apart.
  constexpr double kSameLimit = 5e-3;
  const std::size_t n = space_.method->size;
  double scale = 0;
  for (const Axis& axis : grid_.axes()) scale = std::max(scale, (axis.hi - axis.lo) / 2);
  const auto is_near = [&](const std::vector<double>& limit) {
    for (std::size_t v = 0; v < n; ++v) {
      const double size = std::max(std::min(scale, 1.0), std::abs(limit[v]));
      if (!(std::abs(limit[v] - record.last[v]) <= kSameLimit * size)) return false;
    }
    return true;
  };
  for (std::size_t i = 0; i < attractors.size(); ++i) {
    const Orbit& known = attractors[i].orbit;
    if (known.behaviour == record.cell.behaviour &&
        known.period.value_or(0) == record.cell.period && is_near(attractors[i].states[0]))
      return i + 1;
  }
  if (attractors.size() == Attractor::kMaxCount) {
    ++unassigned;
    return 0;
  }
  Orbit orbit;
  orbit.behaviour = record.cell.behaviour;
  if (record.cell.period > 0) orbit.period = record.cell.period;
  orbit.x.assign(record.last.begin(), record.last.begin() + static_cast<std::ptrdiff_t>(n));
  std::vector<double> gradient(n);
  orbit.f = space_.method->at(point_).objective(orbit.x, gradient);
  if (!std::isnan(record.cell.lyapunov)) orbit.lyapunov = {record.cell.lyapunov};
  if (record.cell.rate == std::exp(record.cell.lyapunov)) orbit.rate = record.cell.rate;
  std::vector<double> at_rest(record.last.begin(),
                              record.last.begin() + std::ssize(map_.variables()));
  for (std::size_t v = n; v < space_.method->positions; ++v) at_rest[v] = at_rest[v - n];
  attractors.push_back({orbit, {at_rest}});
  geometries_.emplace_back();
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
