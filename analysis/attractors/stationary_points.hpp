// The stationary points of an objective of a few variables, from differences of its gradient.
#pragma once

#include <stepdyn/objective.hpp>

#include "objectives/objective_code.hpp"

namespace stepdyn::detail::inline attractors {

/// Every `scale` is the length to which distances are relative.
class StationaryPoints {
 public:
  using Point = std::vector<double>;
  /// The relative distance at which the surroundings of a point are examined.
  static constexpr double kNearby = 1e-2;

  /// The objective has at most System::kMaxVariables variables.
  explicit StationaryPoints(Objective objective);

  /// The stationary point to which Newton's method leads from x, if any. The Hessian there may be
  /// singular.
  std::optional<Point> refine(Point x, double scale);
  /// Another stationary point close to the stationary point x, if that is not isolated.
  std::optional<Point> neighbour(const Point& x, double scale);
  /// Whether two results of refine() are close, with no larger gradient between them. Those of one
  /// very flat minimum can lie on opposite sides of it.
  bool are_one(const Point& a, const Point& b, double scale);
  double f(const Point& x);
  /// Whether f at x equals `level`, compared with how much it varies nearby.
  bool is_at_level(const Point& x, double level, double scale);

  /// In the maximum norm, over the variables of `a`.
  static double distance(std::span<const double> a, std::span<const double> b);

 private:
  Point gradient(const Point& x);

  Objective objective_;
  std::unique_ptr<ObjectiveEvaluator> evaluator_;
};

}  // namespace stepdyn::detail::inline attractors
