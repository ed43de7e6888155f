#include <numbers>

#include "comparison/solver_names.hpp"
#include "comparison/solver_spec.hpp"
#include "rules/naming.hpp"
#include "solver/problem_parameters.hpp"
#include "tasks/divergence_warnings.hpp"
#include "tasks/model_flags.hpp"
#include "tasks/objective_solve.hpp"
#include "tasks/problem_flags.hpp"
#include "tasks/solver_run.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

class SolveCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"solve", "Run the real solver on a quadratic or on an objective, and draw its trace",
            "stepdyn solve --rule ml --problem geometric --n 100 --kappa 1e4"};
  }

  void declare(Flags& flags) override {
    flags.toggle("--flow", flow_, "Add the gradient flow x′ = −g, against the time Σ 1/α");
    flags.text("--rules LIST", rules_, "Overlay several, as in bb1,left:p=1.5,@mine.rule,cr,cg");
    rule_.declare(flags, RangeSyntax::list);
    problem_.declare(flags);
  }

  Report run(const Invocation& invocation) override {
    // An objective is read before the rules, since some of the parameters are its own.
    std::vector<Instance> instances;
    if (problem_.has_objective()) instances = problem_.instances(invocation, rule_, 1);
    const std::vector<SolverSpec> all = solvers(invocation);
    if (instances.empty()) instances = problem_.instances(invocation, rule_, 1);
    const Instance& instance = instances[0];
    const bool is_one_rule = all.size() == 1 && all[0].rule;
    if (flow_ && !is_one_rule) throw InputError("--flow goes with one step rule");
    const std::string where = " on " + describe(instance) + problem_.heading_suffix();
    if (instance.make_objective)
      return run_on_objective(invocation, all, instance.make_objective(), where);
    const Problem problem = instance.make();
    note_meaning_of_lambda(invocation, all, problem);
    return is_one_rule ? run_one(invocation, detail::with_spectrum_of(*all[0].rule, problem),
                                 problem, where)
                       : run_several(invocation, all, problem, where);
  }

 private:
  /// The rule that the flags give, in all its variants, follows those of --rules.
  [[nodiscard]] std::vector<SolverSpec> solvers(const Invocation& invocation) const {
    std::vector<SolverSpec> all;
    if (rules_) all = parse_solvers(invocation, *rules_);
    if (rules_ && !rule_.given(invocation)) {
      rule_.refuse_values_without_rule("; in --rules write left:p=1.5");
    } else {
      for (const Rule& rule :
           rule_.variants(invocation, problem_.has_objective() ? problem_.lambda() : std::nullopt))
        all.push_back({detail::label_of(rule), rule});
    }
    all = detail::with_distinct_labels(all);
    for (const auto& [label, rule] : all) {
      if (std::ranges::count(all, label, &SolverSpec::label) > 1)
        throw InputError(detail::quote(label) + " is listed twice");
      if (rule) detail::require_own_values(*rule);
      if (!rule && problem_.options().solver.digits != 0)
        throw InputError("cg runs in doubles only, so it takes no --digits");
    }
    return all;
  }

  /// λ is also the largest eigenvalue only if the smallest is 1.
  static void note_meaning_of_lambda(const Invocation& invocation,
                                     const std::vector<SolverSpec>& all, const Problem& problem) {
    const std::optional<SpectrumEnds> ends = problem.a.spectrum_ends();
    const auto reads_it = [](const SolverSpec& s) {
      return s.rule && detail::needs_lambda(*s.rule);
    };
    if (!ends || !(ends->smallest > 0) || ends->smallest == 1 ||
        std::ranges::none_of(all, reads_it))
      return;
    invocation.note(fmt::format(
        "lambda is the condition number, {:.6g}; the eigenvalues run from {:.6g} to {:.6g}",
        ends->largest / ends->smallest, ends->smallest, ends->largest));
  }

  [[nodiscard]] SolveOptions solve_options() const {
    SolveOptions options = problem_.options().solver;
    options.tolerance = problem_.options().tolerances.value[0];
    return options;
  }

  [[nodiscard]] Report run_on_objective(const Invocation& invocation,
                                        const std::vector<SolverSpec>& all,
                                        const Objective& objective,
                                        const std::string& where) const {
    if (flow_) throw InputError("--flow goes with a quadratic, and not with --objective");
    for (const SolverSpec& solver : all) detail::require_objective_solver(solver);
    ReportBuilder report(invocation, all.size() == 1 || rule_.given(invocation)
                                         ? folder_suffix_of(*all.back().rule)
                                         : "rules");
    report.settings(all.size() == 1 ? settings_of(*all[0].rule) : Json{{"rules", labels_of(all)}});
    report.settings(problem_.settings(invocation));
    return report.finish(solve_objective(report, objective, all, solve_options(), where));
  }

  static std::vector<std::string> labels_of(const std::vector<SolverSpec>& all) {
    std::vector<std::string> labels;
    for (const SolverSpec& solver : all) labels.push_back(solver.label);
    return labels;
  }

  [[nodiscard]] Report run_one(const Invocation& invocation, const Rule& rule,
                               const Problem& problem, const std::string& where) const {
    const SolveOptions options = solve_options();
    ReportBuilder report(invocation, folder_suffix_of(rule));
    report.settings(settings_of(rule));
    report.settings(problem_.settings(invocation));
    report.setting("flow", flow_);

    SolverRuns runs(report, problem, options, false);
    detail::ThinnedTrace thinned;
    const SolverRun run =
        runs.run({"", rule}, [&](const Iterate& row, const SolverRun&) { thinned.add(row); });
    runs.close();

    const Solution& solution = run.solution;
    summarise(problem.a.size(), solution,
              [&](std::string_view key, Json value) { report.set(key, std::move(value)); });
    const int products = products_per_step(rule, options.iteration);
    const std::string heading = detail::describe(rule) + where;
    report.print("{}: {} after {} steps of length 1/α", heading, name(solution.status),
                 solution.iterations);
    report.print("  ‖g‖/‖g₁‖ = {} at the best point; the norm rose on {} steps",
                 number_text(solution.relative_gradient), solution.rises);
    if (products > 1) report.print("  Each step took {} products with A.", products);
    if (solution.values > 0) report.print("  It took {} values of f.", solution.values);
    if (solution.status == Status::state_not_finite)
      report.print("  A state of the rule has become NaN or infinite.");
    if (solution.error) report.print("  ‖x − x*‖/‖x*‖ = {}", number_text(solution.error));
    if (const OptionalText warning = hidden_error_warning(problem, solution)) report.warn(*warning);
    if (solution.status == Status::stalled)
      report.print("  Rounding has swallowed the last step, so this tolerance is out of reach.");
    if (!std::isnan(run.last_epsilon))
      report.print("  the last ε is {}", number_text(run.last_epsilon));
    if (const std::optional<double> rate = divergence_rate(problem, run)) {
      report.set("divergence", {{"growth", std::pair(*rate, *rate)}});
      report.warn(
          fmt::format("The gradient method diverges: on average {}.", growth_text(*rate, *rate)));
    }
    const std::vector<detail::FlowPoint> flow =
        flow_ ? run_flow(report, problem, thinned.time) : std::vector<detail::FlowPoint>();
    report.add_figure([&] {
      return detail::TracePlotData{heading, thinned, problem.a.spectrum_ends(), flow,
                                   problem.a.size() == 2 && !std::isnan(run.last_epsilon)};
    });
    return report.finish(solution.status == Status::converged);
  }

  [[nodiscard]] Report run_several(const Invocation& invocation, std::vector<SolverSpec> all,
                                   const Problem& problem, const std::string& where) const {
    // The heading gives λ, so the names leave it out.
    const std::vector<detail::SolverName> names = detail::display_names(all);
    for (SolverSpec& solver : all) {
      if (solver.rule) solver.rule = detail::with_spectrum_of(*solver.rule, problem);
    }
    const SolveOptions options = solve_options();
    ReportBuilder report(invocation,
                         rule_.given(invocation) ? folder_suffix_of(*all.back().rule) : "rules");
    const std::vector<std::string> labels = labels_of(all);
    report.setting("rules", labels);
    report.settings(problem_.settings(invocation));

    SolverRuns runs(report, problem, options, true);
    std::vector<detail::ConvergenceCurve> curves;
    std::vector<SolverRun> results;
    for (std::size_t i = 0; i < all.size(); ++i) {
      detail::ThinnedCurve thinned;
      SolverRun& run =
          results.emplace_back(runs.run(all[i], [&](const Iterate& row, const SolverRun& so_far) {
            // A gradient of exactly zero is drawn far below the tolerance.
            const double floor = std::log10(options.tolerance) - 100;
            thinned.add(
                static_cast<double>(row.k - 1),
                std::max((row.log_gradient_norm() - so_far.first_log_norm) / std::numbers::ln10,
                         row.norm_mantissa == 0 ? floor : -HUGE_VAL));
          }));
      run.solution.x = {};
      curves.push_back(
          {labels[i], names[i], thinned.points(), run.solution.status, run.solution.iterations});
    }
    runs.close();

    const std::string heading = "Convergence" + where;
    report.print("{}, to {}:", heading, stop_text(options));
    const bool converged = report_runs(report, problem, all, names, results);
    report.add_figure([&] {
      return detail::ConvergencePlotData{
          heading, curves, options.stop == StopRule::relative ? options.tolerance : 0};
    });
    return report.finish(converged);
  }

  /// The table, the JSON and the warnings of several runs. Returns whether all converged.
  static bool report_runs(ReportBuilder& report, const Problem& problem,
                          const std::vector<SolverSpec>& all,
                          const std::vector<detail::SolverName>& names,
                          const std::vector<SolverRun>& runs) {
    std::vector<std::vector<std::string>> rows{
        {"rule", "status", "steps", "products", "rises", "‖g‖/‖g₁‖", "‖x − x*‖/‖x*‖"}};
    Json listed = Json::array();
    std::vector<std::string> warnings;
    bool converged = true;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Solution& solution = runs[i].solution;
      converged = converged && solution.status == Status::converged;
      rows.push_back({names[i].text, std::string(name(solution.status)),
                      std::to_string(solution.iterations), std::to_string(solution.gradients),
                      std::to_string(solution.rises),
                      fmt::format("{:.3g}", solution.relative_gradient),
                      solution.error ? fmt::format("{:.3g}", *solution.error) : "-"});
      Json entry{{"rule", all[i].label}};
      summarise(problem.a.size(), solution,
                [&](std::string_view key, Json value) { entry.set(key, std::move(value)); });
      if (const OptionalText warning = hidden_error_warning(problem, solution))
        warnings.push_back(fmt::format("with {}, {}", names[i].text, *warning));
      if (const std::optional<double> rate = divergence_rate(problem, runs[i])) {
        entry.set("divergence", {{"growth", std::pair(*rate, *rate)}});
        warnings.push_back(
            fmt::format("{} diverges: on average {}.", names[i].text, growth_text(*rate, *rate)));
      }
      listed.push_back(entry);
    }
    report.set("n", problem.a.size());
    report.set("rules", listed);
    report.add_line(aligned_table(rows));
    if (const std::string key = detail::key_to(names); !key.empty()) report.add_line(key);
    for (const std::string& warning : warnings) report.warn(warning);
    return converged;
  }

  static std::vector<detail::FlowPoint> run_flow(ReportBuilder& report, const Problem& problem,
                                                 double duration) {
    std::vector<detail::FlowPoint> flow = detail::gradient_flow(problem, duration);
    detail::CsvWriter csv = report.csv({"time", "gradient_norm"}, "flow");
    for (const auto& [time, norm] : flow) csv.number(time).number(norm).end_row();
    csv.close();
    report.set("flow", {{"time", flow.back().time},
                        {"gradient_norm", flow.back().gradient_norm},
                        {"method_time", duration}});
    report.print(
        "  the flow has ‖g‖ = {} at time {}{}", number_text(flow.back().gradient_norm),
        number_text(flow.back().time),
        flow.back().time < duration * (1 - 1e-9)
            ? fmt::format(", where it was stopped short of the method's {}", number_text(duration))
            : "");
    return flow;
  }

  OptionalText rules_;
  RuleFlags rule_;
  ProblemFlags problem_{ProblemFlags::Use::solve};
  bool flow_ = false;
};

}  // namespace

std::unique_ptr<Task> solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace stepdyn::tasks
