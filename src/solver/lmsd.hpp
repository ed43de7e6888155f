#pragma once

#include <deque>

#include "solver/scaled.hpp"

namespace stepdyn::detail::inline solver {

/// Fletcher's limited memory steepest descent (LMSD), in its plain form. The Ritz
/// values of A on the span of the last m gradients are the next m values of α, largest first.
/// Computing them needs no product with A.
template <class T>
class Lmsd {
 public:
  explicit Lmsd(std::size_t memory) : memory_(memory) {}

  /// Stores a gradient, and the α of the step along it.
  void record(ScaledVector<T> gradient, const T& alpha);
  /// Records and returns the α of the step along this gradient.
  T next(ScaledVector<T> gradient);
  /// Call this if the next gradient does not follow from the last by a step.
  void restart() { stored_.clear(); }
  /// Ends the sweep, after a step that was taken with this α.
  void end_sweep(const T& alpha) {
    stored_.back().alpha = last_alpha_ = alpha;
    used_ = ritz_values_.size();
  }

  /// The current Ritz values, and how many of them have been used.
  [[nodiscard]] const std::vector<T>& ritz_values() const { return ritz_values_; }
  [[nodiscard]] std::size_t used() const { return used_; }
  /// The number of gradients that they came from.
  [[nodiscard]] std::size_t subspace_dimension() const { return dimension_; }

 private:
  struct Stored {
    ScaledVector<T> gradient;
    T alpha;
  };

  /// Empty if the stored gradients are linearly dependent to working precision.
  [[nodiscard]] std::vector<T> compute_ritz_values(const ScaledVector<T>& newest) const;

  std::size_t memory_;
  std::deque<Stored> stored_;
  std::vector<T> ritz_values_;
  std::size_t used_ = 0;
  std::size_t dimension_ = 0;
  T last_alpha_{};
};

}  // namespace stepdyn::detail::inline solver
