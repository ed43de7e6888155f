#include "tasks/solver_run.hpp"

#include <cmath>

#include "objectives/objective_code.hpp"
#include "solver/operator_data.hpp"
#include "solver/runs.hpp"
#include "tasks/divergence_warnings.hpp"

namespace stepdyn::tasks {
namespace {

std::vector<std::string> with_rule_column(std::vector<std::string> header, bool wanted) {
  if (wanted) header.emplace_back("rule");
  return header;
}

std::vector<std::string> trace_header(const Objective* objective, bool has_rule_column) {
  std::vector<std::string> header =
      with_rule_column({"k", "gradient_norm", "alpha", "sin_theta", "epsilon", "log_gradient_norm"},
                       has_rule_column);
  if (objective == nullptr) return header;
  header.insert(header.end(), {"f", "gradients", "values"});
  for (std::size_t i = 0; i < objective->size() && objective->code().has_letter_variables; ++i)
    header.push_back(objective->variable_name(i));
  return header;
}

}  // namespace

SolverRuns::SolverRuns(ReportBuilder& report, const Problem& problem, const SolveOptions& options,
                       bool has_rule_column)
    : SolverRuns(report, &problem, nullptr, options, has_rule_column) {}

SolverRuns::SolverRuns(ReportBuilder& report, const Objective& objective,
                       const SolveOptions& options, bool has_rule_column)
    : SolverRuns(report, nullptr, &objective, options, has_rule_column) {}

SolverRuns::SolverRuns(ReportBuilder& report, const Problem* problem, const Objective* objective,
                       const SolveOptions& options, bool has_rule_column)
    : problem_(problem),
      objective_(objective),
      options_(options),
      has_rule_column_(has_rule_column),
      trace_(report.csv(trace_header(objective, has_rule_column))),
      points_(report.csv(with_rule_column({"x"}, has_rule_column), "solution")) {}

void SolverRuns::write_row(const Iterate& row, const SolverSpec& solver) {
  trace_.integer(row.k);
  for (const std::string& digits : row.digits) trace_.word(digits);
  if (row.digits.empty())
    trace_.number(row.gradient_norm()).number(row.alpha).number(row.sin_theta).number(row.epsilon);
  trace_.number(row.log_gradient_norm());
  if (has_rule_column_) trace_.text(solver.label);
  if (objective_ != nullptr) {
    trace_.number(row.f).integer(row.gradients).integer(row.values);
    for (std::size_t i = 0; i < row.x.size() && objective_->code().has_letter_variables; ++i)
      trace_.number(row.x[i]);
  }
  trace_.end_row();
}

SolverRun SolverRuns::run(const SolverSpec& solver,
                          const std::function<void(const Iterate&, const SolverRun&)>& observer) {
  SolverRun run;
  std::int64_t last_k = 1;
  const auto add_row = [&](const Iterate& row) {
    write_row(row, solver);
    last_k = row.k;
    run.last_epsilon = row.epsilon;
    if (row.k == 1) run.first_log_norm = row.log_gradient_norm();
    if (std::isfinite(row.log_gradient_norm()))
      run.log_growth = row.log_gradient_norm() - run.first_log_norm;
    observer(row, run);
  };
  run.solution = objective_ != nullptr ? solve(*objective_, *solver.rule, options_, add_row)
                 : solver.rule         ? solve(*problem_, *solver.rule, options_, add_row)
                               : detail::solve_by_conjugate_gradients(*problem_, options_, add_row);
  // Eigen's count is lost when a step meets negative curvature.
  if (!solver.rule) run.solution.gradients = run.solution.iterations = last_k - 1;
  const Solution& solution = run.solution;
  for (std::size_t i = 0; i < solution.x.size(); ++i) {
    solution.x_digits.empty() ? points_.number(solution.x[i]) : points_.word(solution.x_digits[i]);
    if (has_rule_column_) points_.text(solver.label);
    points_.end_row();
  }
  return run;
}

void SolverRuns::close() {
  trace_.close();
  points_.close();
}

void summarise(std::size_t n, const Solution& solution,
               const std::function<void(std::string_view, Json)>& set) {
  set("status", name(solution.status));
  set("iterations", solution.iterations);
  set("products", solution.gradients);
  set("relative_gradient", solution.relative_gradient);
  set("rises", solution.rises);
  set("n", n);
  set("error", solution.error);
  set("f", solution.f);
  set("gradients", solution.gradients);
  set("values", solution.values);
  set("safeguarded", solution.safeguarded);
}

std::optional<double> divergence_rate(const Problem& problem, const SolverRun& run) {
  const Solution& solution = run.solution;
  if (solution.iterations == 0) return {};
  const double rate = std::exp(run.log_growth / static_cast<double>(solution.iterations));
  const auto ends = problem.a.spectrum_ends();
  // No larger condition number can be resolved in doubles.
  const double kappa = ends && ends->smallest > 0 ? ends->largest / ends->smallest : 1e16;
  const bool diverges =
      solution.status == Status::diverged
          ? run.log_growth >= std::log(SolveOptions().divergence)
          : solution.status == Status::max_iterations &&
                detail::exceeds_transient_growth(rate, solution.iterations, kappa);
  return diverges ? std::optional(rate) : std::nullopt;
}

OptionalText hidden_error_warning(const Problem& problem, const Solution& solution) {
  constexpr double kLargeError = 0.01;
  constexpr double kHiddenBy = 100;
  if (solution.status != Status::converged) return {};
  const double residual = solution.relative_gradient;
  if (solution.error) {
    if (!(*solution.error > std::max(kLargeError, kHiddenBy * residual))) return {};
    return fmt::format(
        "the residual is small, but x is {:.3g}% away from x*. The gradient hardly shows an "
        "error along the small eigenvalues. Lower --tol, or scale the matrix.",
        100 * *solution.error);
  }
  const double kappa = detail::condition_number_lower_bound(problem.a);
  if (problem.rhs.empty() || !(kappa > kHiddenBy && kappa * residual > kLargeError)) return {};
  return fmt::format(
      "the small residual may hide a large error, as the condition number is at least {:.3g}. "
      "A --tol of {:.0e} or less is safer.",
      kappa, kLargeError / kappa / 10);
}

}  // namespace stepdyn::tasks
