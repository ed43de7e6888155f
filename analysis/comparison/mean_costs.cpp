#include "comparison/mean_costs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "comparison/problem_names.hpp"
#include "numbers/constants.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline comparison {
namespace {

/// A longer table has only its totals.
constexpr std::size_t kMaxTableRows = 2000;

/// A solver's mean over the runs that it solved, or a sum of such means.
struct MeanCost {
  double value = 0;
  std::size_t solved = 0, failed = 0;
};

std::vector<MeanCost> means_of(const RunsOfProblem& runs) {
  std::vector<MeanCost> means(runs.costs[0].size());
  for (std::size_t i = 0; i < means.size(); ++i) {
    MeanCost& mean = means[i];
    for (const std::vector<double>& run : runs.costs) {
      if (std::isfinite(run[i])) mean.value += run[i];
      ++(std::isfinite(run[i]) ? mean.solved : mean.failed);
    }
    if (mean.solved > 0) mean.value /= static_cast<double>(mean.solved);
  }
  return means;
}

class MeanCostTableBuilder {
 public:
  MeanCostTableBuilder(const GroupedRuns& runs, std::vector<std::string> solvers,
                       std::size_t ranked)
      : table_{"", runs.key_headings, std::move(solvers)}, ranked_(ranked) {
    if (runs.rows[0].tolerance) table_.key_headings.emplace_back("tolerance");
    for (const RunsOfProblem& row : runs.rows) {
      has_repeats_ = has_repeats_ || row.costs.size() > 1;
      for (const std::vector<double>& run : row.costs) {
        are_counts_ = are_counts_ && std::ranges::all_of(
                                         run, [](double cost) { return cost == std::floor(cost); });
      }
    }
  }

  DocumentTable build(const std::vector<RunsOfProblem>& rows) {
    const bool shows_rows = rows.size() <= kMaxTableRows;
    for (const RunsOfProblem& row : rows) add_to_totals(row);
    for (std::size_t i = 0; i < rows.size() && shows_rows; ++i) {
      // With one tolerance, a line after each problem would be a line after each row.
      const bool is_new =
          i > 0 &&
          (totals_.size() > 1 ? rows[i].keys != rows[i - 1].keys
                              : rows[i].keys.size() > 1 && rows[i].keys[0] != rows[i - 1].keys[0]);
      add_row(rows[i].keys, rows[i].tolerance, cells_of(means_of(rows[i]), false), is_new);
    }
    const bool has_totals = rows.size() > totals_.size();
    if (has_totals) add_totals();
    add_notes(has_totals);
    if (!shows_rows) {
      table_.notes.push_back(
          fmt::format("Only the totals are shown, as there are over {} rows.", kMaxTableRows));
    }
    return std::move(table_);
  }

 private:
  struct Total {
    std::vector<MeanCost> sums;
    /// Also counts the rows that the sums leave out.
    std::vector<std::size_t> failures;
  };

  [[nodiscard]] std::string number(double value) const {
    if (value >= 1e12 || (!are_counts_ && value < 1e3)) return fmt::format("{:#.4g}", value);
    return fmt::format("{:.{}f}", value, are_counts_ && has_repeats_ ? 1 : 0);
  }

  [[nodiscard]] std::vector<DocumentTable::Cell> cells_of(const std::vector<MeanCost>& means,
                                                          bool are_totals) const {
    double best = kInfinity;
    for (std::size_t i = 0; i < ranked_ && ranked_ > 1; ++i) {
      if (means[i].failed == 0) best = std::min(best, means[i].value);
    }
    std::vector<DocumentTable::Cell> cells;
    for (const auto& [value, solved, failed] : means) {
      if (failed == 0 && solved > 0) {
        cells.push_back({number(value), cells.size() < ranked_ && number(value) == number(best)});
      } else if (are_totals || solved == 0) {
        cells.push_back({are_totals ? "–" : "failed"});
      } else {
        cells.push_back({"(" + number(value) + ")", false, fmt::format("†{}", failed)});
      }
    }
    return cells;
  }

  void add_row(std::vector<std::string> keys, std::optional<double> tolerance,
               std::vector<DocumentTable::Cell> cells, bool starts_group) {
    keys.resize(table_.key_headings.size());
    if (tolerance) keys.back() = tolerance_text(*tolerance);
    table_.rows.push_back({std::move(keys), std::move(cells), starts_group});
  }

