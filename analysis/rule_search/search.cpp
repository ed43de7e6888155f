// The three stages of a search: training, validation and test, each on problems of its own.

#include <algorithm>
#include <numeric>

#include "parallel/jobs.hpp"
#include "rule_search/evolution.hpp"
#include "solver/problem_parameters.hpp"

namespace stepdyn {
namespace detail::inline rule_search {
namespace {

std::vector<SolverSpec> default_rivals(const SearchOptions& options) {
  std::vector<SolverSpec> rivals;
  for (const char* const name : {"bb1", "bb2", "ml", "mr", "abbmin", "abbmin1", "abbmin2", "abbbon",
                                 "bbq", "cyclic", "dy", "sdc", "tbb", "lmsd"})
    rivals.push_back(SolverSpec::parse(name));
  const TrainingProblem sample = options.exercises(0);
  const bool has_momentum = options.rule && options.rule->has_momentum();
  if (has_momentum) rivals.push_back(SolverSpec::parse("late"));
  // On a quadratic, conjugate residuals is the counterpart of conjugate gradients that is a Rule.
  if (has_momentum || sample.objective)
    rivals.push_back(SolverSpec::parse(sample.objective ? "lbfgs" : "cr"));
  return rivals;
}

/// The costs of several rules on the problems of one stage. Rules are referred to by index.
class CostMatrix {
 public:
  CostMatrix(const ProblemSet& problems, const std::vector<Rule>& rules, std::uint64_t seed,
             const Execution& execution)
      : costs(problems.costs(rules, execution)),
        matrices(problems.matrices(execution)),
        penalised_{std::vector<std::string>(rules.size()), costs},
        log_cost_sums_(rules.size()),
        seed_(seed) {
    for (std::size_t problem = 0; problem < costs.size(); ++problem) {
      for (std::size_t i = 0; i < rules.size(); ++i) {
        double& cost = penalised_.costs[problem][i];
        cost = problems.penalised(rules[i], problem, cost);
        log_cost_sums_[i] += std::log(cost);
      }
    }
  }

  /// The rules from `first` up to `end`, the cheapest first.
  [[nodiscard]] std::vector<std::size_t> ranked(std::size_t first, std::size_t end) const {
    std::vector<std::size_t> order(end - first);
    std::iota(order.begin(), order.end(), first);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return log_cost_sums_[i]; });
    return order;
  }
  /// The geometric mean of the penalised cost of `a` over that of `b`.
  [[nodiscard]] double ratio(std::size_t a, std::size_t b) const {
    return std::exp((log_cost_sums_[a] - log_cost_sums_[b]) / static_cast<double>(costs.size()));
  }
  [[nodiscard]] PairedComparison paired(std::size_t a, std::size_t b) const {
    PairedComparison pairing = compare_paired(penalised_, a, b, seed_, matrices);
    pairing.solved_difference =
        compare_paired({penalised_.solvers, costs}, a, b, seed_, matrices).solved_difference;
    return pairing;
  }

  std::vector<std::vector<double>> costs;
  std::vector<std::size_t> matrices;

 private:
  CostTable penalised_;
  std::vector<double> log_cost_sums_;
  std::uint64_t seed_;
};

/// The Pareto front of length against cost. Each entry is at least 1% cheaper than the one before.
std::vector<ParetoEntry> pareto_front(const std::vector<Genome>& genomes,
                                      const Variation& variation, const std::vector<Rule>& rivals,
                                      const ProblemSet& problems, const SearchOptions& options,
                                      const Execution& execution) {
  constexpr double kMaxRatioToPrevious = 0.99;
  std::vector<Rule> rules;
  for (const Genome& genome : genomes) rules.push_back(variation.rule(genome));
  rules.insert(rules.end(), rivals.begin(), rivals.end());
  const CostMatrix validation_costs(problems, rules, options.seed, execution);
  const std::size_t best_rival = validation_costs.ranked(genomes.size(), rules.size())[0];

  std::vector<std::size_t> order = validation_costs.ranked(0, genomes.size());
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return genome_length(genomes[i]); });
  std::vector<ParetoEntry> front;
  std::optional<std::size_t> last;
  for (const std::size_t i : order) {
    if (last && !(validation_costs.ratio(i, *last) < kMaxRatioToPrevious)) continue;
    const std::optional<Rule> reported = variation.final_rule(genomes[i], [&](const Rule& other) {
      for (std::size_t problem = 0; problem < problems.size(); ++problem) {
        if (problems.cost(other, problem) != validation_costs.costs[problem][i]) return false;
      }
      return true;
    });
    if (!reported) continue;
    front.push_back(
        {*reported, genome_length(genomes[i]), validation_costs.paired(i, best_rival).cost_ratio});
    last = i;
  }
  if (front.empty()) throw std::runtime_error("no candidate could be proved to converge");
  return front;
}

}  // namespace
}  // namespace detail::inline rule_search

SearchResult search(const SearchOptions& options, const Execution& execution) {
  using namespace detail;
  const std::unique_ptr<Variation> variation =
      options.rule ? parameter_variation(*options.rule, options.ranges) : formula_variation();
  const std::vector<SolverSpec> solvers =
      options.rivals.empty() ? default_rivals(options) : options.rivals;
  std::vector<Rule> rivals;
  for (const auto& [label, rule] : solvers) {
    if (!rule) throw InputError(label + " is no step rule, so a search cannot be held against it");
    require_own_values(*rule);
    rivals.push_back(*rule);
  }

  SearchResult result;
  result.candidates = options.budget > 0 ? options.budget : variation->default_budget;
  Evolution evolution(options, *variation, rivals, result.candidates, execution);
  evolution.run();

  // Validation and test take little time compared with the training, whatever its budget.
  const Execution without_progress{execution.threads, {}, execution.cluster};
  const std::size_t count = 12 * std::clamp<std::size_t>(result.candidates / 200, 8, 80);
  result.choosing_problems = count;
  std::vector<Genome> genomes = evolution.population();
  if (const std::optional<Genome> mean = variation->mean(genomes)) genomes.push_back(*mean);
  result.front =
      pareto_front(genomes, *variation, rivals,
                   {options.exercises, DataSplit::validation, 0, count}, options, without_progress);

  std::vector<Rule> rules{result.front.back().rule};
  rules.insert(rules.end(), rivals.begin(), rivals.end());
  Random random{options.seed};
  if (options.rule) {
    // The initial population lies within the ranges, but the rule's own values need not.
    Rule untuned = variation->rule(variation->initial_population(random)[0]);
    for (const Parameter& own : options.rule->parameters()) {
      if (own.value) untuned = untuned.with(own.name, *own.value);
    }
    result.untuned = rules.emplace_back(untuned);
  }
  const ProblemSet tested = test_problems(options, count);
  const CostMatrix test(tested, rules, options.seed, without_progress);
  result.different_minima =
      tested.with_different_minima({rules[0], rules[test.ranked(1, 1 + rivals.size())[0]]});
  if (options.rule) result.against_start = test.paired(0, rules.size() - 1);
  result.test_matrices = test.matrices;
  result.test = {{options.rule ? "tuned" : "found"}, {}};
  for (const std::vector<double>& row : test.costs) result.test.costs.push_back({row[0]});
  for (const std::size_t rival : test.ranked(1, 1 + rivals.size())) {
    result.test.solvers.push_back(solvers[rival - 1].label);
    for (std::size_t i = 0; i < count; ++i) result.test.costs[i].push_back(test.costs[i][rival]);
    result.pairings.push_back(test.paired(0, rival));
  }
  return result;
}

}  // namespace stepdyn
