// The curvature of an objective at a point, from differences of its gradient.
#pragma once

#include <stepdyn/objective.hpp>

namespace stepdyn::detail::inline spaces {

/// Whether x, which is stationary or nearly so, is found to be no minimum: f falls away from x
/// more steeply than any convex function with that gradient at x could, or it keeps falling for
/// half the size of x and for many Newton steps. False does not prove a minimum. `start` is the
/// ‖x‖∞ at which the run began. Only the function's gradient is used.
bool is_no_minimum(const Objective::Function& function, std::span<const double> x, double start);

/// Whether f falls along −g at least half as steeply as at x, out to 10¹² times the size of x.
bool falls_without_bound(const Objective::Function& function, std::span<const double> x);

/// The largest modulus of an eigenvalue of the Hessian at the start, by the power method.
double largest_curvature(const Objective& objective);

}  // namespace stepdyn::detail::inline spaces
