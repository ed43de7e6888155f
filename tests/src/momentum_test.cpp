// Rules with momentum, and rules that read gᵀs, gᵀy or f, on quadratics.

#include <numeric>

#include "solver/runs.hpp"
#include "support/checks.hpp"
#include "support/objectives.hpp"

namespace stepdyn::test {
namespace {

using Column = std::vector<double>;

/// Both iterations, in doubles and in high precision.
std::vector<SolveOptions> every_arithmetic(std::int64_t steps) {
  std::vector<SolveOptions> all;
  for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
    for (const int digits : {0, 40})
      all.push_back(
          {.tolerance = 0, .max_iterations = steps, .digits = digits, .iteration = iteration});
  }
  return all;
}

Problem from_ones(const Column& eigenvalues) {
  Problem problem(Operator::diagonal(eigenvalues));
  problem.solution.assign(eigenvalues.size(), 0);
  problem.x0.assign(eigenvalues.size(), 1);
  return problem;
}

std::vector<Iterate> momentum_trace(const Problem& problem, const Rule& rule,
                                    const SolveOptions& options) {
  std::vector<Iterate> rows;
  solve(problem, rule, options, [&](const Iterate& row) { rows.push_back(row); });
  return rows;
}

Rule with_coefficients(const char* name, double eta, double beta) {
  return Rule::named(name).with("eta", eta).with("beta", beta);
}

double inner(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

TEST(Momentum, ATypedRuleTakesTheStepsOfAPlainLoop) {
  const Column a{1, 2.5, 4, 7, 9};
  // With sd the recurrence derives y from Ag, and without it from As.
  for (const bool reads_sd : {false, true}) {
    const Rule rule = Rule::formula(
        fmt::format("along s = 0.2 + 0.1*gs/sy; along y = 0.01*gy/yy; 8 + f/prev(f) + 0.1*{}",
                    reads_sd ? "sd" : "bb1"));
    Column x(5, 1), g = a, s(5), y(5), norms;
    double old_f = 0;
    for (int k = 0; k <= 12; ++k) {
      norms.push_back(std::sqrt(inner(g, g)));
      Column w(5);
      std::ranges::transform(a, g, w.begin(), std::multiplies());
      const double f = inner(x, g) / 2;
      const double sd = inner(g, w) / inner(g, g);
      const double alpha =
          k == 0 ? sd : 8 + f / old_f + 0.1 * (reads_sd ? sd : inner(s, y) / inner(s, s));
      const double beta = k == 0 ? 0 : 0.2 + 0.1 * inner(g, s) / inner(s, y);
      const double gamma = k == 0 ? 0 : 0.01 * inner(g, y) / inner(y, y);
      for (std::size_t i = 0; i < 5; ++i) {
        s[i] = -g[i] / alpha + beta * s[i] + gamma * y[i];
        y[i] = a[i] * s[i];
        x[i] += s[i];
        g[i] = a[i] * x[i];
      }
      old_f = f;
    }
    for (const SolveOptions& options : every_arithmetic(12)) {
      Column found;
      for (const Iterate& row : momentum_trace(from_ones(a), rule, options))
        found.push_back(row.gradient_norm());
      EXPECT_THAT(found, testing::Pointwise(DoubleNear(1e-13), norms));
    }
  }
}

TEST(Momentum, HeavyBallAndNesterovStartAtRest) {
  // On x²/2 with η = 1/4 and β = 1/2.
  for (const SolveOptions& options : every_arithmetic(2)) {
    for (const auto& [name, second] : {std::pair("heavy-ball", 0.4375), {"nesterov", 0.46875}}) {
      const auto rows = momentum_trace(from_ones({1}), with_coefficients(name, 0.25, 0.5), options);
      EXPECT_EQ(rows.at(1).gradient_norm(), 0.75);
      EXPECT_EQ(rows.at(2).gradient_norm(), second);
    }
  }
}

TEST(Momentum, WithoutValuesTheyReachTheRatesOfTheirUsualTunings) {
  // The root is double, so ‖g‖ is about k·rateᵏ. It falls far below the range of a double.
  for (const auto& [name, rate] : {std::pair("heavy-ball", 9.0 / 11), {"nesterov", 0.9}}) {
    std::vector<double> logs;
    detail::run_solver(from_ones({1, 30, 100}), Rule::named(name),
                       detail::trace_run(8000, [&](const Iterate& row) {
                         logs.push_back(row.log_gradient_norm());
                       }));
    EXPECT_NEAR(std::exp((logs.at(8000) - logs.at(4000) - std::log(2)) / 4000), rate, 1e-6) << name;
  }
}

TEST(Momentum, StabilityEndsWhereTheClosedFormsSay) {
  const double beta = 0.6;
  const double largest = 20;
  for (const auto& [name, limit] :
       {std::pair("heavy-ball", 2 * (1 + beta)), {"nesterov", 2 * (1 + beta) / (1 + 2 * beta)}}) {
    for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
      const auto status = [&, name = name](double eta) {
        return solve(from_ones({1, 7, largest}), with_coefficients(name, eta, beta),
                     {.max_iterations = 100'000, .iteration = iteration})
            .status;
      };
      EXPECT_EQ(status(0.995 * limit / largest), Status::converged) << name;
      EXPECT_EQ(status(1.005 * limit / largest), Status::diverged) << name;
    }
  }
}

TEST(Momentum, LateHasTheCoefficientsOfConjugateGradients) {
  const Column a{1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
  Column r = a, p = a, alphas, betas;
  double direction = 0, last_length = 1;
  for (int j = 0; j < 10; ++j) {
    Column w(10);
    std::ranges::transform(a, p, w.begin(), std::multiplies());
    const double before = inner(r, r);
    const double length = before / inner(p, w);
    alphas.push_back(1 / length);
    betas.push_back(direction * length / last_length);
    for (std::size_t i = 0; i < 10; ++i) r[i] -= length * w[i];
    direction = inner(r, r) / before;
    last_length = length;
    for (std::size_t i = 0; i < 10; ++i) p[i] = r[i] + direction * p[i];
  }
  // The norms of heavy ball with those coefficients, after a start-up step, also check β.
  Column x(10), s(10), norms;
  for (std::size_t i = 0; i < 10; ++i) x[i] = 1 - a[i] / alphas[0];
  for (std::size_t j = 0; j < 10; ++j) {
    Column g(10);
    std::ranges::transform(a, x, g.begin(), std::multiplies());
    norms.push_back(std::sqrt(inner(g, g)));
    for (std::size_t i = 0; i < 10; ++i) {
      s[i] = betas[j] * s[i] - g[i] / alphas[j];
      x[i] += s[i];
    }
  }
  for (const SolveOptions& options : every_arithmetic(11)) {
    const auto rows = momentum_trace(from_ones(a), Rule::named("late"), options);
    for (std::size_t j = 0; j < 10; ++j) {
      EXPECT_NEAR(rows.at(j + 1).alpha, alphas[j], 1e-8) << j;
      EXPECT_NEAR(rows.at(j + 1).gradient_norm(), norms[j], 1e-10) << j;
    }
    EXPECT_LT(rows.at(11).gradient_norm(), options.digits == 0 ? 1e-11 : 1e-34);
  }
}

TEST(Momentum, LateStartsAfreshAfterAStepOfNegativeCurvature) {
  // A rule that was made to skip that step would take BB2 after it, and not BB1.
  const Objective cosine = cosine_by_hand(10).with_start({2, 1, 3, 1, 2, 3, 1, 2, 1, 3});
  const auto rows = trace_points(cosine, Rule::named("late"),
                                 {.max_iterations = 60, .line_search = LineSearch::armijo});
  const auto moments = [&](std::size_t k) {
    Column s = rows[k].x;
    Column y = solve(cosine.with_start(s), Rule::named("bb1"), {.max_iterations = 0}).gradient;
    const Column before =
        solve(cosine.with_start(rows[k - 1].x), Rule::named("bb1"), {.max_iterations = 0}).gradient;
    for (std::size_t i = 0; i < s.size(); ++i) {
      s[i] -= rows[k - 1].x[i];
      y[i] -= before[i];
    }
    return Moments<double>{inner(s, s), inner(s, y), inner(y, y), 0};
  };
  int restarts = 0;
  for (std::size_t k = 2; k + 1 < rows.size(); ++k) {
    if (!(moments(k - 1).sy > 0 && moments(k).sy <= 0 && moments(k + 1).sy > 0)) continue;
    ++restarts;
    EXPECT_NEAR(rows[k].alpha / std::sqrt(moments(k).yy / moments(k).ss), 1, 1e-9);
    EXPECT_NEAR(rows[k + 1].alpha / bb1(moments(k + 1)), 1, 1e-9);
  }
  EXPECT_GT(restarts, 0);
}

TEST(Momentum, PolyakReadsTheValueOfEitherFormOfAProblem) {
  // At x = (1, 1), gᵀg = 17 and f − f* = 5/2. With b = (4, 1), x* = (1, 1) and f* = −5/2.
  Problem with_rhs(Operator::diagonal({4, 1}));
  with_rhs.rhs = {4, 1};
  with_rhs.x0 = {2, 2};
  const Rule polyak = Rule::named("polyak");
  for (const SolveOptions& options : every_arithmetic(5)) {
    const auto rows = momentum_trace(from_ones({4, 1}), polyak, options);
    const auto shifted = momentum_trace(with_rhs, polyak.with("fmin", -2.5), options);
    const double t = 1 / rows[0].alpha;
    const Column g{4 * (1 - 4 * t), 1 - t};
    EXPECT_NEAR(rows[1].alpha, inner(g, g) / ((g[0] * g[0] / 4 + g[1] * g[1]) / 2), 1e-13);
    for (std::size_t k = 0; k < rows.size(); ++k)
      EXPECT_NEAR(shifted.at(k).alpha, rows[k].alpha, 1e-9);
  }
}

TEST(Momentum, MissingCoefficientsAreAskedFor) {
  const Problem unknown(Operator::sparse(2, {{0, 0, 2}, {0, 1, 1}, {1, 0, 1}, {1, 1, 2}}));
  EXPECT_THAT(refusal([&] { solve(unknown, Rule::named("nesterov")); }),
              HasSubstr("--param eta=V --param beta=V"));
  EXPECT_THAT(refusal([&] {
                solve(from_ones({1, 2}), Rule::named("heavy-ball").with("eta", 1));
              }),
              HasSubstr("beta has no value"));
}

TEST(Momentum, StatusesTellAnIndefiniteMatrixFromRounding) {
  for (SolveOptions options : every_arithmetic(3000)) {
    for (const Rule& rule : {Rule::named("late"), with_coefficients("heavy-ball", 0.1, 0.5)}) {
      EXPECT_EQ(solve(from_ones({4, 1, -1}), rule, options).status, Status::not_positive_definite);
      if (options.digits != 0) continue;
      Problem problem(Operator::sparse(2, {{0, 0, 3}, {0, 1, 1}, {1, 0, 1}, {1, 1, 7}}));
      problem.rhs = {std::sqrt(2.0), std::sqrt(3e5)};
      const Solution solution = solve(problem, rule, options);
      EXPECT_THAT(solution.status,
                  testing::AnyOf(Status::stalled, Status::max_iterations, Status::converged));
      EXPECT_LT(solution.relative_gradient, 1e-14);
    }
  }
}

TEST(Momentum, AStepThatTheMomentumCancelsIsNoStall) {
  // x goes 1, −1/2, −1/2, 1/4.
  for (const SolveOptions& options : every_arithmetic(3)) {
    const auto rows =
        momentum_trace(from_ones({1}), with_coefficients("heavy-ball", 1.5, 0.5), options);
    EXPECT_EQ(rows.at(3).gradient_norm(), 0.25);
  }
}

}  // namespace
}  // namespace stepdyn::test
