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
FlatDirection flattest_direction(GradientProbe& probe) {
  constexpr std::size_t kMaxIterations = 100;
  GradientProbe::Vector r = probe.generic_direction(), p = r;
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

}  // namespace

bool is_no_minimum(const Objective::Function& function, std::span<const double> x, double start) {
  GradientProbe probe(function, x, start);
  const auto [d, steepest] = flattest_direction(probe);
  const double length = GradientProbe::norm(d);
  const double slope = GradientProbe::norm(probe.gradient(d, 0));
  const double curvature = GradientProbe::dot(d, probe.hessian_times(d)) / (length * length);
  // The probe goes well past the stationary point, which at an inflection such as that of x³ is a
  // few Newton steps away.
  const double newton = slope > 0 ? slope / std::abs(curvature) : 0;
  const double distance = std::clamp(20 * newton, 1e-4 * probe.scale, 1e-2 * probe.scale);
  const double rounding = 1e-12 * steepest * probe.scale;
  return std::ranges::any_of(std::array{1.0, -1.0}, [&, &d = d](double side) {
    const double outward =
        side * GradientProbe::dot(probe.gradient(d, side * distance), d) / length;
    return outward < -2 * slope - rounding;
  });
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
