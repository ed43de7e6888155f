#pragma once

#include <functional>

#include <stepdyn/sweep.hpp>

#include "dynamics/scalar_orbit.hpp"
#include "sweeps/batch_run.hpp"
#include "sweeps/grid.hpp"

namespace stepdyn::detail::inline sweeps {

/// What orbit diagrams and basin maps need to know of an orbit besides its Cell.
struct OrbitDetails {
  /// The range of each coordinate over the measured steps.
  Extent extent;
  /// The final state, as values and not coordinates.
  State last{};
  /// The estimated relative distance from the final state to the orbit's limit cycle.
  double remaining = 0;
  /// Whether the orbit tends to an endpoint of the state space, ε = 0 or ∞.
  bool at_endpoint = false;
  /// Whether the BatchOrbit could not classify this orbit, so that a ScalarOrbit repeated it.
  bool used_scalar_path = false;
};

/// Computes the cells of a stability map in batches of kLanes. Safe to share among threads. Where a
/// function takes `points`, its `cells` and `lane_details` have an entry for each point.
class CellKernel {
 public:
  /// `tuned` allows the state space's specialised kernels. A test turns it off to compare results.
  CellKernel(const Map& map, const Duration& duration, Isa isa = active_isa(), bool tuned = true);

  /// The grid's cells from `first` up to, but not including, `end`.
  [[nodiscard]] std::vector<Cell> compute(const Grid& grid, std::size_t first,
                                          std::size_t end) const;

  /// The number of cells in a tile, which is one parallel job: about 20 ms of work, and small
  /// enough that a small grid still has many tiles.
  [[nodiscard]] std::size_t tile_size(const Grid& grid) const;

  /// Fills in the prediction: the equilibrium, its leading multiplier and its stability.
  void predict(ParameterBatch& points, Cell* cells) const;
  /// Repeats the search for equilibria from the orbit's final state, in each cell whose orbit
  /// converged although no stable equilibrium was predicted.
  void predict_from_orbits(ParameterBatch& points, Cell* cells,
                           const OrbitDetails* lane_details) const;
  /// Computes complete cells: the prediction, the orbit and the costs.
  void fill(ParameterBatch& points, const std::vector<Lanes>& starts, Cell* cells,
            OrbitDetails* lane_details) const;
  /// Adds the order of convergence to a cell from a checkpoint of format 1, which lacks it.
  void add_order(const std::vector<double>& point, Cell& cell) const;
  /// Adds the predictions to a tile from a checkpoint of release 1.1, which has none for a rule
  /// with memory. The tile begins at cell `first`.
  void add_predictions(const Grid& grid, std::size_t first, std::vector<Cell>& cells) const;
  /// Runs the orbits from `starts`, and fills in what is measured on them.
  void observe(ParameterBatch& points, const std::vector<Lanes>& starts, Cell* cells,
               OrbitDetails* lane_details = nullptr, const TrailVisitor& visit = {}) const;
  /// The same for one orbit, computed by a ScalarOrbit.
  void observe_scalar(const std::vector<double>& point, const std::vector<double>& start,
                      Cell& cell, OrbitDetails& details,
                      const std::function<void(const OrbitPoint&)>& observer = {}) const;

  /// Starts a BatchOrbit for the caller to step. `points` must outlive it.
  [[nodiscard]] std::unique_ptr<BatchOrbit> start_batch(ParameterBatch& points,
                                                        const std::vector<Lanes>& starts) const {
    return batch_code_->start(kernels_, points, starts);
  }

  /// The map's own start in every lane.
  [[nodiscard]] std::vector<Lanes> starts() const;

 private:
  /// Completes cells that have their prediction: the orbit and the costs.
  void measure(ParameterBatch& points, const std::vector<Lanes>& starts, Cell* cells,
               OrbitDetails* lane_details) const;
  /// An orbit that reaches a stable cycle only late in the run may have a positive measured
  /// Lyapunov exponent. This replaces it by the cycle's own.
  void correct_late_arrival(const std::vector<double>& point, const State& last, Cell& cell) const;

  Map map_;
  const StateSpace& space_;
  Duration duration_;
  const Kernels& kernels_;
  std::unique_ptr<Finder> finder_;
  std::unique_ptr<BatchOrbitCode> batch_code_;
  std::unique_ptr<ScalarOrbitCode> scalar_code_;
};

}  // namespace stepdyn::detail::inline sweeps
