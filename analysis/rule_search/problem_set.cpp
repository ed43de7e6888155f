#include "rule_search/problem_set.hpp"

#include <algorithm>
#include <numeric>

#include "comparison/matrices.hpp"
#include "comparison/minima.hpp"
#include "numbers/constants.hpp"
#include "numbers/random.hpp"
#include "objectives/title.hpp"
#include "parallel/jobs.hpp"
#include "solver/problem_parameters.hpp"

namespace stepdyn::detail::inline rule_search {
namespace {

double products_of(const Rule& rule, const TrainingProblem& task, double cutoff) {
  SolveOptions options = task.options;
  const double each = products_per_step(rule, options.iteration);
  options.max_iterations = static_cast<std::int64_t>(
      std::min(static_cast<double>(options.max_iterations), cutoff / each));
  const Solution solution = task.objective ? solve(*task.objective, rule, options)
                            : needs_lambda(rule)
                                ? solve(task.problem, with_spectrum_of(rule, task.problem), options)
                                : solve(task.problem, rule, options);
  if (solution.status != Status::converged) return kInfinity;
  // A problem that is solved at its start is charged one step.
  return std::max(static_cast<double>(solution.gradients), each);
}

}  // namespace

ProblemSet::ProblemSet(ProblemGenerator generator, DataSplit split, std::size_t first,
                       std::size_t count)
    : generator_(std::move(generator)),
      // A multiple of 12, so that each split has the same mix of iterations and families.
      first_((std::uint64_t{12} << 48U) * static_cast<std::uint64_t>(split) + first),
      count_(count) {}

ProblemSet test_problems(const SearchOptions& options, std::size_t count) {
  return {options.test_exercises ? options.test_exercises : options.exercises, DataSplit::test, 0,
          count};
}

ProblemSet ProblemSet::sample(std::size_t count, std::uint64_t seed) const {
  std::vector<std::uint64_t> numbers(count_);
  std::iota(numbers.begin(), numbers.end(), first_);
  Random random{seed, count};
  for (std::size_t i = 0; i < count; ++i)
    std::swap(numbers.at(i), numbers[i + random.below(count_ - i)]);
  ProblemSet part = *this;
  part.generator_ = [numbers, all = generator_](std::uint64_t i) { return all(numbers[i]); };
  part.first_ = 0;
  part.count_ = count;
  part.cached_.clear();
  return part;
}

void ProblemSet::cache() {
  constexpr std::size_t kMaxEntries = 2'000'000;
  for (std::size_t entries = 0; cached_.size() < count_ && entries < kMaxEntries;) {
    const TrainingProblem& task = cached_.emplace_back(generator_(first_ + cached_.size()));
    entries += task.objective ? task.objective->size() : task.problem.a.size();
  }
}

double ProblemSet::cost(const Rule& rule, std::size_t problem, double cutoff) const {
  if (problem < cached_.size()) return products_of(rule, cached_[problem], cutoff);
  return products_of(rule, generator_(first_ + problem), cutoff);
}

std::vector<std::vector<double>> ProblemSet::costs(const std::vector<Rule>& rules,
                                                   const Execution& execution) const {
  std::vector<std::vector<double>> table;
  for (const std::string& row : all_gather(count_, execution, [&](std::size_t problem) {
         const TrainingProblem task = generator_(first_ + problem);
         std::vector<double> each;
         for (const Rule& rule : rules) each.push_back(products_of(rule, task, kInfinity));
         return to_bytes(each);
       }))
    table.push_back(from_bytes<double>(row));
  return table;
}

std::vector<std::size_t> ProblemSet::matrices(const Execution& execution) const {
  std::vector<std::size_t> hashes(count_);
  for_each_index(count_, execution, [&](std::size_t problem) {
    const TrainingProblem task = generator_(first_ + problem);
    hashes[problem] =
        task.objective ? objective_hash(*task.objective) : matrix_hash(task.problem.a);
  });
  return renumbered(hashes);
}

std::vector<std::string> ProblemSet::with_different_minima(const std::vector<Rule>& rules) const {
  std::vector<std::string> names;
  for (std::size_t problem = 0; problem < count_; ++problem) {
    const TrainingProblem task = generator_(first_ + problem);
    const std::optional<Objective>& objective = task.objective;
    if (!objective) break;
    const std::string name = title_of_objective(*objective);
    if (std::ranges::count(names, name) > 0) continue;
    std::vector<double> values;
    for (const Rule& rule : rules) {
      const Solution solution = solve(*objective, rule, task.options);
      if (solution.status == Status::converged && solution.f) values.push_back(*solution.f);
    }
    if (are_different_minima(*objective, values, task.options.tolerance)) names.push_back(name);
  }
  return names;
}

double ProblemSet::penalised(const Rule& rule, std::size_t problem, double cost) const {
  if (std::isfinite(cost)) return cost;
  const SolveOptions options =
      problem < cached_.size() ? cached_[problem].options : generator_(first_ + problem).options;
  return 2 * products_per_step(rule, options.iteration) *
         static_cast<double>(std::max<std::int64_t>(options.max_iterations, 1));
}

}  // namespace stepdyn::detail::inline rule_search
