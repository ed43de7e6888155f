// A map's states and orbits, converted to the coordinates and the labels of a figure.
#pragma once

#include <span>

#include "dynamics/state_space.hpp"
#include "plot_data/plot_data.hpp"

namespace stepdyn::detail::inline plot_data {

/// A figure's heading, followed by the matrix if the map is that of a rule in two dimensions.
std::string with_problem(const Map& map, const std::string& heading);

/// "ε = 2.5", or the same for the first variable of a system.
std::string equilibrium_text(const Map& map, const Equilibrium& e);
/// " (diverging)" if ‖g‖ grows at this equilibrium, and otherwise empty.
std::string divergence_suffix(const Map& map, const Equilibrium& e);
/// An orbit's behaviour for a heading. `divergence` is the plot data's sentence on that, if any.
std::string behaviour_text(const Orbit& orbit, const std::string& divergence = "");

/// The factor that divides a coordinate for plotting: ln 10 if it is a logarithm, and otherwise 1.
double unit_of(const Map& map, std::size_t variable);
/// The full circle with a margin if the variable is an angle, and otherwise nothing.
std::optional<std::pair<double, double>> angle_range(const Map& map, std::size_t variable);

/// The first variable against k, as points and as the line that joins them.
std::pair<PlanePoints, PlanePoints> time_series(const Map& map, std::span<const OrbitPoint> rows);
/// The second variable against the first or, if `delayed`, the first's next value against it.
PlanePoints phase_portrait(const Map& map, std::span<const OrbitPoint> rows, bool delayed);
/// An attractor's states, projected onto the first and last axes of a map of basins.
PlanePoints projection(const MapPlotData& data, const Attractor& attractor);
/// The parameter and the plotted coordinate of each orbit that rests on a repelling cycle.
PlanePoints repeller_points(const DiagramPlotData& data);
/// The parameter and the last step lengths of a method's orbits that converge. Empty unless the
/// step lengths of one of them are found to repeat.
PlanePoints step_length_points(const DiagramPlotData& data);

}  // namespace stepdyn::detail::inline plot_data