  void add_to_totals(const RunsOfProblem& row) {
    const std::vector<MeanCost> means = means_of(row);
    auto& [sums, failures] = totals_[row.tolerance];
    sums.resize(means.size());
    failures.resize(means.size());
    bool is_solved = false;
    for (std::size_t i = 0; i < ranked_; ++i) is_solved = is_solved || means[i].solved > 0;
    has_unsolved_row_ = has_unsolved_row_ || !is_solved;
    for (std::size_t i = 0; i < means.size(); ++i) {
      failures[i] += means[i].failed;
      has_failures_ = has_failures_ || means[i].failed > 0;
      has_partial_failure_ = has_partial_failure_ || (means[i].failed > 0 && means[i].solved > 0);
      if (!is_solved) continue;
      sums[i] = {sums[i].value + means[i].value, sums[i].solved + means[i].solved,
                 sums[i].failed + means[i].failed};
    }
  }

  void add_totals() {
    const std::optional<double> loosest = totals_.begin()->first;
    for (const auto& [tolerance, total] : totals_)
      add_row({"total"}, tolerance, cells_of(total.sums, true), tolerance == loosest);
    if (!has_failures_) return;
    for (const auto& [tolerance, total] : totals_) {
      std::vector<DocumentTable::Cell> cells;
      for (const std::size_t count : total.failures) cells.push_back({std::to_string(count)});
      add_row({"failed runs"}, tolerance, cells, tolerance == loosest);
    }
  }

  void add_notes(bool has_totals) {
    const auto note = [this](bool applies, const char* sentence) {
      if (applies) table_.notes.emplace_back(sentence);
    };
    note(ranked_ > 1, has_failures_
                          ? "The lowest in each row is bold, among those that solved all its runs."
                          : "The lowest in each row is bold.");
    note(ranked_ < table_.headings.size(),
         "The floor, conjugate residuals, is a lower bound in exact arithmetic and is not ranked.");
    note(has_partial_failure_,
         "†k: k runs failed, and the mean in parentheses is over the others, so it is not "
         "comparable.");
    note(has_totals && totals_.size() > 1, "A total is the sum of the column at one tolerance.");
    note(has_totals && has_failures_, "There is no total (–) where a run failed.");
    note(has_totals && has_unsolved_row_, "The totals skip rows in which every run failed.");
  }

  DocumentTable table_;
  std::size_t ranked_;
  std::map<std::optional<double>, Total, std::greater<>> totals_;
  bool are_counts_ = true;
  bool has_repeats_ = false;
  bool has_failures_ = false;
  bool has_partial_failure_ = false;
  bool has_unsolved_row_ = false;
};

}  // namespace

GroupedRuns group_runs(const Comparison& comparison, const std::vector<CostTable>& tables) {
  const std::vector<Instance>& instances = comparison.instances;
  const bool shows_n = std::ranges::any_of(
      instances, [&](const Instance& each) { return each.n != instances[0].n; });
  const bool shows_kappa =
      std::ranges::any_of(instances, [](const Instance& each) { return each.kappa.has_value(); });
  GroupedRuns runs{{"problem"}};
  if (shows_n) runs.key_headings.emplace_back("n");
  if (shows_kappa) runs.key_headings.emplace_back("κ");
  for (std::size_t i = 0; i < instances.size(); ++i) {
    const Instance& instance = instances[i];
    if (starts_problem(instances, i)) {
      std::vector<std::string> keys{instance.family};
      if (shows_n) keys.push_back(std::to_string(instance.n));
      if (shows_kappa) keys.push_back(instance.kappa ? kappa_text(*instance.kappa) : "");
      for (const double tolerance : comparison.tolerances) runs.rows.push_back({keys, tolerance});
    }
    for (std::size_t t = 0; t < tables.size(); ++t)
      runs.rows[runs.rows.size() - tables.size() + t].costs.push_back(tables[t].costs[i]);
  }
  return runs;
}

GroupedRuns group_runs(const CostFile& file) {
  // By problem, and then from the loosest tolerance.
  std::map<std::pair<std::size_t, double>, RunsOfProblem> rows;
  for (std::size_t i = 0; i < file.costs.size(); ++i) {
    const auto tolerance =
        file.tolerances.empty() ? std::nullopt : std::optional(file.tolerances[i]);
    RunsOfProblem& row = rows[{file.groups[i], -tolerance.value_or(0)}];
    if (row.costs.empty()) row = {{file.group_names[file.groups[i]]}, tolerance};
    row.costs.push_back(file.costs[i]);
  }
  GroupedRuns runs{{"problem"}};
  for (auto& [key, row] : rows) runs.rows.push_back(std::move(row));
  return runs;
}

DocumentTable mean_cost_table(const GroupedRuns& runs, std::vector<std::string> solvers,
                              bool last_is_floor) {
  const std::size_t ranked = solvers.size() - (last_is_floor ? 1 : 0);
  if (last_is_floor) solvers.back() = "floor";
  return MeanCostTableBuilder(runs, std::move(solvers), ranked).build(runs.rows);
}

}  // namespace stepdyn::detail::inline comparison
