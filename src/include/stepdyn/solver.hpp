// Runs a step-size rule on a quadratic problem, or on any smooth objective.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stepdyn/objective.hpp>
#include <stepdyn/problem.hpp>
#include <stepdyn/rule.hpp>

namespace stepdyn {

enum class Status : std::uint8_t {
  converged,
  max_iterations,
  diverged,
  not_positive_definite,
  /// The step s or the change y is lost in rounding, so no rule can go on.
  stalled,
  /// One of the rule's variables has become NaN or infinite.
  state_not_finite,
  /// The objective or its gradient is NaN or infinite at a point that cannot be avoided.
  objective_not_finite,
  /// The objective appears to have no lower bound.
  unbounded_below,
  /// No shorter step along the direction was accepted either.
  line_search_failed,
};

/// "converged", "max-iterations" and so on.
std::string_view name(Status status);

/// Two ways to take the same step. They agree in exact arithmetic only.
enum class Iteration : std::uint8_t {
  /// Updates g ← g − Ag/α, rescaled as it shrinks, so the rounding of x never affects the rule.
  recurrence,
  /// As in a textbook: rounds x, computes g from it afresh, and takes s and y as differences.
  direct,
};

/// "recurrence" or "direct".
std::string_view name(Iteration iteration);

/// A step x + td is accepted if f falls enough below a reference value, and else t is reduced.
enum class LineSearch : std::uint8_t {
  none,
  /// Grippo, Lampariello and Lucidi: the reference is the largest of the last 10 values of f.
  gll,
  /// Zhang and Hager: a weighted mean of all values so far.
  zhang_hager,
  /// The present value, so that f decreases at every step.
  armijo,
};

/// "none", "gll", "zhang-hager" or "armijo".
std::string_view name(LineSearch line_search);

/// What the tolerance T applies to.
enum class StopRule : std::uint8_t {
  relative,  ///< ‖g‖ ≤ T·‖g₁‖.
  infinity,  ///< ‖g‖∞ ≤ T.
  scaled,    ///< ‖g‖ ≤ T·(1 + |f|).
};

/// "relative", "infinity" or "scaled".
std::string_view name(StopRule stop);

struct SolveOptions {
  /// See StopRule.
  double tolerance = 1e-9;
  std::int64_t max_iterations = 20000;
  /// The length 1/α₁ of the first step. By default, the exact line search on a quadratic, and a
  /// step of unit length on an objective.
  std::optional<double> first_step = std::nullopt;
  /// Compute with this many decimal digits, or in doubles if 0. Not for matrix-free operators.
  int digits = 0;
  /// The run has diverged when ‖g‖ exceeds ‖g₁‖ by this factor.
  double divergence = 1e100;
  Iteration iteration = Iteration::recurrence;
  /// By default, gll on an objective and none on a quadratic.
  std::optional<LineSearch> line_search = std::nullopt;
  /// The factor by which the line search shortens a step. By default it interpolates a parabola.
  std::optional<double> backtrack = std::nullopt;
  /// An upper bound on ‖s‖.
  std::optional<double> max_step = std::nullopt;
  StopRule stop = StopRule::relative;
};

/// Row k of a trace, numbered as in the paper from k = 1. A number that does not apply is NaN.
///
/// With the recurrence, the norms in the trace keep falling after the rounding of x has stopped
/// the true residual from doing so.
struct Iterate {
  std::int64_t k = 0;
  /// ‖g_k‖ = norm_mantissa · 2^norm_exponent, which cannot underflow.
  double norm_mantissa = 0;
  std::int64_t norm_exponent = 0;
  double alpha = 0;
  /// Of the angle between s_{k−1} and y_{k−1}.
  double sin_theta = 0;
  /// For a diagonal matrix: the squared ratio of g_{k−1}'s components along the largest and the
  /// smallest eigenvalue.
  double epsilon = 0;
  /// Whether ‖g_k‖ > ‖g_{k−1}‖.
  bool rose = false;
  /// In a high-precision run: ‖g‖, α, sin θ and ε with all their digits.
  std::vector<std::string> digits;
  /// On an objective: the point, which is valid only during the call; f there; and the costs so
  /// far.
  std::span<const double> x{};
  std::optional<double> f = std::nullopt;
  std::int64_t gradients = 0;
  std::int64_t values = 0;

  [[nodiscard]] double gradient_norm() const;
  [[nodiscard]] double log_gradient_norm() const;
};

struct Solution {
  Status status = Status::max_iterations;
  /// Steps taken, and those of them on which the norm grew.
  std::int64_t iterations = 0;
  std::int64_t rises = 0;
  /// The point with the smallest gradient, whatever the status. On an objective, the point that met
  /// the tolerance, or else the one with the smallest f.
  std::vector<double> x;
  /// In a high-precision run: x with all its digits.
  std::vector<std::string> x_digits;
  /// ‖Ax − b‖/‖g₁‖ at x, computed afresh.
  double relative_gradient = 0;
  /// ‖x − x*‖/‖x*‖, if the problem gives an x* that is not zero.
  std::optional<double> error = std::nullopt;
  /// The cost of the iterations, counted as they are made: gradients or products with A, and values
  /// of the function, of which a quadratic needs none. Products that only start the run or guard
  /// against rounding, such as those that confirm convergence, are left out.
  std::int64_t gradients = 0;
  std::int64_t values = 0;
  /// On an objective: f and the gradient at x.
  std::optional<double> f = std::nullopt;
  std::vector<double> gradient{};
  /// The steps whose α came from the safeguard, and not from the rule.
  std::int64_t safeguarded = 0;
};

/// The products with A in one step: 1, or 2 in the direct iteration if the rule reads gᵀAg of the
/// current gradient.
int products_per_step(const Rule& rule, Iteration iteration);

/// Gradient descent x ← x − g/α. `converged` is confirmed on the true residual. Denormal numbers
/// are flushed to zero during the call, in the observer too.
Solution solve(const Problem& problem, const Rule& rule, const SolveOptions& options = {},
               const std::function<void(const Iterate&)>& observer = {});

/// The same on an objective, from its start. Where sᵀy ≤ 0, a rule that reads sᵀy skips the step,
/// and α is ‖y‖/‖s‖. A rule's parameter `fmin` that has no value is the objective's known minimum.
Solution solve(const Objective& objective, const Rule& rule, const SolveOptions& options = {},
               const std::function<void(const Iterate&)>& observer = {});

}  // namespace stepdyn
