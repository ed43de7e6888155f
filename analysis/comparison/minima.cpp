#include "comparison/minima.hpp"

#include <algorithm>
#include <cmath>

namespace stepdyn::detail::inline comparison {

bool are_different_minima(const Objective& objective, const std::vector<double>& values,
                          double tolerance) {
  if (values.size() < 2) return false;
  const auto [least, greatest] = std::ranges::minmax(values);
  std::vector<double> gradient(objective.size());
  const double decrease = objective(objective.start(), gradient) - least;
  // Near one minimum, the excess of f falls as the square of ‖g‖, so this leaves room for a
  // condition number of 1/tolerance.
  const double explained = std::clamp(tolerance, 1e-6, 1e-2) * decrease;
  const double rounding = 1e-12 * std::abs(least);
  return greatest - least > std::max(explained, rounding);
}

bool is_above_known_minimum(const Objective& objective, double f) {
  const std::optional<double> minimum = objective.minimum();
  return minimum && f - *minimum > 1e-3 * std::max(1.0, std::abs(*minimum));
}

DoubtfulMinima doubtful_minima(const Comparison& comparison) {
  DoubtfulMinima found;
  const std::size_t last = comparison.tolerances.size() - 1;
  for (std::size_t i = 0; i < comparison.instances.size(); ++i) {
    const Instance& instance = comparison.instances[i];
    if (!instance.make_objective) continue;
    std::vector<double> values;
    for (std::size_t solver = 0; solver < comparison.labels.size(); ++solver) {
      if (comparison.outcome(i, solver, last).status == Status::converged)
        values.push_back(comparison.f[comparison.index(i, solver, last)]);
    }
    if (values.empty()) continue;
    const Objective objective = instance.make_objective();
    const auto add_to = [&](std::vector<std::string>& names) {
      if (std::ranges::count(names, instance.family) == 0) names.push_back(instance.family);
    };
    if (are_different_minima(objective, values, comparison.tolerances[last]))
      add_to(found.different);
    if (is_above_known_minimum(objective, std::ranges::max(values))) add_to(found.above_minimum);
  }
  return found;
}

}  // namespace stepdyn::detail::inline comparison
