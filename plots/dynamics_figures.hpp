// Figures of equilibria, orbits, boundaries and orbit diagrams.
#pragma once

#include <stepdyn/boundary.hpp>
#include <stepdyn/equilibria.hpp>
#include <stepdyn/orbit.hpp>

#include "figure.hpp"
#include "sweeps/diagram.hpp"

namespace stepdyn::plots {

/// The multipliers of each equilibrium or cycle against the unit circle.
Figure equilibria_figure(const Map& map, const std::vector<Equilibrium>& found);

/// `opening` is the start of the orbit, and `measured` the start of what follows the transient.
Figure orbit_figure(const Map& map, const Orbit& result, const std::vector<OrbitPoint>& opening,
                    const std::vector<OrbitPoint>& measured, const std::vector<Equilibrium>& found);

Figure boundary_figure(const std::string& heading, const Map& map, const std::vector<Axis>& axes,
                       const std::vector<BoundaryCurve>& curves);

Figure bifurcation_figure(const Map& map, const detail::Diagram& diagram,
                          const detail::DiagramOptions& options,
                          const std::vector<BoundaryCurve>& points);

}  // namespace stepdyn::plots
