// A range of a generator's problems, and the costs of rules on them.
#pragma once

#include <stepdyn/search.hpp>

namespace stepdyn::detail::inline rule_search {

enum class DataSplit : std::uint8_t { training, validation, test };

class ProblemSet {
 public:
  /// `count` problems from number `first` on. Different splits never share a problem.
  ProblemSet(ProblemGenerator generator, DataSplit split, std::size_t first, std::size_t count);

  [[nodiscard]] std::size_t size() const { return count_; }
  /// `count` of these problems, drawn without replacement.
  [[nodiscard]] ProblemSet sample(std::size_t count, std::uint64_t seed) const;
  /// Keeps the problems in memory, up to a limit on their total size.
  void cache();

  /// The number of products with A or of gradients, or infinity if the run fails or needs more than
  /// `cutoff`.
  [[nodiscard]] double cost(const Rule& rule, std::size_t problem, double cutoff = HUGE_VAL) const;
  /// All the costs, by problem and then by rule.
  [[nodiscard]] std::vector<std::vector<double>> costs(const std::vector<Rule>& rules,
                                                       const Execution& execution) const;
  /// For each problem, the index of its matrix or function among the distinct ones.
  [[nodiscard]] std::vector<std::size_t> matrices(const Execution& execution) const;
  /// The names of the objectives on which these rules end in different minima from some start.
  [[nodiscard]] std::vector<std::string> with_different_minima(
      const std::vector<Rule>& rules) const;
  /// `cost` if it is finite. A failure counts as twice the products that the step limit allows.
  [[nodiscard]] double penalised(const Rule& rule, std::size_t problem, double cost) const;

 private:
  ProblemGenerator generator_;
  std::uint64_t first_;
  std::size_t count_;
  std::vector<TrainingProblem> cached_;
};

/// The problems of a search's test stage.
ProblemSet test_problems(const SearchOptions& options, std::size_t count);

}  // namespace stepdyn::detail::inline rule_search
