#include "solver/exact_first_step.hpp"

#include <cmath>

#include "objectives/objective_code.hpp"
#include "rules/code.hpp"

namespace stepdyn::detail::inline solver {

SolveOptions with_exact_first_step(SolveOptions options, const Rule& rule,
                                   const Objective& objective) {
  if (options.first_step || !objective.code().is_quadratic_form ||
      (rule.has_momentum() && !rule.code().reads.past))
    return options;
  std::vector<double> g(objective.size()), product(g.size());
  objective(objective.start(), g);
  objective(g, product);
  double gg = 0, curvature = 0;
  for (std::size_t i = 0; i < g.size(); ++i) {
    gg += g[i] * g[i];
    curvature += g[i] * product[i];
  }
  if (std::isnormal(gg / curvature)) options.first_step = gg / curvature;
  return options;
}

}  // namespace stepdyn::detail::inline solver
