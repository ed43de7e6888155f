// Runs a ScalarOrbit through its transient and its measured steps, and classifies it.
#pragma once

#include "dynamics/scalar_orbit.hpp"
#include "dynamics/state_space.hpp"

namespace stepdyn::detail::inline orbits {

/// The body of orbit(), for an orbit that is already started. Unless null, `spread` receives the
/// extremes of the coordinates over the measured steps. The caller must fill in the eigenvalues in
/// Orbit::decay.
Orbit run_orbit(const StateSpace& space, ScalarOrbit& scalar_orbit, const Duration& duration,
                const std::function<void(const OrbitPoint&)>& observer = {},
                Extent* spread = nullptr, std::size_t period_limit = kMaxPeriod);

/// An orbit that reaches a stable cycle after a long chaotic transient has a positive mean
/// exponent, like one that stays on a repelling cycle. This takes more steps to tell them apart,
/// and returns the cycle's own exponent if it is stable.
std::optional<double> exponent_if_stable(ScalarOrbit& scalar_orbit, std::size_t period);

/// For a method that has met its tolerance, with the period of its step lengths or 0: "converges,
/// steps of period 4".
std::string convergence_text(Behaviour behaviour, std::size_t step_period);
/// For example "periodic, period 7" or "superlinear, order 1.414".
std::string describe_behaviour(const Orbit& orbit);

}  // namespace stepdyn::detail::inline orbits
