// Finds the objectives on which the costs of converged runs cannot be compared as they stand.
#pragma once

#include <stepdyn/compare.hpp>

namespace stepdyn::detail::inline comparison {

/// Whether runs from the objective's start that converged to these values of f have probably found
/// different local minima: the values differ by more than the tolerance explains.
bool are_different_minima(const Objective& objective, const std::vector<double>& values,
                          double tolerance);

/// Whether a run that converged to this value of f is well above the objective's known minimum.
bool is_above_known_minimum(const Objective& objective, double f);

/// The names of the objectives of a comparison for which those two hold on some run, at its
/// smallest tolerance.
struct DoubtfulMinima {
  std::vector<std::string> different, above_minimum;
};
DoubtfulMinima doubtful_minima(const Comparison& comparison);

}  // namespace stepdyn::detail::inline comparison
