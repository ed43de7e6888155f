#pragma once

#include "solver/descent_state.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn::detail::inline solver {

/// A quadratic DescentState in doubles that updates g ← g − Ag/α. The gradient is g_·2^exponent_.
class RecurrenceQuadratic {
 public:
  using Number = double;

  RecurrenceQuadratic(const Problem& problem, Isa isa, bool with_gram)
      : problem_(problem),
        kernels_(kernels(isa)),
        with_gram_(with_gram),
        n_(problem.a.size()),
        diagonal_(problem.a.data().diagonal),
        extremes_(extreme_indices(problem.a)),
        g_(padded(n_)),
        w_(diagonal_.empty() ? g_.size() : 0),
        x_{Vector(g_.size()), Vector(g_.size())} {
    std::copy(problem_.x0.begin(), problem_.x0.end(), x_[0].begin());
    recompute_gradient();
    check_scale(moments_);
  }

  [[nodiscard]] ScaledNorm<double> gradient_norm() const {
    return {std::sqrt(moments_.ss), exponent_};
  }
  [[nodiscard]] ScaledMoments<double> gradient_moments() const { return {moments_, 1, exponent_}; }

  [[nodiscard]] ScaledVector<double> gradient() const {
    return {{g_.data(), g_.data() + n_}, exponent_};
  }

  /// The step has s = −g/α and y = −Ag/α, so its moments are the gradient's.
  [[nodiscard]] ScaledMoments<double> next_step_moments(double alpha) const {
    return {moments_, 1 / alpha, exponent_};
  }

  void step(double alpha) {
    // The best point is never overwritten, so keeping it costs no copy.
    const std::size_t next = 1 - best_;
    const RecurrenceStep update{.n = g_.size(),
                                .alpha = alpha,
                                .scaled_length = scale_ / alpha,
                                .g = g_.data(),
                                .from = x_[current_].data(),
                                .to = x_[next].data()};
    current_ = next;
    ++products_;
    Sums sums{};
    if (diagonal_.empty()) {
      kernels_.recurrence(update, w_.data());
      sums = multiply();
    } else {
      sums = kernels_.recurrence_diagonal(update, diagonal_.data());
    }
    if (!(sums.gg > 0x1p-40 && sums.gg < 0x1p40)) {
      const int shift = rescale(g_);
      set_exponent(exponent_ + shift);
      for (double& value : w_) value = std::ldexp(value, -shift);
      sums = sum();
    }
    set_moments(sums);
  }

  [[nodiscard]] std::optional<Status> failure() const {
    if (!std::isfinite(moments_.yy)) return Status::diverged;
    if (moments_.sy <= 0) return nonpositive_curvature_status(problem_.a);
    return {};
  }

  [[nodiscard]] double value(const ScaledVector<double>& g) const {
    return quadratic_value(problem_, x(), g);
  }
  [[nodiscard]] ScaledNorm<double> true_gradient_norm() const {
    return norm_of(residual(problem_, x()));
  }
  [[nodiscard]] std::vector<double> true_gradient() const { return residual(problem_, x()); }

  void recompute_gradient() {
    const std::vector<double> g = residual(problem_, x());
    std::copy(g.begin(), g.end(), g_.begin());
    set_exponent(rescale(g_));
    set_moments(multiply());
  }

  void mark_best(bool is_best) { best_ ^= (best_ ^ current_) * static_cast<std::size_t>(is_best); }
  void restore_best() { current_ = best_; }

  [[nodiscard]] double component_ratio() const {
    if (!extremes_) return kMissing;
    const double quotient = g_[extremes_->first] / g_[extremes_->second];
    return quotient * quotient;
  }

  [[nodiscard]] Evaluations evaluations() const { return {.gradients = products_}; }
  void save(Solution& solution) const { solution.x.assign(x().begin(), x().end()); }

 private:
  using Vector = PageAlignedVector;

  [[nodiscard]] std::span<const double> x() const { return std::span(x_[current_]).first(n_); }

  void set_exponent(std::int64_t exponent) {
    exponent_ = exponent;
    scale_ = times_two_to_the(1, exponent_);
  }

  Sums multiply() {
    if (diagonal_.empty()) problem_.a.apply(std::span(g_).first(n_), std::span(w_).first(n_));
    return sum();
  }

  [[nodiscard]] Sums sum() const {
    return diagonal_.empty() ? kernels_.sums(g_.size(), g_.data(), w_.data())
                             : kernels_.sums_diagonal(g_.size(), g_.data(), diagonal_.data());
  }

  void set_moments(const Sums& sums) {
    const auto [gg, gw, ww] = sums;
    moments_ = {gg, gw, ww, gg * ww - gw * gw};
    if (!with_gram_ || !gram_has_cancelled(moments_)) return;
    // g is nearly an eigenvector, so use gram = gᵀg·‖Ag − μg‖² with the Rayleigh quotient μ.
    const double mu = gw / gg;
    double squares = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      const double r = diagonal_.empty() ? w_[i] - mu * g_[i] : (diagonal_[i] - mu) * g_[i];
      squares += r * r;
    }
    moments_.gram = squares * gg;
  }

  const Problem& problem_;
  const Kernels& kernels_;
  bool with_gram_;
  std::size_t n_;
  std::span<const double> diagonal_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;
  /// w = Ag, which is not stored for a diagonal matrix.
  Vector g_, w_;
  std::array<Vector, 2> x_;
  std::size_t current_ = 0, best_ = 0;
  Moments<double> moments_{};
  std::int64_t exponent_ = 0;
  double scale_ = 1;  ///< 2^exponent_.
  std::int64_t products_ = 0;
};

}  // namespace stepdyn::detail::inline solver
