// Gives a rule's `lambda`, `fmin`, `eta` and `beta` the values that a problem determines.
#pragma once

#include <stepdyn/objective.hpp>
#include <stepdyn/rule.hpp>

namespace stepdyn::detail::inline solver {

/// Whether the rule reads `lambda` and has no value for it.
bool needs_lambda(const Rule& rule);

/// The rule with `lambda` set to the problem's condition number, if it needs_lambda(). In the maps
/// the eigenvalues run from 1 to λ, so it means the same there. Throws an InputError if the
/// spectrum is unknown or not positive. A rule that needs_tuning() gets with_tuning_of().
Rule with_spectrum_of(const Rule& rule, const Problem& problem);

/// A rule that needs_tuning(), tuned() for the problem's spectrum. Throws as with_spectrum_of()
/// does.
Rule with_tuning_of(const Rule& rule, const Problem& problem);

/// Whether the rule has a parameter `fmin` without a value.
bool needs_minimum(const Rule& rule);

/// The rule with `fmin` set to the objective's minimum, if it needs_minimum(). Throws an InputError
/// if that is not known, or if the rule needs_lambda() or needs_tuning().
Rule with_minimum_of(const Rule& rule, const Objective& objective);

/// Throws an InputError if a parameter has no value, and no problem could give it one.
void require_own_values(const Rule& rule);

}  // namespace stepdyn::detail::inline solver
