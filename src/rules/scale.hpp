// What becomes of a rule when the gradient, a step or the matrix is scaled.
#pragma once

#include "rules/inputs.hpp"

namespace stepdyn::detail::inline rules {

/// Multiplying every gᵀg by c multiplies input i by c^degree[i]. With `with_steps`, s and y are
/// scaled along with g. Without it they stay fixed, and their moments have degree 0.
/// The PointValues of `layout` are scaled as they are on a quadratic whose minimum is 0.
std::vector<double> gradient_degrees(bool with_steps, const RuleLayout& layout = kPastLayout);
/// The same when only the s and y of this age are scaled, so that their ss is multiplied by c.
std::vector<double> moment_degrees(std::size_t age);

/// Rule::scale_free(), for all values of the parameters that have none. Where the degrees do not
/// prove it, it is tested on random histories. A rule that reads gᵀs, gᵀy or f never counts as
/// scale-free, since those tie the scales of the steps to that of the gradient.
bool is_scale_free(const Program& program, const std::vector<Parameter>& parameters,
                   const std::vector<Rule::Variable>& variables);

/// Whether α stays the same when all gradients and steps of a run are scaled by one factor.
bool ignores_common_scale(const Rule& rule);

/// Whether the result scales as 1/A, as a step length does, except where a constant clamps it.
/// This is tested on a random run, with a value for each parameter. λ scales with A.
bool scales_as_step_length(const Rule& rule, const std::vector<double>& values);

}  // namespace stepdyn::detail::inline rules
