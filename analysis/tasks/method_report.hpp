// Reports what the commands on dynamics find of a whole method on an objective. Each report_
// function adds to both the text and the JSON summary.
#pragma once

#include <stepdyn/diagram.hpp>

#include "sweeps/raster.hpp"
#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

/// The objective's variables in a state, as in "x = 1, y = 2".
std::string position_text(const Map& map, std::span<const double> state, int digits = 9);
/// The start as --start takes it.
std::vector<double> given_start(const Map& map);

/// Where an orbit ended, and at what cost. `last` holds its latest rows, which show any cycle.
void report_method_orbit(ReportBuilder& report, const Map& map, const Orbit& orbit,
                         std::span<const OrbitPoint> last);
/// The costs, rates and periods of step lengths over a grid, and what its behaviours mean.
void report_method_cells(ReportBuilder& report, const Map& map, const detail::CellTally& tally);
/// The behaviours along an orbit diagram, in order.
void report_method_intervals(ReportBuilder& report, const Diagram& diagram);
/// f at an equilibrium, whether it is found to be no minimum, and the other points of a cycle.
/// Returns the keys for its entry in the JSON summary.
Json report_method_equilibrium(ReportBuilder& report, const Map& map, const Equilibrium& e);

}  // namespace stepdyn::tasks
