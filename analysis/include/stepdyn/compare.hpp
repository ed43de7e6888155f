// Runs several solvers on a set of problems, and compares their costs.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stepdyn/execution.hpp>
#include <stepdyn/solver.hpp>

namespace stepdyn {

/// A solver in a comparison, with the label that tables and figures show.
struct SolverSpec {
  std::string label;
  /// Empty for the baseline, Eigen's conjugate gradients.
  std::optional<Rule> rule;

  /// Reads "bb1", "left:p=1.5", "cr", "cg", or a rule's file as "@FILE" or "@FILE:m=10". Without a
  /// value, p is 1 + sin θ.
  static SolverSpec parse(std::string_view text);
};

/// One problem of a comparison. It is built when needed, perhaps on several threads at once.
struct Instance {
  std::string family;
  std::size_t n = 0;
  std::optional<double> kappa;
  std::size_t run = 0;
  std::function<Problem()> make;
  /// If this is set, it replaces `make`, and `family` is the objective's name.
  std::function<Objective()> make_objective{};
};

/// `runs` problems of a test_matrix() family, with the paper's random x0 and x*.
std::vector<Instance> paper_instances(std::string_view family, std::size_t n, double kappa,
                                      std::size_t runs, std::uint64_t seed = 1);

/// `runs` problems on one objective. Run 1 begins at its start, and the others at perturbed() ones.
std::vector<Instance> objective_instances(const Objective& objective, std::size_t runs,
                                          std::uint64_t seed = 1);

/// The same problem with Operator::rotated() for its matrix. Each run gets a rotation of its own.
Instance rotated(Instance instance, std::uint64_t seed = 1);

struct Outcome {
  std::int64_t iterations = 0;
  Status status = Status::max_iterations;
};

/// Costs by problem and then by solver. A failure is infinite.
struct CostTable {
  std::vector<std::string> solvers;
  std::vector<std::vector<double>> costs;
};

struct Comparison {
  std::vector<std::string> labels;
  std::vector<Instance> instances;
  /// In decreasing order.
  std::vector<double> tolerances;
  std::vector<Outcome> outcomes;
  /// For each outcome, the fraction of x's components that the direct iteration had by then rounded
  /// to exactly those of x*. On a diagonal matrix each such component removes its eigenvalue from
  /// the problem, which helps some rules more than others. It is 0 for other matrices and failures.
  std::vector<double> landed{};
  /// By solver. See stepdyn::products_per_step().
  std::vector<int> products_per_step{};
  /// For each instance, the index of its matrix among the distinct ones, ignoring rotations. All
  /// sizes and starts of an objective count as one matrix.
  std::vector<std::size_t> matrices{};
  /// For each outcome, its Solution::gradients. If this is empty, products() multiplies the
  /// iterations by products_per_step.
  std::vector<std::int64_t> gradients{};
  /// For each outcome, its Solution::values, and f where it stopped. On a quadratic f is NaN.
  std::vector<std::int64_t> values{};
  std::vector<double> f{};
  /// For each outcome, the Solution::safeguarded of its whole run.
  std::vector<std::int64_t> safeguarded{};

  /// The position of a run in `outcomes` and in the other lists with an entry for each.
  [[nodiscard]] std::size_t index(std::size_t instance, std::size_t solver,
                                  std::size_t tolerance) const;
  [[nodiscard]] const Outcome& outcome(std::size_t instance, std::size_t solver,
                                       std::size_t tolerance) const;
  /// The products with A that this outcome took.
  [[nodiscard]] std::int64_t product_count(std::size_t instance, std::size_t solver,
                                           std::size_t tolerance) const;
  /// The mean of `landed` over a solver's converged runs at one tolerance; 0 if there are none.
  [[nodiscard]] double mean_landed(std::size_t solver, std::size_t tolerance) const;
  /// The iteration counts at one tolerance, of the instances that `keep` accepts, or of all.
  [[nodiscard]] CostTable costs(std::size_t tolerance,
                                const std::function<bool(const Instance&)>& keep = {}) const;
  /// The same in products with A or gradients of an objective, which is the fair measure.
  [[nodiscard]] CostTable products(std::size_t tolerance,
                                   const std::function<bool(const Instance&)>& keep = {}) const;
  /// The same in values of f.
  [[nodiscard]] CostTable function_values(
      std::size_t tolerance, const std::function<bool(const Instance&)>& keep = {}) const;
};

/// Runs every solver on every instance. One run serves all the tolerances, which replace
/// options.tolerance. A formula's `lambda` that has no value is each problem's condition number.
Comparison compare(const std::vector<SolverSpec>& solvers, std::vector<Instance> instances,
                   std::vector<double> tolerances, const SolveOptions& options = {},
                   const Execution& execution = {});

/// A statistic with its 95% bootstrap interval. All three are NaN if the sample is empty.
struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// One solver's Dolan–Moré performance profile.
struct Profile {
  std::string solver;
  /// Its cost divided by the minimum cost on each problem, in increasing order. The ratio is
  /// infinite for a failure, and where another solver had cost 0 and this one did not.
  std::vector<double> ratios;
  /// Fractions of all the problems. A tie is a win for each solver in it.
  Estimate wins;
  Estimate solved;
  /// The geometric mean of its positive costs on the problems that it solved.
  Estimate cost;
};

/// `matrices` has the index of each problem's matrix, as in Comparison. If there are several, the
/// bootstrap resamples whole matrices. Without it, the problems are taken as independent.
std::vector<Profile> profiles(const CostTable& table, std::uint64_t seed = 1,
                              const std::vector<std::size_t>& matrices = {});

enum class Better : std::int8_t { second = -1, neither = 0, first = 1 };

/// Two solvers compared problem by problem.
struct PairedComparison {
  /// The geometric mean of first cost over second, where both are finite and positive.
  Estimate cost_ratio;
  /// The fraction of the problems that the first solves, minus that for the second.
  Estimate solved_difference;
  /// +1 if an interval says that the first is better, −1 if the second, and otherwise 0. A cheaper
  /// solver is not better if it solves fewer problems, by the other interval or by over 5% of them.
  int better = 0;
};

/// `matrices` is as in profiles().
PairedComparison compare_paired(const CostTable& table, std::size_t first, std::size_t second,
                                std::uint64_t seed = 1,
                                const std::vector<std::size_t>& matrices = {});

// Other spellings, kept for compatibility.
using Contender = SolverSpec;
using Pairing = PairedComparison;
inline PairedComparison pair_off(const CostTable& table, std::size_t first, std::size_t second,
                                 std::uint64_t seed = 1,
                                 const std::vector<std::size_t>& matrices = {}) {
  return compare_paired(table, first, second, seed, matrices);
}

}  // namespace stepdyn
