// The tests and the backtracking of the line searches.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <stepdyn/solver.hpp>

namespace stepdyn::detail::inline solver {

/// Decides on the trial points x + td of one run. `predicted` is always t·gᵀd, which is negative.
class Backtracking {
 public:
  /// `factor` is SolveOptions::backtrack.
  Backtracking(LineSearch kind, std::optional<double> factor) : kind_(kind), factor_(factor) {}

  [[nodiscard]] bool is_on() const { return kind_ != LineSearch::none; }

  /// Call it with f at the start, and at each accepted point.
  void record(double f) {
    if (kind_ == LineSearch::gll) {
      if (recorded_ == 0) recent_.fill(f);
      recent_.at(recorded_++ % recent_.size()) = f;
      reference_ = *std::max_element(recent_.begin(), recent_.end());
    } else if (kind_ == LineSearch::zhang_hager) {
      const double old_weight = kZhangHagerDecay * weight_;
      weight_ = old_weight + 1;
      reference_ = (old_weight * reference_ + f) / weight_;
    } else {
      reference_ = f;
    }
  }

  /// The value that a trial point must improve on.
  [[nodiscard]] double reference() const { return reference_; }

  /// False for NaN and +∞.
  [[nodiscard]] bool accepts(double f, double predicted) const {
    return f <= reference_ + kRounding * std::abs(reference_) + kSufficientDecrease * predicted;
  }

  /// What to multiply t by after f has changed by `change`: the fixed factor, or else the minimiser
  /// of the parabola through both values with the known slope, held in [0.1, 0.5].
  [[nodiscard]] double reduction(double change, double predicted) const {
    if (factor_) return *factor_;
    const double u = -predicted / (2 * (change - predicted));
    return std::isnan(u) ? 0.1 : std::clamp(u, 0.1, 0.5);
  }

  /// 200, or as many as shorten a step as much as 200 halvings do.
  [[nodiscard]] int max_trials() const {
    return factor_ > 0.5 ? static_cast<int>(-200 / std::log2(*factor_)) : 200;
  }

 private:
  static constexpr double kSufficientDecrease = 1e-4;
  /// Near a minimum the decrease is smaller than the rounding error of f.
  static constexpr double kRounding = 1e-13;
  static constexpr double kZhangHagerDecay = 0.85;

  LineSearch kind_;
  std::optional<double> factor_;
  double reference_ = 0;
  std::array<double, 10> recent_{};
  std::size_t recorded_ = 0;
  /// Zhang and Hager's Q.
  double weight_ = 0;
};

}  // namespace stepdyn::detail::inline solver
