// The equilibria, cycles and limits of a method are real, and each is listed once.

#include <gtest/gtest.h>

#include <algorithm>

#include <stepdyn/stepdyn.hpp>

#include "solver/stepped_run.hpp"
#include "spaces/method/diagonal_objective.hpp"
#include "spaces/method/method_finder.hpp"

namespace stepdyn::test {
namespace {

Map method_on(const Rule& rule, const char* formula, const SolveOptions& options = {}) {
  return {rule, Objective::formula(formula), options};
}

Basins basins_in_square(const Map& map, double half, std::size_t count) {
  return basins(map, {{"x", -half, half, count}, {"y", -half, half, count}});
}

TEST(MethodRoots, AStepThatIsLostInRoundingMakesNoEquilibrium) {
  const Map map =
      method_on(Rule::named("heavy-ball").with("beta", 0.5), "(10*x^2 + y^2)/2", {.max_step = 0.5});
  const std::vector<Equilibrium> found = equilibria(map.with("eta", 0.6));
  ASSERT_EQ(found.size(), 1U);
  EXPECT_NEAR(found[0].state[0], 0, 1e-12);
  // The minimum is stable for 10η < 2(1 + β).
  const Axis etas{"eta", 0.02, 0.98, 25};
  const std::vector<Cell> cells = sweep(map, {etas}, {50, 50});
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (std::abs(etas[i] - 0.3) < 0.01) continue;
    EXPECT_EQ(is_stable(cells[i].stability), etas[i] < 0.3) << etas[i];
    EXPECT_NE(cells[i].stability, Stability::marginal) << etas[i];
  }
}

TEST(MethodRoots, NoCycleGoesThroughAMinimum) {
  EXPECT_TRUE(equilibria(method_on(Rule::named("adgd"), "x^2/2"), 2).empty());
  for (const auto& [rule, period] : {std::pair("adgd", 2U), {"adgd", 3U}}) {
    for (const Equilibrium& e : equilibria(method_on(Rule::named(rule), "(x^2-1)^2/4"), period)) {
      for (const std::vector<double>& state : e.cycle)
        EXPECT_GT(std::abs(state[0] * (state[0] * state[0] - 1)), 1e-6) << rule;
    }
  }
}

TEST(MethodRoots, EachCycleOfBbIsOneOfTheSecantMethod) {
  for (const Equilibrium& e : equilibria(method_on(Rule::named("bb1"), "(x^2-1)^2/4"), 3)) {
    for (std::size_t k = 0; k < 3; ++k) {
      // The slope of the secant of x³ − x, without a difference of gradients.
      const long double a = e.cycle[k][0], b = e.cycle[(k + 1) % 3][0];
      const long double next = b - (b * b * b - b) / std::abs(a * a + a * b + b * b - 1);
      const double listed = e.cycle[(k + 2) % 3][0];
      EXPECT_NEAR(static_cast<double>(next), listed, 1e-6 * std::abs(listed));
    }
  }
}

TEST(MethodRoots, AVanishingStepLengthMakesAnEquilibriumThatIsNotStationary) {
  const Map map = method_on(Rule::step_length("0.1*f"), "x^2 - 1");
  const std::vector<Equilibrium> found = equilibria(map);
  ASSERT_GE(found.size(), 2U);
  for (const Equilibrium& e : found)
    EXPECT_EQ(detail::is_stationary(map, e), std::abs(e.state[0]) < 0.5);
}

TEST(MethodBasins, OneMinimumIsOneAttractorAtAnyTolerance) {
  for (const Map& map : {method_on(Rule::named("bb1"), "x^4 + y^4", {.tolerance = 1e-9}),
                         method_on(Rule::named("bb1"), "x^4 + y^4", {.tolerance = 1e-6}),
                         method_on(Rule::step_length("0.1"), "x^2 + y^2", {.tolerance = 1e-2}),
                         method_on(Rule::step_length("0.1"), "x^2 + y^2",
                                   {.tolerance = 1e-1, .line_search = LineSearch::armijo})}) {
    const Basins found = basins_in_square(map, 3, 10);
    ASSERT_EQ(found.attractors.size(), 1U);
    EXPECT_EQ(found.attractors[0].cells, 100U);
    EXPECT_NEAR(std::hypot(found.attractors[0].orbit.x[0], found.attractors[0].orbit.x[1]), 0,
                1e-6);
  }
}

TEST(MethodBasins, RunsThatStopInACurvedValleyHaveItsMinimumAsTheirLimit) {
  const Map map = method_on(Rule::named("bb1"), "100*(y - x^2)^2 + (1 - x)^2",
                            {.tolerance = 1e-3, .line_search = LineSearch::gll});
  const Basins found = basins_in_square(map, 2, 20);
  ASSERT_EQ(found.attractors.size(), 1U);
  EXPECT_EQ(found.attractors[0].cells, 400U);
  EXPECT_NEAR(found.attractors[0].orbit.x[0], 1, 1e-9);
}

TEST(MethodBasins, AVeryFlatMinimumIsOneAttractorFromBothSides) {
  const Map map = method_on(Rule::named("bb1"), "(x - 1)^6 + y^2");
  EXPECT_EQ(basins_in_square(map, 2, 20).attractors.size(), 1U);
}

TEST(MethodBasins, AHugeFirstGradientMakesNoAttractors) {
  const Basins found = basins(method_on(Rule::named("bb1"), "exp(x) - x", {.tolerance = 1e-9}),
                              {{"x_prev", -5, 40, 12}, {"x", -5, 40, 12}});
  ASSERT_EQ(found.attractors.size(), 1U);
  EXPECT_NEAR(found.attractors[0].orbit.x[0], 0, 1e-9);
}

TEST(MethodBasins, MinimaFarFromTheOriginAreToldApart) {
  const Basins found = basins(method_on(Rule::step_length("0.1"), "((x-1000)^2 - 1)^2/4 + y^2"),
                              {{"x", 998, 1002, 10}, {"y", -2, 2, 4}});
  ASSERT_EQ(found.attractors.size(), 2U);
  EXPECT_NEAR(found.attractors[0].orbit.x[0], 999, 1e-9);
  EXPECT_NEAR(found.attractors[1].orbit.x[0], 1001, 1e-9);
  EXPECT_EQ(found.attractors[0].cells, 20U);
}

TEST(MethodBasins, APointThatRepelsIsNoAttractor) {
  // The multipliers in x are −2 at the minima and 2.5 at the saddle.
  const Basins found = basins(method_on(Rule::step_length("1.5"), "(x^2-1)^2/4 + y^2/2"),
                              {{"x", -1, 1, 3}, {"y", -1, 1, 3}});
  EXPECT_TRUE(found.attractors.empty());
}

TEST(MethodBasins, ConstantStepsDoNotSplitALimit) {
  const Basins found = basins_in_square(method_on(Rule::named("adgd"), "(x^2-1)^2/4 + y^2"), 2, 15);
  ASSERT_EQ(found.attractors.size(), 3U);
  for (const Attractor& each : found.attractors)
    EXPECT_EQ(each.orbit.behaviour == Behaviour::no_minimum, std::abs(each.orbit.x[0]) < 0.5);
}

TEST(MethodBasins, ACurveOfMinimaIsOneAttractor) {
  const Basins found = basins(method_on(Rule::step_length("0.1"), "(x*y - 1)^2/2"),
                              {{"x", 0.1, 2, 20}, {"y", 0.1, 2, 20}});
  ASSERT_EQ(found.attractors.size(), 1U);
  EXPECT_EQ(found.attractors[0].cells, 400U);
  EXPECT_GT(found.attractors[0].states.size(), 20U);
  for (const std::vector<double>& state : found.attractors[0].states)
    EXPECT_NEAR(state[0] * state[1], 1, 1e-8);
}

TEST(SteppedRun, EveryCallerGetsTheExactFirstStepOnAQuadratic) {
  // From x = (1, 1), g = (10, 1), and the exact step has the length gᵀg/gᵀAg = 101/1001.
  const Objective quadratic = detail::diagonal_objective({.eigenvalues = {10.0, 1.0}});
  const auto run =
      detail::start_run(quadratic, Rule::named("bb1"), {.line_search = LineSearch::armijo});
  ASSERT_FALSE(run->step());
  EXPECT_NEAR(run->x()[1], 1 - 101.0 / 1001, 1e-15);
}

}  // namespace
}  // namespace stepdyn::test
