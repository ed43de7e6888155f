// The solver's entry point: checks the input, and chooses the DescentState that solves a quadratic.

#include <fmt/format.h>

#include <numbers>

#include "rules/tuning.hpp"
#include "solver/conjugate_residuals.hpp"
#include "solver/direct_quadratic.hpp"
#include "solver/gradient_descent.hpp"
#include "solver/momentum_quadratic.hpp"
#include "solver/problem_parameters.hpp"
#include "solver/recurrence_quadratic.hpp"

namespace stepdyn {
namespace detail::inline solver {
namespace {

template <DescentState O>
RunResult run_in_doubles(const Problem& problem, const Rule& rule, const RunSettings& run) {
  const FlushDenormals flush;
  O objective(problem, run.isa, needs_gram(rule, run));
  return GradientDescent(objective, rule, run).minimise();
}

/// A Problem in doubles, as the System of ConjugateResiduals and MomentumQuadratic.
struct DoubleProblem {
  using Number = double;
  using Vector = std::vector<double>;

  [[nodiscard]] Vector start() const { return problem.x0; }
  [[nodiscard]] Vector residual(const Vector& x) const { return detail::residual(problem, x); }
  [[nodiscard]] Vector product(const Vector& v) const {
    Vector result(v.size());
    problem.a.apply(v, result);
    return result;
  }
  /// The same two without allocation.
  void multiply(const Vector& v, Vector& result) const { problem.a.apply(v, result); }
  void residual(const Vector& x, Vector& work, Vector& result) const {
    if (problem.rhs.empty()) {
      std::ranges::transform(x, problem.solution, work.begin(), std::minus());
      multiply(work, result);
    } else {
      multiply(x, work);
      std::ranges::transform(work, problem.rhs, result.begin(), std::minus());
    }
  }
  static void save(const Vector& x, Solution& solution) { solution.x = x; }

  const Problem& problem;
};

RunResult run_conjugate_residuals(const Problem& problem, const Rule& rule,
                                  const RunSettings& run) {
  const FlushDenormals flush;
  const DoubleProblem system{problem};
  ConjugateResiduals objective(system);
  check_scale(objective.gradient_moments().moments);
  return GradientDescent(objective, rule, run).minimise();
}

/// What may shorten the steps on a quadratic. Null if nothing does.
const char* step_control(const SolveOptions& options) {
  if (line_search_of(options, true) != LineSearch::none) return "a line search";
  return options.max_step ? "a bound on the step" : nullptr;
}

RunResult run_with_last_step(const Problem& problem, const Rule& rule, const RunSettings& run) {
  const FlushDenormals flush;
  const DoubleProblem system{problem};
  MomentumQuadratic objective(system, rule, run.options.iteration, needs_gram(rule, run));
  check_scale(objective.gradient_moments().moments);
  return GradientDescent(objective, rule, run).minimise();
}

std::optional<double> relative_error(const Problem& problem, std::vector<double> x) {
  if (!problem.rhs.empty()) return {};
  const ScaledNorm<double> size = norm_of(problem.solution);
  if (size.mantissa == 0) return {};
  const ScaledNorm<double> error = norm_of(difference(std::move(x), problem.solution));
  return std::ldexp(error.mantissa / size.mantissa,
                    static_cast<int>(error.exponent - size.exponent));
}

}  // namespace

Solution solve_by_conjugate_gradients(const Problem& problem, const SolveOptions& options,
                                      const std::function<void(const Iterate&)>& observer) {
  Solution solution =
      run_conjugate_gradients(
          problem, {.options = options, .tolerances = {options.tolerance}, .observer = observer})
          .solution;
  solution.error = relative_error(problem, solution.x);
  return solution;
}

void check_scale(const Moments<double>& gradient) {
  const double quotient = std::sqrt(gradient.yy / gradient.ss);
  if (gradient.ss != 0 && (!(quotient < 1e140) || (quotient < 1e-140 && gradient.sy > 0))) {
    throw InputError(
        "the problem's scale is past the limit of 1e±140; divide A and b by a constant");
  }
}

void check(const Problem& problem) {
  const auto check_vector = [&](const std::vector<double>& values, const char* what) {
    if (values.size() != problem.a.size()) {
      throw InputError(fmt::format("{} has {} entries, but the matrix has size {}", what,
                                   values.size(), problem.a.size()));
    }
    if (!std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); })) {
      throw InputError(fmt::format("{} must be finite", what));
    }
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    const double size = std::max(-*lowest, *highest);
    if (size != 0 && (size < 1e-150 || size > 1e150)) {
      throw InputError(fmt::format("the size of {} is past the limit of 1e±150; rescale it", what));
    }
  };
  check_vector(problem.x0, "x0");
  problem.rhs.empty() ? check_vector(problem.solution, "the solution")
                      : check_vector(problem.rhs, "the right-hand side");
}

void check(const RunSettings& run) {
  for (const double tolerance : run.tolerances) {
    if (!(tolerance >= 0) || std::isinf(tolerance)) {
      throw InputError(
          fmt::format("the tolerance must be finite and at least 0, not {}", tolerance));
    }
  }
  if (run.options.max_iterations < 0) throw InputError("the iteration limit must be at least 0");
  const double length = run.options.first_step.value_or(1);
  if (!(length > 0) || std::isinf(length)) {
    throw InputError(fmt::format("the first step must be positive and finite, not {}", length));
  }
  if (const double bound = run.options.max_step.value_or(1); !(bound > 0))
    throw InputError(fmt::format("the bound on the step must be positive, not {}", bound));
  if (const double factor = run.options.backtrack.value_or(0.5); !(factor > 0 && factor <= 0.99)) {
    throw InputError(
        fmt::format("the backtracking factor must be above 0 and at most 0.99, not {}", factor));
  }
}

