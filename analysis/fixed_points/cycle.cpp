#include "fixed_points/cycle.hpp"

#include "expr/evaluator.hpp"

namespace stepdyn::detail::inline fixed_points {

Cycle cycle_of(const Map& map, std::vector<double> state, const std::vector<double>& point,
               std::size_t period) {
  const Circles circles = map.space().circles_at(point);
  Cycle cycle;
  while (true) {
    for (std::size_t v = 0; v < state.size(); ++v) state[v] = circles.wrapped(v, state[v]);
    cycle.push_back(state);
    if (cycle.size() == period) return cycle;
    state.insert(state.end(), point.begin(), point.end());
    state = evaluate(map.space().explicit_map->code.step, state);
  }
}

double resolution_of(const Map& map, std::size_t variable) {
  return map.space().explicit_map->scale_of(map.variables()[variable]).resolution;
}

State resolutions_of(const Map& map) {
  State resolutions{};
  for (std::size_t v = 0; v < map.dimension(); ++v) resolutions[v] = resolution_of(map, v);
  return resolutions;
}

bool has_minimal_period(const Map& map, const Cycle& cycle, const Circles& circles) {
  // The tolerance is loose: at a period doubling the root is triple, and only a third of its digits
  // are correct.
  const State resolutions = resolutions_of(map);
  return std::none_of(cycle.begin() + 1, cycle.end(), [&](const auto& state) {
    return coincide(resolutions, circles, state, cycle[0], 1e-4);
  });
}

bool on_kink(const Map& map, std::vector<double> state, const std::vector<double>& point,
             double tolerance) {
  state.insert(state.end(), point.begin(), point.end());
  const std::vector<double> distances = evaluate(map.space().explicit_map->code.kinks, state);
  return std::any_of(distances.begin(), distances.end(),
                     [&](double distance) { return std::abs(distance) <= tolerance; });
}

}  // namespace stepdyn::detail::inline fixed_points
