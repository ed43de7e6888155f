// The data of each kind of figure. The commands compute it, and plots/ draws it. Throughout,
// `divergence` is a sentence on where the gradient method diverges, and is empty if it never does.
#pragma once

#include <variant>

#include <stepdyn/basins.hpp>
#include <stepdyn/boundary.hpp>
#include <stepdyn/claims.hpp>
#include <stepdyn/crosscheck.hpp>
#include <stepdyn/diagram.hpp>
#include <stepdyn/search.hpp>

#include "comparison/solver_names.hpp"
#include "paper_experiments/experiments.hpp"
#include "paper_experiments/rounding.hpp"
#include "plot_data/objective_view.hpp"
#include "plot_data/thinning.hpp"
#include "rule_search/cost_scan.hpp"
#include "solver/gradient_flow.hpp"
#include "sweeps/costs.hpp"
#include "sweeps/raster.hpp"

namespace stepdyn::detail::inline plot_data {

enum class MapPanelKind : std::uint8_t {
  stability,
  behaviour,
  exponent,
  speed_up,
  order,
  cost,
  cost_ratio,
  rotation,
  certified,
  basins,
  radius,
  rate
};

/// A parameter map. Its panels are images if two parameters vary, and curves if one does.
struct MapPlotData {
  std::string heading;
  std::vector<Axis> axes;
  /// The number of pixels along each axis. In `pixels`, the last axis runs fastest.
  std::vector<std::size_t> shape;
  std::vector<Pixel> pixels;
  std::vector<BoundaryCurve> boundaries;
  std::vector<MapPanelKind> panels;
  Map map;
  /// A sentence below the panels.
  std::string remark{};
  std::string name = "map";
  /// Only for a map of basins, whose axes are initial values.
  std::vector<Attractor> attractors{};
  std::string divergence{};
  /// Only if one parameter varies.
  std::vector<CostInterval> cost_intervals{};
};

/// The multipliers of each equilibrium or cycle against the unit circle.
struct EquilibriaPlotData {
  Map map;
  std::vector<Equilibrium> found;
  std::string divergence{};
  /// The least period that was sought, and the first steps of the orbit if nothing was found.
  std::size_t period = 1;
  std::vector<OrbitPoint> opening{};
};

struct OrbitPlotData {
  Map map;
  Orbit result;
  /// The first steps of the orbit, and the first steps after the transient.
  std::vector<OrbitPoint> opening, measured;
  std::vector<Equilibrium> found;
  /// Appended to the heading.
  std::string caveat{};
  std::string divergence{};
};

/// A superlinear orbit.
struct SuperlinearPlotData {
  std::string heading;
  double order = 0;
  /// The name of the ratio that oscillates with growing amplitude, and its logarithm against k.
  std::string ratio;
  PlanePoints logs;
  std::string divergence{};
};

/// An orbit in n dimensions. The curves are as in WeightsSample.
struct WeightsPlotData {
  std::string heading;
  Orbit result;
  /// The eigenvalues whose weights are in `rows`.
  std::vector<double> eigenvalues;
  std::vector<OrbitPoint> rows;
  PlanePoints distribution, arcsine, decay_curve;
  double log_chebyshev_rate = 0;
  std::string divergence{};
};

struct BoundaryPlotData {
  std::string heading;
  Map map;
  std::vector<Axis> axes;
  std::vector<BoundaryCurve> curves;
  DivergenceMask diverging{};
  std::string divergence{};
};

struct DiagramPlotData {
  Map map;
  Diagram diagram;
  DiagramOptions options;
  std::vector<BoundaryCurve> points;
  /// A sentence below the panels.
  std::string remark{};
  DivergenceMask diverging{};
  std::string divergence{};
  std::vector<CostInterval> cost_intervals{};
};

struct ConvergenceCurve {
  /// As in the CSV file, and as it is shown.
  std::string label;
  SolverName name;
  /// log₁₀(‖g‖/‖g₁‖) against the steps taken.
  PlanePoints points;
  Status status = Status::converged;
  std::int64_t steps = 0;
};

/// Several solvers on one problem.
struct ConvergencePlotData {
  std::string heading;
  std::vector<ConvergenceCurve> curves;
  double tolerance = 0;
};

/// One solver's run on an objective.
struct ObjectiveCurves {
  /// As in the CSV file, and as it is shown.
  std::string label;
  SolverName name;
  Status status = Status::converged;
  std::int64_t gradients = 0;
  /// log₁₀‖g‖ and f against the gradients so far, and log₁₀ α against k.
  PlanePoints log_norms, values, log_alphas;
};

struct ObjectivePlotData {
  std::string heading;
  std::vector<ObjectiveCurves> runs{};
  /// The known minimum of f, or else the least value that any run found.
  double least_value = HUGE_VAL;
  bool is_known_minimum = false;
  /// For one or two variables: the function, and the path of each run.
  std::optional<ObjectiveView> view{};
  std::vector<SolverPath> paths{};
};

struct TracePlotData {
  std::string heading;
  ThinnedTrace trace;
  std::optional<SpectrumEnds> ends;
  std::vector<FlowPoint> flow;
  bool with_epsilon = false;
};

struct CrosscheckPlotData {
  std::string heading;
  std::vector<Axis> axes;
  std::vector<CheckedCell> cells;
  DivergenceMask diverging{};
  std::string divergence{};
};

/// A cross-check that compared rates.
struct RatesPlotData {
  std::string heading;
  std::vector<Axis> axes;
  /// The values of the first parameter that varies, rounded if it is an integer.
  std::vector<double> values;
  std::vector<CheckedCell> cells;
  DivergenceMask diverging{};
  std::string divergence{};
};

/// The verdict on each claim.
struct VerdictsPlotData {
  std::vector<Claim> claims;
  std::vector<Finding> findings;
  /// True if the claims are about a user's rule, and false if they are the paper's.
  bool of_rule = false;
};

/// Where a claim is proved, refuted and open.
struct ProofRegionsPlotData {
  Claim claim;
  std::vector<DomainPartition> territories;
};

/// A run that refutes a claim. The finding must have a witness and an exhibit.
struct CounterexamplePlotData {
  Claim claim;
  Finding finding;
};

struct ProfilesPlotData {
  std::string name, heading;
  /// One for each set of profiles.
  std::vector<std::string> titles;
  std::vector<std::vector<Profile>> sets;
  /// Whether the labels are built-in rules' names, which get their published spelling.
  bool own_names = true;
  /// If there are any, the legend shows these in place of the labels.
  std::vector<SolverName> names{};
};

struct SearchPlotData {
  std::string heading;
  /// Empty if a rule was tuned.
  std::vector<ParetoEntry> front;
  /// The choice and then its best rivals, with a name for each.
  std::vector<Profile> test;
  std::vector<SolverName> names;
  std::optional<CostScan> scan;
};

// The paper's figures. A remark is added to the heading.

struct ParabolasPlotData {
  std::vector<Parabola> curves;
  std::string remark;
};

struct NormsPlotData {
  int number = 0;
  std::vector<NormTrace> traces;
  std::string remark;
};

struct ExperimentPlotData {
  int number = 0;
  std::vector<ProfilePanel> panels;
  std::string remark;
};

/// How many components are rounded to those of x*, the largest eigenvalue that remains, and the
/// steps that this saves.
struct RoundingPlotData {
  std::vector<RoundingCurve> curves;
  std::string remark;
};

using PlotData =
    std::variant<MapPlotData, EquilibriaPlotData, OrbitPlotData, SuperlinearPlotData,
                 WeightsPlotData, BoundaryPlotData, DiagramPlotData, TracePlotData,
                 CrosscheckPlotData, RatesPlotData, VerdictsPlotData, ProofRegionsPlotData,
                 CounterexamplePlotData, ProfilesPlotData, ParabolasPlotData, NormsPlotData,
                 ExperimentPlotData, RoundingPlotData, SearchPlotData, ConvergencePlotData,
                 ObjectivePlotData>;

}  // namespace stepdyn::detail::inline plot_data
