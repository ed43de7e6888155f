// Finds the problems that share a matrix or a function, whose costs are not independent.
#pragma once

#include <stepdyn/objective.hpp>

namespace stepdyn::detail::inline comparison {

/// A hash of the matrix's product with a fixed vector. A rotated matrix has that of its diagonal.
std::size_t matrix_hash(const Operator& matrix);

/// The same for all sizes and starts of a function.
std::size_t objective_hash(const Objective& objective);

/// Numbers the distinct values from 0, in the order in which they first appear.
std::vector<std::size_t> renumbered(const std::vector<std::size_t>& values);

std::size_t count_distinct(const std::vector<std::size_t>& values);

}  // namespace stepdyn::detail::inline comparison
