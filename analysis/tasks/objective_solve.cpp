#include "tasks/objective_solve.hpp"

#include <algorithm>
#include <numbers>

#include "comparison/minima.hpp"
#include "comparison/solver_names.hpp"
#include "objectives/objective_code.hpp"
#include "rules/naming.hpp"
#include "spaces/method/curvature.hpp"
#include "tasks/objective_flags.hpp"
#include "tasks/solver_run.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

/// What a status other than `converged` means on an objective.
std::string explanation_of(Status status) {
  switch (status) {
    case Status::max_iterations:
      return "It reached the limit of --max-iter.";
    case Status::diverged:
      return "The gradient grew without bound, or the rule gave an α or a momentum that is not a "
             "number.";
    case Status::stalled:
      return "The step is too short to change x: the tolerance is out of reach, or the rule gave a "
             "huge α.";
    case Status::state_not_finite:
      return "A state of the rule has become NaN or infinite.";
    case Status::objective_not_finite:
      return "The objective or its gradient is NaN or infinite.";
    case Status::unbounded_below:
      return "The objective appears to have no lower bound.";
    case Status::line_search_failed:
      return "The line search found no step that lowers f enough. The gradient may be wrong, or f "
             "may not be smooth there.";
    default:
      return "";
  }
}

double norm_of_gradient(const Solution& solution) {
  double norm = 0;
  for (const double entry : solution.gradient) norm = std::hypot(norm, entry);
  return norm;
}

/// The largest n for which the summary shows x.
constexpr std::size_t kMaxShownVariables = 4;

Json summary_of_run(const Objective& objective, const Solution& solution) {
  Json summary = Json::object();
  summarise(objective.size(), solution,
            [&](std::string_view key, Json value) { summary.set(key, std::move(value)); });
  summary.set("gradient_norm", norm_of_gradient(solution));
  return summary;
}

void print_one_run(ReportBuilder& report, const Objective& objective, const Solution& solution,
                   const std::string& heading) {
  report.update(summary_of_run(objective, solution));
  report.print("{}: {} after {} step{}", heading, name(solution.status), solution.iterations,
               solution.iterations == 1 ? "" : "s");
  if (solution.status == Status::objective_not_finite && solution.gradients <= 1 &&
      !std::isfinite(solution.f.value_or(NAN) + norm_of_gradient(solution))) {
    report.print(
        "  The objective or its gradient is not finite at the start. Give another with --x0.");
    return;
  }
  if (solution.status != Status::converged)
    report.print_wrapped(explanation_of(solution.status) + " The best point is kept.", 2);
  report.print("  It took {} gradients and {} values of f.", solution.gradients, solution.values);
  if (solution.safeguarded > 0) {
    report.print("  The safeguard, usually α = ‖y‖/‖s‖, took the rule's place in {} of the steps.",
                 solution.safeguarded);
  }
  report.print("  f = {:.12g}, ‖g‖ = {} and ‖g‖/‖g₁‖ = {}", solution.f.value_or(NAN),
               number_text(norm_of_gradient(solution)), number_text(solution.relative_gradient));
  std::vector<std::string> point;
  for (std::size_t i = 0; i < solution.x.size() && solution.x.size() <= kMaxShownVariables; ++i)
    point.push_back(fmt::format("{} = {:.9g}", objective.variable_name(i), solution.x[i]));
  if (!point.empty()) report.print("  at {}", join(point));
}

void print_several_runs(ReportBuilder& report, const Objective& objective,
                        const std::vector<ObjectiveCurves>& runs,
                        const std::vector<Solution>& solutions) {
  std::vector<std::vector<std::string>> rows{
      {"rule", "status", "steps", "gradients", "values", "f", "‖g‖/‖g₁‖"}};
  Json listed = Json::array();
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Solution& solution = solutions[i];
    rows.push_back({runs[i].name.text, std::string(name(solution.status)),
                    std::to_string(solution.iterations), std::to_string(solution.gradients),
                    std::to_string(solution.values),
                    fmt::format("{:.10g}", solution.f.value_or(NAN)),
                    fmt::format("{:.3g}", solution.relative_gradient)});
    Json entry{{"rule", runs[i].label}};
    entry.update(summary_of_run(objective, solution));
    listed.push_back(entry);
  }
  report.set("n", objective.size());
  report.set("rules", listed);
  report.add_line(aligned_table(rows));
}

