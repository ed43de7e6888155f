#pragma once

#include <stepdyn/solver.hpp>

namespace stepdyn::detail::inline objectives {

/// The objective for a heading or a table: its name or the beginning of its formula, on one line,
/// and then the values of its parameters.
std::string title_of_objective(const Objective& objective);
/// The same without the parameters and the start.
std::string short_name_of(const Objective& objective);

/// ", Armijo line search with the factor 0.5". A `line_search` that is not set counts as none.
std::string line_search_title(const SolveOptions& options);

}  // namespace stepdyn::detail::inline objectives
