#pragma once

#include "rules/inputs.hpp"
#include "spaces/weights/weights_moments.hpp"
#include "spaces/weights/weights_space.hpp"

namespace stepdyn::detail::inline spaces {

/// Recomputes α for one lane of the vector path when its gradient is near an eigenvector, where
/// doubles lose α − λ to cancellation. With few eigenvalues that happens to most orbits at times,
/// and rerunning them on the scalar path would be thirty times slower. "Derivative" means the
/// derivative along the tangent vector.
class NearEigenvectorCorrection {
 public:
  /// The moments of one gradient, and their derivatives.
  struct MomentsWithDerivatives {
    Moments<Offset<double>> values, derivatives;
  };
  /// α as the unevaluated sum alpha + alpha_low, and its derivative.
  struct CorrectedAlpha {
    double alpha = 0, alpha_low = 0, slope = 0;
  };

  NearEigenvectorCorrection(const WeightsSpace& space, const std::vector<double>& point);

  /// Whether to call record() for this step's gradient, which is near an eigenvector. False once
  /// the orbit has stayed there for long with no need of a correction; the step is then marked as
  /// skipped.
  [[nodiscard]] bool should_record(std::int64_t step);
  /// Stores the moments of this step's gradient in Offset numbers.
  void record(std::int64_t step, std::span<const double> eigenvalues,
              std::span<const double> weights, std::span<double> tangent);
  void scale_derivatives(double factor);
  /// Whether this step was skipped, or its gradient is too near the eigenvector to be corrected.
  [[nodiscard]] bool is_resting(std::int64_t step) const {
    return recorded(step) != nullptr && !recorded(step)->is_accurate;
  }

  /// Whether this α, chosen after `step`, is too near the eigenvalue of a recorded gradient that
  /// the rule reads.
  [[nodiscard]] bool needs_correction(std::int64_t step, double alpha) const;
  /// Evaluates the rule in Offset numbers. `plain` gives the moments at an age that has no record.
  /// `carried` holds each carried number followed by its derivative, and receives their next
  /// values. Empty if the scalar path must take over.
  [[nodiscard]] std::optional<CorrectedAlpha> corrected(
      std::int64_t step, std::span<double> carried,
      const std::function<MomentsWithDerivatives(std::size_t age)>& plain);

 private:
  struct Record {
    std::int64_t step = std::numeric_limits<std::int64_t>::min();
    double eigenvalue = 0;
    double sin_squared = 0;
    /// False if the step was skipped, or sin²θ is too small for the moments to be accurate.
    bool is_accurate = false;
    MomentsWithDerivatives moments{};
  };

  [[nodiscard]] const Record* recorded(std::int64_t step) const;
  [[nodiscard]] std::size_t index_of(std::int64_t step) const;
  Record& slot(std::int64_t step) { return records_[index_of(step)]; }

  std::size_t ages_;
  RuleLayout layout_;
  Evaluator<Offset<double>> rule_;
  std::vector<Record> records_;
  /// The last step at which the gradient arrived near an eigenvector, or α was corrected.
  std::int64_t last_event_ = 0;
};

}  // namespace stepdyn::detail::inline spaces
