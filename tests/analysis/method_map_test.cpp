// The map of a whole method on an objective must be the solver's method, on both of its routes.

#include <gmock/gmock.h>

#include <stepdyn/stepdyn.hpp>

#include "dynamics/state_space.hpp"
#include "support/files.hpp"

namespace stepdyn::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// The same function, in a form that only the solver can run.
Objective without_formula(const Objective& objective) {
  return Objective::callable("opaque", objective.start(), objective);
}

bool is_explicit_method(const Map& map) { return map.space().explicit_map != nullptr; }

std::vector<OrbitPoint> method_rows(const Map& map, std::int64_t steps, int digits = 0) {
  std::vector<OrbitPoint> rows;
  orbit(map, {{0, steps}, digits}, [&](const OrbitPoint& row) { rows.push_back(row); });
  return rows;
}

/// It is concave at the start, so the safeguard is needed.
Objective wavy_objective(bool in_a_plane) {
  return in_a_plane ? Objective::formula("cos(x) + x^2/20 + (y - x/3)^2/9").with_start({0.2, 0.1})
                    : Objective::formula("cos(x) + x^2/20").with_start({0.2});
}

struct MethodCase {
  Rule rule;
  bool in_a_plane = true;
};

std::vector<MethodCase> explicit_methods() {
  const auto fixed = [](const char* name) {
    return Rule::named(name).with("eta", 0.3).with("beta", 0.5);
  };
  return {{Rule::named("bb1")},
          {Rule::named("bb2")},
          {Rule::named("abb")},
          {Rule::named("left").adaptive()},
          {Rule::named("ml").with("p", 1.2)},
          {Rule::named("adgd")},
          {Rule::named("adgd2")},
          {Rule::named("polyak").with("fmin", -0.6)},
          {fixed("heavy-ball")},
          {fixed("nesterov")},
          {Rule::step_length("0.4")},
          {Rule::formula("1 + sqrt(gg)")},
          {Rule::formula("maxof(bb2, 3)")},
          {Rule::formula("if(cut, 2*prev(alpha), bb1)")},
          {Rule::formula("if(f < prev(f), 0.9*prev(alpha), 2*prev(alpha))")},
          {Rule::formula("along s = max(0, gy/prev(gg))/4; 2 + abs(gs)")},
          {Rule::formula("along s = if(sy > 0, 0.2, 0); if(sy > 0, bb2, 2)")},
          {Rule::formula("state v = 1; next v = v + gg; sqrt(v)")},
          {Rule::named("bbq"), false}};
}

TEST(MethodMap, TakesTheSolversStepsWithItsFirstStepSafeguardAndBound) {
  for (const auto& [rule, in_a_plane] : explicit_methods()) {
    for (const std::optional<double> bound : {std::optional<double>(), std::optional(0.3)}) {
      SCOPED_TRACE(rule.name() + (bound ? " with a bound" : ""));
      const Objective objective = wavy_objective(in_a_plane);
      const SolveOptions method{.tolerance = 1e-5,
                                .max_iterations = 20,
                                .line_search = LineSearch::none,
                                .max_step = bound};
      const Map map(rule, objective, method);
      ASSERT_TRUE(is_explicit_method(map));
      const std::vector<OrbitPoint> rows = method_rows(map, method.max_iterations);
      const Solution solution = solve(objective, rule, method, [&](const Iterate& step) {
        const OrbitPoint& row = rows.at(static_cast<std::size_t>(step.k - 1));
        for (std::size_t i = 0; i < step.x.size(); ++i)
          EXPECT_NEAR(row.values[i], step.x[i], 1e-8) << "at step " << step.k;
      });
      EXPECT_EQ(std::ssize(rows), solution.iterations + 1);
    }
  }
}

