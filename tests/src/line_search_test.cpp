// The solver on objectives: published counts, line searches, safeguards, momentum and L-BFGS.

#include "solver/runs.hpp"
#include "solver/scaled.hpp"
#include "solver/stepped_run.hpp"
#include "support/checks.hpp"
#include "support/objectives.hpp"

namespace stepdyn::test {
namespace {

using Numbers = std::vector<double>;
using detail::difference, detail::dot;

/// "gradients/values" of a run that converges.
std::string counts(const Objective& objective, const char* rule,
                   const SolveOptions& options = {.tolerance = 1e-6}) {
  const Solution solution = solve(objective, Rule::named(rule), options);
  if (solution.status != Status::converged) return std::string(name(solution.status));
  return fmt::format("{}/{}", solution.gradients, solution.values);
}

Numbers gradient_at(const Objective& objective, const Numbers& x) {
  Numbers g(x.size());
  objective(x, g);
  return g;
}

double length_of(const Numbers& v) { return std::sqrt(dot(v, v)); }

Objective parabola(double start) {
  return curve(
      start, [](double x) { return x * x / 2; }, [](double x) { return x; });
}

Objective double_well(double start) {
  return curve(
      start, [](double x) { return (x * x - 1) * (x * x - 1) / 4; },
      [](double x) { return x * (x * x - 1); });
}

TEST(LineSearch, Bb1UnderGllTakesRaydansPublishedCounts) {
  const SolveOptions options{.tolerance = 1e-6, .stop = StopRule::scaled};
  EXPECT_EQ(counts(sconvex2_by_hand(100), "bb1", options), "52/57");
  EXPECT_EQ(counts(sconvex2_by_hand(500), "bb1", options), "74/80");
  EXPECT_EQ(counts(sconvex2_by_hand(1000), "bb1", options), "82/91");
}

TEST(LineSearch, TheCountsAreThoseOfAnIndependentProgram) {
  const auto row = [](const Objective& objective) {
    std::vector<std::string> found;
    for (const char* const rule : {"bb1", "bb2", "abbbon", "bbq"})
      found.push_back(counts(objective, rule));
    return found;
  };
  EXPECT_THAT(row(sconvex2_by_hand(100)), ElementsAre("64/70", "69/69", "64/66", "61/64"));
  EXPECT_THAT(row(diagonal2_by_hand(100)), ElementsAre("63/73", "67/67", "62/62", "67/69"));
  EXPECT_THAT(row(broydn3d_by_hand(100)), ElementsAre("27/27", "25/25", "28/28", "27/27"));
  EXPECT_THAT(row(cosine_by_hand(100)), ElementsAre("38/41", "20/20", "39/40", "46/47"));

  const SolveOptions averaged{.tolerance = 1e-6, .line_search = LineSearch::zhang_hager};
  EXPECT_EQ(counts(sconvex2_by_hand(100), "bb1", averaged), "66/67");
  EXPECT_EQ(counts(broydn3d_by_hand(100), "bb1", averaged), "27/27");
  EXPECT_EQ(counts(broydn3d_by_hand(100), "lbfgs"), "24/24");
  EXPECT_EQ(counts(sconvex2_by_hand(100), "late"), "57/58");
  EXPECT_EQ(counts(diagonal2_by_hand(100), "late"), "55/59");
  for (const LineSearch search : {LineSearch::gll, LineSearch::none}) {
    const SolveOptions options{.tolerance = 1e-6, .line_search = search};
    EXPECT_EQ(counts(broydn3d_by_hand(100), "adgd", options), "48/48") << name(search);
    EXPECT_EQ(counts(broydn3d_by_hand(100), "adgd2", options), "34/34") << name(search);
  }
}

TEST(LineSearch, ArmijoNeverLetsTheValueRiseAndGllDoes) {
  const auto rises = [](LineSearch search) {
    const auto rows =
        trace_points(rosenbrock_by_hand(), Rule::named("bb1"), {.line_search = search});
    int count = 0;
    for (std::size_t k = 1; k < rows.size(); ++k) count += rows[k].f > rows[k - 1].f ? 1 : 0;
    return count;
  };
  EXPECT_EQ(rises(LineSearch::armijo), 0);
  EXPECT_GT(rises(LineSearch::gll), 0);
}

TEST(LineSearch, InterpolationFindsTheMinimumOfAParabolaAndAFixedFactorDoesNot) {
  // The step of length 5g is cut by 1/5, or twice by 1/2.
  const Rule rule = Rule::formula("0.2");
  EXPECT_NEAR(trace_points(parabola(1), rule, {.max_iterations = 1})[1].x[0], 0, 1e-15);
  EXPECT_EQ(trace_points(parabola(1), rule, {.max_iterations = 1, .backtrack = 0.5})[1].x[0],
            -0.25);
}

TEST(LineSearch, ARuleReadsTheLastStepAsItWasTaken) {
  const SolveOptions options{.max_iterations = 2, .first_step = 5, .backtrack = 0.5};
  EXPECT_DOUBLE_EQ(trace_points(parabola(1), Rule::formula("prev(alpha)"), options)[1].alpha, 0.8);
  const auto rows = trace_points(parabola(1), Rule::formula("2 + cut"), options);
  EXPECT_EQ(rows[1].alpha, 3);
  EXPECT_EQ(rows[2].alpha, 2);
}

TEST(LineSearch, OnlyARuleThatReadsNothingOfThePastTakesTheFirstStep) {
  EXPECT_EQ(trace_points(parabola(8), Rule::named("bb1"), {})[1].x[0], 7);
  EXPECT_EQ(trace_points(parabola(8), Rule::formula("2"), {})[1].x[0], 4);
  EXPECT_EQ(trace_points(parabola(8), Rule::formula("2"), {.first_step = 0.25})[1].x[0], 6);
  // gg/f = 2.
  EXPECT_EQ(trace_points(parabola(8), Rule::named("polyak").with("fmin", 0), {})[1].x[0], 4);
}

TEST(Safeguard, ReplacesOnlyARuleThatReadsTheCurvature) {
  // The double well is concave below 1/√3.
  const SolveOptions options{.first_step = 0.1};
  const auto rows = trace_points(double_well(0.1), Rule::named("bb1"), options);
  const auto slope = [](double x) { return x * (x * x - 1); };
  EXPECT_NEAR(rows[1].alpha, -(slope(rows[1].x[0]) - slope(0.1)) / (rows[1].x[0] - 0.1), 1e-12);
  const Solution solution = solve(double_well(0.1), Rule::named("bb1"), options);
  EXPECT_NEAR(solution.x[0], 1, 1e-9);
  EXPECT_GT(solution.safeguarded, 0);

  for (const TracedPoint& row : trace_points(double_well(0.1), Rule::formula("10"), options))
    EXPECT_EQ(row.alpha, 10);
  EXPECT_EQ(solve(double_well(0.1), Rule::named("adgd"), options).safeguarded, 0);
}

TEST(Safeguard, TheCounterAndTheVariablesSkipTheStep) {
  const Rule rule = Rule::formula("state c = 0; next c = c + 1; if(sy > 0, 100*k + c, -1)");
  Numbers given;
  for (const TracedPoint& row :
       trace_points(double_well(0.1), rule, {.max_iterations = 8, .first_step = 0.1})) {
    if (row.alpha >= 100) given.push_back(row.alpha);
  }
  ASSERT_LT(given.size(), 8);
  given.resize(3);
  EXPECT_THAT(given, ElementsAre(100, 201, 302));
}

TEST(Safeguard, ANegativeAlphaIsReplacedOnlyUnderALineSearchAndNanEndsTheRun) {
  const Rule uphill = Rule::formula("-1");
  const Solution replaced = solve(parabola(8), uphill);
  EXPECT_EQ(replaced.status, Status::converged);
  EXPECT_EQ(replaced.safeguarded, replaced.iterations);
  EXPECT_EQ(trace_points(parabola(8), uphill, {.line_search = LineSearch::none})[1].x[0], 16);
  const Solution undefined = solve(parabola(8), Rule::formula("sqrt(-bb1)"));
  EXPECT_EQ(undefined.status, Status::diverged);
  EXPECT_EQ(undefined.x[0], 7);
}

TEST(Safeguard, TheStepGrowsTenfoldWhereTheGradientDoesNotChange) {
  // The second function's slope changes by one unit in the last place, which is no curvature.
  const Objective huber = Objective::formula("if(abs(x) < 1, x^2/2, abs(x) - 0.5)");
  const Objective noisy = curve(
      0, [](double x) { return x; }, [](double x) { return x < 999.5 ? 1 - 0x1p-53 : 1; });
  for (const char* const name :
       {"bb1", "bb2", "bbq", "lbfgs", "lmsd", "late", "geometric", "adgd"}) {
    SCOPED_TRACE(name);
    for (const Objective& objective : {huber, noisy}) {
      for (const LineSearch search : {LineSearch::gll, LineSearch::none}) {
        const auto rows = trace_points(objective.with_start({1000}), Rule::named(name),
                                       {.max_iterations = 3, .line_search = search});
        ASSERT_EQ(rows.size(), 4);
        EXPECT_NEAR(rows[2].x[0], 1000 - 1 - 10, 1e-9);
        EXPECT_NEAR(rows[3].x[0], 1000 - 1 - 10 - 100, 1e-9);
      }
    }
    // Four halvings undo a tenfold growth, so no step needs more than five values.
    std::int64_t values = 0;
    const Solution solution =
        solve(huber.with_start({10}), Rule::named(name), {}, [&](const Iterate& row) {
          EXPECT_LE(row.values - values, 5);
          values = row.values;
        });
    EXPECT_EQ(solution.status, Status::converged);
    EXPECT_EQ(solve(Objective::formula("-x"), Rule::named(name)).status, Status::unbounded_below);
  }
}

TEST(StepBound, HoldsForTheWholeStepOfEveryKindOfRule) {
  for (const Rule& rule :
       {Rule::named("bb1"), Rule::named("lmsd"), Rule::named("lbfgs"), Rule::named("late"),
        Rule::named("nesterov").with("eta", 0.001).with("beta", 0.9)}) {
    for (const LineSearch search : {LineSearch::none, LineSearch::gll}) {
      const auto rows =
          trace_points(rosenbrock_by_hand(), rule,
                       {.max_iterations = 60, .line_search = search, .max_step = 0.02});
      double longest = 0;
      for (std::size_t k = 1; k < rows.size(); ++k)
        longest = std::max(longest, length_of(difference(rows[k].x, rows[k - 1].x)));
      EXPECT_NEAR(longest, 0.02, 1e-15) << rule.name();
    }
  }
}

TEST(ObjectiveMomentum, TheStepIsTheFormulasWithAllThatItReads) {
  const Objective objective = sconvex2_by_hand(3);
  const Rule rule = Rule::formula("along s = 0.3 + gs; along y = gy - 0.1; 1 + f");
  const auto rows =
      trace_points(objective, rule, {.max_iterations = 5, .line_search = LineSearch::none});
  ASSERT_EQ(rows.size(), 6);
  for (std::size_t k = 1; k < 5; ++k) {
    const Numbers g = gradient_at(objective, rows[k].x);
    const Numbers s = difference(rows[k].x, rows[k - 1].x);
    const Numbers y = difference(g, gradient_at(objective, rows[k - 1].x));
    for (std::size_t i = 0; i < 3; ++i) {
      const double step =
          -g[i] / (1 + rows[k].f) + (0.3 + dot(g, s)) * s[i] + (dot(g, y) - 0.1) * y[i];
      EXPECT_NEAR(rows[k + 1].x[i], rows[k].x[i] + step, 1e-14);
    }
  }
}

TEST(ObjectiveMomentum, ADirectionThatDoesNotDescendLosesItsMomentum) {
  // From rest x goes from 8 to 4. The next step is −2 + (−1)(−4), which is uphill.
  const Rule rule = Rule::formula("along s = -1; 2");
  EXPECT_EQ(trace_points(parabola(8), rule, {.line_search = LineSearch::none})[2].x[0], 6);
  EXPECT_EQ(trace_points(parabola(8), rule, {})[2].x[0], 2);
  const Rule reads_cut = Rule::formula("along s = -1; 2 + cut");
  EXPECT_EQ(trace_points(parabola(8), reads_cut, {.first_step = 0.5})[2].alpha, 3);
}

TEST(ObjectiveCurvature, AnExactStepCostsASecondGradient) {
  const Objective objective = sconvex2_by_hand(4);
  // At x = 1, g and the Hessian are both proportional to i: Σi³/Σi² = 100/30.
  EXPECT_NEAR(trace_points(objective, Rule::named("sd"), {})[0].alpha, std::exp(1) / 3, 1e-7);
  const Solution solution = solve(objective, Rule::named("sd"));
  EXPECT_EQ(solution.status, Status::converged);
  EXPECT_EQ(solution.gradients, 1 + 2 * solution.iterations);
}

/// Hg, where H is I/bb2 after the BFGS update with each pair in turn, as a dense matrix.
Numbers dense_bfgs_product(const std::vector<std::pair<Numbers, Numbers>>& pairs,
                           const Numbers& g) {
  const std::size_t n = g.size();
  std::vector h(n, Numbers(n));
  const auto times = [&](const Numbers& v) {
    Numbers result;
    for (const Numbers& row : h) result.push_back(dot(row, v));
    return result;
  };
  const auto& [last_s, last_y] = pairs.back();
  for (std::size_t i = 0; i < n; ++i) h[i][i] = dot(last_s, last_y) / dot(last_y, last_y);
  for (const auto& [s, y] : pairs) {
    const Numbers hy = times(y);
    const double sy = dot(s, y);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j)
        h[i][j] += ((1 + dot(y, hy) / sy) * s[i] * s[j] - hy[i] * s[j] - s[i] * hy[j]) / sy;
    }
  }
  return times(g);
}

