// The rules `late` and `late2`, against the strongest rules without momentum and against CG.

#include "comparison/instances.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

std::vector<Instance> real_matrix_instances() {
  std::vector<Instance> instances;
  for (const fs::directory_entry& file : fs::directory_iterator(shared_data() / "matrices")) {
    if (file.path().extension() != ".mtx") continue;
    const Operator matrix = Operator::read(file.path());
    const detail::MatrixSource source{file.path().filename(), matrix.size(), {}, matrix};
    // The first of the five runs in docs/momentum.md.
    instances.push_back(
        detail::make_instance(source, detail::ProblemVectors::of_paper(source), 1, 1));
  }
  return instances;
}

/// The geometric mean of one solver's costs over another's. A failure makes it 0 or infinite.
double mean_cost_ratio(const CostTable& table, std::size_t first, std::size_t second) {
  double sum = 0;
  for (const std::vector<double>& costs : table.costs)
    sum += std::log(costs[first] / costs[second]);
  return std::exp(sum / static_cast<double>(table.costs.size()));
}

TEST(Late, TakesAtMostThreeQuartersOfTheBestRivalsProductsOnRealMatrices) {
  if (!fs::exists(shared_data())) GTEST_SKIP() << "there is no ../shared/data";
  const std::vector<Instance> instances = real_matrix_instances();
  ASSERT_EQ(instances.size(), 14U);
  std::vector<SolverSpec> solvers;
  for (const char* const name : {"late", "evolved", "bbq", "abbbon"})
    solvers.push_back(SolverSpec::parse(name));
  const Comparison comparison =
      compare(solvers, instances, {1e-6, 1e-9},
              {.max_iterations = 100'000, .iteration = Iteration::direct});
  for (std::size_t tolerance = 0; tolerance < 2; ++tolerance) {
    const CostTable table = comparison.products(tolerance);
    for (std::size_t rival = 1; rival < solvers.size(); ++rival) {
      EXPECT_THAT(mean_cost_ratio(table, 0, rival), AllOf(testing::Gt(0), testing::Le(0.75)))
          << solvers[rival].label << " to " << comparison.tolerances[tolerance];
    }
  }
}

TEST(Late, TheSecondVersionIsWithinAFifthOfCgOnRealMatrices) {
  if (!fs::exists(shared_data())) GTEST_SKIP() << "there is no ../shared/data";
  const Comparison comparison =
      compare({SolverSpec::parse("late2"), SolverSpec::parse("cg")}, real_matrix_instances(),
              {1e-6}, {.iteration = Iteration::direct});
  EXPECT_THAT(mean_cost_ratio(comparison.products(0), 0, 1),
              AllOf(testing::Gt(0), testing::Le(1.2)));
}

TEST(Late, TheSecondVersionSavesTheRestartsAndDoesNotStagnate) {
  // Without its limit on the share of wrong signs, late2 never ends the first of these runs.
  const Comparison comparison = compare({SolverSpec::parse("late2"), SolverSpec::parse("late")},
                                        paper_instances("geometric", 300, 1e6, 3), {1e-9});
  EXPECT_THAT(mean_cost_ratio(comparison.products(0), 0, 1), AllOf(testing::Gt(0), testing::Lt(1)));
}

TEST(Late, ConvergesInOneVariableWhereItsRecurrenceEndsAtOnce) {
  const Objective wells = Objective::formula("(x^2 - 1)^2/4");
  for (const char* const name : {"late", "late2"}) {
    const Rule rule = Rule::named(name);
    for (int i = 0; i < 100; ++i) {
      const double start = -2.97 + 0.0601 * i;
      EXPECT_EQ(solve(wells.with_start({start}), rule).status, Status::converged) << name << start;
    }
  }
}

TEST(Late, TheSymmetryDefectVanishesOnAQuadraticOnly) {
  // Heavy ball, which gives NaN as soon as the quantity d of late2 is above rounding.
  const Rule probe = Rule::formula(
      "a = prev(alpha); along s = 0.5; "
      "d = abs((gs + (gg - gy)/a)/0.5 - prev(gs) + prev(gy)/a - 0.5*prev(sy))/sqrt(yy*prev(ss)); "
      "if((k < 2) | (d < 1e-8), 20, sqrt(-gg))");
  const SolveOptions options{.max_iterations = 12, .line_search = LineSearch::none};
  const auto status_on = [&](const char* text) {
    return solve(Objective::formula(text), probe, options).status;
  };
  EXPECT_EQ(status_on("x^2 + x*y + 3*y^2 + y*z + 2*z^2"), Status::max_iterations);
  EXPECT_EQ(status_on("x^2 + x*y + 3*y^2 + y*z + 2*z^2 + x^4/100"), Status::diverged);
}

}  // namespace
}  // namespace stepdyn::test
