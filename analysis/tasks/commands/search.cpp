#include <stepdyn/search.hpp>
#include <stepdyn/team.hpp>

#include "comparison/cost_csv.hpp"
#include "comparison/matrices.hpp"
#include "comparison/solver_names.hpp"
#include "comparison/solver_spec.hpp"
#include "rule_search/cost_scan.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/rule_values.hpp"
#include "tasks/checkpoint_identity.hpp"
#include "tasks/comparison_report.hpp"
#include "tasks/estimates.hpp"
#include "tasks/problem_flags.hpp"
#include "tasks/rule_flags.hpp"
#include "tasks/search_report.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

/// Format 1 is a CheckpointHeader with the CRC-32 of what follows, and then the search's own state.
class SearchCheckpoint {
 public:
  SearchCheckpoint(std::filesystem::path path, CheckpointHeader::Settings settings)
      : path_(std::move(path)), settings_(std::move(settings)) {}

  [[nodiscard]] bool exists() const { return std::filesystem::exists(path_); }

  void save(const std::string& state) const {
    CheckpointHeader::Settings all = settings_;
    all.emplace_back("checksum", crc32_text(state));
    replace_file(path_, CheckpointHeader::text(kKind, 1, all) + state);
  }

  [[nodiscard]] std::string load() const {
    constexpr std::size_t kMaxBytes = 1 << 22;
    const std::string contents = read_bytes(path_, kMaxBytes);
    CheckpointHeader header(path_, contents, kKind, 1, settings_);
    std::string state = contents.substr(header.size);
    if (header.stored["checksum"] != crc32_text(state)) throw header.refusal("it is damaged");
    return state;
  }

 private:
  static constexpr std::string_view kKind = "stepdyn search ";

  std::filesystem::path path_;
  CheckpointHeader::Settings settings_;
};

const char* verdict_on(const PairedComparison& pairing) {
  return pairing.better > 0 ? "better" : pairing.better < 0 ? "worse" : "within noise";
}

Json parameters_of(const Rule& rule) {
  Json values = Json::object();
  for (const Parameter& parameter : rule.parameters()) values.set(parameter.name, parameter.value);
  return values;
}

/// The rule as --formula takes it, or null if it has no such form.
Json formula_or_null(const Rule& rule) {
  const std::string text = formula_text(rule);
  return text.empty() ? Json() : Json(text);
}

class SearchCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"search", "Tune a rule's parameters, or look for a better formula",
            "stepdyn search --formula 'if(bb1/bb2 < tau, maxof(bb2, m), bb1)' --param tau=0.1:1 "
            "--param m=1:20 --budget 200"};
  }
  [[nodiscard]] bool is_distributed() const override { return true; }

  void declare(Flags& flags) override {
    flags.integer(
        "--budget N", budget_, 1, 1'000'000'000,
        fmt::format("Candidates to try [{} formulas, or {} values]",
                    SearchOptions::kDefaultFormulaBudget, SearchOptions::kDefaultTuningBudget));
    flags.value("--against RULES", "The rivals, as in compare --rules", "the published rules",
                [this](const std::string& text) {
                  rivals_ = {{}, text};
                });
    flags.texts(
        "--test-matrix FILE", test_matrices_,
        "Test on this matrix, and not on fresh problems of the training's kind; repeatable");
    flags.texts(
        "--test-objective LIST", test_objectives_,
        "Test on these objectives, and not on new starts of those of --objective; repeatable");
    flags.toggle("--resume", resume_, "Go on from where an interrupted search was");
    rule_.declare(flags, RangeSyntax::tuning);
    problem_.declare(flags);
  }

  Report run(const Invocation& invocation) override {
    if (rivals_) rivals_.value = with_distinct_labels(parse_solvers(invocation, *rivals_.text));
    SearchOptions options{.rivals = rivals_.value, .budget = budget_, .seed = invocation.seed};
    choose_problems(invocation, options);
    if (rule_.given(invocation)) {
      std::tie(options.rule, options.ranges) = rule_.rule_and_ranges(invocation, problem_.lambda());
    } else {
      rule_.refuse_values_without_rule();
    }
    if (invocation.is_worker()) {
      options.resume = invocation.broadcast({});
      const Execution execution = invocation.distributed("search");
      scan_costs(options, search(options, execution), execution);
      throw Dismissed();
    }

    ReportBuilder report(invocation, options.rule ? folder_suffix_of(*options.rule) : "");
    record_settings(report, invocation, options);
    const SearchCheckpoint checkpoint(
        report.folder().checkpoint(),
        search_identity(options, problem_.options(), invocation.has_option("iteration"),
                        rivals_.text, test_matrices_, test_objectives_));
    if (!resume_ && checkpoint.exists())
      invocation.note(
          "an unfinished search in this folder is started afresh; --resume would have gone on with "
          "it");
    options.resume = invocation.broadcast(
        [&] { return resume_ && checkpoint.exists() ? checkpoint.load() : ""; });
    options.save = [&](const std::string& state) {
      if (!invocation.is_in_memory()) checkpoint.save(state);
      if (invocation.context.on_checkpoint) invocation.context.on_checkpoint();
    };
    options.show_best = [&, last = std::string(), rounds = 0](const std::string& text,
                                                              double ratio) mutable {
      constexpr int kRoundsBetween = 4;
      if (rounds++ % kRoundsBetween == 0 && std::exchange(last, text) != text)
        invocation.note(fmt::format(
            "best so far, at {:.3f} of the best rival's cost in training: {}", ratio, text));
    };

    const Execution execution = invocation.distributed("search");
    const SearchResult result = search(options, execution);
    const std::optional<CostScan> scan = scan_costs(options, result, execution);
    const std::vector<SolverName> names = names_in_test(options, result);
    report.set("resumed", !options.resume.empty());
    report_front(report, result);
    report_test(report, result, names);
    if (scan) write_scan(report, *scan);
    report.add_figure([&] {
      constexpr std::size_t kShown = 4;
      CostTable best = result.test;
      best.solvers.resize(std::min(kShown, best.solvers.size()));
      for (std::vector<double>& row : best.costs) row.resize(best.solvers.size());
      return SearchPlotData{
          heading_of(options, result, problem_.options(), trained_on_, tested_on_),
          options.rule ? std::vector<ParetoEntry>() : result.front,
          profiles(best, invocation.seed, result.test_matrices), names, scan};
    });
    return report.finish();
  }

 private:
  void choose_problems(const Invocation& invocation, SearchOptions& options) {
    if (!problem_.has_objective()) {
      if (!test_objectives_.empty()) throw InputError("--test-objective goes with --objective");
      options.exercises = problem_.problem_generator(invocation);
      trained_on_ = problems_in_heading(problem_.options());
      if (test_matrices_.empty()) return;
      options.test_exercises = problem_.problem_generator(invocation, test_matrices_);
      tested_on_ = files_in_heading(test_matrices_);
      return;
    }
    if (!test_matrices_.empty())
      throw InputError("with --objective, the test's problems are given by --test-objective");
    for (const SolverSpec& rival : rivals_.value) require_objective_solver(rival);
    const ObjectiveFlags& flags = problem_.options().objectives;
    const std::vector<Objective> training = problem_.objectives(invocation, flags, rule_);
    options.exercises = problem_.objective_generator(invocation, training);
    trained_on_ = objectives_in_heading(training) + problem_.heading_suffix();
    if (test_objectives_.empty()) return;
    const std::vector<Objective> test =
        problem_.objectives(invocation, flags.choosing(test_objectives_), rule_);
    options.test_exercises = problem_.objective_generator(invocation, test);
    tested_on_ = objectives_in_heading(test);
  }

  /// How the problems of the test are related to those of the training.
  [[nodiscard]] const char* test_caveat() const {
    if (problem_.options().is_varied() || !tested_on_.empty()) return "";
    return problem_.has_objective() ? ", with the same functions but new starts"
                                    : ", with the same matrices or families but new vectors";
  }

  void record_settings(ReportBuilder& report, const Invocation& invocation,
                       const SearchOptions& options) const {
    if (options.rule) report.settings(settings_of(*options.rule));
    for (const Axis& range : options.ranges) {
      report.setting(setting_key(range.name),
                     fmt::format("{}:{}{}", range.lo, range.hi, range.log ? ":log" : ""));
    }
    report.settings(problem_.settings(invocation));
    report.settings({{"budget", budget_ > 0 ? Json(budget_) : Json()},
                     {"against", rivals_.text},
                     {"test-matrix", test_matrices_},
                     {"test-objective", test_objectives_}});
  }

  static void report_front(ReportBuilder& report, const SearchResult& result) {
    const Rule& chosen = result.front.back().rule;
    report.set("formula", formula_or_null(chosen));
    report.set("parameters", parameters_of(chosen));
    report.set("flags", rule_flags(chosen));
    report.set("candidates", result.candidates);
    CsvWriter csv = report.csv({"length", "cost_ratio", "low", "high", "flags"});
    Json front = Json::array();
    std::vector<std::vector<std::string>> rows{{"length", "cost", "formula"}};
    for (const auto& [rule, length, ratio] : result.front) {
      Json entry{{"formula", formula_or_null(rule)},
                 {"parameters", parameters_of(rule)},
                 {"length", length}};
      add_estimate(entry, "cost_ratio", ratio);
      front.push_back(entry);
      csv.integer(static_cast<std::int64_t>(length))
          .number(ratio.value)
          .number(ratio.low)
          .number(ratio.high);
      csv.text(rule_flags(rule)).end_row();
      rows.push_back({std::to_string(length), fmt::format("{:.3f}", ratio.value), rule.name()});
    }
    csv.close();
    report.set("front", front);
    report.print("{} candidates were tried, and the last few compared on {} new problems.",
                 result.candidates, result.choosing_problems);
    if (!result.against_start) {
      report.print(
          "Each of these is proved to converge on quadratics. Its cost on those problems is a "
          "share of the "
          "best rival's:\n{}",
          aligned_table(rows));
    }
    report.print("The choice{}:\n  {}",
                 result.against_start
                     ? " is " + title_of(chosen) + detail::describe_rule_values(chosen.parameters())
                     : "",
                 rule_flags(chosen));
  }

  void report_test(ReportBuilder& report, const SearchResult& result,
                   const std::vector<SolverName>& names) const {
    const CostTable& test = result.test;
    std::vector<std::string> problems;
    while (problems.size() < test.costs.size())
      problems.push_back(std::to_string(problems.size() + 1));
    write_costs(report.folder(), "search-test.csv", test, problems);

    Json listed = Json::array();
    std::vector<std::vector<std::string>> rows{{"against", "cost ratio", "verdict"}};
    const auto entry = [&](const std::string& against, const std::string& shown,
                           const PairedComparison& pairing) {
      Json json{{"against", against}, {"verdict", verdict_on(pairing)}};
      add_estimate(json, pairing);
      rows.push_back({shown, estimate_text(pairing.cost_ratio), verdict_on(pairing)});
      return json;
    };
    for (std::size_t i = 0; i < result.pairings.size(); ++i)
      listed.push_back(entry(test.solvers[1 + i], names[1 + i].text, result.pairings[i]));
    if (result.against_start) {
      Json untuned = entry("itself, untuned", "itself, untuned", *result.against_start);
      untuned.set("parameters", parameters_of(*result.untuned));
      report.set("untuned", untuned);
    }
    const auto failures =
        std::ranges::count_if(test.costs, [](const auto& row) { return std::isinf(row[0]); });
    const PairedComparison& best = result.pairings[0];
    report.set("test", listed);
    report.set("test_problems", test.costs.size());
    report.set("test_failures", failures);
    report.set("verdict", verdict_on(best));

    report.print("\nThe test, in {} on {} problems that played no part in that{}:\n{}",
                 problem_.has_objective() ? "gradients" : "products with A", test.costs.size(),
                 test_caveat(), aligned_table(rows));
    if (const std::string key = key_to(names); !key.empty()) report.add_line(key);
    report_resampling(report, result.test_matrices,
                      problem_.has_objective() ? RunGroups::functions : RunGroups::matrices);
    if (problem_.has_objective()) warn_of_different_minima(report, result.different_minima);
    if (const std::size_t met = count_distinct(result.test_matrices); met < test_matrices_.size())
      report.warn(fmt::format(
          "{} test matrices were given, but the test met only {}. Some are equal, or the test is "
          "too short to reach them all; it grows with --budget.",
          test_matrices_.size(), met));
    if (result.untuned)
      report.print("The untuned rule has {}.",
                   detail::describe_rule_values(result.untuned->parameters()).substr(2));
    if (failures > 0) {
      report.print(
          "The choice fails on {} of the test's problems. A failure counts as twice the step "
          "limit.",
          failures);
    }
    if (std::cmp_equal(failures, test.costs.size()))
      report.warn("the choice solves none of the test's problems, so this search says nothing.");
    if (result.against_start && result.against_start->better <= 0)
      report.print("Tuning brought no gain: the difference from the untuned rule is {}.",
                   result.against_start->better == 0 ? "within noise" : "a loss");
    report.print("Against the best rival, {}, {}.", names[1].text,
                 best.better == 0  ? "the difference is within noise"
                 : best.better > 0 ? "it gains more than noise"
                                   : "it loses");
  }

  RuleFlags rule_;
  ProblemFlags problem_{ProblemFlags::Use::search};
  std::size_t budget_ = 0;
  Parsed<std::vector<SolverSpec>> rivals_;
  std::vector<std::string> test_matrices_, test_objectives_;
  /// For the figure's heading.
  std::string trained_on_, tested_on_;
  bool resume_ = false;
};

}  // namespace

std::unique_ptr<Task> search_command() { return std::make_unique<SearchCommand>(); }

}  // namespace stepdyn::tasks