TEST(MethodMap, TakesTheSolversStepsWhereTheGradientDoesNotChange) {
  const Objective huber = Objective::formula("if(abs(x) < 1, x^2/2, abs(x) - 0.5); start = 500");
  std::vector<MethodCase> methods = explicit_methods();
  methods.push_back({Rule::named("geometric")});
  methods.push_back({Rule::formula("along s = 0.5; sqrt(yy/ss) + cut")});
  for (const MethodCase& each : methods) {
    SCOPED_TRACE(each.rule.name());
    const SolveOptions method{.max_iterations = 6, .line_search = LineSearch::none};
    const Map map(each.rule, huber, method);
    ASSERT_TRUE(is_explicit_method(map));
    const std::vector<OrbitPoint> rows = method_rows(map, method.max_iterations);
    solve(huber, each.rule, method, [&](const Iterate& step) {
      EXPECT_NEAR(rows.at(static_cast<std::size_t>(step.k - 1)).values[0], step.x[0], 1e-8);
    });
  }
}

TEST(MethodMap, GoesOnFromTwoPointsAsTheSolverDoes) {
  for (const auto& [rule, in_a_plane] : explicit_methods()) {
    SCOPED_TRACE(rule.name());
    const Objective objective = wavy_objective(in_a_plane);
    const Map map(rule, objective);
    if (map.dimension() == objective.size()) continue;
    const auto start = in_a_plane ? std::vector{2.0, 1.0, 2.3, 0.4} : std::vector{2.0, 2.3};
    const auto mine = method_rows(map.with_start(start), 4);
    const auto solvers = method_rows(Map(rule, without_formula(objective)).with_start(start), 4);
    ASSERT_EQ(mine.size(), solvers.size());
    for (std::size_t i = 0; i < mine.back().values.size(); ++i)
      EXPECT_NEAR(mine.back().values[i], solvers.back().values[i], 1e-9);
  }
}

TEST(MethodMap, CostsWhatTheSolverCountsOnEveryPathAndUnderEveryStoppingRule) {
  const Objective objective =
      Objective::formula("param c = 3; cosh(x) + c*y^2 + x*y/2 + 5").with_start({1, 2});
  for (const Rule& rule : {Rule::named("bb1"), Rule::named("sd"), Rule::step_length("0.1"),
                           Rule::named("lmsd"), Rule::named("lbfgs"), Rule::named("late")}) {
    for (const StopRule stop : {StopRule::relative, StopRule::infinity, StopRule::scaled}) {
      for (const LineSearch search : {LineSearch::none, LineSearch::gll}) {
        SCOPED_TRACE(rule.name());
        const SolveOptions method{.tolerance = 1e-5, .line_search = search, .stop = stop};
        const Map map(rule, objective, method);
        const Solution solution = solve(objective, rule, method);
        ASSERT_EQ(solution.status, Status::converged);
        const Orbit result = orbit(map);
        EXPECT_EQ(result.behaviour, Behaviour::converges);
        EXPECT_EQ(result.cost, solution.gradients);
        EXPECT_EQ(result.length, solution.iterations);
        EXPECT_EQ(sweep(map, {{"c", 3, 4, 2}})[0].cost, static_cast<double>(solution.gradients));
      }
    }
  }
}

TEST(MethodMap, InventsNoEquilibriumOrExponentWhereTheStepIsZeroOverZero) {
  for (const char* const name : {"bb1", "polyak", "adgd", "sd"}) {
    const Map map(
        Rule::named(name),
        Objective::formula("param c = 2; minimum = 0; f = c*x^2 + y^2 + y^4").with_start({1, 1}));
    const Orbit result = orbit(map);
    EXPECT_EQ(result.behaviour, Behaviour::converges) << name;
    EXPECT_TRUE(result.lyapunov.empty());
    EXPECT_THAT([&] { equilibria(map); }, ThrowsMessage<InputError>(HasSubstr("not smooth")));
    EXPECT_THROW(boundary(map, {{"c", 1, 2, 10}}), InputError);
    for (const Cell& cell : sweep(map, {
                                           {"c", 2, 3, 70},
                                       })) {
      EXPECT_EQ(cell.behaviour, Behaviour::converges);
      EXPECT_EQ(cell.stability, Stability::none);
      EXPECT_TRUE(std::isnan(cell.lyapunov));
    }
  }
}

