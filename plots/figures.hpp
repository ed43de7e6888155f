// One function for each kind of plot data, which lays out its panels as a figure.
#pragma once

#include <stepdyn/plots.hpp>

#include "plot_data/plot_data.hpp"

namespace stepdyn::plots {

// In map_figure.cpp.
Figure figure_of(const detail::MapPlotData& data);

// In stability_figures.cpp.
Figure figure_of(const detail::EquilibriaPlotData& data);
Figure figure_of(const detail::BoundaryPlotData& data);

// In orbit_figure.cpp and diagram_figure.cpp.
Figure figure_of(const detail::OrbitPlotData& data);
/// The same if the map is that of a method on an objective.
Figure figure_of_method(const detail::OrbitPlotData& data);
/// The figure of `equilibria` when there are no multipliers to draw.
Figure figure_without_equilibria(const detail::EquilibriaPlotData& data);
Figure figure_of(const detail::DiagramPlotData& data);

// In gradient_figures.cpp.
Figure figure_of(const detail::SuperlinearPlotData& data);
Figure figure_of(const detail::WeightsPlotData& data);

// In solver_figures.cpp.
Figure figure_of(const detail::TracePlotData& data);
Figure figure_of(const detail::CrosscheckPlotData& data);

// In convergence_figure.cpp, objective_figure.cpp and search_figure.cpp.
Figure figure_of(const detail::ConvergencePlotData& data);
Figure figure_of(const detail::ObjectivePlotData& data);
Figure figure_of(const detail::SearchPlotData& data);

// In rates_figure.cpp.
Figure figure_of(const detail::RatesPlotData& data);

// In claim_figures.cpp.
Figure figure_of(const detail::VerdictsPlotData& data);
Figure figure_of(const detail::ProofRegionsPlotData& data);
Figure figure_of(const detail::CounterexamplePlotData& data);

// In profile_figures.cpp.
Figure figure_of(const detail::ProfilesPlotData& data);
Figure figure_of(const detail::ParabolasPlotData& data);
Figure figure_of(const detail::NormsPlotData& data);
Figure figure_of(const detail::ExperimentPlotData& data);
Figure figure_of(const detail::RoundingPlotData& data);

}  // namespace stepdyn::plots
