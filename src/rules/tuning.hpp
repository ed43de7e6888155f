// The coefficients that heavy ball and Nesterov's method take when the spectrum is known.
#pragma once

#include <stepdyn/rule.hpp>

namespace stepdyn::detail::inline rules {

/// Whether this is the built-in heavy-ball or nesterov, with a value for neither eta nor beta.
bool needs_tuning(const Rule& rule);

/// That rule with the usual eta and beta for eigenvalues from `smallest` to `largest`.
Rule tuned(const Rule& rule, double smallest, double largest);

}  // namespace stepdyn::detail::inline rules
