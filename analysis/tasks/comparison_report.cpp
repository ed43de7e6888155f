#include "tasks/comparison_report.hpp"

#include "comparison/matrices.hpp"
#include "comparison/statistics.hpp"
#include "tasks/estimates.hpp"
#include "tasks/objective_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

constexpr const char* kCostHeading = "geometric-mean cost";

std::string share_text(const Estimate& e) {
  return fmt::format("{:.0f}% [{:.0f}, {:.0f}]", 100 * e.value, 100 * e.low, 100 * e.high);
}

}  // namespace

std::string estimate_text(const Estimate& e) {
  if (std::isnan(e.value)) return "-";
  return e.value >= 100 && e.value < 1e9
             ? fmt::format("{:.0f} [{:.0f}, {:.0f}]", e.value, e.low, e.high)
             : fmt::format("{:.3g} [{:.3g}, {:.3g}]", e.value, e.low, e.high);
}

void warn_of_different_minima(ReportBuilder& report, const std::vector<std::string>& objectives) {
  report.set("different_minima", objectives);
  if (objectives.empty()) return;
  report.warn(
      fmt::format("on {}, methods ended at different values of f, so their costs there are not "
                  "comparable. They "
                  "have found different minima, or the tolerance is too loose.",
                  detail::join(objectives)));
}

void warn_of_doubtful_objectives(ReportBuilder& report, const detail::DoubtfulObjectives& doubts) {
  warn_of_different_minima(report, doubts.different_minima);
  const auto warn = [&](const char* key, const std::vector<std::string>& objectives,
                        const std::string& sentence) {
    report.set(key, objectives);
    if (!objectives.empty())
      report.warn(fmt::format("on {}, {}", detail::join(objectives), sentence));
  };
  warn("above_minimum", doubts.above_minimum,
       fmt::format("a method met the tolerance well above the known minimum. {}",
                   kAdviceAboveMinimum));
  warn("loose_tolerance", doubts.loose_tolerance,
       "the first gradient is so large that a run can meet the relative tolerance far from a "
       "minimum. Try --stop infinity.");
  warn("stationary_start", doubts.stationary_start,
       "the start already meets the tolerance, so the runs measure little. Give another start with "
       "--x0.");
  warn("unsolved", doubts.unsolved, "every run failed.");
}

void mark_doubtful_objectives(detail::DocumentTable& table,
                              const detail::DoubtfulObjectives& doubts) {
  bool is_marked = false;
  for (detail::DocumentTable::Row& row : table.rows) {
    for (const auto* const names :
         {&doubts.different_minima, &doubts.above_minimum, &doubts.loose_tolerance}) {
      if (std::ranges::count(*names, row.keys[0]) == 0) continue;
      row.keys[0] += " *";
      is_marked = true;
      break;
    }
  }
  if (is_marked) {
    table.notes.emplace_back(
        "*: the runs ended in different minima, or may have stopped short of one, so their costs "
        "are "
        "not comparable.");
  }
}

void report_resampling(ReportBuilder& report, const std::vector<std::size_t>& groups,
                       RunGroups kind) {
  const std::size_t count = detail::count_distinct(groups);
  const bool are_functions = kind == RunGroups::functions;
  const char* const plural = are_functions ? "functions" : "matrices";
  const char* const unit = kind == RunGroups::problems ? "problems" : count == 1 ? "runs" : plural;
  report.set("resampled", unit);
  report.set("matrices", kind == RunGroups::matrices ? Json(count) : Json());
  if (are_functions) report.set("functions", count);
  std::string over = fmt::format("{} {}", count, unit);
  if (count == 1) {
    over = kind == RunGroups::problems
               ? "the table's runs, which are taken as independent"
               : fmt::format("the runs on one {}. They say nothing about other {}",
                             are_functions ? "function" : "matrix", plural);
  } else if (count < detail::kMinProblems) {
    over += fmt::format(
        ". That is too few to generalise from, so any verdict is about these {} only", count);
  }
  report.print_wrapped("Brackets hold 95% bootstrap intervals over " + over + ".", 0);
}

std::vector<std::vector<std::string>> ComparisonReport::compare_all_pairs(const CostTable& costs,
                                                                          const Json& tolerance) {
  const std::size_t count = costs.solvers.size();
  std::vector<std::vector<std::string>> beaten(count);
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a + 1; b < count; ++b) {
      const PairedComparison pairing = compare_paired(costs, a, b, seed_, matrices_);
      const auto [winner, loser] = pairing.better > 0 ? std::pair(a, b) : std::pair(b, a);
      if (pairing.better != 0) beaten[winner].push_back(shown_name(costs, loser));
      Json entry{{"tol", tolerance},
                 {"first", costs.solvers[a]},
                 {"second", costs.solvers[b]},
                 {"better", pairing.better != 0 ? Json(costs.solvers[winner]) : Json()}};
      add_estimate(entry, pairing);
      pairs_.push_back(entry);
    }
  }
  return beaten;
}

