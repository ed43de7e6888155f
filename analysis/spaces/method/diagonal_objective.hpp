// A Quadratic as an Objective, for the methods that the map of weights does not describe.
#pragma once

#include <stepdyn/map.hpp>

namespace stepdyn::detail::inline spaces {

/// ½xᵀAx, with the parameters that the matrix has in a map of weights. It starts from
/// Quadratic::start, or else from x = 1. Its variables are x, y and z if there are at most three.
Objective diagonal_objective(const Quadratic& quadratic);

/// The same, with another value for the parameter n of a family. Nothing for any other objective.
std::optional<Objective> resized(const Objective& objective, std::string_view parameter,
                                 double value);

/// Throws an InputError if the objective is one of these, and the values of its parameters give no
/// matrix of its size.
void check_diagonal(const Objective& objective, std::span<const double> parameters);

}  // namespace stepdyn::detail::inline spaces
