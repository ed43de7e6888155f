#pragma once

#include <stepdyn/compare.hpp>

#include "parse/rule_source.hpp"

namespace stepdyn::detail::inline comparison {

/// SolverSpec::parse(), with the files of rules read through `files`.
SolverSpec parse_solver(std::string_view text, const RuleFiles& files);

/// Throws an InputError for a method that solves quadratics only.
void require_objective_solver(const SolverSpec& solver);

}  // namespace stepdyn::detail::inline comparison
