#pragma once

#include "solver/padded_vectors.hpp"

namespace stepdyn::detail::inline solver {

/// The limited memory BFGS approximation H of the inverse Hessian, from the last m pairs (s, y).
class Lbfgs {
 public:
  Lbfgs(std::size_t memory, std::size_t n, Isa isa)
      : vectors_(2 * memory, n, isa), curvatures_(memory), coefficients_(memory) {}

  [[nodiscard]] bool empty() const { return count_ == 0; }

  /// s and y may be scaled by any common factor. If sᵀy ≤ 0, all pairs are dropped.
  void record(const double* s, const double* y, double sy) {
    if (!(sy > 0)) {
      count_ = 0;
      return;
    }
    newest_ = (newest_ + 1) % curvatures_.size();
    count_ = std::min(count_ + 1, curvatures_.size());
    std::ranges::copy(vectors_.entries(s), vectors_[2 * newest_]);
    std::ranges::copy(vectors_.entries(y), vectors_[2 * newest_ + 1]);
    curvatures_[newest_] = sy;
  }

  /// Sets p = Hg by the two-loop recursion, started from I/α.
  void multiply(const double* g, double alpha, double* p) {
    std::ranges::copy(vectors_.entries(g), p);
    for (std::size_t age = 0; age < count_; ++age) {
      const std::size_t j = slot(age);
      coefficients_[j] = vectors_.sums(vectors_[2 * j], p).gw / curvatures_[j];
      vectors_.subtract(p, coefficients_[j], vectors_[2 * j + 1], p);
    }
    const double length = 1 / alpha;
    for (double& entry : vectors_.entries(p)) entry *= length;
    for (std::size_t age = count_; age-- > 0;) {
      const std::size_t j = slot(age);
      const double back = vectors_.sums(vectors_[2 * j + 1], p).gw / curvatures_[j];
      vectors_.subtract(p, back - coefficients_[j], vectors_[2 * j], p);
    }
  }

 private:
  [[nodiscard]] std::size_t slot(std::size_t age) const {
    return (newest_ + curvatures_.size() - age) % curvatures_.size();
  }

  /// The pair in slot j is the vectors 2j and 2j + 1, and has sᵀy = curvatures_[j].
  PaddedVectors vectors_;
  std::vector<double> curvatures_, coefficients_;
  std::size_t newest_ = 0, count_ = 0;
};

}  // namespace stepdyn::detail::inline solver