std::vector<ComparisonReport::CostColumn> ComparisonReport::cost_columns(
    const CostTable& costs, const RunDetails& details) const {
  std::vector<CostColumn> columns;
  const auto add_means = [&](const char* heading, const char* key, const CostTable& table) {
    columns.push_back({heading, key});
    const bool is_ranked = table.costs == costs.costs;
    for (const Profile& each : is_ranked ? profile_sets_.back() : profiles(table, seed_, matrices_))
      columns.back().estimates.push_back(each.cost);
  };
  const auto add_ratios = [&](const char* heading, const char* key,
                              const std::function<double(std::size_t)>& baseline) {
    columns.push_back({heading, key});
    for (std::size_t solver = 0; solver < costs.solvers.size(); ++solver) {
      CostTable pair{{costs.solvers[solver], key}, {}};
      for (std::size_t i = 0; i < costs.costs.size(); ++i)
        pair.costs.push_back({costs.costs[i][solver], baseline(i)});
      columns.back().estimates.push_back(compare_paired(pair, 0, 1, seed_, matrices_).cost_ratio);
    }
  };
  if (details.values) {
    add_means(details.steps.costs == costs.costs ? "steps" : "", "steps", details.steps);
    add_means("gradients", "gradients", details.products);
    add_means("values", "values", *details.values);
  } else {
    const bool differ = details.steps.costs != details.products.costs;
    add_means(differ ? "steps" : kCostHeading, "steps", details.steps);
    add_means(differ ? "products" : "", "products", details.products);
  }
  if (!details.cr_costs.empty())
    add_ratios("over the floor", "floor_ratio", [&](std::size_t i) { return details.cr_costs[i]; });
  if (const std::optional<std::size_t> lbfgs = details.lbfgs)
    add_ratios("over lbfgs", "lbfgs_ratio", [&](std::size_t i) { return costs.costs[i][*lbfgs]; });
  return columns;
}

void ComparisonReport::add(const CostTable& costs, const std::optional<RunDetails>& details,
                           std::optional<double> at) {
  if (details) at = details->tolerance;
  const Json tolerance = at;
  const std::vector<std::vector<std::string>> beaten = compare_all_pairs(costs, tolerance);
  const std::vector<Profile>& set = profile_sets_.emplace_back(profiles(costs, seed_, matrices_));
  const std::vector<CostColumn> columns =
      details ? cost_columns(costs, *details) : std::vector<CostColumn>();
  const bool has_cr = details && !details->cr_costs.empty();
  const bool names_have_commas = std::ranges::any_of(names_, [](const detail::SolverName& name) {
    return name.text.find(',') != std::string::npos;
  });

  std::vector<std::vector<std::string>> rows{{"rule", "wins", "solved"}};
  if (!details) rows[0].emplace_back(kCostHeading);
  for (const CostColumn& column : columns) {
    if (!column.heading.empty()) rows[0].push_back(column.heading);
  }
  rows[0].emplace_back("better than");
  for (std::size_t i = 0; i < set.size(); ++i) {
    std::vector<std::string>& row = rows.emplace_back();
    row = {shown_name(costs, i), share_text(set[i].wins), share_text(set[i].solved)};
    if (!details) row.push_back(estimate_text(set[i].cost));
    Json entry{{"tol", tolerance}};
    add_estimate(entry, set[i]);
    for (const auto& [heading, key, estimates] : columns) {
      add_estimate(entry, key, estimates[i]);
      if (!heading.empty()) row.push_back(estimate_text(estimates[i]));
    }
    row.push_back(detail::join(beaten[i], names_have_commas ? "; " : ", "));
    profiles_json_.push_back(entry);
  }
  titles_.push_back(at ? "tolerance " + detail::tolerance_text(*at) : "");
  report_.print("\n{}{}", at ? fmt::format("At tolerance {}:\n", *at) : "", aligned_table(rows));
  if (!has_cr) return;
  CostTable cr_table{{"cr"}, {}};
  for (const double cost : details->cr_costs) cr_table.costs.push_back({cost});
  const Profile own = profiles(cr_table, seed_, matrices_)[0];
  Json entry{{"tol", tolerance}};
  add_estimate(entry, "cost", own.cost);
  add_estimate(entry, "solved", own.solved);
  cr_summaries_.push_back(entry);
  report_.print("  The floor, conjugate residuals, takes {} and solves {:.0f}%.",
                estimate_text(own.cost), 100 * own.solved.value);
}

void ComparisonReport::finish(const std::string& heading) {
  report_.print(
      "A cost is over the problems that the rule solved.\n"
      "One rule is called better than another only where their paired interval says so.");
  report_.set("profiles", profiles_json_);
  report_.set("pairs", pairs_);
  if (cr_summaries_.size() > 0) report_.set("floor", cr_summaries_);
  report_.add_figure([&] {
    return detail::ProfilesPlotData{"compare", heading, titles_, profile_sets_, false, names_};
  });
}

}  // namespace stepdyn::tasks