TEST(Lbfgs, EachStepIsThatOfTheDenseBfgsUpdateOnTheLastPairs) {
  const Objective objective = sconvex2_by_hand(11);
  for (const std::size_t memory : {1U, 3U, 5U}) {
    const auto rows =
        trace_points(objective, Rule::named("lbfgs").with("m", static_cast<double>(memory)),
                     {.max_iterations = 12, .line_search = LineSearch::none});
    ASSERT_EQ(rows.size(), 13);
    std::vector<std::pair<Numbers, Numbers>> pairs;
    for (std::size_t k = 1; k < 12; ++k) {
      const Numbers g = gradient_at(objective, rows[k].x);
      pairs.emplace_back(difference(rows[k].x, rows[k - 1].x),
                         difference(g, gradient_at(objective, rows[k - 1].x)));
      if (pairs.size() > memory) pairs.erase(pairs.begin());
      EXPECT_THAT(rows[k + 1].x,
                  testing::Pointwise(DoubleNear(1e-12),
                                     difference(rows[k].x, dense_bfgs_product(pairs, g))));
    }
  }
}

TEST(ObjectiveSolver, EveryBuiltInMethodFindsTheMinimum) {
  for (const std::string& name : Rule::names()) {
    Rule rule = Rule::named(name).with_defaults();
    if (name == "polyak") rule = rule.with("fmin", 5.5);
    if (name == "heavy-ball" || name == "nesterov") rule = rule.with("eta", 0.5).with("beta", 0.5);
    const Solution solution = solve(sconvex2_by_hand(10), rule, {.tolerance = 1e-6});
    EXPECT_EQ(solution.status, Status::converged) << name;
    EXPECT_NEAR(*solution.f, 5.5, 1e-10) << name;
  }
  for (const char* const name : {"bb1", "bbq", "lmsd", "lbfgs", "dy"}) {
    EXPECT_THAT(solve(rosenbrock_by_hand(), Rule::named(name), {.tolerance = 1e-10}).x,
                testing::Each(DoubleNear(1, 1e-6)))
        << name;
  }
}

