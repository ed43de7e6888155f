// A step on an objective is flat if its y is 0 or lost in rounding, so that it shows no curvature.
// The solver and its explicit map share these constants.
#pragma once

namespace stepdyn::detail::inline solver {

/// A step is flat if ‖y‖ ≤ kFlatChange·‖g‖, which is four machine epsilons.
constexpr double kFlatChange = 0x1p-50;
/// The safeguard's step is this many times as long as a flat step before it.
constexpr double kFlatGrowth = 10;

}  // namespace stepdyn::detail::inline solver
