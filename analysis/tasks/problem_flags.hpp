// The flags that choose problems and set up the solver, for solve, compare and search.
#pragma once

#include <stepdyn/search.hpp>

#include "comparison/instances.hpp"
#include "tasks/objective_flags.hpp"
#include "tasks/rule_flags.hpp"

namespace stepdyn::tasks {

struct ProblemOptions {
  Parsed<std::vector<double>> lambdas, eigenvalues, kappas, tolerances;
  Parsed<std::vector<std::string>> families;
  Parsed<std::vector<std::size_t>> sizes;
  std::vector<std::string> matrices;
  /// A vector may be a file and must fit the matrix, so these are read for each matrix.
  OptionalText x0, xstar, rhs;
  SolveOptions solver;
  bool rotate = false;
  ObjectiveFlags objectives;

  /// Whether no problem was named. A search then trains on varied spectra.
  [[nodiscard]] bool is_varied() const {
    return !families && !lambdas && !eigenvalues && matrices.empty() && !objectives.given();
  }
};

class ProblemFlags {
 public:
  /// All but `solve` take lists of problems and tolerances, and the paper's vectors by default.
  enum class Use : std::uint8_t { solve, compare, search };

  explicit ProblemFlags(Use use) : use_(use) {}
  void declare(Flags& flags);

  [[nodiscard]] const ProblemOptions& options() const { return options_; }
  /// Whether any of these flags was used.
  [[nodiscard]] bool given() const;
  [[nodiscard]] bool has_objective() const { return options_.objectives.given(); }
  /// The objectives that `flags` chooses, with --n, --x0, and their parameters from `rule`.
  [[nodiscard]] std::vector<Objective> objectives(const Invocation& invocation,
                                                  const ObjectiveFlags& flags,
                                                  const RuleFlags& rule) const;
  /// `rule` has the values of an objective's parameters.
  [[nodiscard]] std::vector<Instance> instances(const Invocation& invocation, const RuleFlags& rule,
                                                std::size_t runs) const;
  /// A search's problems: on the files in `matrices` if there are any, else as the flags ask, and
  /// by default on varied spectra.
  [[nodiscard]] ProblemGenerator problem_generator(
      const Invocation& invocation, const std::vector<std::string>& matrices = {}) const;
  [[nodiscard]] ProblemGenerator objective_generator(const Invocation& invocation,
                                                     std::vector<Objective> objectives) const;
  /// The value of --lambda, if it is a single number.
  [[nodiscard]] std::optional<double> lambda() const;
  [[nodiscard]] Json settings(const Invocation& invocation) const;
  /// A suffix for headings: the parts of ", rotated, direct iteration, GLL line search" that apply.
  [[nodiscard]] std::string heading_suffix() const;

 private:
  /// The solver's options with the default line search filled in.
  [[nodiscard]] SolveOptions method() const;
  [[nodiscard]] bool has_random_x0() const;
  [[nodiscard]] SolvePolicy policy(const Invocation& invocation) const;
  [[nodiscard]] std::vector<Instance> instances_of_objectives(const Invocation& invocation,
                                                              const RuleFlags& rule,
                                                              std::size_t runs) const;
  [[nodiscard]] std::vector<detail::MatrixSource> sources(const Invocation& invocation) const;
  [[nodiscard]] std::vector<detail::MatrixSource> families() const;
  [[nodiscard]] detail::ProblemVectors vectors_for(const Invocation& invocation,
                                                   const detail::MatrixSource& source) const;
  [[nodiscard]] bool takes_lists() const { return use_ != Use::solve; }
  /// The default vectors in words.
  [[nodiscard]] const char* default_x0() const { return takes_lists() ? "the paper's" : "0"; }
  [[nodiscard]] const char* default_xstar() const { return takes_lists() ? "the paper's" : "1"; }

  Use use_;
  ProblemOptions options_;
};

/// Throws an InputError if a command is asked for too many runs in all.
void check_instance_count(std::size_t count);

/// --iteration and --rotate. `default_text` replaces the name of the initial `iteration` in the
/// help.
void declare_iteration(Flags& flags, Iteration& iteration, bool& rotate,
                       std::string_view default_text = {});

/// "geometric, n = 10, κ = 10000".
std::string describe(const Instance& instance);

}  // namespace stepdyn::tasks
