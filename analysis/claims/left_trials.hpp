#pragma once

#include "claims/survey.hpp"

namespace stepdyn::detail {

/// A 2-D run of LEFT whose λ and p have three digits, so that a witness is easy to read.
Trial readable_trial(Random& random, double lowest_p, double lowest_lambda, double highest_lambda,
                     std::int64_t steps);

/// In exact arithmetic: LEFT has a stable positive equilibrium at the trial's (λ, p).
bool has_stable_equilibrium(const Trial& trial);

}  // namespace stepdyn::detail
