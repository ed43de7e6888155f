#pragma once

#include <stepdyn/basins.hpp>

#include "attractors/basin_kernel.hpp"
#include "attractors/box_covering.hpp"
#include "attractors/method_limits.hpp"

namespace stepdyn::detail::inline attractors {

/// Assigns each cell of a basin map to an attractor. An orbit that has reached no known attractor
/// is explored: it is followed further, to find a new one. Cells must come in order, so no result
/// depends on the tiles.
class AttractorMapper {
 public:
  /// The grid must outlive this.
  AttractorMapper(const Map& map, const Grid& grid, const Duration& duration);

  /// Returns the cells from number `first` on, with their attractors. A cell that was undecided, or
  /// whose cycle is too long for a sweep to detect, takes its attractor's behaviour and period.
  std::vector<Cell> add(std::size_t first, const std::vector<BasinRecord>& records);

  std::vector<Attractor> attractors;
  /// The number of cells whose cycle or curve neither attracts nor repels, as if area is preserved.
  std::size_t neutral = 0;
  /// The number of cells with no attractor because a limit on attractors or explorations was hit.
  std::size_t unassigned = 0;
  /// Of a method's runs that meet the tolerance, the numbers that do so at a point that repels, and
  /// that come near no stationary point when they go on.
  std::size_t repelled = 0, without_limit = 0;

 private:
  /// An attractor in coordinates: the states of a cycle, or else a covering by boxes.
  struct Geometry {
    std::vector<State> cycle;
    std::optional<BoxCovering> covering;
    /// For a method's limit: how close to it a run has stopped.
    double least_gap = kInfinity;
  };
  /// An index into `attractors`, counted from 1, or 0 for none.
  using Label = std::size_t;

  Label assign(const BasinRecord& record, std::size_t cell);
  Label assign_to_endpoint(const BasinRecord& record);
  /// For a method that has converged. Its limit and any cycle of its steps make the attractor.
  Label assign_to_limit(const BasinRecord& record, std::size_t cell);
  /// The isolated limit at x that runs reach with this period of their step lengths.
  [[nodiscard]] Label limit_near(std::span<const double> x, std::size_t period) const;
  /// Adds a stationary point, unless it repels. Those that are not isolated and have the same f
  /// make one attractor, which has several states.
  Label add_limit(const BasinRecord& record, std::vector<double> x);
  /// For a cycle of a method that only the solver can run, which cannot go on from a given state.
  Label assign_to_solver_cycle(const BasinRecord& record, std::size_t cell);
  /// `values` is the orbit's final state, and `exponent` its Lyapunov exponent.
  Label assign_undecided(const std::vector<double>& values, const State& start, double exponent);
  /// The cycle longer than kMaxSweepPeriod that the orbit from this state is near, and stays near.
  [[nodiscard]] Label long_cycle_followed(const std::vector<double>& values,
                                          const State& start) const;
  /// The nearest cycle of this period within `tolerance`, which is relative to each coordinate's
  /// size in `state` or in `start`.
  [[nodiscard]] Label cycle_near(const State& state, const State& start, std::size_t period,
                                 double tolerance) const;
  /// The attractor whose boxes contain the state, if it is the only one and has this behaviour.
  [[nodiscard]] Label set_containing(const State& state, Behaviour behaviour) const;
  /// The attractor whose boxes contain more than this fraction of the orbit's next states.
  Label set_visited(ScalarOrbit& trajectory, double share = 0.5) const;
  /// Follows an orbit further, and adds its limit set to the attractors if that is new.
  Label explore(ScalarOrbit& trajectory, const State& start);
  [[nodiscard]] bool is_neutral(const Orbit& orbit, std::int64_t steps) const;
  Label add_attractor(Orbit orbit, const std::vector<State>& states);

  Map map_;
  const StateSpace& space_;
  const Grid& grid_;
  std::int64_t transient_, steps_;
  std::vector<double> point_;
  Circles circles_;
  std::unique_ptr<ScalarOrbitCode> orbit_code_;
  std::vector<Geometry> geometries_;
  std::optional<MethodLimits> limits_;
  /// The numbers of explorations that found nothing new, and that ended on a neutral set.
  std::size_t fruitless_ = 0, found_neutral_ = 0;
  /// Exponential back-off: the undecided cells to skip before another is explored, and the number
  /// to skip after the next exploration that finds nothing new.
  std::size_t undecided_to_skip_ = 0, undecided_interval_ = 1;
};

}  // namespace stepdyn::detail::inline attractors