TEST(MethodMap, AStationaryPointThatIsNoMinimumIsNotCalledOne) {
  const auto behaviour = [](const char* f, const std::vector<double>& start) {
    const Objective objective = Objective::formula(f).with_start(start);
    const Behaviour found = orbit(Map(Rule::named("bb1"), objective)).behaviour;
    EXPECT_EQ(orbit(Map(Rule::named("bb1"), without_formula(objective))).behaviour, found) << f;
    return found;
  };
  EXPECT_EQ(behaviour("x^2 + (y^2 - 1)^2", {3, 0}), Behaviour::no_minimum);
  EXPECT_EQ(behaviour("1e9 + x^2 + (y^2 - 1)^2", {3, 0}), Behaviour::no_minimum);
  EXPECT_EQ(behaviour("x^3", {3}), Behaviour::no_minimum);
  EXPECT_EQ(behaviour("cos(x)", {0}), Behaviour::no_minimum);
  EXPECT_EQ(behaviour("x^2 + (y^2 - 1)^2", {3, 0.9}), Behaviour::converges);
  EXPECT_EQ(behaviour("x^4", {3}), Behaviour::converges);
  EXPECT_EQ(behaviour("(x*y - 1)^2", {2, 1}), Behaviour::converges);
  EXPECT_EQ(behaviour("(x + y)^2", {2, 1}), Behaviour::converges);

  const Objective many = Objective::formula("sum(i=2..n, i*x[i]^2) + cos(x[1])", 40);
  std::vector<double> start(40, 1);
  EXPECT_EQ(orbit(Map(Rule::named("bb2"), many.with_start(start))).behaviour, Behaviour::converges);
  start[0] = 0;
  EXPECT_EQ(orbit(Map(Rule::named("bb2"), many.with_start(start))).behaviour,
            Behaviour::no_minimum);
}

TEST(MethodMap, TellsDivergenceSlowDescentAndFailureApart) {
  const auto run = [](const char* f, const char* length, bool is_opaque) {
    const Objective objective = Objective::formula(f).with_start({0.7});
    return orbit(Map(Rule::step_length(length), is_opaque ? without_formula(objective) : objective),
                 {{500, 1500}});
  };
  for (const bool is_opaque : {false, true}) {
    EXPECT_EQ(run("x^2/2", "2.5", is_opaque).behaviour, Behaviour::unbounded);
    EXPECT_EQ(run("x^2/2", "2.002", is_opaque).behaviour, Behaviour::unbounded);
    EXPECT_EQ(run("x^2/2", "2", is_opaque).period, 2U);
    const Orbit slow = run("x^2/2", "0.001", is_opaque);
    EXPECT_EQ(slow.behaviour, Behaviour::slow);
    EXPECT_NEAR(*slow.rate, 0.999, 1e-9);
    EXPECT_FALSE(slow.cost);
    // The multiplier of this cycle is 0.992, so it is not reached exactly.
    EXPECT_EQ(run("(x^2 - 1)^2/4", "1.001", is_opaque).period, 2U);
    EXPECT_EQ(run("x^2/2", "1.9999", is_opaque).behaviour, Behaviour::slow);
    EXPECT_FALSE(run("x^2/2", "0.5", is_opaque).period);
    EXPECT_THAT(run("x*log(x)", "5", is_opaque).failure, HasSubstr("not finite"));
    // The gradient tends to 0, but only because x runs off.
    EXPECT_EQ(run("-log(x)", "1/gg", is_opaque).behaviour, Behaviour::unbounded);
    EXPECT_EQ(run("(x^2 - 1)^2/4", "1.9", is_opaque).behaviour,
              is_opaque ? Behaviour::wanders : Behaviour::chaotic);
  }
}

