// The part of ProblemFlags that makes problems from objectives.

#include <algorithm>

#include "objectives/objective_code.hpp"
#include "rules/parameters.hpp"
#include "tasks/problem_flags.hpp"
#include "tasks/problem_vectors.hpp"

namespace stepdyn::tasks {

using namespace detail;

std::vector<Objective> ProblemFlags::objectives(const Invocation& invocation,
                                                const ObjectiveFlags& flags,
                                                const RuleFlags& rule) const {
  for (const char* const option : {"eigenvalues", "problem", "kappa", "matrix", "xstar", "rhs",
                                   "digits", "iteration", "rotate"}) {
    if (invocation.has_option(option))
      throw InputError(fmt::format("--{} goes with a quadratic, and not with --objective", option));
  }
  std::vector<Objective> all = flags.objectives(
      invocation, options_.sizes ? options_.sizes.value : std::vector<std::size_t>());
  rule.set_parameters_of(all);
  const auto reads_lambda = [](const Objective& objective) {
    return has_parameter(objective.parameters(), "lambda");
  };
  if (options_.lambdas && (!lambda() || std::ranges::none_of(all, reads_lambda))) {
    throw InputError(
        "with --objective, --lambda takes one number, for an objective with a parameter lambda");
  }
  for (Objective& objective : all) {
    if (lambda() && reads_lambda(objective)) objective = objective.with("lambda", *lambda());
    // This refuses a parameter without a value before any run.
    evaluator_of(objective);
    if (!options_.x0 && objective.code().lacks_start)
      invocation.note("the objective gives no start, so every variable starts at 1; see --x0");
    if (!options_.x0) continue;
    const VectorSpec start = parse_vector_spec(invocation, *options_.x0, "--x0", objective.size());
    objective = objective.with_start(start.make(objective.size(), Random{invocation.seed}));
  }
  return all;
}

std::vector<Instance> ProblemFlags::instances_of_objectives(const Invocation& invocation,
                                                            const RuleFlags& rule,
                                                            std::size_t runs) const {
  const std::vector<Objective> all = objectives(invocation, options_.objectives, rule);
  check_instance_count(all.size() * runs);
  std::vector<Instance> result;
  for (const Objective& objective : all) {
    const std::size_t n = objective.size();
    const VectorSpec start =
        has_random_x0() ? parse_vector_spec(invocation, *options_.x0, "--x0", n) : VectorSpec();
    for (Instance& instance : objective_instances(objective, runs, invocation.seed)) {
      // A random start is drawn afresh for each run, and needs no perturbation.
      if (start.range) {
        instance.make_objective = [make = instance.make_objective, start, n, run = instance.run,
                                   seed = invocation.seed] {
          return make().with_start(start.make(n, Random{seed, run}));
        };
      }
      result.push_back(std::move(instance));
    }
  }
  return result;
}

ProblemGenerator ProblemFlags::objective_generator(const Invocation& invocation,
                                                   std::vector<Objective> objectives) const {
  if (has_random_x0()) {
    throw InputError(
        "a search perturbs an objective's start by itself, so --x0 must give one point here");
  }
  return objective_problems(std::move(objectives), policy(invocation), invocation.seed);
}

}  // namespace stepdyn::tasks
