// The curvature of an objective at a point, from differences of its gradient.
#pragma once

#include <stepdyn/objective.hpp>

namespace stepdyn::detail::inline spaces {

/// Whether x, which is stationary or nearly so, is found to be no minimum: at a point close by, f
/// falls away from x more steeply than any convex function with that gradient at x could. False
/// does not prove a minimum. `start` is the ‖x‖∞ at which the run began.
bool is_no_minimum(const Objective::Function& function, std::span<const double> x, double start);

/// The largest modulus of an eigenvalue of the Hessian at the start, by the power method.
double largest_curvature(const Objective& objective);

}  // namespace stepdyn::detail::inline spaces
