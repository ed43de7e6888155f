// The limits of the runs of a method that meet their tolerance, for a map of basins.
#pragma once

#include <stepdyn/basins.hpp>

#include "attractors/basin_kernel.hpp"
#include "attractors/stationary_points.hpp"

namespace stepdyn::detail::inline attractors {

/// A run stops short of its limit, by a distance that depends on the tolerance, the start and the
/// objective. This finds the stationary point itself, running on if it is not yet close.
class MethodLimits {
 public:
  using Point = StationaryPoints::Point;
  /// Two limits within this relative distance are the same.
  static constexpr double kSameLimit = 1e-4;

  /// The map and the grid must outlive this. A run goes on for at most `steps` steps.
  MethodLimits(const Map& map, const Grid& grid, std::int64_t steps);

  /// The limit of the run at this cell. Empty if the run comes near no stationary point.
  std::optional<Point> limit_of(const BasinRecord& record, std::size_t cell);
  /// The length to which distances near x are relative: the width of the window of starts, or its
  /// distance from x if that is more, but at most max(1, ‖x‖∞).
  [[nodiscard]] double scale_at(std::span<const double> x) const;
  /// The run's last state, moved to rest at x.
  [[nodiscard]] std::vector<double> at_rest(const BasinRecord& record, const Point& x) const;
  /// The largest modulus of a multiplier at such a state. NaN unless the method is smooth there.
  [[nodiscard]] double radius_at(std::vector<double> state) const;

  StationaryPoints points;

 private:
  /// A function that takes one more step of the run and writes x, or returns false if it cannot.
  [[nodiscard]] std::function<bool(Point&)> continuation(const BasinRecord& record,
                                                         std::size_t cell) const;

  const Map& map_;
  const Grid& grid_;
  const ObjectiveMethod& method_;
  std::int64_t steps_;
  std::vector<double> point_;
  /// The window's narrowest side, and its x₀ at a corner.
  double width_ = kInfinity;
  Point corner_;
};

}  // namespace stepdyn::detail::inline attractors
