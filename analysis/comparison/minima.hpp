// Finds the objectives on which the costs of runs cannot be compared as they stand.
#pragma once

#include <stepdyn/compare.hpp>

namespace stepdyn::detail::inline comparison {

/// Whether runs from the objective's start that converged to these values of f have probably found
/// different local minima: the values differ by more than the tolerance explains.
bool are_different_minima(const Objective& objective, const std::vector<double>& values,
                          double tolerance);

/// Whether a run that converged to this value of f is well above the objective's known minimum.
bool is_above_known_minimum(const Objective& objective, double f);

/// A ‖g‖/(1 + |f|) above this is not that of a minimum.
constexpr double kLargeScaledGradient = 0.01;

/// Whether a relative tolerance lets a run stop at this value of f with a gradient that is still
/// large beside it.
bool is_loose_tolerance(const Objective& objective, double f, double tolerance);

/// The names of the objectives of a comparison on which those hold for some run, at its smallest
/// tolerance; of those whose own start meets it; and of those that no run solves, with a status.
struct DoubtfulObjectives {
  std::vector<std::string> different_minima, above_minimum, loose_tolerance;
  std::vector<std::string> stationary_start, unsolved;
};
DoubtfulObjectives doubtful_objectives(const Comparison& comparison, StopRule stop);

}  // namespace stepdyn::detail::inline comparison