/// The probe costs up to a few hundred gradients, and a user's own code may not be defined there.
bool ends_at_no_minimum(const Objective& objective, const Solution& solution) {
  constexpr std::size_t kMaxProbedSize = 10'000;
  if (objective.code().has_own_gradient || objective.size() > kMaxProbedSize) return false;
  const std::unique_ptr<ObjectiveEvaluator> evaluator = evaluator_of(objective);
  double start = 0;
  for (const double entry : objective.start()) start = std::max(start, std::abs(entry));
  return is_no_minimum(
      [&](std::span<const double> x, std::span<double> g) { return evaluator->evaluate(x, g); },
      solution.x, start);
}

void warn_of_doubtful_ends(ReportBuilder& report, const Objective& objective,
                           const std::vector<Solution>& solutions, double tolerance) {
  std::vector<double> values;
  const Solution* worst = nullptr;
  for (const Solution& solution : solutions) {
    if (solution.status != Status::converged || !solution.f) continue;
    values.push_back(*solution.f);
    if (worst == nullptr || solution.f > worst->f) worst = &solution;
  }
  if (worst == nullptr) return;
  const auto [lowest, highest] = std::ranges::minmax(values);
  const double minimum = objective.minimum().value_or(NAN);
  if (worst->iterations == 0) {
    report.warn(
        "the start already meets the tolerance, so no step was taken, and it need not be a "
        "minimum. Give another start with --x0.");
  } else if (are_different_minima(objective, values, tolerance)) {
    report.warn(
        "the methods ended at different values of f, so their costs are not comparable. They have "
        "found different local minima, or the tolerance is too loose.");
  } else if (is_above_known_minimum(objective, highest)) {
    report.warn(fmt::format("f = {:.6g} is well above the known minimum {:.6g}. {}", highest,
                            minimum, kAdviceAboveMinimum));
  } else if (norm_of_gradient(*worst) > kLargeScaledGradient * (1 + std::abs(highest))) {
    report.warn(fmt::format(
        "‖g‖ is still {:.3g}, so this is probably far from a minimum. Lower --tol, or try --stop "
        "infinity.",
        norm_of_gradient(*worst)));
  } else if (ends_at_no_minimum(objective, *worst)) {
    report.warn(
        "the gradient is small there, but f falls away from that point, so it is no minimum. Try "
        "another start with --x0, or a smaller --tol.");
  }
  if (lowest < minimum - 1e-6 * std::max(1.0, std::abs(minimum)))
    report.warn(fmt::format("f = {:.6g} is below the stated minimum {:.6g}.", lowest, minimum));
}

}  // namespace

bool solve_objective(ReportBuilder& report, const Objective& objective,
                     const std::vector<SolverSpec>& solvers, const SolveOptions& options,
                     const std::string& where) {
  const bool is_one = solvers.size() == 1;
  const bool has_path = objective.size() <= 2;
  const std::vector<SolverName> names = display_names(solvers);
  ObjectivePlotData plot{(is_one ? detail::describe(*solvers[0].rule) : "Convergence") + where};
  std::vector<Solution> solutions;
  SolverRuns files(report, objective, options, !is_one);
  for (std::size_t i = 0; i < solvers.size(); ++i) {
    ThinnedCurve norms;
    ThinnedCurve values;
    Scatter alphas;
    SolverPath& path = plot.paths.emplace_back();
    const auto observe = [&](const Iterate& row, const SolverRun&) {
      const auto cost = static_cast<double>(row.gradients);
      norms.add(cost, row.log_gradient_norm() / std::numbers::ln10);
      values.add(cost, row.f.value_or(NAN));
      alphas.add(row.k, std::log10(row.alpha));
      plot.least_value = std::fmin(plot.least_value, row.f.value_or(NAN));
      if (has_path) path.add(row);
    };
    const Solution& solution = solutions.emplace_back(files.run(solvers[i], observe).solution);
    plot.runs.push_back({solvers[i].label, names[i], solution.status, solution.gradients,
                         norms.points(), values.points(), alphas.points()});
  }
  files.close();

  if (is_one) {
    print_one_run(report, objective, solutions[0], plot.heading);
  } else {
    report.print("{}, to {}:", plot.heading, stop_text(options));
    print_several_runs(report, objective, plot.runs, solutions);
    if (const std::string key = key_to(names); !key.empty()) report.add_line(key);
  }
  const std::optional<double> minimum = objective.minimum();
  report.set("known_minimum", minimum);
  warn_of_doubtful_ends(report, objective, solutions, options.tolerance);
  report.add_figure([&] {
    plot.is_known_minimum =
        minimum && !(plot.least_value < *minimum - 1e-12 * std::max(1.0, std::abs(*minimum)));
    if (plot.is_known_minimum) plot.least_value = *minimum;
    if (has_path) plot.view = view_of(objective, plot.paths);
    return plot;
  });
  return std::ranges::all_of(
      solutions, [](const Solution& solution) { return solution.status == Status::converged; });
}

}  // namespace stepdyn::tasks
