#pragma once

#include "solver/descent_state.hpp"

namespace stepdyn::detail::inline solver {

/// The method of conjugate residuals, as a DescentState that chooses its own steps: x ← x − p/α,
/// along directions p whose products Ap are orthogonal. In exact arithmetic no gradient method
/// reaches a smaller ‖g‖ with as many products. g is updated by a recurrence, and every vector but
/// x is stored divided by 2^exponent_. `System` gives the problem in some number type.
template <class System>
class ConjugateResiduals {
 public:
  using Number = typename System::Number;

  explicit ConjugateResiduals(const System& system)
      : system_(system), x_(system.start()), best_(x_) {
    recompute_gradient();
  }

  [[nodiscard]] ScaledNorm<Number> gradient_norm() const { return scaled_norm(g_, exponent_); }
  [[nodiscard]] ScaledMoments<Number> gradient_moments() const {
    return {{dot(g_, g_), curvature_, dot(w_, w_), Number(0)}, Number(1), exponent_};
  }
  [[nodiscard]] ScaledVector<Number> gradient() const { return {g_, exponent_}; }
  [[nodiscard]] Number own_alpha() const { return dot(ap_, ap_) / curvature_; }

  /// Returns NaN moments, as no rule reads them.
  ScaledMoments<Number> step(const Number& alpha) {
    const Number length = 1 / alpha;
    const Number true_length = times_two_to_the(length, exponent_);
    for (std::size_t i = 0; i < x_.size(); ++i) {
      x_[i] -= true_length * p_[i];
      g_[i] -= length * ap_[i];
    }
    ++products_;
    const Number before = curvature_;
    const int shift = rescale_and_multiply();
    // β is the ratio of the true curvatures, and p is brought to the new scale with it.
    const Number beta = times_two_to_the(Number(curvature_ / before), shift);
    for (std::size_t i = 0; i < x_.size(); ++i) {
      p_[i] = g_[i] + beta * p_[i];
      ap_[i] = w_[i] + beta * ap_[i];
    }
    const Number none(kMissing);
    return {{none, none, none, none}};
  }

  [[nodiscard]] std::optional<Status> failure() const {
    if (curvature_ <= 0) return nonpositive_curvature_status(system_.problem.a);
    return {};
  }

  [[nodiscard]] Number value(const ScaledVector<Number>& g) const {
    return quadratic_value(system_.problem, x_, g);
  }
  [[nodiscard]] std::vector<Number> true_gradient() const { return system_.residual(x_); }
  [[nodiscard]] ScaledNorm<Number> true_gradient_norm() const {
    return scaled_norm(system_.residual(x_), 0);
  }

  void recompute_gradient() {
    g_ = system_.residual(x_);
    exponent_ = 0;
    rescale_and_multiply();
    p_ = g_;
    ap_ = w_;
  }

  void mark_best(bool is_best) {
    if (is_best) best_ = x_;
  }
  void restore_best() { x_ = best_; }
  [[nodiscard]] Evaluations evaluations() const { return {.gradients = products_}; }
  void save(Solution& solution) const { system_.save(x_, solution); }
  [[nodiscard]] std::string to_string(const Number& value) const {
    return system_.to_string(value);
  }

 private:
  using Vector = std::vector<Number>;

  static int scale_down(Vector& v) {
    if constexpr (std::is_same_v<Number, double>) return rescale(v);
    return 0;
  }

  static ScaledNorm<Number> scaled_norm(Vector v, std::int64_t exponent) {
    using std::sqrt;
    exponent += scale_down(v);
    return {sqrt(dot(v, v)), exponent};
  }

  /// Rescales g and multiplies it by A. Returns the power of two that it was divided by.
  int rescale_and_multiply() {
    const int shift = scale_down(g_);
    exponent_ += shift;
    w_ = system_.product(g_);
    curvature_ = dot(g_, w_);
    return shift;
  }

  const System& system_;
  /// w = Ag and ap = Ap.
  Vector x_, best_, g_, w_, p_, ap_;
  Number curvature_{};  ///< gᵀAg.
  std::int64_t exponent_ = 0, products_ = 0;
};

}  // namespace stepdyn::detail::inline solver
