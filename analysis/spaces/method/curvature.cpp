#include "spaces/method/curvature.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "objectives/objective_code.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// Gradients, and products with the Hessian, around one point.
class GradientProbe {
 public:
  using Vector = std::vector<double>;

  GradientProbe(const Objective::Function& function, std::span<const double> x, double start)
      : function_(function), x_(x), moved_(x.size()) {
    scale = std::min(start, 1.0);
    for (const double value : x) scale = std::max(scale, std::abs(value));
    if (scale == 0) scale = 1;
  }

  static double dot(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }
  static double norm(const Vector& v) { return std::sqrt(dot(v, v)); }

  /// A vector that no symmetry of the objective is likely to single out.
  [[nodiscard]] Vector generic_direction() const {
    Vector v(x_.size());
    for (std::size_t i = 0; i < v.size(); ++i) v[i] = std::cos(static_cast<double>(i * i + 1));
    return v;
  }

  /// The gradient at this distance from x along a direction.
  Vector gradient(const Vector& direction, double distance) {
    const double t = distance / norm(direction);
    for (std::size_t i = 0; i < moved_.size(); ++i) moved_[i] = x_[i] + t * direction[i];
    Vector g(x_.size());
    function_(moved_, g);
    return g;
  }

  Vector hessian_times(const Vector& v) {
    const double h = 1e-6 * scale, factor = norm(v) / (2 * h);
    Vector product = gradient(v, h);
    const Vector behind = gradient(v, -h);
    for (std::size_t i = 0; i < v.size(); ++i) product[i] = (product[i] - behind[i]) * factor;
    return product;
  }

  /// The derivative of f along a direction, at this distance from x.
  double slope(const Vector& direction, double distance) {
    return dot(gradient(direction, distance), direction) / norm(direction);
  }
  double curvature(const Vector& direction) {
    return dot(direction, hessian_times(direction)) / dot(direction, direction);
  }

  /// The size of x, to which all distances are relative.
  double scale;

 private:
  const Objective::Function& function_;
  std::span<const double> x_;
  Vector moved_;
};

struct FlatDirection {
  GradientProbe::Vector direction;
  /// The largest curvature that was met on the way.
  double steepest = 0;
};

/// Conjugate gradients on Hz = b either meet a direction of negative curvature, or end at a z in
/// which the directions of least curvature dominate.
FlatDirection flattest_direction(GradientProbe& probe, const GradientProbe::Vector& b) {
  constexpr std::size_t kMaxIterations = 100;
  GradientProbe::Vector r = b, p = r;
  FlatDirection z{GradientProbe::Vector(r.size())};
  const double first = GradientProbe::dot(r, r);
  double rr = first;
  for (std::size_t k = 0; k < std::min(2 * r.size(), kMaxIterations) && rr > 1e-12 * first; ++k) {
    const GradientProbe::Vector hp = probe.hessian_times(p);
    const double php = GradientProbe::dot(p, hp);
    if (!(php > 0)) return {p, z.steepest};
    z.steepest = std::max(z.steepest, php / GradientProbe::dot(p, p));
    for (std::size_t i = 0; i < r.size(); ++i) {
      z.direction[i] += rr / php * p[i];
      r[i] -= rr / php * hp[i];
    }
    const double next = GradientProbe::dot(r, r);
    for (std::size_t i = 0; i < r.size(); ++i) p[i] = r[i] + next / rr * p[i];
    rr = next;
  }
  return z;
}

/// A ray is sampled at distances that double, from this fraction of the size of x.
constexpr double kNearestSample = 1e-7;

/// Whether the slope along a ray drops below −`steep` before it rises above `level`, within half
/// the size of x.
bool steepens(GradientProbe& probe, const GradientProbe::Vector& direction, double level,
              double steep) {
  constexpr int kSamples = 23;
  for (int k = 0; k < kSamples; ++k) {
    const double slope = probe.slope(direction, std::ldexp(kNearestSample * probe.scale, k));
    if (slope < -steep) return true;
    if (!(slope <= level)) return false;
  }
  return false;
}

/// Whether the slope along a ray stays below `level` up to this distance.
bool stays_below(GradientProbe& probe, const GradientProbe::Vector& direction, double level,
                 double reach) {
  double distance = kNearestSample * probe.scale;
  while (distance < reach && probe.slope(direction, distance) < level) distance *= 2;
  return distance >= reach && probe.slope(direction, reach) < level;
}

/// Whether f falls along a ray for further than a tolerance explains. From near the minimum of xᵖ,
/// it falls for p − 1 Newton steps, and for a small part of the size of x unless p is large.
bool keeps_falling_along(GradientProbe& probe, const GradientProbe::Vector& direction) {
  constexpr double kNewtonSteps = 8;
  const double curvature = probe.curvature(direction);
  const double newton = curvature > 0 ? -probe.slope(direction, 0) / curvature : 0;
  return stays_below(probe, direction, 0, std::max(probe.scale / 2, kNewtonSteps * newton));
}

GradientProbe::Vector opposite(GradientProbe::Vector v) {
  for (double& component : v) component = -component;
  return v;
}

}  // namespace

bool is_no_minimum(const Objective::Function& function, std::span<const double> x, double start) {
  GradientProbe probe(function, x, start);
  const auto [flat, steepest] = flattest_direction(probe, probe.generic_direction());
  const GradientProbe::Vector downhill = opposite(probe.gradient(flat, 0));
  const double slope = GradientProbe::norm(downhill);
  const double steep = 2 * slope + 1e-12 * steepest * probe.scale;
  // The probe goes well past the stationary point, which at an inflection such as that of x³ is a
  // few Newton steps away.
  const double newton = slope > 0 ? slope / std::abs(probe.curvature(flat)) : 0;
  const double distance = std::clamp(20 * newton, 1e-4 * probe.scale, 1e-2 * probe.scale);
  for (const GradientProbe::Vector& side : {flat, opposite(flat)}) {
    if (probe.slope(side, distance) < -steep || steepens(probe, side, slope, steep)) return true;
  }
  if (!(slope > 0)) return false;
  const auto falls_along = [&](const GradientProbe::Vector& direction) {
    return steepens(probe, direction, slope, steep) || keeps_falling_along(probe, direction);
  };
  // Newton's direction follows a valley, where −g soon meets its side.
  return falls_along(downhill) ||
         (x.size() > 1 && falls_along(flattest_direction(probe, downhill).direction));
}

bool falls_without_bound(const Objective::Function& function, std::span<const double> x) {
  GradientProbe probe(function, x, 1);
  const GradientProbe::Vector downhill = opposite(probe.gradient(probe.generic_direction(), 0));
  return stays_below(probe, downhill, -GradientProbe::norm(downhill) / 2, 1e12 * probe.scale);
}

double largest_curvature(const Objective& objective) {
  constexpr int kIterations = 30;
  const auto evaluator = evaluator_of(objective);
  const Objective::Function function = [&](std::span<const double> x, std::span<double> gradient) {
    return evaluator->evaluate(x, gradient);
  };
  GradientProbe probe(function, objective.start(), 1);
  GradientProbe::Vector v = probe.generic_direction();
  double norm = GradientProbe::norm(v);
  for (int k = 0; k < kIterations && norm > 0; ++k) {
    for (double& component : v) component /= norm;
    v = probe.hessian_times(v);
    norm = GradientProbe::norm(v);
  }
  return norm;
}

}  // namespace stepdyn::detail::inline spaces
