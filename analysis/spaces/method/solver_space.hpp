// The state space of a method that is no explicit map of a few numbers. Its orbits are runs of the
// real solver, taken one step at a time.
#pragma once

#include <stepdyn/solver.hpp>

namespace stepdyn::detail::inline spaces {

/// One run of the solver on an objective. It takes the same steps as solve(), bit for bit, but it
/// ignores the tolerance and the limits on iterations and divergence. The caller decides when to
/// stop, and may go on until ‖g‖ is 10⁻⁶⁰ of what it was. It must not change the floating-point
/// mode between calls, and its memory must not grow with the number of steps.
class SteppedSolver {
 public:
  SteppedSolver() = default;
  SteppedSolver(const SteppedSolver&) = delete;
  SteppedSolver& operator=(const SteppedSolver&) = delete;
  virtual ~SteppedSolver() = default;

  /// Takes one step, with its whole line search. If it cannot, it returns the status with which
  /// solve() would end, and is not called again. It is never called where g is 0 or not finite.
  virtual std::optional<Status> step() = 0;

  /// The current point, which is not the best one so far, with f and the gradient there. They are
  /// valid from the start, where f and g may be NaN or infinite, and until the next step.
  [[nodiscard]] virtual std::span<const double> x() const = 0;
  [[nodiscard]] virtual std::span<const double> gradient() const = 0;
  [[nodiscard]] virtual double f() const = 0;
  /// The α of the last step as it was taken, after the bound and the line search: α/t.
  [[nodiscard]] virtual double last_alpha() const = 0;
  /// Solution::gradients of a run that ends at the current point.
  [[nodiscard]] virtual std::int64_t gradients() const = 0;
};

/// Starts a run at the objective's start x₀. The result keeps its own copies of the arguments. All
/// parameters have values, options.line_search is set, and the rule may be of any kind that solve()
/// takes on an objective.
///
/// `previous` is empty, or a point x₋₁ other than x₀. The run then begins as if it had started at
/// x₋₁ and its first step had led to x₀, uncut and with α = ‖g₋₁‖/‖x₀ − x₋₁‖. That makes two
/// gradients, and the rule or the safeguard gives the next step.
std::unique_ptr<SteppedSolver> start_stepped_solver(const Objective& objective, const Rule& rule,
                                                    const SolveOptions& options,
                                                    std::span<const double> previous);

}  // namespace stepdyn::detail::inline spaces
