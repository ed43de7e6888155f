// The table of mean costs by problem and tolerance, with totals.
#pragma once

#include <stepdyn/compare.hpp>

#include "io/costs/cost_file.hpp"
#include "text/document_table.hpp"

namespace stepdyn::detail::inline comparison {

/// The runs of one problem at one tolerance.
struct RunsOfProblem {
  /// The problem's name, and then any others of its keys.
  std::vector<std::string> keys;
  std::optional<double> tolerance;
  /// By run, then solver. A failure is infinite.
  std::vector<std::vector<double>> costs{};
};

struct GroupedRuns {
  std::vector<std::string> key_headings;
  std::vector<RunsOfProblem> rows{};
};

/// The keys are the family, n if it varies, and κ if it is known. `tables` has the costs at each
/// tolerance.
GroupedRuns group_runs(const Comparison& comparison, const std::vector<CostTable>& tables);
GroupedRuns group_runs(const CostFile& file);

/// The table with its notes, and without a caption. A mean or a total can be bold only if the
/// solver failed none of its runs. If `last_is_floor`, the last solver is shown and not ranked.
DocumentTable mean_cost_table(const GroupedRuns& runs, std::vector<std::string> solvers,
                              bool last_is_floor);

}  // namespace stepdyn::detail::inline comparison
