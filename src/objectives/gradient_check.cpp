// Compares an objective's gradient with central differences.
//
// Along a direction d, the residual r(h) = (f(x + hd) − f(x − hd))/(2h) − gᵀd is the sum of a
// truncation error that falls like h², a rounding error that grows like 1/h, and the error of g,
// which does not depend on h. So no one h has to suit the function's scale: g is wrong if r stays
// the same over several steps, and no smaller step reduces it.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/interruption.hpp"
#include "numbers/random.hpp"
#include "objectives/objective_code.hpp"
#include "objectives/sums.hpp"

namespace stepdyn {
namespace detail::inline objectives {
namespace {

/// The two values of one directional derivative.
struct Slopes {
  double of_gradient = 0, of_differences = 0;

  [[nodiscard]] double residual() const { return of_differences - of_gradient; }
};

/// The relative rounding error of f. A value that is exactly a float was probably computed as one.
double precision_of(double f) {
  using Float = std::numeric_limits<float>;
  const bool is_float = std::abs(f) <= Float::max() && static_cast<float>(f) == f;
  return is_float ? Float::epsilon() : std::numeric_limits<double>::epsilon();
}

/// The test at one random point. The start itself is avoided, because a wrong term often vanishes
/// there.
class GradientTest {
 public:
  GradientTest(const Objective& objective, std::uint64_t seed)
      : evaluator_(evaluator_of(objective)),
        random_{seed},
        x_(objective.size()),
        g_(x_.size()),
        reach_(x_.size()),
        moved_(x_.size()),
        unused_(x_.size()) {
    for (const double radius : {1e-2, 1e-5, 1e-8}) {
      for (std::size_t i = 0; i < x_.size(); ++i) {
        // Away from 0, so that no step changes the sign of a variable.
        const double start = objective.start()[i];
        reach_[i] = radius * std::max(std::abs(start), 1.0);
        x_[i] = start + std::copysign(reach_[i] * random_.uniform(1, 2), start);
      }
      f_ = evaluator_->evaluate(x_, g_);
      sensitivity_ = 0;
      for (std::size_t i = 0; i < x_.size(); ++i) sensitivity_ += std::abs(g_[i] * x_[i]);
      if (is_finite()) break;
    }
  }

  /// The slopes, if they disagree. No component adds more to the slope than `share` of the most
  /// that any could, so a small share shows an error in a small component.
  std::optional<Slopes> disagreement(double share) {
    if (!is_finite()) return {};
    double cap = 0;
    for (std::size_t i = 0; i < g_.size(); ++i)
      cap = std::max(cap, share * std::abs(g_[i]) * reach_[i]);
    const std::vector<double> d = direction(cap);

    constexpr int kSteps = 12;
    constexpr double kTolerance = 1e-5;
    Slopes found;  // Its residual is 0 until one has repeated.
    double last_residual = 0;
    int repeats = 0;
    for (int k = 0; k < kSteps; ++k) {
      const double h = std::ldexp(1.0, -2 * k);
      const Slopes slopes = slopes_along(d, h);
      const double residual = slopes.residual();
      if (!std::isfinite(residual)) continue;
      const double noise = 4 * precision_of(f_) * (std::abs(f_) + sensitivity_) / h;
      // A step longer than the function's oscillations also leaves a constant residual.
      if (std::abs(residual) + noise < std::abs(found.residual()) / 2) found = {};
      if (std::abs(residual) <= noise || slopes.of_differences == 0) break;
      if (std::abs(residual) <= kTolerance * cap) return {};
      const double margin = std::min(std::abs(residual), std::abs(slopes.of_differences)) / 10;
      repeats = std::abs(residual - last_residual) <= margin ? repeats + 1 : 0;
      if (repeats >= 2 && found.residual() == 0) found = slopes;
      last_residual = residual;
    }
    if (found.residual() == 0) return {};
    double length = 0;
    for (const double entry : d) length = std::hypot(length, entry);
    return Slopes{found.of_gradient / length, found.of_differences / length};
  }

 private:
  [[nodiscard]] bool is_finite() const { return std::isfinite(f_) && std::isfinite(sensitivity_); }

  /// Random signs and sizes, with |gᵢdᵢ| ≤ cap.
  std::vector<double> direction(double cap) {
    std::vector<double> d = reach_;
    for (std::size_t i = 0; i < d.size(); ++i) {
      if (std::abs(g_[i]) * d[i] > cap) d[i] = cap / std::abs(g_[i]);
      d[i] *= random_.uniform(0.5, 1) * (random_.below(2) == 0 ? 1 : -1);
    }
    return d;
  }

  Slopes slopes_along(const std::vector<double>& d, double h) {
    Interruption().check();
    CompensatedSum predicted;
    double change = 0;
    for (const double sign : {1.0, -1.0}) {
      for (std::size_t i = 0; i < d.size(); ++i) {
        moved_[i] = x_[i] + sign * h * d[i];
        predicted.add(sign * g_[i] * (moved_[i] - x_[i]));
      }
      const std::optional<double> value = evaluator_->value_alone(moved_);
      change += sign * (value ? *value : evaluator_->evaluate(moved_, unused_));
    }
    return {predicted.value() / (2 * h), change / (2 * h)};
  }

  std::unique_ptr<ObjectiveEvaluator> evaluator_;
  Random random_;
  std::vector<double> x_, g_;
  /// The longest step in each variable.
  std::vector<double> reach_;
  std::vector<double> moved_, unused_;
  double f_ = 0;
  /// Σ|gᵢxᵢ|, which bounds the effect on f of a relative error in x.
  double sensitivity_ = 0;
};

}  // namespace
}  // namespace detail::inline objectives

std::optional<std::string> Objective::check_gradient() const {
  detail::GradientTest test(*this, 1);
  for (const double share : {1.0, 1e-3, 1e-6, 1e-9}) {
    const std::optional<detail::Slopes> slopes = test.disagreement(share);
    // Noise in f can repeat a residual by chance, so a second point must confirm it.
    if (!slopes || !detail::GradientTest(*this, 2).disagreement(share)) continue;
    const double relative = std::abs(slopes->residual()) / std::abs(slopes->of_differences);
    const int digits = 3 + static_cast<int>(std::clamp(-std::log10(relative), 0.0, 9.0));
    return fmt::format(
        "the gradient of {} seems to be wrong: along a direction near the start it gives the slope "
        "{:.{}g}, but central differences of f give {:.{}g}",
        name_, slopes->of_gradient, digits, slopes->of_differences, digits);
  }
  return {};
}

}  // namespace stepdyn
