// equilibria(): finds the fixed points at one parameter point, and describes each of them.

#include "fixed_points/cycle.hpp"
#include "fixed_points/newton_search.hpp"
#include "fixed_points/root_isolation.hpp"

namespace stepdyn {

Equilibrium detail::ExplicitMapFinder::describe(const Map& map, const FixedPoint& fixed,
                                                const std::vector<double>& point,
                                                std::size_t period) const {
  const auto& [state, spectrum] = fixed;
  const auto n = static_cast<std::ptrdiff_t>(map.dimension());
  Equilibrium e;
  e.state.assign(state.begin(), state.begin() + n);
  e.jacobian = jacobian(state, point);
  e.eigenvalues.assign(spectrum.values.begin(), spectrum.values.begin() + n);
  e.radius = spectrum.radius;
  e.stability = spectrum.stability;
  // The multiplier at an endpoint depends on no derivative of the rule, so kinks do not matter.
  if (map.space().endpoint_at(state[0]) != Endpoint::none) return e;
  for (const std::vector<double>& visited :
       cycle_of(map, map.space().to_coordinates(e.state), point, period)) {
    e.kink = e.kink || on_kink(map, visited, point);
    if (period > 1) e.cycle.push_back(map.space().to_values(visited));
  }
  return e;
}

std::pair<std::vector<Equilibrium>, bool> detail::all_equilibria(const Map& map,
                                                                 std::size_t period) {
  map.space().require_fixed_points(period);
  const std::vector<double> point = checked_point(map);
  const auto finder = make_finder(map, period, Effort::thorough);
  ParameterBatch points = ParameterBatch::single(point);
  FixedPoints found;
  finder->find(points, found);
  bool is_complete = false;
  // Root isolation may reveal roots that Newton's method missed. Its unresolved boxes then seed one
  // more search, and the isolation is repeated if that finds anything new.
  for (std::size_t known = SIZE_MAX;
       map.space().has_search_box() && period == 1 && known != found[0].size();) {
    known = found[0].size();
    const RootIsolation isolation = isolate_roots(map, point, found[0]);
    is_complete = isolation.is_complete;
    if (is_complete || points.hints.size() == 1) break;
    points.hints = {isolation.unresolved};
    finder->find(points, found);
  }
  std::vector<Equilibrium> result;
  for (const FixedPoint& fixed : found[0])
    result.push_back(finder->describe(map.equation(), fixed, point, period));
  return {result, is_complete};
}

std::vector<Equilibrium> equilibria(const Map& map, std::size_t period) {
  return detail::all_equilibria(map, period).first;
}

}  // namespace stepdyn
