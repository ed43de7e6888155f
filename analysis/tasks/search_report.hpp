// The names, the heading and the table of costs in the results of `search`.
#pragma once

#include "comparison/solver_names.hpp"
#include "rule_search/cost_scan.hpp"
#include "tasks/problem_flags.hpp"

namespace stepdyn::tasks {

/// A name for each solver of the test: the choice, and then its rivals.
std::vector<detail::SolverName> names_in_test(const SearchOptions& options,
                                              const SearchResult& result);

/// Short descriptions of problems.
std::string problems_in_heading(const ProblemOptions& problems);
std::string files_in_heading(const std::vector<std::string>& paths);
std::string objectives_in_heading(const std::vector<Objective>& objectives);

/// The figure's heading: what was searched, and on which problems. `tested_on` may be empty.
std::string heading_of(const SearchOptions& options, const SearchResult& result,
                       const ProblemOptions& problems, const std::string& trained_on,
                       const std::string& tested_on);

/// Writes search-costs.csv.
void write_scan(ReportBuilder& report, const detail::CostScan& scan);

}  // namespace stepdyn::tasks