TEST(MethodMap, TheRateIgnoresTheNeutralDirectionOfALineOfMinima) {
  // x + y shrinks by 1 − 4η at each step.
  const Map map(Rule::step_length("0.1"), Objective::formula("(x + y)^2").with_start({2, 1}));
  EXPECT_NEAR(*orbit(map).rate, 0.6, 1e-6);
}

TEST(MethodMap, RunsInHighPrecisionIfItIsExplicit) {
  const Objective objective = Objective::formula("x^2/2").with_start({1});
  const Map map(Rule::formula("3"), objective, {.tolerance = 1e-40});
  EXPECT_THAT(method_rows(map, 1, 40).back().digits[0],
              HasSubstr("66666666666666666666666666666666666"));
  // (2/3)^k first falls below 10⁻⁴⁰ at k = 228.
  EXPECT_EQ(orbit(map, {.digits = 40}).length, 228);
  EXPECT_THROW(method_rows(Map(Rule::formula("3"), without_formula(objective)), 1, 40), InputError);
}

TEST(MethodMap, AQuadraticBecomesAnObjectiveForARuleWithMomentum) {
  const Rule rule = Rule::named("heavy-ball").with("eta", 0.01).with("beta", 0.5);
  EXPECT_THAT(orbit_columns(Map(rule)),
              testing::ElementsAre("x", "y", "f", "gradient_norm", "alpha"));
  for (const double n : {3, 30}) {
    const Map map = Map(rule, Quadratic{}).with("lambda", 100).with("n", n);
    EXPECT_EQ(map.objective()->size(), static_cast<std::size_t>(n));
    const Problem problem(test_matrix("geometric", map.objective()->size(), 100, 1));
    Problem centred = problem;
    std::ranges::fill(centred.solution, 0);
    const Objective same = Objective::quadratic(centred).with_start({1});
    EXPECT_EQ(orbit(map).cost, solve(same, rule, {.line_search = LineSearch::none}).gradients);
    EXPECT_THROW(sweep(map, {{"n", 3, 5, 3}}), InputError);
  }
  EXPECT_FALSE(Map(Rule::named("bb1")).objective());
}

TEST(MethodMap, ACheckpointIsRefusedForAnotherObjectiveOrMethod) {
  const Scratch folder;
  const Objective objective = Objective::formula("c*x^2 + y^4").with_start({1, 1});
  const auto resume = [&](const Objective& f, const SolveOptions& method) {
    return resumable_sweep(Map(Rule::named("bb1"), f, method), {{"c", 1, 2, 3}}, {},
                           folder / "tiles", [](std::size_t, const std::vector<Cell>&) {});
  };
  resume(objective, {});
  EXPECT_EQ(resume(objective, {}), 1U);
  EXPECT_THROW(resume(Objective::formula("c*x^2 + y^6").with_start({1, 1}), {}), InputError);
  EXPECT_THROW(resume(objective.with_start({1, 2}), {}), InputError);
  EXPECT_THROW(resume(objective, {.tolerance = 1e-3}), InputError);
  EXPECT_THROW(resume(objective, {.line_search = LineSearch::gll}), InputError);
  EXPECT_THROW(resume(objective, {.max_step = 1}), InputError);
}

TEST(MethodMap, RefusesAStartOfTheWrongSize) {
  const Objective objective = Objective::formula("x^2 + y^2");
  EXPECT_THAT(
      [&] {
        (void)Map(Rule::named("bb1"), objective).with_start({1, 2, 3});
      },
      ThrowsMessage<InputError>(HasSubstr("2 values, or 4")));
  EXPECT_THAT(
      [&] {
        (void)Map(Rule::formula("3"), objective).with_start({1, 2, 3, 4});
      },
      ThrowsMessage<InputError>(HasSubstr("one point")));
}

}  // namespace
}  // namespace stepdyn::test
