// How a run on an objective ends when the function or the options are bad.

#include "support/checks.hpp"
#include "support/objectives.hpp"

namespace stepdyn::test {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kPlusInfinity = std::numeric_limits<double>::infinity();

/// (x + 5)²/2 from x = 3, whose value and slope are replaced below `edge`, unless by 0.
Objective broken_below(double edge, double value, double slope) {
  return separable({3}, [=](double, double x) {
    return std::pair(x < edge && value != 0 ? value : (x + 5) * (x + 5) / 2,
                     x < edge && slope != 0 ? slope : x + 5);
  });
}

const std::vector<std::pair<double, double>> kBadValuesAndSlopes{
    {kNan, 0},          {kPlusInfinity, 0},  {0, kNan},
    {0, kPlusInfinity}, {0, -kPlusInfinity}, {kNan, kNan}};

TEST(ObjectiveFailures, AStartThatIsNotFiniteEndsTheRunAtOnce) {
  for (const auto& [value, slope] : kBadValuesAndSlopes) {
    for (const StopRule stop : {StopRule::relative, StopRule::infinity, StopRule::scaled}) {
      for (const char* const rule : {"bb1", "sd", "lmsd"}) {
        const Solution solution = solve(broken_below(4, value, slope), Rule::named(rule),
                                        {.tolerance = 10, .stop = stop});
        EXPECT_EQ(solution.status, Status::objective_not_finite);
        EXPECT_THAT(solution.x, ElementsAre(3));
        EXPECT_EQ(solution.gradients, 1);
      }
    }
  }
}

TEST(ObjectiveFailures, ALaterPointThatIsNotFiniteLeavesTheBestOne) {
  for (const auto& [value, slope] : kBadValuesAndSlopes) {
    const Objective objective = broken_below(1, value, slope);
    const Solution plain = solve(objective, Rule::named("bb1"), {.line_search = LineSearch::none});
    EXPECT_EQ(plain.status, Status::objective_not_finite);
    EXPECT_EQ(plain.iterations, 1);
    EXPECT_THAT(plain.x, ElementsAre(2));
    EXPECT_EQ(plain.f, 24.5);
    EXPECT_THAT(plain.gradient, ElementsAre(7));
    // A line search goes up to the edge.
    const Solution searched = solve(objective, Rule::named("bb1"));
    EXPECT_EQ(searched.status, Status::objective_not_finite);
    EXPECT_NEAR(*searched.f, 18, 1e-12);
  }
}

TEST(ObjectiveFailures, ALineSearchStepsBackIntoTheDomain) {
  const Objective barrier = curve(
      30, [](double x) { return x - std::log(x); }, [](double x) { return 1 - 1 / x; });
  const Solution solution = solve(barrier, Rule::named("bb1"));
  EXPECT_EQ(solution.status, Status::converged);
  EXPECT_NEAR(solution.x[0], 1, 1e-8);
}

TEST(ObjectiveFailures, AGradientOfTheWrongSignFailsTheLineSearch) {
  for (const double start : {0.0, 3.0}) {
    const Objective wrong = curve(
        start, [](double x) { return x * x + x; }, [](double x) { return -2 * x - 1; });
    const Solution solution = solve(wrong, Rule::named("bb1"));
    EXPECT_EQ(solution.status, Status::line_search_failed);
    EXPECT_THAT(solution.x, ElementsAre(start));
  }
}

TEST(ObjectiveFailures, AStepThatIsLostInRoundingStalls) {
  const Solution solution = solve(broken_below(0, 0, 0), Rule::formula("1e20"));
  EXPECT_EQ(solution.status, Status::stalled);
  EXPECT_EQ(solution.iterations, 0);
}

TEST(ObjectiveFailures, ARunThatDoesNotConvergeKeepsTheSmallestValue) {
  for (std::int64_t limit = 0; limit < 40; ++limit) {
    const SolveOptions options{.max_iterations = limit};
    const auto rows = trace_points(rosenbrock_by_hand(), Rule::named("bb1"), options);
    EXPECT_EQ(solve(rosenbrock_by_hand(), Rule::named("bb1"), options).x,
              std::ranges::min(rows, {}, &TracedPoint::f).x);
  }
}

TEST(ObjectiveFailures, AStepThatIsTooLongDivergesUnderEveryStoppingRule) {
  const Objective quartic = curve(
      2, [](double x) { return x * x * x * x; }, [](double x) { return 4 * x * x * x; });
  for (const StopRule stop : {StopRule::relative, StopRule::infinity, StopRule::scaled}) {
    const Solution solution =
        solve(quartic, Rule::formula("1"),
              {.tolerance = 1e-3, .line_search = LineSearch::none, .stop = stop});
    EXPECT_EQ(solution.status, Status::diverged);
    EXPECT_THAT(solution.x, ElementsAre(2));
  }
}

TEST(ObjectiveFailures, AFunctionWithoutALowerBoundNeverConverges) {
  const auto with_bowl = [](double (*f)(double), double (*slope)(double)) {
    return separable({2, 1}, [=](double i, double x) {
      return i == 1 ? std::pair(f(x), slope(x)) : std::pair(x * x, 2 * x);
    });
  };
  using Function = double (*)(double);
  const std::vector<std::pair<Function, Function>> functions{
      {[](double x) { return -x; }, [](double) { return -1.0; }},
      {[](double x) { return -x * x; }, [](double x) { return -2 * x; }},
      {[](double x) { return -x * x * x; }, [](double x) { return -3 * x * x; }},
      {[](double x) { return -std::exp(x); }, [](double x) { return -std::exp(x); }},
      {[](double x) { return -std::sqrt(x); }, [](double x) { return -0.5 / std::sqrt(x); }},
      {[](double x) { return -std::log(x); }, [](double x) { return -1 / x; }}};
  for (std::size_t i = 0; i < functions.size(); ++i) {
    const auto [f, slope] = functions[i];
    for (const StopRule stop : {StopRule::relative, StopRule::infinity, StopRule::scaled}) {
      for (const char* const rule : {"bb1", "bb2", "lbfgs", "adgd2"}) {
        SCOPED_TRACE(fmt::format("function {}, {}, {}", i, name(stop), rule));
        const SolveOptions options{.tolerance = 1e-6, .max_iterations = 2000, .stop = stop};
        const Solution solution = solve(curve(2, f, slope), Rule::named(rule), options);
        EXPECT_EQ(name(solution.status), "unbounded-below");
        EXPECT_TRUE(std::isfinite(*solution.f) && *solution.f < f(2));
        EXPECT_NE(solve(with_bowl(f, slope), Rule::named(rule), options).status, Status::converged);
      }
    }
  }
}

TEST(ObjectiveFailures, ARunThatStallsFarOutOnASlopeIsUnbounded) {
  // Near x = 1e8 the steps that suit y no longer change x.
  const Objective slope = Objective::formula("y^2 - log(x)").with_start({1, 1});
  EXPECT_EQ(solve(slope, Rule::named("bb1"), {.stop = StopRule::scaled}).status,
            Status::unbounded_below);
}

TEST(ObjectiveFailures, AFarOrUnattainedMinimumIsNotTakenForNone) {
  const Objective far = curve(
      0, [](double x) { return x * (x - 2e20); }, [](double x) { return 2 * (x - 1e20); });
  const Objective decay = curve(
      0, [](double x) { return std::exp(-x); }, [](double x) { return -std::exp(-x); });
  const Objective inverse = curve(
      1, [](double x) { return 1 / x; }, [](double x) { return -1 / (x * x); });
  for (const StopRule stop : {StopRule::relative, StopRule::scaled}) {
    for (const Objective& objective : {far, decay, inverse})
      EXPECT_EQ(solve(objective, Rule::named("bb1"), {.stop = stop}).status, Status::converged);
  }
}

TEST(ObjectiveFailures, AnExceptionReachesTheCallerAndReleasesTheFunction) {
  const auto calls = std::make_shared<int>(0);
  const auto run = [&] {
    solve(separable({1, 2},
                    [calls](double i, double x) {
                      if (++*calls > 5) throw std::domain_error("outside");
                      return std::pair(i * x * x, 2 * i * x);
                    }),
          Rule::named("lbfgs"));
  };
  EXPECT_THROW(run(), std::domain_error);
  EXPECT_EQ(calls.use_count(), 1);
}

TEST(ObjectiveFailures, AFunctionKeepsItsDenormalNumbers) {
  const volatile double smallest = std::numeric_limits<double>::min();
  solve(separable({1},
                  [&](double, double x) {
                    EXPECT_GT(smallest / 4, 0);
                    return std::pair(x * x, 2 * x);
                  }),
        Rule::named("bb1"));
}

TEST(ObjectiveFailures, WhatCannotRunIsRefusedWithTheReason) {
  const auto why = [](const Rule& rule, const SolveOptions& options = {}) {
    return refusal([&] { solve(rosenbrock_by_hand(), rule, options); });
  };
  const Rule bb1 = Rule::named("bb1");
  EXPECT_THAT(why(Rule::named("cr")), HasSubstr("lbfgs"));
  EXPECT_THAT(why(Rule::named("polyak")), HasSubstr("not known for 'rosenbrock'"));
  EXPECT_THAT(why(Rule::formula("bb1*lambda")), HasSubstr("condition number"));
  EXPECT_THAT(why(bb1, {.digits = 30}), HasSubstr("doubles"));
  EXPECT_THAT(why(bb1, {.line_search = LineSearch::none, .backtrack = 0.5}),
              HasSubstr("needs a line search"));
  for (const double bad : {0.0, -1.0, kNan}) {
    EXPECT_THAT(why(bb1, {.max_step = bad}), HasSubstr("must be positive"));
    EXPECT_THAT(why(bb1, {.backtrack = bad}), HasSubstr("above 0"));
  }
  EXPECT_THAT(why(bb1, {.backtrack = 1}), HasSubstr("at most 0.99"));
}

}  // namespace
}  // namespace stepdyn::test
