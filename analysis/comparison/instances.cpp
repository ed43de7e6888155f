#include "comparison/instances.hpp"

#include <algorithm>
#include <bit>

#include "objectives/title.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::inline comparison {

std::vector<double> VectorSpec::make(std::size_t n, Random random) const {
  if (range) return random.vector(n, range->first, range->second);
  return values.size() == 1 ? std::vector<double>(n, values[0]) : values;
}

bool has_random_spectrum(const MatrixSource& source) {
  return !source.matrix && source.family.starts_with('p');
}

bool is_diagonal(const MatrixSource& source) {
  return source.matrix ? source.matrix->is_diagonal() : source.family != "two-point";
}

ProblemVectors ProblemVectors::of_paper(const MatrixSource& source) {
  if (!source.matrix && source.family == "two-point") return {{{1}}, VectorSpec::uniform(-10, 10)};
  if (has_random_spectrum(source)) {
    return {VectorSpec::uniform(-5, 5), VectorSpec::uniform(-10, 10)};
  }
  return {{{0}}, VectorSpec::uniform(-1, 1)};
}

Instance make_instance(const MatrixSource& source, const ProblemVectors& vectors, std::size_t run,
                       std::uint64_t seed) {
  const auto make = [=] {
    std::uint64_t name_hash = 0;
    for (const char c : source.matrix ? "" : source.family)
      name_hash = 131 * name_hash + static_cast<unsigned char>(c);
    const double kappa = source.kappa.value_or(1);
    const auto stream = [&](std::uint64_t part) {
      return Random{seed, name_hash, source.n, std::bit_cast<std::uint64_t>(kappa), run, part};
    };
    Problem problem(
        source.matrix ? *source.matrix
                      : test_matrix(source.family, source.n, kappa, stream(0).below(1ULL << 62U)));
    problem.x0 = vectors.x0.make(source.n, stream(1));
    (vectors.is_rhs ? problem.rhs : problem.solution) = vectors.target.make(source.n, stream(2));
    return problem;
  };
  return {source.family, source.n, source.kappa, run, make};
}

Objective start_of_run(const Objective& objective, std::uint64_t run, std::uint64_t seed) {
  return run == 1 ? objective : objective.perturbed(Random{seed, run}.below(1ULL << 62U));
}

bool has_objectives(const std::vector<Instance>& instances) {
  return std::ranges::any_of(instances, [](const Instance& instance) {
    return static_cast<bool>(instance.make_objective);
  });
}

}  // namespace detail::inline comparison

std::vector<Instance> objective_instances(const Objective& objective, std::size_t runs,
                                          std::uint64_t seed) {
  const auto shared = std::make_shared<const Objective>(objective);
  const std::string title = detail::title_of_objective(objective);
  std::vector<Instance> instances;
  for (std::size_t run = 1; run <= runs; ++run) {
    instances.push_back({title, objective.size(), {}, run, {}, [=] {
                           return detail::start_of_run(*shared, run, seed);
                         }});
  }
  return instances;
}

Instance rotated(Instance instance, std::uint64_t seed) {
  if (instance.make_objective) throw InputError("an objective cannot be rotated");
  const auto kappa = std::bit_cast<std::uint64_t>(instance.kappa.value_or(1));
  const std::uint64_t rotation_seed =
      detail::Random{seed, instance.n, kappa, instance.run}.below(1ULL << 62U);
  instance.make = [make = instance.make, rotation_seed] {
    Problem problem = make();
    problem.a = problem.a.rotated(rotation_seed);
    return problem;
  };
  return instance;
}

std::vector<Instance> paper_instances(std::string_view family, std::size_t n, double kappa,
                                      std::size_t runs, std::uint64_t seed) {
  detail::MatrixSource source{detail::to_lower(family), n, kappa, {}};
  if (source.family == "two-point") source.kappa.reset();
  std::vector<Instance> instances;
  for (std::size_t run = 1; run <= runs; ++run) {
    instances.push_back(make_instance(source, detail::ProblemVectors::of_paper(source), run, seed));
  }
  return instances;
}

}  // namespace stepdyn
