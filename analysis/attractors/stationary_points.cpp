#include "attractors/stationary_points.hpp"

#include <algorithm>
#include <cmath>

#include "numbers/dense.hpp"

namespace stepdyn::detail::inline attractors {

StationaryPoints::StationaryPoints(Objective objective)
    : objective_(std::move(objective)), evaluator_(evaluator_of(objective_)) {}

double StationaryPoints::distance(std::span<const double> a, std::span<const double> b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double difference = std::abs(a[i] - b[i]);
    if (std::isnan(difference)) return HUGE_VAL;
    largest = std::max(largest, difference);
  }
  return largest;
}

double StationaryPoints::f(const Point& x) {
  Point g(x.size());
  return evaluator_->evaluate(x, g);
}

StationaryPoints::Point StationaryPoints::gradient(const Point& x) {
  Point g(x.size());
  evaluator_->evaluate(x, g);
  return g;
}

std::optional<StationaryPoints::Point> StationaryPoints::refine(Point x, double scale) {
  // At the minimum of xᵐ the error shrinks only by 1 − 1/(m − 1) a step.
  constexpr int kMaxIterations = 200;
  // In a curved valley ‖g‖ rises on the way, so it may fail to fall for this many steps.
  constexpr int kMaxStalls = 8;
  constexpr double kDifference = 1e-7, kLastStep = 1e-9, kMaxError = 2e-5, kRounding = 1e-13;
  // The damping of Levenberg and Marquardt, which keeps the step finite on a curve of minima.
  constexpr double kDamping = 1e-14;
  const auto n = std::ssize(x);
  const Point zero(x.size());
  Point g = gradient(x);
  std::optional<Point> best;
  double least_slope = HUGE_VAL;
  for (int iteration = 0, stalls = 0; iteration < kMaxIterations && stalls < kMaxStalls;
       ++iteration, ++stalls) {
    const double slope = distance(g, zero);
    if (slope == 0) return x;
    const double h = std::max(kDifference * scale, 1e-11 * distance(x, zero));
    TallMatrix matrix = TallMatrix::Zero(2 * n, n);
    TallVector right = TallVector::Zero(2 * n);
    double curvature = 0;
    for (std::ptrdiff_t j = 0; j < n; ++j) {
      Point ahead = x, behind = x;
      ahead.begin()[j] += h;
      behind.begin()[j] -= h;
      const Point high = gradient(ahead), low = gradient(behind);
      curvature = std::max(curvature, distance(high, low) / (2 * h));
      for (std::ptrdiff_t i = 0; i < n; ++i)
        matrix(i, j) = (high.begin()[i] - low.begin()[i]) / (2 * h);
    }
    if (!(curvature > 0) || std::isinf(curvature + slope)) break;
    for (std::ptrdiff_t j = 0; j < n; ++j) {
      for (std::ptrdiff_t i = 0; i < n; ++i) matrix(i, j) /= curvature;
      matrix(n + j, j) = kDamping;
      right(j) = -g.begin()[j] / curvature;
    }
    const TallVector step = least_squares(matrix, right);
    Point next = x;
    for (std::ptrdiff_t i = 0; i < n; ++i) next.begin()[i] += step(i);
    const double length = distance(next, x);
    if (slope < least_slope) {
      least_slope = slope;
      stalls = 0;
      if (std::max(length, slope / curvature) <= kMaxError * scale) best = x;
    }
    g = gradient(next);
    // Once g is a rounding error, a step along a curve of minima may be of any length.
    if (slope <= kRounding * curvature * (scale + distance(x, zero)) &&
        !(distance(g, zero) < slope))
      return x;
    if (length <= kLastStep * scale) return best ? std::optional(next) : std::nullopt;
    x = next;
  }
  return best;
}

std::optional<StationaryPoints::Point> StationaryPoints::neighbour(const Point& x, double scale) {
  // From a point nearby, Newton's method returns to an isolated point. On a curve it keeps the part
  // of the offset along the curve, which for some variable is more than this fraction.
  constexpr double kKept = 0.1;
  const double offset = kNearby * scale;
  for (std::size_t i = 0; i < x.size(); ++i) {
    // A second, smaller offset tells a curve from another isolated point close by.
    const auto found_at = [&](double shift) -> std::optional<Point> {
      Point moved = x;
      moved[i] += shift;
      std::optional<Point> found = refine(moved, scale);
      const double kept = found ? distance(*found, x) / std::abs(shift) : 0;
      return kept > kKept && kept < 2 ? found : std::nullopt;
    };
    for (const double shift : {offset, -offset}) {
      if (auto found = found_at(shift); found && found_at(shift / 32)) return found;
    }
  }
  return {};
}

bool StationaryPoints::are_one(const Point& a, const Point& b, double scale) {
  if (distance(a, b) > kNearby * scale) return false;
  // Not the midpoint, where two symmetric minima have a saddle.
  constexpr double kFraction = 0.382;
  Point between = a;
  for (std::size_t i = 0; i < a.size(); ++i) between[i] += kFraction * (b[i] - a[i]);
  const Point zero(a.size());
  return distance(gradient(between), zero) <
         std::max(distance(gradient(a), zero), distance(gradient(b), zero));
}

bool StationaryPoints::is_at_level(const Point& x, double level, double scale) {
  const double here = f(x);
  double variation = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    Point moved = x;
    moved[i] += kNearby * scale;
    variation = std::max(variation, std::abs(f(moved) - here));
  }
  return std::abs(here - level) <= 1e-3 * variation + 1e-12 * (std::abs(level) + 1e-3);
}

}  // namespace stepdyn::detail::inline attractors
