// Vector operations of the solver on objectives.
#pragma once

#include "simd/dispatch.hpp"
#include "solver/operator_data.hpp"
#include "solver/scaled.hpp"

namespace stepdyn::detail::inline solver {

/// Storage for some vectors of one size, padded with zeros, and the kernels' operations on them.
/// Every instruction set gives the same bits.
class PaddedVectors {
 public:
  PaddedVectors(std::size_t count, std::size_t n, Isa isa)
      : kernels_(kernels(isa)), n_(n), stride_(padded(n)), storage_(count * stride_) {}

  [[nodiscard]] double* operator[](std::size_t index) { return &storage_[index * stride_]; }
  /// Without the padding.
  template <class T>
  [[nodiscard]] std::span<T> entries(T* v) const {
    return {v, n_};
  }

  /// to = a − factor·b. `to` may be either of them.
  void subtract(const double* a, double factor, const double* b, double* to) const {
    kernels_.direct_move(
        {.n = stride_, .length = factor, .from = a, .to = to, .target = a, .is_rhs = true}, b, to);
  }

  /// aᵀa, aᵀb and bᵀb.
  [[nodiscard]] Sums sums(const double* a, const double* b) const {
    return kernels_.sums(stride_, a, b);
  }

  /// The sums of the step from x with the gradient g to next_x with next_g.
  [[nodiscard]] StepSums step_sums(const double* x, const double* g, double* next_x,
                                   double* next_g) const {
    return kernels_.direct_sums(
        {.n = stride_, .length = 0, .from = x, .to = next_x, .target = x, .is_rhs = false}, g,
        next_g);
  }

  /// ‖v‖, given the sum of its squares, which may have overflowed or underflowed.
  [[nodiscard]] ScaledNorm<double> norm(const double* v, double squares) const {
    return is_safe_sum(squares) ? ScaledNorm<double>{std::sqrt(squares), 0} : norm_of({v, v + n_});
  }

  void multiply_by_two_to_the(std::int64_t exponent, double* v) const {
    for (double& entry : entries(v)) entry = times_two_to_the(entry, exponent);
  }

 private:
  const Kernels& kernels_;
  std::size_t n_, stride_;
  std::vector<double, boost::alignment::aligned_allocator<double, 64>> storage_;
};

}  // namespace stepdyn::detail::inline solver
