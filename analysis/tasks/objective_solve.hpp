// The command `solve` on an objective.
#pragma once

#include <stepdyn/compare.hpp>

#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

/// Runs each solver, and adds the files, the summary and the figure to the report. `where` names
/// the objective and the line search, and begins with " on". Returns whether all runs converged.
bool solve_objective(ReportBuilder& report, const Objective& objective,
                     const std::vector<SolverSpec>& solvers, const SolveOptions& options,
                     const std::string& where);

}  // namespace stepdyn::tasks
