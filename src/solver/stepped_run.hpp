// A run of the solver that its caller advances one step at a time.
#pragma once

#include <stepdyn/solver.hpp>

namespace stepdyn::detail::inline solver {

/// It takes the same steps as solve(), bit for bit, but ignores the tolerance and the limits on
/// iterations and divergence. Its memory does not grow with the number of steps.
class SteppedRun {
 public:
  SteppedRun() = default;
  SteppedRun(const SteppedRun&) = delete;
  SteppedRun& operator=(const SteppedRun&) = delete;
  virtual ~SteppedRun() = default;

  /// Takes one step, with its whole line search. If it cannot, it returns the status with which
  /// solve() would end, and must not be called again.
  virtual std::optional<Status> step() = 0;

  /// The current point, which need not be the best so far, with f and the gradient there. They are
  /// valid from the start, where f and g may be NaN or infinite, and until the next step.
  [[nodiscard]] virtual std::span<const double> x() const = 0;
  [[nodiscard]] virtual std::span<const double> gradient() const = 0;
  [[nodiscard]] virtual double f() const = 0;
  /// The α of the last step as it was taken, after the bound and the line search.
  [[nodiscard]] virtual double last_alpha() const = 0;
  /// Solution::gradients of a run that ends at the current point.
  [[nodiscard]] virtual std::int64_t gradients() const = 0;
};

/// Starts a run at the objective's start x₀. The result keeps its own copies of the arguments.
///
/// Without `previous`, the first step is that of with_exact_first_step(). Otherwise it is a point
/// x₋₁ other than x₀. The run then begins as if it had started at x₋₁ and its first step had led to
/// x₀, uncut and with α = ‖g₋₁‖/‖x₀ − x₋₁‖.
std::unique_ptr<SteppedRun> start_run(const Objective& objective, const Rule& rule,
                                      const SolveOptions& options,
                                      std::span<const double> previous = {});

}  // namespace stepdyn::detail::inline solver
