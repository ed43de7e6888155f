// Tunes a rule's parameters, or looks for a better formula.
#pragma once

#include <array>
#include <filesystem>
#include <tuple>

#include <stepdyn/compare.hpp>

namespace stepdyn {

/// A problem, and how it is to be solved.
struct TrainingProblem {
  Problem problem;
  SolveOptions options;
  /// If this is set, it is solved in place of `problem`.
  std::optional<Objective> objective = std::nullopt;

  /// A structured binding takes `problem` and `options`, as in release 1.1.
  template <std::size_t Index>
  auto& get() & {
    return std::get<Index>(std::tie(problem, options));
  }
  template <std::size_t Index>
  [[nodiscard]] const auto& get() const& {
    return std::get<Index>(std::tie(problem, options));
  }
  template <std::size_t Index>
  auto&& get() && {
    return std::move(get<Index>());
  }
};

/// Gives the same problem for the same number, and may be called from several threads. A search
/// uses disjoint ranges of numbers for training, validation and test.
using ProblemGenerator = std::function<TrainingProblem(std::uint64_t number)>;

/// Chooses the tolerance, the iteration and the rotation for each problem of a generator.
struct SolvePolicy {
  /// Its `tolerance` and `iteration` are overridden by the fields below.
  SolveOptions options{};
  /// Each problem draws one of these.
  std::vector<double> tolerances{1e-9};
  /// By default, problems alternate between the recurrence and the direct iteration.
  std::optional<Iteration> iteration{};
  /// Whether every diagonal matrix is rotated. Otherwise, if both iterations are used, three in
  /// four are: all for the direct iteration, and half for the recurrence.
  bool rotate = false;

  [[nodiscard]] TrainingProblem applied(Problem problem, std::uint64_t number,
                                        std::uint64_t seed) const;
};

/// The default sizes of varied_problems().
inline constexpr std::array<std::size_t, 2> kVariedSizes{64, 192};

/// Spectra of many shapes, a third of them the paper's. Without `kappas`, the condition number runs
/// from 10³ to 2·10⁵.
ProblemGenerator varied_problems(const SolvePolicy& policy = {}, std::uint64_t seed = 1,
                                 const std::vector<std::size_t>& sizes = {kVariedSizes.begin(),
                                                                          kVariedSizes.end()},
                                 const std::vector<double>& kappas = {});

/// The objectives in turn, each time from another perturbed start. Of the policy, only the options
/// and the tolerances apply.
ProblemGenerator objective_problems(std::vector<Objective> objectives,
                                    const SolvePolicy& policy = {}, std::uint64_t seed = 1);

struct SearchOptions {
  static constexpr std::size_t kDefaultFormulaBudget = 110000;
  static constexpr std::size_t kDefaultTuningBudget = 12000;

  ProblemGenerator exercises = varied_problems();
  /// The problems of the test stage. By default they come from `exercises` too.
  ProblemGenerator test_exercises{};
  /// By default the published rules, and on objectives or against momentum the baselines. Each must
  /// have a Rule.
  std::vector<SolverSpec> rivals{};
  /// The rule to tune, and the ranges of the parameters to vary; Axis::count is ignored. Without a
  /// rule, formulas are searched.
  std::optional<Rule> rule{};
  std::vector<Axis> ranges{};
  /// The number of candidates to try. 0 selects a default that takes some minutes.
  std::size_t budget = 0;
  std::uint64_t seed = 1;

  /// Called every few seconds with the state of the search. Given that state as `resume`, the same
  /// search continues from there, to the same result.
  std::function<void(const std::string& state)> save{};
  std::string resume{};
  /// Called with the best candidate so far, and its training cost divided by the best rival's.
  std::function<void(const std::string& text, double ratio)> show_best{};
};

/// A rule on the Pareto front of length against cost.
struct ParetoEntry {
  /// With a value for each parameter.
  Rule rule;
  /// The number of nodes in its formula, or 0 if it was tuned.
  std::size_t length = 0;
  /// Its cost divided by the best rival's on the validation problems. This is slightly optimistic,
  /// because the rule was selected on them.
  Estimate ratio;
};

struct SearchResult {
  /// The shortest first, and each cheaper than those before. The last is the chosen rule. A formula
  /// that was searched for is proved to converge.
  std::vector<ParetoEntry> front;
  /// Products with A, or gradients, on the test problems: first the chosen rule, then the rivals,
  /// best first. A failure is infinite.
  CostTable test;
  /// The chosen rule against each rival. Here a failure counts as twice the step limit.
  std::vector<PairedComparison> pairings;
  /// If a rule was tuned: the chosen rule against `untuned`.
  std::optional<PairedComparison> against_start;
  std::size_t candidates = 0;
  /// The number of validation problems.
  std::size_t choosing_problems = 0;
  /// The matrix of each test problem, as in Comparison::matrices. The bootstrap resamples these.
  std::vector<std::size_t> test_matrices{};
  /// If a rule was tuned: that rule with its own values. A parameter that has none is at the middle
  /// of its range.
  std::optional<Rule> untuned{};
  /// The test objectives on which the chosen rule and its best rival ended in different minima.
  std::vector<std::string> different_minima{};
};

/// The result depends on the options alone, and not on the threads or processes.
SearchResult search(const SearchOptions& options, const Execution& execution = {});

// Other spellings, kept for compatibility.
using Exercise = TrainingProblem;
using Exercises = ProblemGenerator;
using Regimen = SolvePolicy;
using Finalist = ParetoEntry;
inline ProblemGenerator varied_exercises(
    const SolvePolicy& policy = {}, std::uint64_t seed = 1,
    const std::vector<std::size_t>& sizes = {kVariedSizes.begin(), kVariedSizes.end()},
    const std::vector<double>& kappas = {}) {
  return varied_problems(policy, seed, sizes, kappas);
}

}  // namespace stepdyn

template <>
struct std::tuple_size<stepdyn::TrainingProblem> : std::integral_constant<std::size_t, 2> {};
template <std::size_t Index>
struct std::tuple_element<Index, stepdyn::TrainingProblem>
    : std::tuple_element<Index, std::tuple<stepdyn::Problem, stepdyn::SolveOptions>> {};