TEST(ObjectiveSolver, OneRunCountsWhatARunToEachToleranceWould) {
  const Objective objective = diagonal2_by_hand(20);
  for (const StopRule stop : {StopRule::relative, StopRule::infinity, StopRule::scaled}) {
    for (const char* const name : {"bb1", "dy", "lbfgs"}) {
      const detail::RunSettings run{.options = {.stop = stop}, .tolerances = {1e-2, 1e-5, 1e-8}};
      const auto reached = detail::run_solver(objective, Rule::named(name), run).reached;
      ASSERT_EQ(reached.size(), 3);
      for (std::size_t i = 0; i < 3; ++i) {
        const Solution alone =
            solve(objective, Rule::named(name), {.tolerance = run.tolerances[i], .stop = stop});
        EXPECT_EQ(reached[i].iterations, alone.iterations);
        EXPECT_EQ(reached[i].evaluations.gradients, alone.gradients);
        EXPECT_EQ(reached[i].evaluations.values, alone.values);
        EXPECT_EQ(reached[i].f, alone.f);
        EXPECT_EQ(alone.gradient, gradient_at(objective, alone.x));
      }
    }
  }
}

TEST(ObjectiveSolver, EveryInstructionSetGivesTheSameBits) {
  for (const char* const name : {"bbq", "late", "lbfgs", "dy"}) {
    std::vector<Numbers> ends;
    for (const detail::Isa isa : detail::available_isas()) {
      const detail::RunSettings run{.options = {}, .tolerances = {1e-9}, .isa = isa};
      ends.push_back(detail::run_solver(cosine_by_hand(37), Rule::named(name), run).solution.x);
    }
    EXPECT_THAT(ends, testing::Each(ends[0])) << name;
  }
}

