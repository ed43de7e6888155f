// The solver's internal entry points, with more control than solve() gives.
#pragma once

#include <stepdyn/solver.hpp>

#include "simd/dispatch.hpp"

namespace stepdyn::detail::inline solver {

/// See Solution::gradients and Solution::values.
struct Evaluations {
  std::int64_t gradients = 0, values = 0;
};

/// On a diagonal matrix, the direct iteration can round a component of x to exactly that of x*.
/// That component of g then stays zero, so its eigenvalue is deflated from the problem.
struct Deflation {
  /// The number of such components, not counting those that were exact at the start.
  std::size_t count = 0;
  /// The largest eigenvalue that is not deflated.
  double largest_remaining = 0;
};

/// The state of a run when it first met a tolerance.
struct ToleranceReached {
  std::int64_t iterations = 0;
  /// What a run that stopped at this tolerance would report.
  Evaluations evaluations{};
  Deflation deflation{};
  /// Only on an objective.
  std::optional<double> f = std::nullopt;
};

struct RunSettings {
  SolveOptions options;
  /// In decreasing order. These replace options.tolerance.
  std::vector<double> tolerances;
  /// Whether a tolerance must also hold for the gradient computed afresh from x.
  bool confirm = true;
  std::function<void(const Iterate&)> observer{};
  Isa isa = active_isa();
};

struct RunResult {
  Solution solution;
  /// One entry for each tolerance that was met.
  std::vector<ToleranceReached> reached;
};

RunResult run_solver(const Problem& problem, const Rule& rule, const RunSettings& run);
RunResult run_solver(const Objective& objective, const Rule& rule, const RunSettings& run);
/// The part of run_solver() for a quadratic with a line search, a bound on the step, or L-BFGS.
RunResult run_as_objective(const Problem& problem, const Rule& rule, const RunSettings& run);
/// The part of run_solver() for options.digits other than 0.
RunResult run_precise_solver(const Problem& problem, const Rule& rule, const RunSettings& run);
/// Eigen's conjugate gradients without a preconditioner, confirmed on the true residual.
/// An observer gets only k and the norm of the residual that the method carries.
RunResult run_conjugate_gradients(const Problem& problem, const RunSettings& run);
/// solve() for conjugate gradients, in doubles. Its x is the last point, and not the best.
Solution solve_by_conjugate_gradients(const Problem& problem, const SolveOptions& options,
                                      const std::function<void(const Iterate&)>& observer);

/// The line search of a run with these options.
inline LineSearch line_search_of(const SolveOptions& options, bool on_quadratic) {
  return options.line_search.value_or(on_quadratic ? LineSearch::none : LineSearch::gll);
}

/// Settings for observing a fixed number of steps. The run ends early only if g is exactly zero.
RunSettings trace_run(std::int64_t steps, std::function<void(const Iterate&)> observer);

/// These throw an InputError for input that the solver cannot take.
void check(const Problem& problem);
void check(const RunSettings& run);
void check_on_objective(const Rule& rule, const RunSettings& run);
void check_backtrack(const SolveOptions& options, bool on_quadratic);
/// For "cg" and "cr", which choose their own steps.
void check_own_steps(const std::string& method, const SolveOptions& options);
[[noreturn]] void refuse_on_objective(const std::string& method);
/// The moments of the first gradient show whether later ones would leave the range of a double.
void check_scale(const Moments<double>& gradient);

/// The status for a curvature vᵀAv ≤ 0. If the spectrum is known to be positive, rounding caused
/// it.
Status nonpositive_curvature_status(const Operator& matrix);
/// Ax − b, or A(x − x*).
std::vector<double> residual(const Problem& problem, std::span<const double> x);
/// The indices of a diagonal matrix's largest and smallest entry, if they differ.
std::optional<std::pair<std::size_t, std::size_t>> extreme_indices(const Operator& matrix);

}  // namespace stepdyn::detail::inline solver
