#pragma once

#include <stepdyn/objective.hpp>

namespace stepdyn::detail::inline objectives {

/// The objective for a heading or a table: its name or the beginning of its formula, on one line,
/// and then the values of its parameters.
std::string title_of_objective(const Objective& objective);

}  // namespace stepdyn::detail::inline objectives