TEST(ObjectiveSolver, ARunGoesOnWhereTheSquaresUnderflow) {
  const Objective objective =
      separable({1, 1, 1}, [](double i, double x) { return std::pair(i * x * x / 2, i * x); });
  for (const char* const name : {"bb1", "bbq", "lbfgs", "late", "adgd", "lmsd"})
    EXPECT_EQ(solve(objective, Rule::named(name), {.tolerance = 1e-250}).status, Status::converged)
        << name;
}

TEST(SteppedRun, TakesTheStepsOfSolve) {
  for (const char* const name : {"bb1", "bbq", "dy", "lmsd", "lbfgs", "late", "adgd"}) {
    const auto rows = trace_points(rosenbrock_by_hand(), Rule::named(name), {.max_iterations = 30});
    const auto run = detail::start_run(rosenbrock_by_hand(), Rule::named(name), {});
    for (std::size_t k = 1; k < rows.size(); ++k) {
      ASSERT_EQ(run->step(), std::nullopt);
      EXPECT_THAT(rows[k].x, testing::ElementsAreArray(run->x().data(), 2)) << name;
    }
  }
}

TEST(SteppedRun, StartsFromTwoPointsAsTheSecantMethodDoes) {
  const auto run = detail::start_run(double_well(2), Rule::named("bb1"), {}, Numbers{3});
  EXPECT_EQ(run->x()[0], 2);
  EXPECT_EQ(run->gradients(), 2);
  EXPECT_EQ(run->last_alpha(), 24);
  run->step();
  EXPECT_DOUBLE_EQ(run->x()[0], 2 - 6.0 / 18);
}

}  // namespace
}  // namespace stepdyn::test
