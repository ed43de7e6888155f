#include "dynamics/state_space.hpp"

#include "numbers/constants.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"

namespace stepdyn::detail::inline dynamics {

std::vector<double> StateSpace::to_coordinates(std::vector<double> state) const {
  for (std::size_t i = 0; i < state.size(); ++i) state[i] = coordinates[i].of(state[i]);
  return state;
}

std::vector<double> StateSpace::to_values(std::vector<double> state) const {
  for (std::size_t i = 0; i < state.size(); ++i) state[i] = coordinates[i].value(state[i]);
  return state;
}

void StateSpace::require_explicit_map(const std::string& what) const {
  if (method != nullptr) {
    if (explicit_map != nullptr) return;
    throw InputError(what + " needs the method as an explicit map, but " + no_prediction);
  }
  if (!no_prediction.empty())
    throw InputError(what + " needs equilibria, and this rule has no ε map, as " + no_prediction);
  if (equation) throw InputError(what + " takes no rule with memory");
  if (explicit_map == nullptr)
    throw InputError(what + " takes an ε map or a system, and no map in n dimensions");
}

void StateSpace::require_fixed_points(std::size_t period) const {
  if (has_fixed_points(period)) return;
  throw InputError(std::string(period == 1 ? "no equilibrium" : "no cycle") +
                   " can be predicted, as " + no_prediction + "; " +
                   (explicit_map != nullptr ? "--period K finds its cycles, and " : "") +
                   "orbit and map measure what the method does");
}

Endpoint StateSpace::endpoint_at(double value) const {
  if (!coordinates[0].logarithmic) return Endpoint::none;
  return value == 0 ? Endpoint::zero : value == kInfinity ? Endpoint::infinity : Endpoint::none;
}

double StateSpace::distance_to_degeneracy(std::span<const double> point) const {
  return degeneracy ? point[degeneracy->parameter] - degeneracy->limit : kInfinity;
}

std::vector<double> start_of(const Map& map) {
  std::vector<double> start;
  for (const Variable& variable : map.variables()) start.push_back(variable.start);
  return start;
}

std::vector<Parameter> start_variables_of(const Map& map) {
  const StateSpace& space = map.space();
  if (space.method != nullptr) return space.method->start_variables(map.variables());
  space.require_explicit_map("a map of basins");
  return space.explicit_map->start_variables(map.variables());
}

std::vector<double> complete_start_of(const Map& map, const std::vector<double>& given) {
  const StateSpace& space = map.space();
  return space.method != nullptr ? space.method->complete_start(given, map.name())
                                 : space.explicit_map->complete_start(given, map.name());
}

std::vector<double> checked_point(const Map& map) {
  std::vector<double> point = parameter_values(map.parameters());
  map.space().check(point);
  return point;
}

std::string describe(const Map& map, const std::vector<Axis>& swept) {
  std::vector<Parameter> fixed = map.parameters();
  for (const Axis& axis : swept) {
    if (axis.count > 1) fixed[parameter_index(fixed, axis.name, map.name())].value.reset();
  }
  if (map.rule()) fixed = without_defaults(*map.rule(), fixed);
  return map.space().title + rules::describe(fixed);
}

}  // namespace stepdyn::detail::inline dynamics
