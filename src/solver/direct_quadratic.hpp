#pragma once

#include "solver/descent_state.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn::detail::inline solver {

/// A quadratic DescentState in doubles, as in a textbook: x is rounded, g is computed from it, and
/// s and y are differences. For a diagonal matrix g is never stored.
class DirectQuadratic {
 public:
  using Number = double;

  DirectQuadratic(const Problem& problem, Isa isa, bool with_gram);

  [[nodiscard]] ScaledNorm<double> gradient_norm() const { return norm_; }
  /// Takes a product with A, except at the start.
  ScaledMoments<double> gradient_moments();
  [[nodiscard]] ScaledVector<double> gradient() const;
  [[nodiscard]] double value(const ScaledVector<double>& g) const {
    return quadratic_value(problem_, x_[current_], g);
  }
  ScaledMoments<double> step(double alpha);
  [[nodiscard]] std::optional<Status> failure() const { return failure_; }
  [[nodiscard]] Evaluations evaluations() const { return {.gradients = products_}; }

  void mark_best(bool is_best) {
    if (is_best) std::tie(best_, best_norm_) = std::pair(current_, norm_);
  }
  void restore_best() { std::tie(current_, norm_) = std::pair(best_, best_norm_); }

  [[nodiscard]] double component_ratio() const;
  [[nodiscard]] Deflation deflation() const;
  void save(Solution& solution) const;

 private:
  using Vector = PageAlignedVector;

  /// One entry of the gradient at x, for a diagonal matrix.
  [[nodiscard]] double diagonal_gradient(std::span<const double> x, std::size_t i) const {
    return is_rhs_ ? diagonal_[i] * x[i] - target_[i] : diagonal_[i] * (x[i] - target_[i]);
  }
  /// The gradient now, or before the last step.
  [[nodiscard]] std::vector<double> gradient_vector(bool before = false) const;
  /// ‖y − μs‖² of the last step.
  [[nodiscard]] double squared_residual(double mu) const;
  /// The last step's moments from rescaled vectors, for when the kernel's sums are out of range or
  /// sᵀy ≤ 0. Sets failure_ if the run cannot go on.
  ScaledMoments<double> rescaled_step_moments();
  /// The moments of (g, Ag) from the kernels. Nothing if they are out of range or have cancelled.
  std::optional<ScaledMoments<double>> fast_gradient_moments();
  /// The moments of (v, Av).
  [[nodiscard]] ScaledMoments<double> moments_along(std::vector<double> v) const;

  const Problem& problem_;
  const Kernels& kernels_;
  bool with_gram_;
  bool is_rhs_;
  std::size_t n_;
  std::span<const double> diagonal_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;
  /// b if is_rhs_, and otherwise x*.
  Vector target_;
  /// The best point, the last one and the present one may all differ.
  std::array<Vector, 3> x_;
  std::size_t current_ = 0, previous_ = 0, best_ = 0;
  /// Empty if the matrix is diagonal. `work_` holds the argument or the result of a product.
  Vector g_, old_g_, work_;
  ScaledNorm<double> norm_, best_norm_;
  std::optional<ScaledMoments<double>> gradient_moments_;
  std::optional<Status> failure_;
  std::int64_t products_ = 0;
};

}  // namespace stepdyn::detail::inline solver
