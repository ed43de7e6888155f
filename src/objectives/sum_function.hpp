// The value and gradient of a function of sums, by reverse-mode automatic differentiation.
#pragma once

#include "objectives/objective_code.hpp"
#include "objectives/sum_loop.hpp"

namespace stepdyn::detail::inline objectives {

/// A forward pass computes the sums in order, and then the result with its derivative by each sum:
/// the sum's weight. A backward pass runs each sum's terms again, for their weighted derivatives.
/// A sum whose weight depends only on parameters needs just one pass. Nothing is stored per term.
class SumFunctionCode {
 public:
  explicit SumFunctionCode(SumFunction function);
  SumFunctionCode(const SumFunctionCode&) = delete;
  SumFunctionCode& operator=(const SumFunctionCode&) = delete;

  [[nodiscard]] const SumFunction& function() const { return function_; }
  /// This object must outlive the result, which always has value_alone().
  [[nodiscard]] std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> parameters, const Kernels& kernels = simd::kernels()) const;

 private:
  class WithoutSums;
  class WithSums;

  SumFunction function_;
  /// The result, then its derivative by each scalar that depends on x.
  Program derivatives_;
  std::vector<SumCode> sums_;
};

}  // namespace stepdyn::detail::inline objectives