void check_backtrack(const SolveOptions& options, bool on_quadratic) {
  if (options.backtrack && line_search_of(options, on_quadratic) == LineSearch::none)
    throw InputError("a backtracking factor needs a line search: gll, zhang-hager or armijo");
}

void check_own_steps(const std::string& method, const SolveOptions& options) {
  if (const char* const what = step_control(options)) {
    throw InputError(
        fmt::format("{} cannot take {}, as its recurrence needs its own step lengths; lbfgs can",
                    method, what));
  }
  check_backtrack(options, true);
}

Status nonpositive_curvature_status(const Operator& matrix) {
  const std::optional<SpectrumEnds> ends = matrix.spectrum_ends();
  return ends && ends->smallest > 0 ? Status::stalled : Status::not_positive_definite;
}

std::vector<double> residual(const Problem& problem, std::span<const double> x) {
  std::vector<double> g(x.size());
  if (problem.rhs.empty()) {
    problem.a.apply(difference(std::vector(x.begin(), x.end()), problem.solution), g);
    return g;
  }
  problem.a.apply(x, g);
  return difference(std::move(g), problem.rhs);
}

std::optional<std::pair<std::size_t, std::size_t>> extreme_indices(const Operator& matrix) {
  if (matrix.data().diagonal.empty()) return {};
  const auto a = std::span(matrix.data().diagonal).first(matrix.size());
  const auto [smallest, largest] = std::minmax_element(a.begin(), a.end());
  if (*smallest == *largest) return {};
  return std::pair(static_cast<std::size_t>(largest - a.begin()),
                   static_cast<std::size_t>(smallest - a.begin()));
}

RunSettings trace_run(std::int64_t steps, std::function<void(const Iterate&)> observer) {
  return {.options = {.max_iterations = steps, .divergence = kInfinity},
          .tolerances = {0},
          .confirm = false,
          .observer = std::move(observer)};
}

RunResult run_solver(const Problem& problem, const Rule& rule, const RunSettings& run) {
  check(problem);
  check(run);
  check_backtrack(run.options, true);
  if (needs_tuning(rule)) return run_solver(problem, with_tuning_of(rule, problem), run);
  if (needs_minimum(rule))
    return run_solver(problem, with_minimum_of(rule, Objective::quadratic(problem)), run);
  if (rule.kind() == Rule::Kind::conjugate_residuals) check_own_steps("cr", run.options);
  if (const char* const what =
          rule.kind() == Rule::Kind::lbfgs ? "lbfgs" : step_control(run.options)) {
    if (run.options.digits != 0)
      throw InputError(fmt::format("{} runs only in doubles, and not in high precision", what));
    return run_as_objective(problem, rule, run);
  }
  if (run.options.digits != 0) return run_precise_solver(problem, rule, run);
  if (rule.kind() == Rule::Kind::conjugate_residuals)
    return run_conjugate_residuals(problem, rule, run);
  if (needs_last_step(rule)) return run_with_last_step(problem, rule, run);
  return run.options.iteration == Iteration::direct
             ? run_in_doubles<DirectQuadratic>(problem, rule, run)
             : run_in_doubles<RecurrenceQuadratic>(problem, rule, run);
}

}  // namespace detail::inline solver

std::string_view name(Status status) {
  constexpr std::array kNames{"converged",
                              "max-iterations",
                              "diverged",
                              "not-positive-definite",
                              "stalled",
                              "state-not-finite",
                              "objective-not-finite",
                              "unbounded-below",
                              "line-search-failed"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view name(LineSearch line_search) {
  constexpr std::array kNames{"none", "gll", "zhang-hager", "armijo"};
  return kNames.at(static_cast<std::size_t>(line_search));
}

std::string_view name(StopRule stop) {
  constexpr std::array kNames{"relative", "infinity", "scaled"};
  return kNames.at(static_cast<std::size_t>(stop));
}

std::string_view name(Iteration iteration) {
  return iteration == Iteration::direct ? "direct" : "recurrence";
}

double Iterate::gradient_norm() const {
  return std::ldexp(norm_mantissa,
                    static_cast<int>(std::clamp<std::int64_t>(norm_exponent, -4000, 4000)));
}

double Iterate::log_gradient_norm() const {
  return std::log(norm_mantissa) + static_cast<double>(norm_exponent) * std::numbers::ln2;
}

int products_per_step(const Rule& rule, Iteration iteration) {
  return iteration == Iteration::direct && detail::UsedInputs(rule.code().specialised).gradient ? 2
                                                                                                : 1;
}

Solution solve(const Problem& problem, const Rule& rule, const SolveOptions& options,
               const std::function<void(const Iterate&)>& observer) {
  const detail::RunSettings run{
      .options = options, .tolerances = {options.tolerance}, .observer = observer};
  Solution solution = detail::run_solver(problem, rule, run).solution;
  if (options.digits == 0) solution.error = detail::relative_error(problem, solution.x);
  return solution;
}

}  // namespace stepdyn
