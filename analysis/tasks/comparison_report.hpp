// Reports a comparison of solvers: performance profiles and paired comparisons.
#pragma once

#include <stepdyn/compare.hpp>

#include "comparison/minima.hpp"
#include "comparison/solver_names.hpp"
#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

/// Takes one cost table for each tolerance.
class ComparisonReport {
 public:
  /// What is known when the rules were run here, and not for a user's table.
  struct RunDetails {
    double tolerance = 0;
    CostTable steps, products;
    /// The cost of conjugate residuals on each problem, if that was run. No gradient method needs
    /// fewer products with A.
    std::vector<double> cr_costs{};
    /// Only on objectives, where `products` counts gradients: the values of f, and the position of
    /// L-BFGS among the solvers.
    std::optional<CostTable> values{};
    std::optional<std::size_t> lbfgs{};
  };

  ComparisonReport(ReportBuilder& report, std::uint64_t seed) : report_(report), seed_(seed) {}

  /// Sets the group of each problem, by which the bootstrap resamples the tables that follow.
  void resample_by(std::vector<std::size_t> matrices) { matrices_ = std::move(matrices); }
  /// Sets the names that the text and the figure show in place of the labels.
  void show_as(std::vector<detail::SolverName> names) { names_ = std::move(names); }
  /// Prints one table. Its tolerance is that of `details`, or else `at`.
  void add(const CostTable& costs, const std::optional<RunDetails>& details = {},
           std::optional<double> at = {});
  /// Sets the summary's keys, and adds the figure.
  void finish(const std::string& heading);

 private:
  [[nodiscard]] const std::string& shown_name(const CostTable& costs, std::size_t solver) const {
    return names_.empty() ? costs.solvers[solver] : names_[solver].text;
  }
  /// A column of costs, with its key in the summary. One without a heading is not printed.
  struct CostColumn {
    std::string heading, key;
    std::vector<Estimate> estimates{};
  };
  [[nodiscard]] std::vector<CostColumn> cost_columns(const CostTable& costs,
                                                     const RunDetails& details) const;
  /// Compares every pair. Returns for each solver the names of those that it beats.
  std::vector<std::vector<std::string>> compare_all_pairs(const CostTable& costs,
                                                          const Json& tolerance);

  ReportBuilder& report_;
  std::uint64_t seed_;
  std::vector<std::size_t> matrices_;
  /// Empty for a user's table, whose labels are shown as they are.
  std::vector<detail::SolverName> names_;
  Json profiles_json_ = Json::array();
  Json pairs_ = Json::array();
  Json cr_summaries_ = Json::array();
  std::vector<std::vector<Profile>> profile_sets_;
  std::vector<std::string> titles_;
};

/// What the runs are grouped by, for the bootstrap. A user's table has problems.
enum class RunGroups : std::uint8_t { matrices, functions, problems };

/// Reports what the bootstrap resampled, in words and under the keys "resampled" and "matrices".
/// `groups` has the number of each run's group.
void report_resampling(ReportBuilder& report, const std::vector<std::size_t>& groups,
                       RunGroups kind);

/// Warns of the objectives on which methods ended in different minima.
void warn_of_different_minima(ReportBuilder& report, const std::vector<std::string>& objectives);
/// The same for every kind of doubt.
void warn_of_doubtful_objectives(ReportBuilder& report, const detail::DoubtfulObjectives& doubts);
/// Marks those objectives in a table whose first key is their name, and adds a note.
void mark_doubtful_objectives(detail::DocumentTable& table,
                              const detail::DoubtfulObjectives& doubts);

/// "1234 [1200, 1300]", or a dash.
std::string estimate_text(const Estimate& estimate);

}  // namespace stepdyn::tasks
