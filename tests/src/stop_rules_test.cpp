// Stopping rules, line searches and L-BFGS on quadratic problems.

#include "solver/runs.hpp"
#include "solver/scaled.hpp"
#include "support/checks.hpp"
#include "support/objectives.hpp"

namespace stepdyn::test {
namespace {

Problem stop_rule_problem(bool with_rhs) {
  Problem problem(test_matrix("geometric", 40, 100));
  if (with_rhs) problem.rhs.assign(40, 3);
  return problem;
}

/// ‖g‖∞ or ‖g‖/(1 + |f|) on a diagonal problem, from the definitions.
double measure_at(const Problem& problem, const std::vector<double>& x, StopRule stop) {
  std::vector<double> a(x.size());
  problem.a.apply(std::vector(x.size(), 1.0), a);
  double f = 0, squares = 0, largest = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const bool has_rhs = !problem.rhs.empty();
    const double g = has_rhs ? a[i] * x[i] - problem.rhs[i] : a[i] * (x[i] - 1);
    f += has_rhs ? x[i] * (a[i] * x[i] / 2 - problem.rhs[i]) : g * (x[i] - 1) / 2;
    squares += g * g;
    largest = std::max(largest, std::abs(g));
  }
  return stop == StopRule::infinity ? largest : std::sqrt(squares) / (1 + std::abs(f));
}

TEST(StopRules, EveryMethodStopsAtTheFirstPointThatMeetsTheRule) {
  const std::vector<SolveOptions> variants{
      {}, {.iteration = Iteration::direct}, {.digits = 30}, {.line_search = LineSearch::gll}};
  for (const bool with_rhs : {false, true}) {
    const Problem problem = stop_rule_problem(with_rhs);
    for (const StopRule stop : {StopRule::infinity, StopRule::scaled}) {
      for (const std::string method : {"bb1", "lmsd", "late", "heavy-ball", "cr", "cg", "lbfgs"}) {
        for (SolveOptions options : variants) {
          if (options.line_search && (method == "cr" || method == "cg")) continue;
          if (options.digits != 0 && (method == "lbfgs" || method == "cg")) continue;
          SCOPED_TRACE(fmt::format("{} {} {}", method, name(stop), with_rhs));
          const auto run = [&] {
            return method == "cg" ? detail::solve_by_conjugate_gradients(problem, options, {})
                                  : solve(problem, Rule::named(method), options);
          };
          options.tolerance = 1e-5;
          options.stop = stop;
          const Solution solution = run();
          ASSERT_EQ(solution.status, Status::converged);
          EXPECT_LE(measure_at(problem, solution.x, stop), 1e-5);
          options.max_iterations = solution.iterations - 1;
          const Solution earlier = run();
          EXPECT_EQ(earlier.status, Status::max_iterations);
          EXPECT_GT(measure_at(problem, earlier.x, stop), 1e-5);
        }
      }
    }
  }
}

TEST(StopRules, AGrowingValueDoesNotMeetTheScaledRule) {
  const SolveOptions options{.tolerance = 1e-6, .stop = StopRule::scaled};
  EXPECT_EQ(solve(stop_rule_problem(false), Rule::formula("10"), options).status, Status::diverged);
  const Problem saddle(Operator::diagonal({-1, 5}));
  EXPECT_EQ(solve(saddle, Rule::formula("10"), options).status, Status::not_positive_definite);
}

TEST(QuadraticLineSearch, ABoundThatNeverActsLeavesTheDirectIteration) {
  const Problem problem = stop_rule_problem(true);
  for (const char* const name : {"bb1", "dy", "lmsd"}) {
    SolveOptions options{.max_iterations = 12, .iteration = Iteration::direct};
    const auto alphas = [&] {
      std::vector<double> found;
      for (const TracedPoint& row : trace_points(problem, Rule::named(name), options))
        found.push_back(row.alpha);
      return found;
    };
    const std::vector<double> plain = alphas();
    const Solution expected = solve(problem, Rule::named(name), options);
    options.max_step = 1e9;
    EXPECT_THAT(alphas(), testing::Pointwise(DoubleNear(1e-7), plain)) << name;
    const Solution bounded = solve(problem, Rule::named(name), options);
    EXPECT_EQ(bounded.gradients, expected.gradients) << name;
    EXPECT_EQ(bounded.values, 0);
  }
}

TEST(QuadraticLineSearch, AnIndefiniteMatrixIsReported) {
  const Problem saddle(Operator::diagonal({-1, 2, 5}));
  EXPECT_EQ(solve(saddle, Rule::named("lbfgs")).status, Status::not_positive_definite);
  EXPECT_EQ(solve(saddle, Rule::named("bb1"), {.line_search = LineSearch::gll}).status,
            Status::not_positive_definite);
}

TEST(QuadraticLineSearch, PolyaksStepReadsTheKnownMinimum) {
  // At x = 0 on diag(1, 3) with x* = 1, gᵀg = 10 and f − f* = 2 in both forms of f.
  Problem problem(Operator::diagonal({1, 3}));
  for (int form = 0; form < 2; ++form) {
    EXPECT_DOUBLE_EQ(
        trace_points(Objective::quadratic(problem), Rule::named("polyak"), {})[0].alpha, 5);
    EXPECT_EQ(solve(problem, Rule::named("polyak"), {.tolerance = 1e-6}).status, Status::converged);
    problem.rhs = {1, 3};
  }
}

TEST(QuadraticLineSearch, WhatCannotCombineIsRefusedWithTheReason) {
  const Problem problem = stop_rule_problem(false);
  const auto why = [&](const char* rule, const SolveOptions& options) {
    return refusal([&] { solve(problem, Rule::named(rule), options); });
  };
  EXPECT_THAT(why("cr", {.line_search = LineSearch::gll}),
              HasSubstr("cr cannot take a line search"));
  EXPECT_THAT(refusal([&] { detail::solve_by_conjugate_gradients(problem, {.max_step = 1}, {}); }),
              HasSubstr("cg cannot take a bound"));
  EXPECT_THAT(why("bb1", {.digits = 30, .max_step = 1}), HasSubstr("only in doubles"));
  EXPECT_THAT(why("lbfgs", {.digits = 30}), HasSubstr("lbfgs runs only in doubles"));
  EXPECT_THAT(why("bb1", {.backtrack = 0.5}), HasSubstr("needs a line search"));
}

}  // namespace
}  // namespace stepdyn::test
