// The rule `late` on the real matrices, against the strongest rules without momentum.

#include "comparison/instances.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

TEST(Late, TakesAtMostThreeQuartersOfTheBestRivalsProductsOnRealMatrices) {
  if (!fs::exists(shared_data())) GTEST_SKIP() << "there is no ../shared/data";
  std::vector<Instance> instances;
  for (const fs::directory_entry& file : fs::directory_iterator(shared_data() / "matrices")) {
    if (file.path().extension() != ".mtx") continue;
    const Operator matrix = Operator::read(file.path());
    const detail::MatrixSource source{file.path().filename(), matrix.size(), {}, matrix};
    // The first of the five runs in docs/momentum.md.
    instances.push_back(
        detail::make_instance(source, detail::ProblemVectors::of_paper(source), 1, 1));
  }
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
      double log_ratio = 0;
      for (const std::vector<double>& costs : table.costs)
        log_ratio += std::log(costs[0] / costs[rival]) / 14;
      // A failure on either side would make it infinite.
      EXPECT_THAT(std::exp(log_ratio), AllOf(testing::Gt(0), testing::Le(0.75)))
          << solvers[rival].label << " to " << comparison.tolerances[tolerance];
    }
  }
}

}  // namespace
}  // namespace stepdyn::test
