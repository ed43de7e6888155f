// The problems that a search trains on by default.

#include <algorithm>
#include <numbers>

#include <stepdyn/search.hpp>

#include "comparison/instances.hpp"

namespace stepdyn {
namespace detail::inline rule_search {
namespace {

/// The logarithms of the eigenvalues, up to a shift and a scale that draw_problem() sets.
std::vector<double> draw_log_spectrum(std::size_t n, Random& random) {
  std::vector<double> logs(n);
  const auto count = static_cast<double>(n);
  switch (random.below(4)) {
    case 0: {
      // Concentrated towards one end of the spectrum, or uniform.
      const double power = random.log_uniform(0.4, 2.5);
      for (double& value : logs) value = std::pow(random.uniform(), power);
      break;
    }
    case 1: {
      // A differential operator, whose ith eigenvalue grows like a power of i and then levels off.
      const double bend = random.uniform(0.3, 1) * std::numbers::pi / 2;
      for (std::size_t i = 0; i < n; ++i)
        logs[i] =
            std::log(std::sin(bend * (static_cast<double>(i) + random.uniform(0.6, 1.4)) / count));
      break;
    }
    case 2: {
      // Clusters, as of a structure with stiff and soft parts.
      const std::vector<double> centres = random.vector(2 + random.below(5), 0, 1);
      const double width = random.uniform(0.05, 0.4);
      for (double& value : logs)
        value =
            centres[random.below(centres.size())] + width * (random.uniform() - random.uniform());
      break;
    }
    default:
      // A bulk with thin tails, as of a network.
      for (double& value : logs) value = std::log(random.uniform() / random.uniform());
  }
  return logs;
}

Problem draw_problem(std::size_t n, double kappa, Random& random) {
  std::vector<double> eigenvalues = draw_log_spectrum(n, random);
  const auto [low, high] = std::ranges::minmax(eigenvalues);
  for (double& value : eigenvalues) value = std::pow(kappa, (value - low) / (high - low));
  Problem problem(Operator::diagonal(eigenvalues));
  problem.solution = random.vector(n, -1, 1);
  return problem;
}

}  // namespace
}  // namespace detail::inline rule_search

TrainingProblem SolvePolicy::applied(Problem problem, std::uint64_t number,
                                     std::uint64_t seed) const {
  detail::Random random{seed, number, 1};
  TrainingProblem task{std::move(problem), options};
  task.options.tolerance = tolerances.at(random.below(tolerances.size()));
  task.options.iteration =
      iteration.value_or(number % 2 == 0 ? Iteration::recurrence : Iteration::direct);
  // On a diagonal matrix the search could find rules that exploit rounding, in either iteration.
  if (task.problem.a.is_diagonal() && (rotate || (!iteration && number % 4 != 0)))
    task.problem.a = task.problem.a.rotated(random.below(1ULL << 62U));
  return task;
}

ProblemGenerator objective_problems(std::vector<Objective> objectives, const SolvePolicy& policy,
                                    std::uint64_t seed) {
  if (objectives.empty() || policy.tolerances.empty())
    throw InputError("a search needs an objective and a tolerance");
  const Problem unused(Operator::diagonal({1}));
  return [=, all = std::move(objectives)](std::uint64_t number) {
    detail::Random random{seed, number, 1};
    SolveOptions options = policy.options;
    options.tolerance = policy.tolerances.at(random.below(policy.tolerances.size()));
    // As in the direct iteration, a rule that reads gᵀAg pays a second gradient for it.
    options.iteration = Iteration::direct;
    return TrainingProblem{unused, options,
                           all[number % all.size()].perturbed(random.below(1ULL << 62U))};
  };
}

ProblemGenerator varied_problems(const SolvePolicy& policy, std::uint64_t seed,
                                 const std::vector<std::size_t>& sizes,
                                 const std::vector<double>& kappas) {
  using namespace detail;
  if (sizes.empty() || policy.tolerances.empty())
    throw InputError("a search needs a size and a tolerance");
  // The paper's families have the strictest limits on n and κ, so this rejects bad settings early.
  for (const std::size_t n : sizes) {
    for (const double kappa : kappas.empty() ? std::vector{1e3} : kappas) {
      try {
        test_matrix("p2", std::min<std::size_t>(n, 100), kappa);
      } catch (const InputError& error) {
        throw InputError(
            std::string("unless a family is named, as in --problem geometric, a search also "
                        "trains on p1 to p7, and ") +
            error.what());
      }
    }
  }
  return [=](std::uint64_t number) {
    Random random{seed, number};
    const std::size_t n = sizes[random.below(sizes.size())];
    const double kappa =
        kappas.empty() ? random.log_uniform(1e3, 2e5) : kappas[random.below(kappas.size())];
    if (number % 3 != 0) return policy.applied(draw_problem(n, kappa, random), number, seed);
    const std::vector<std::string> families = test_families();
    const MatrixSource source{families[random.below(families.size())], n, kappa, {}};
    return policy.applied(
        make_instance(source, ProblemVectors::of_paper(source), number, seed).make(), number, seed);
  };
}

}  // namespace stepdyn
