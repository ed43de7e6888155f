#pragma once

#include "dynamics/finder.hpp"

namespace stepdyn::detail::inline fixed_points {

/// Newton's method for the fixed points of a map's iterate, and its starts. The whole damped step
/// is recorded as a Program, so that each SIMD lane can have its own start and parameters. Every
/// program's inputs are the state followed by the parameters.
class NewtonCode {
 public:
  /// A relative step of at most this size ends the iteration.
  static constexpr double kConverged = 1e-13;

  NewtonCode(const Map& map, std::size_t period, Effort effort);

  /// The iterate's Jacobian, row by row.
  Program jacobian;
  /// Newton's step, and the size of the residual relative to the state.
  Program undamped;
  /// The next damped iterate, then the sizes of the step and of the residual relative to the state.
  BlockCode newton;
  /// One step of the map.
  BlockCode step;

  /// Runs a Block of `newton` until every lane has converged, or for `max_iterations`.
  void iterate(Block& block, int max_iterations) const;

  /// The number of starts, a multiple of kLanes.
  [[nodiscard]] std::size_t starts() const { return fractions_[0].size(); }
  /// Fills `values` with one coordinate of the starts from number `first` on.
  void place_starts(std::size_t variable, std::span<const double> point, const Circles& circles,
                    std::size_t first, std::span<double> values) const;

 private:
  [[nodiscard]] Expr relative_size(std::span<const Expr> vector, const Exprs& in) const;
  [[nodiscard]] Exprs newton_step(const Program& iterated, const Exprs& in) const;
  [[nodiscard]] Exprs damped_step(const Exprs& in) const;

  Map map_;
  std::size_t n_;
  /// The random starts as fractions of the search box, by variable.
  std::vector<std::vector<double>> fractions_;
};

}  // namespace stepdyn::detail::inline fixed_points
