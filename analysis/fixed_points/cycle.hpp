// Cycles and comparisons of states. States are in coordinates, and `point` holds the parameters.
#pragma once

#include "dynamics/state_space.hpp"

namespace stepdyn::detail::inline fixed_points {

using Cycle = std::vector<std::vector<double>>;

/// The first `period` states of the orbit from `state`, with their angles wrapped.
Cycle cycle_of(const Map& map, std::vector<double> state, const std::vector<double>& point,
               std::size_t period);
/// False if the cycle repeats with a shorter period.
bool has_minimal_period(const Map& map, const Cycle& cycle, const Circles& circles);

/// SearchScale::resolution of one variable.
double resolution_of(const Map& map, std::size_t variable);
State resolutions_of(const Map& map);
/// Whether two states agree in every variable of `a` to the relative `tolerance`.
inline bool coincide(const State& resolutions, const Circles& circles, std::span<const double> a,
                     std::span<const double> b, double tolerance) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::abs(circles.difference(i, a[i], b[i])) > tolerance * (resolutions[i] + std::abs(a[i])))
      return false;
  }
  return true;
}

/// Whether a state is within `tolerance` of a kink, where a min, max or switch changes branch.
bool on_kink(const Map& map, std::vector<double> state, const std::vector<double>& point,
             double tolerance = 1e-9);

}  // namespace stepdyn::detail::inline fixed_points
