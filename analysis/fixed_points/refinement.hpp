// Newton's method in high precision. Where a multiplier is near 1, double precision cannot tell a
// multiple root from two close roots, or from a small residual with no root at all.
#pragma once

#include <optional>
#include <vector>

#include "expr/program.hpp"

namespace stepdyn::detail::inline fixed_points {

/// `newton` maps a state and the parameters to the Newton step and the relative size of the
/// residual. Returns the root to which `state` converges, or nothing if there is none nearby. Each
/// double is read as its shortest decimal, so a parameter of 0.1 is exactly one tenth.
std::optional<std::vector<double>> refine_root(const Program& newton,
                                               const std::vector<double>& state,
                                               const std::vector<double>& point);

/// Whether Newton's method in high precision finds a root very close to `state`. At a root that
/// `is_singular` its step means nothing, so a residual at the level of rounding is enough there.
bool confirm_root(const Program& newton, const std::vector<double>& state,
                  const std::vector<double>& point, bool is_singular);

}  // namespace stepdyn::detail::inline fixed_points
