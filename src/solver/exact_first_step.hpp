#pragma once

#include <stepdyn/solver.hpp>

namespace stepdyn::detail::inline solver {

/// The options, with the first step that solve() takes on a quadratic from the objective's start.
/// They are unchanged unless ObjectiveCode::is_quadratic_form, or if they or the rule give the
/// first step.
SolveOptions with_exact_first_step(SolveOptions options, const Rule& rule,
                                   const Objective& objective);

}  // namespace stepdyn::detail::inline solver
