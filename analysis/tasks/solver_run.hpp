// One run of `solve`: its rows in the CSV files, its keys in the summary, and its warnings.
#pragma once

#include <stepdyn/compare.hpp>

#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

struct SolverRun {
  Solution solution;
  double last_epsilon = 0;
  /// log ‖g₁‖, and the last finite log(‖g‖/‖g₁‖).
  double first_log_norm = 0, log_growth = 0;
};

/// Runs solvers on one problem, and writes solve.csv and solution.csv.
class SolverRuns {
 public:
  /// With `has_rule_column`, each row ends with the solver's label.
  SolverRuns(ReportBuilder& report, const Problem& problem, const SolveOptions& options,
             bool has_rule_column);
  /// The trace then also has f, the costs so far, and any variables that are called x, y and z.
  SolverRuns(ReportBuilder& report, const Objective& objective, const SolveOptions& options,
             bool has_rule_column);

  /// The observer also gets the run so far, which includes that row.
  SolverRun run(const SolverSpec& solver,
                const std::function<void(const Iterate&, const SolverRun&)>& observer);
  void close();

 private:
  SolverRuns(ReportBuilder& report, const Problem* problem, const Objective* objective,
             const SolveOptions& options, bool has_rule_column);
  void write_row(const Iterate& row, const SolverSpec& solver);

  /// One of these is null.
  const Problem* problem_;
  const Objective* objective_;
  SolveOptions options_;
  bool has_rule_column_;
  detail::CsvWriter trace_, points_;
};

/// Calls `set` with each of a run's keys in the JSON summary.
void summarise(std::size_t n, const Solution& solution,
               const std::function<void(std::string_view, Json)>& set);

/// The mean growth of ‖g‖ per step, if the run shows that the method diverges. One that does so
/// slowly reaches the step limit first.
std::optional<double> divergence_rate(const Problem& problem, const SolverRun& run);

/// A warning for a converged run whose error may be large, as the relative error can be κ times the
/// relative residual.
OptionalText hidden_error_warning(const Problem& problem, const Solution& solution);

}  // namespace stepdyn::tasks
