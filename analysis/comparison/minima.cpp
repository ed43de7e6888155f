#include "comparison/minima.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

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

bool is_loose_tolerance(const Objective& objective, double f, double tolerance) {
  std::vector<double> gradient(objective.size());
  objective(objective.start(), gradient);
  double norm = 0;
  for (const double entry : gradient) norm = std::hypot(norm, entry);
  return tolerance * norm > kLargeScaledGradient * (1 + std::abs(f));
}

DoubtfulObjectives doubtful_objectives(const Comparison& comparison, StopRule stop) {
  DoubtfulObjectives found;
  const std::size_t last = comparison.tolerances.size() - 1;
  const double tolerance = comparison.tolerances[last];
  std::map<std::string, Status> failures;
  std::set<std::string> solved;
  for (std::size_t i = 0; i < comparison.instances.size(); ++i) {
    const Instance& instance = comparison.instances[i];
    if (!instance.make_objective) continue;
    std::vector<double> values;
    for (std::size_t solver = 0; solver < comparison.labels.size(); ++solver) {
      if (comparison.outcome(i, solver, last).status == Status::converged)
        values.push_back(comparison.f[comparison.index(i, solver, last)]);
    }
    const Outcome& first = comparison.outcome(i, 0, last);
    if (values.empty()) {
      failures.try_emplace(instance.family, first.status);
      continue;
    }
    solved.insert(instance.family);
    const Objective objective = instance.make_objective();
    const auto add_if = [&](bool holds, std::vector<std::string>& names) {
      if (holds && std::ranges::count(names, instance.family) == 0)
        names.push_back(instance.family);
    };
    const double highest = std::ranges::max(values);
    add_if(are_different_minima(objective, values, tolerance), found.different_minima);
    add_if(is_above_known_minimum(objective, highest), found.above_minimum);
    add_if(stop == StopRule::relative && !objective.minimum() &&
               is_loose_tolerance(objective, highest, tolerance),
           found.loose_tolerance);
    add_if(first.status == Status::converged && first.iterations == 0, found.stationary_start);
  }
  for (const auto& [family, status] : failures) {
    if (!solved.contains(family))
      found.unsolved.push_back(fmt::format("{} ({})", family, name(status)));
  }
  return found;
}

}  // namespace stepdyn::detail::inline comparison
