#include <stepdyn/team.hpp>
#include "tasks/comparison_report.hpp"
#include "tasks/model_flags.hpp"
#include "tasks/problem_flags.hpp"

#include "comparison/cost_csv.hpp"
#include "comparison/mean_costs.hpp"
#include "comparison/minima.hpp"
#include "comparison/problem_names.hpp"
#include "rules/naming.hpp"
#include "tasks/table_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

class CompareCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"compare", "Profiles and a table of rules over seeded problems, or of your own costs",
            "stepdyn compare --rules bb1,ml,left:p=1.5,cg --problem geometric --n 100 --kappa "
            "1e3,1e4 --tol 1e-6,1e-9"};
  }
  [[nodiscard]] bool is_distributed() const override { return true; }

  void declare(Flags& flags) override {
    flags.value("--rules LIST",
                "Rules such as left:p=1.5 or @FILE, the floor cr, and the baselines cg and lbfgs",
                kPapersRules, [this](const std::string& text) { rules_ = text; });
    flags.toggle("--floor", cr_as_bound_, "Run cr as the floor only, and leave it out of the wins");
    flags.choice("--measure WHAT", measure_, kMeasureNames,
                 "Rank by products with A, by steps, or by the gradients or values of an objective",
                 "products or gradients");
    flags.integer(
        "--runs R", runs_, 1, 1'000'000,
        "Seeded runs of each problem; an objective's start is perturbed in all but the first");
    rule_.declare(flags, RangeSyntax::list);
    problem_.declare(flags);
    table_.declare(flags);
  }

  Report run(const Invocation& invocation) override {
    if (table_.given() && (rules_ || cr_as_bound_ || rule_.given(invocation) || problem_.given()))
      throw InputError("--costs takes no rules or problems");
    const std::optional<CostFile> file = table_.read(invocation);
    if (file && invocation.is_worker()) throw Dismissed();
    ReportBuilder report(invocation, file ? "costs" : "");
    ComparisonReport tables(report, invocation.seed);
    std::string heading;
    if (file) {
      report.settings(table_.settings(invocation));
      report.set("reading", file->reading);
      report.set("remarks", file->remarks);
      write_costs(report.folder(), "compare.csv", {file->solvers, file->costs}, file->problems,
                  file->tolerances);
      const std::vector<CostsAtTolerance> groups = file->by_tolerance();
      heading = fmt::format("{}: {}", table_.title(), count_problems(groups));
      report.print("{}\n{}", heading, wrap_text(file->reading, 2));
      for (const CostsAtTolerance& part : groups) {
        tables.resample_by(part.groups);
        tables.add({file->solvers, part.costs}, {}, part.tolerance);
      }
      report.print("");
      report_resampling(report, file->groups, RunGroups::problems);
      DocumentTable means = mean_cost_table(group_runs(*file), file->solvers, false);
      means.caption = fmt::format("{} in {}.",
                                  file->group_names.size() * groups.size() < file->costs.size()
                                      ? "Mean costs over the runs of each problem"
                                      : "Costs",
                                  table_.title());
      report.add_table(means);
    } else {
      heading = run_rules(invocation, report, tables);
    }
    tables.finish(heading);
    return report.finish();
  }

 private:
  enum class Measure : std::uint8_t { products, steps, gradients, values };
  static constexpr EnumNames kMeasureNames{"measure", "products steps gradients values"};
  static constexpr const char* kPapersRules = "bb1,bb2,left,right,ml,mr";

  /// `lambda` is given if every problem has that value. Otherwise compare() sets it for each.
  [[nodiscard]] std::vector<SolverSpec> chosen_solvers(const Invocation& invocation,
                                                       std::optional<double> lambda) const {
    std::vector<SolverSpec> result = parse_solvers(invocation, rules_.value_or(kPapersRules));
    if (rule_.given(invocation)) {
      const std::vector<Rule> variants = rule_.variants(invocation, lambda);
      // A rule that the user wrote or named joins the default list, and any other replaces it.
      if (!rules_ && !variants[0].is_formula() && variants[0].label().empty()) result.clear();
      for (const Rule& rule : variants) result.push_back({label_of(rule), rule});
    } else {
      rule_.refuse_values_without_rule("; in --rules write left:p=1.5");
    }
    if (!rules_) add_baselines(result);
    if (cr_as_bound_) {
      std::erase_if(result, [](const SolverSpec& solver) {
        return is_conjugate_residuals(solver) && !is_own(solver);
      });
      if (result.empty()) throw InputError("--floor needs a rule to hold against cr");
      result.push_back(SolverSpec::parse("cr"));
    }
    return with_distinct_labels(std::move(result));
  }

  /// On an objective, and beside a method with momentum, gradient methods alone would flatter.
  void add_baselines(std::vector<SolverSpec>& solvers) const {
    const bool has_momentum = std::ranges::any_of(solvers, [](const SolverSpec& solver) {
      return solver.rule && solver.rule->has_momentum();
    });
    const SolveOptions& options = problem_.options().solver;
    if (options.digits != 0 || !(has_momentum || problem_.has_objective())) return;
    if (!problem_.has_objective() && !has_line_search_or_bound(options))
      solvers.push_back(SolverSpec::parse("cg"));
    if (std::ranges::none_of(solvers, is_lbfgs)) solvers.push_back(SolverSpec::parse("lbfgs"));
  }

  static bool is_lbfgs(const SolverSpec& solver) {
    return solver.rule && solver.rule->kind() == Rule::Kind::lbfgs;
  }

  [[nodiscard]] CostTable ranked_costs(const Comparison& comparison, std::size_t tolerance) const {
    if (measure_ == Measure::values) return comparison.function_values(tolerance);
    return measure_ == Measure::steps ? comparison.costs(tolerance)
                                      : comparison.products(tolerance);
  }

  static std::string count_problems(const std::vector<CostsAtTolerance>& groups) {
    const auto [smallest, largest] = std::ranges::minmax_element(
        groups, {}, [](const CostsAtTolerance& group) { return group.costs.size(); });
    std::string text = std::to_string(smallest->costs.size());
    if (largest->costs.size() > smallest->costs.size())
      text += fmt::format(" to {}", largest->costs.size());
    return text + " problems" +
           (groups.size() > 1 ? fmt::format(" at each of {} tolerances", groups.size()) : "");
  }

  void report_tolerance(const Comparison& comparison, const std::vector<SolverSpec>& solvers,
                        std::size_t tolerance, ComparisonReport& tables) const {
    ComparisonReport::RunDetails details{comparison.tolerances[tolerance],
                                         comparison.costs(tolerance),
                                         comparison.products(tolerance)};
    if (const auto cr = std::ranges::find_if(solvers, is_conjugate_residuals);
        cr != solvers.end()) {
      for (const std::vector<double>& row : details.steps.costs)
        details.cr_costs.push_back(row.begin()[cr - solvers.begin()]);
    }
    if (problem_.has_objective()) {
      details.values = comparison.function_values(tolerance);
      if (const auto lbfgs = std::ranges::find_if(solvers, is_lbfgs); lbfgs != solvers.end())
        details.lbfgs = lbfgs - solvers.begin();
    }
    CostTable ranked = ranked_costs(comparison, tolerance);
    for (CostTable* const costs : {&details.steps, &details.products, &ranked}) {
      if (!cr_as_bound_) break;
      costs->solvers.pop_back();
      for (std::vector<double>& row : costs->costs) row.pop_back();
    }
    tables.add(ranked, details);
  }

  /// Returns the figure's heading.
  std::string run_rules(const Invocation& invocation, ReportBuilder& report,
                        ComparisonReport& tables) const {
    const bool has_objective = problem_.has_objective();
    if (measure_ == Measure::values && !has_objective)
      throw InputError("--measure values goes with --objective");
    std::vector<Instance> instances = problem_.instances(invocation, rule_, runs_);
    const bool share_lambda =
        has_objective || std::ranges::all_of(instances, [&](const Instance& each) {
          return each.kappa == problem_.lambda();
        });
    const std::vector<SolverSpec> solvers =
        chosen_solvers(invocation, share_lambda ? problem_.lambda() : std::nullopt);
    const Comparison comparison =
        compare(solvers, std::move(instances), problem_.options().tolerances.value,
                problem_.options().solver, invocation.distributed("compare"));
    write_outcomes(report.folder(), "compare.csv", comparison);
    Json rules;
    for (const auto& [label, rule] : solvers)
      rules.set(label, rule ? settings_of(*rule) : Json{{"rule", "cg"}});
    report.settings(problem_.settings(invocation));
    report.settings({{"rules", rules},
                     {"runs", runs_},
                     {"floor", cr_as_bound_},
                     {"measure", kMeasureNames.of(has_objective && measure_ == Measure::products
                                                      ? Measure::gradients
                                                      : measure_)}});

    // A user's rule has this in its name.
    const bool adaptive = std::ranges::any_of(solvers, [](const SolverSpec& solver) {
      return solver.rule && solver.rule->is_adaptive() && !is_own(solver);
    });
    const StopRule stop = problem_.options().solver.stop;
    const std::string conditions = fmt::format(
        "{}{}{}", problem_.heading_suffix(),
        stop == StopRule::relative ? "" : fmt::format(", tolerance on {}", stop_quantity(stop)),
        adaptive ? "; p = 1 + sin θ unless given" : "");
    const std::size_t count = comparison.instances.size();
    std::string heading =
        fmt::format("{} on {} problem{} ({}){}", cost_name(comparison), count,
                    count == 1 ? "" : "s", describe_problems(comparison.instances), conditions);
    heading[0] = static_cast<char>(std::toupper(heading[0]));
    report.add_line(heading);
    const std::vector<SolverName> names = display_names(solvers);
    if (const std::string key = key_to(names); !key.empty()) report.add_line(key);
    tables.show_as(names);
    tables.resample_by(comparison.matrices);
    for (std::size_t i = 0; i < comparison.tolerances.size(); ++i)
      report_tolerance(comparison, solvers, i, tables);
    remark_on_rounding(report, comparison, names);
    report.print("");
    report_resampling(report, comparison.matrices,
                      has_objective ? RunGroups::functions : RunGroups::matrices);
    DocumentTable means = table_of_means(comparison, names, conditions);
    if (has_objective) {
      const DoubtfulObjectives doubts = doubtful_objectives(comparison, stop);
      warn_of_doubtful_objectives(report, doubts);
      mark_doubtful_objectives(means, doubts);
    }
    warn_of_safeguard(report, comparison, names);
    report.add_table(means);
    return heading;
  }

  /// Products with A are called iterations where the two are the same.
  [[nodiscard]] const char* cost_name(const Comparison& comparison) const {
    if (measure_ == Measure::steps) return "iterations";
    if (problem_.has_objective()) return measure_ == Measure::values ? "values of f" : "gradients";
    for (std::size_t i = 0; i < comparison.tolerances.size(); ++i) {
      if (comparison.products(i).costs != comparison.costs(i).costs) return "products with A";
    }
    return "iterations";
  }

  [[nodiscard]] DocumentTable table_of_means(const Comparison& comparison,
                                             const std::vector<SolverName>& names,
                                             const std::string& conditions) const {
    std::vector<std::string> headings;
    for (const SolverName& name : names) headings.push_back(name.published);
    std::vector<CostTable> costs;
    for (std::size_t i = 0; i < comparison.tolerances.size(); ++i)
      costs.push_back(ranked_costs(comparison, i));
    DocumentTable table = mean_cost_table(group_runs(comparison, costs), headings, cr_as_bound_);
    table.caption =
        fmt::format("Mean number of {} to {} the tolerance ({}){}.", cost_name(comparison),
                    problem_.options().solver.stop == StopRule::relative ? "reduce ‖g‖ by" : "meet",
                    describe_problems(comparison.instances), conditions);
    if (std::ranges::any_of(comparison.outcomes, [](const Outcome& outcome) {
          return outcome.status != Status::converged;
        })) {
      table.notes.push_back(
          fmt::format("A run failed if it broke down, or had not converged after {} iterations.",
                      problem_.options().solver.max_iterations));
    }
    return table;
  }

  /// A rule with a wrong sign would otherwise pass for the safeguard, which is a fair rule.
  static void warn_of_safeguard(ReportBuilder& report, const Comparison& comparison,
                                const std::vector<SolverName>& names) {
    for (std::size_t solver = 0; solver < names.size(); ++solver) {
      double steps = 0;
      double replaced = 0;
      for (std::size_t i = 0; i < comparison.instances.size(); ++i) {
        const std::size_t run = comparison.index(i, solver, comparison.tolerances.size() - 1);
        if (comparison.outcomes[run].status != Status::converged) continue;
        steps += static_cast<double>(comparison.outcomes[run].iterations);
        replaced += static_cast<double>(comparison.safeguarded[run]);
      }
      if (replaced <= steps / 2) continue;
      report.warn(
          fmt::format("the safeguard took the place of {} in {} of the steps, so its costs say "
                      "little about that rule.",
                      names[solver].text, percent_text(replaced / steps)));
    }
  }

  static void remark_on_rounding(ReportBuilder& report, const Comparison& comparison,
                                 const std::vector<SolverName>& names) {
    Json landed = Json::object();
    std::vector<std::string> shares;
    for (std::size_t i = 0; i < comparison.labels.size(); ++i) {
      const double share = comparison.mean_landed(i, comparison.tolerances.size() - 1);
      landed.set(comparison.labels[i], share);
      if (share > 0) shares.push_back(fmt::format("{} {:.2g}%", names[i].text, 100 * share));
    }
    report.set("landed", landed);
    if (shares.empty()) return;
    const std::string remark = fmt::format(
        "Rounding may have decided this ranking. On a diagonal matrix, the direct iteration rounds "
        "components of x to exactly those of x*, and their eigenvalues leave the problem (by the "
        "end: {}). Repeat with --rotate to see what holds for a general matrix.",
        join(shares));
    report.set("remark", remark);
    report.print("\n{}", wrap_text(remark, 0));
  }

  RuleFlags rule_;
  ProblemFlags problem_{ProblemFlags::Use::compare};
  TableFlags table_;
  OptionalText rules_;
  std::size_t runs_ = 20;
  bool cr_as_bound_ = false;
  Measure measure_ = Measure::products;
};

}  // namespace

std::unique_ptr<Task> compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace stepdyn::tasks
