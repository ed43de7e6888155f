// Proofs that take the printed formula or constant as an argument, so that a test can hand them a
// false one.
#pragma once

#include "claims/proof.hpp"

namespace stepdyn::detail {

using ClosedForm = std::function<Fraction(const Fraction& lambda, const Fraction& p)>;

/// LEFT's positive equilibrium, where it exists, and that its multipliers solve μ² − μ + q = 0.
Finding prove_left_equilibria(const ClosedForm& q);
/// lowest_p ≤ p < 2 and λ > p/(2 − p) give 0 < q < 1.
Finding prove_left_band(const Fraction& lowest_p);
/// λ > threshold and 1 < p < 2 give γ > ½.
Finding prove_right_threshold(const Fraction& threshold);
/// With p = 1 + sin θ, LEFT's equilibrium has q > bound for every λ.
Finding prove_adaptive_left(double bound);

}  // namespace stepdyn::detail
