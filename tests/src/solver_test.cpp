#include <numbers>
#include <numeric>

#include <stepdyn/compare.hpp>

#include "solver/gradient_flow.hpp"
#include "solver/operator_data.hpp"
#include "solver/runs.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

Rule rule(const char* spec) { return *SolverSpec::parse(spec).rule; }

std::vector<Iterate> trace_of(const Problem& problem, const Rule& step,
                              const SolveOptions& options = {}) {
  std::vector<Iterate> rows;
  solve(problem, step, options, [&](const Iterate& row) { rows.push_back(row); });
  return rows;
}

double true_relative_gradient(const Problem& problem, const std::vector<double>& x) {
  const auto norm = [&](const std::vector<double>& at) {
    std::vector<long double> g(at.size());
    for (const auto& [i, j, a] : problem.a.data().entries())
      g[i] += a * (static_cast<long double>(at[j]) - problem.solution[j]);
    return std::sqrt(std::inner_product(g.begin(), g.end(), g.begin(), 0.0L));
  };
  return static_cast<double>(norm(x) / norm(problem.x0));
}

TEST(Solver, Bb1HasTheKnownNormsWithEveryKindOfOperator) {
  const std::vector<double> a{20, 10, 2, 1};
  std::vector<double> dense(16);
  for (std::size_t i = 0; i < 4; ++i) dense[5 * i] = a[i];
  const auto product = [&](auto x, auto y) {
    std::transform(a.begin(), a.end(), x.begin(), y.begin(), std::multiplies<>());
  };
  for (const Operator& matrix :
       {Operator::diagonal(a), Operator::dense(4, dense), Operator::matrix_free(4, product),
        Operator::sparse(4, {{0, 0, 20}, {1, 1, 10}, {2, 2, 2}, {3, 3, 1}, {0, 1, 0}})}) {
    Problem problem(matrix);
    problem.rhs.assign(4, 1);
    const auto rows = trace_of(problem, rule("bb1"), {.first_step = 1});
    const std::array expected{2.0, 21.04756518, 27.13844044, 2.994865127};
    for (std::size_t k = 0; k < 4; ++k) EXPECT_NEAR(rows[k].gradient_norm(), expected.at(k), 1e-8);
    EXPECT_THAT(solve(problem, rule("bb1")).x,
                testing::Pointwise(DoubleNear(1e-8), {0.05, 0.1, 0.5, 1.0}));
  }
}

TEST(Solver, Bb1TakesTheKnownStepsOnTwoRealMatrices) {
  if (!fs::exists(shared_data())) GTEST_SKIP() << "there is no ../shared/data";
  for (const auto& [file, steps] : {std::pair("mesh3e1.mtx", 18), std::pair("gr_30_30.mtx", 128)}) {
    EXPECT_EQ(solve(Problem(Operator::read(shared_data() / "matrices" / file)), rule("bb1"),
                    {.tolerance = 1e-6})
                  .iterations,
              steps);
  }
}

TEST(Solver, EveryRuleConvergesOnTheTrueResidual) {
  const Problem problem(test_matrix("two-point", 20, 0));
  for (const std::string& name : Rule::names()) {
    const Solution solution = solve(problem, rule(name.c_str()), {.tolerance = 1e-12});
    EXPECT_EQ(solution.status, Status::converged) << name;
    EXPECT_LE(true_relative_gradient(problem, solution.x), 1.001e-12) << name;
  }
}

TEST(Solver, ARecurrenceBelowTheRoundingOfXIsNotConvergence) {
  Problem problem(test_matrix("two-point", 30, 0));
  for (std::size_t i = 0; i < 30; ++i) problem.rhs.push_back(std::sqrt(static_cast<double>(i)));
  const Solution solution =
      solve(problem, rule("bb1"), {.tolerance = 1e-25, .max_iterations = 3000});
  EXPECT_EQ(solution.status, Status::max_iterations);
  EXPECT_THAT(solution.relative_gradient, AllOf(testing::Gt(1e-18), testing::Lt(1e-12)));
}

TEST(Solver, TakesOneProductAStep) {
  const Operator matrix = test_matrix("geometric", 50, 100);
  std::int64_t products = 0;
  const Problem problem(Operator::matrix_free(50, [&](auto x, auto y) {
    ++products;
    matrix.apply(x, y);
  }));
  // Besides: the first residual, its product, and the confirmation.
  const std::int64_t steps = solve(problem, rule("ml")).iterations;
  EXPECT_EQ(products, steps + 3);
}

TEST(Solver, TrivialProblemsEndCleanly) {
  Problem solved(Operator::diagonal({3, 1}));
  solved.x0 = solved.solution;
  const Solution at_once = solve(solved, rule("left"));
  EXPECT_EQ(std::tuple(at_once.status, at_once.iterations, at_once.relative_gradient),
            std::tuple(Status::converged, 0, 0.0));
  const Solution one_step =
      solve(Problem(Operator::diagonal({2, 2, 2})), rule("right"), {.tolerance = 0});
  EXPECT_EQ(std::pair(one_step.status, one_step.iterations),
            std::pair(Status::converged, std::int64_t{1}));
  const Solution endless =
      solve(Problem(Operator::diagonal({10, 1})), rule("left:p=1.6"), {.tolerance = 0});
  EXPECT_EQ(std::pair(endless.status, endless.iterations),
            std::pair(Status::max_iterations, std::int64_t{20000}));
}

TEST(Solver, ScalingByAPowerOfTwoChangesNoCount) {
  const auto steps = [](const std::string& name, int matrix_power, int rhs_power) {
    std::vector<Entry> entries = test_matrix("two-point", 12, 0).data().entries();
    for (Entry& entry : entries) entry.value = std::ldexp(entry.value, matrix_power);
    Problem problem(Operator::sparse(12, entries));
    for (int i = 1; i <= 12; ++i) problem.rhs.push_back(std::ldexp(i, rhs_power));
    const Solution solution = solve(problem, rule(name.c_str()));
    EXPECT_EQ(solution.status, Status::converged);
    return solution.iterations;
  };
  for (const std::string& name : Rule::names()) {
    // These need the spectrum or the minimum, which this problem does not give.
    if (name == "heavy-ball" || name == "nesterov" || name == "polyak") continue;
    for (const int a : {-200, 0, 200}) {
      // TBB is defined to change with the scale of A.
      if (name == "tbb" && a != 0) continue;
      for (const int b : {-200, 0, 200}) EXPECT_EQ(steps(name, a, b), steps(name, 0, 0)) << name;
    }
  }
}

TEST(Solver, FailuresHaveTheirStatusAndKeepTheBestPoint) {
  EXPECT_EQ(solve(Problem(Operator::diagonal({4, 1, -1})), rule("bb1")).status,
            Status::not_positive_definite);
  const Problem problem(Operator::diagonal({10, 1}));
  double least = HUGE_VAL;
  const Solution solution = solve(problem, rule("left:p=2.5"), {}, [&](const Iterate& row) {
    least = std::min(least, row.gradient_norm());
  });
  EXPECT_EQ(solution.status, Status::diverged);
  EXPECT_NEAR(true_relative_gradient(problem, solution.x), least / std::sqrt(101.0), 1e-14);
}

TEST(Solver, SinThetaKeepsItsDigitsWhenTheAngleIsTiny) {
  Problem problem(Operator::diagonal({3, 1}));
  problem.solution = {1e-10 / 3, 1};
  // For g = (t, 1), sin θ = (λ − 1)t to first order.
  EXPECT_NEAR(trace_of(problem, rule("left"), {.tolerance = 0, .max_iterations = 1})[1].sin_theta,
              2e-10, 1e-24);
}

TEST(Solver, ALongTraceDoesNotUnderflow) {
  const auto rows =
      trace_of(Problem(Operator::diagonal({10, 1})), rule("left:p=1.6"), {.tolerance = 0});
  EXPECT_NEAR(rows[20000].log_gradient_norm() - rows[10000].log_gradient_norm(),
              10000 * std::log(9.0 / 11), 1e-8);
  EXPECT_NEAR(rows.back().epsilon, 6.5, 1e-12);
}

TEST(Solver, ARuleThatIsNotScaleFreeSeesTheTrueSteps) {
  // On diag(3, 1) from g₁ = (−3, −1), a first step of ½ gives s₁ = (3/2, ½) and g₂ = (3/2, −½).
  // Then α₂ = 14/5, and s₂ = −g₂/α₂.
  const auto rows =
      trace_of(Problem(Operator::diagonal({3, 1})),
               Rule::formula("(sy + prev(sy) + 1)/(ss + prev(ss)) - 1/5"), {.first_step = 0.5});
  EXPECT_DOUBLE_EQ(rows[1].alpha, 2.8);
  EXPECT_DOUBLE_EQ(rows[2].alpha, (7 / 7.84 + 7 + 1) / (2.5 / 7.84 + 2.5) - 0.2);
}

TEST(Solver, ARuleCarriesItsVariablesFromStepToStep) {
  // α runs through p times the Fibonacci numbers, whatever the problem.
  const Rule counting("fibonacci", {{"p"}}, {{"older", 1}, {"newer", 2}},
                      [](const auto&, const auto& v, const auto& parameters) {
                        return Rule::Step{parameters[0] * v[1], {v[1], v[0] + v[1]}};
                      });
  const Problem problem(Operator::diagonal({9, 7, 1}));
  for (const SolveOptions& options :
       {SolveOptions{}, {.digits = 30}, {.iteration = Iteration::direct}}) {
    const auto rows = trace_of(problem, counting.with("p", 2), options);
    EXPECT_THAT((std::array{rows[1].alpha, rows[2].alpha, rows[3].alpha, rows[4].alpha}),
                ElementsAre(4, 6, 10, 16));
  }
  const auto rows = trace_of(problem, counting.with_defaults());
  EXPECT_DOUBLE_EQ(rows[3].alpha, 5 * (1 + rows[3].sin_theta));
  EXPECT_THAT(refusal([] {
                Rule("short", {}, {{"v"}},
                     [](const auto&, const auto&, const auto&) { return Rule::Step{1}; });
              }),
              HasSubstr("gives 0 next values"));
}

TEST(Solver, HighPrecisionReachesBeyondDoubles) {
  Problem problem(Operator::diagonal({7, 3, 1}));
  problem.rhs.assign(3, 1);
  const Solution solution = solve(problem, rule("mr"), {.tolerance = 1e-45, .digits = 50});
  EXPECT_EQ(solution.status, Status::converged);
  EXPECT_THAT(solution.x_digits[0],
              testing::StartsWith("0.142857142857142857142857142857142857142857"));
}

TEST(Solver, EveryPathGivesTheSameBits) {
  for (const char* const family : {"geometric", "two-point"}) {
    const Problem problem(test_matrix(family, 101, 1e4));
    const Solution scalar =
        detail::run_solver(problem, rule("ml"), {{}, {1e-9}, true, {}, detail::Isa::scalar})
            .solution;
    for (const detail::Isa isa : detail::available_isas()) {
      EXPECT_EQ(detail::run_solver(problem, rule("ml"), {{}, {1e-9}, true, {}, isa}).solution.x,
                scalar.x)
          << name(isa);
    }
  }
}

TEST(Flow, DecaysExponentiallyInEachComponent) {
  const auto flow = detail::gradient_flow(Problem(Operator::diagonal({5, 1})), 60);
  EXPECT_DOUBLE_EQ(flow.back().time, 60);
  for (const auto& [time, norm] : flow)
    EXPECT_NEAR(norm / std::hypot(5 * std::exp(-5 * time), std::exp(-time)), 1, 1e-7);
}

TEST(Families, HaveThePapersSpectra) {
  const Operator geometric = test_matrix("geometric", 5, 1e4);
  for (std::size_t i = 0; i < 5; ++i)
    EXPECT_DOUBLE_EQ(geometric.data().diagonal[i], std::pow(10.0, 4 - static_cast<double>(i)));
  // How many of the 100 eigenvalues are below 100, and how many above κ/2.
  for (const auto& [family, small, large] : {std::tuple("p2", 20, 80),
                                             {"p3", 50, 50},
                                             {"p4", 80, 20},
                                             {"p5", 20, 20},
                                             {"p6", 10, 90},
                                             {"p7", 90, 10}}) {
    const Operator matrix = test_matrix(family, 100, 1e5);
    const auto a = std::span(matrix.data().diagonal).first(100);
    EXPECT_EQ(std::count_if(a.begin(), a.end(), [](double v) { return v < 100; }), small) << family;
    EXPECT_EQ(std::count_if(a.begin(), a.end(), [](double v) { return v > 5e4; }), large) << family;
    EXPECT_EQ(std::pair(a.front(), a.back()), std::pair(1.0, 1e5));
  }
}

TEST(Families, TheTwoPointMatrixHasSinesForEigenvectors) {
  const Operator matrix = test_matrix("two-point", 11, 0);
  std::vector<double> x(11);
  std::vector<double> y(11);
  for (std::size_t i = 0; i < 11; ++i)
    x[i] = std::sin(std::numbers::pi * static_cast<double>(i + 1) / 12);
  matrix.apply(x, y);
  const double smallest = 2 - 2 * std::cos(std::numbers::pi / 12);
  EXPECT_NEAR(matrix.spectrum_ends()->smallest, smallest, 1e-15);
  for (std::size_t i = 0; i < 11; ++i) EXPECT_NEAR(y[i], smallest * x[i], 1e-15);
}

}  // namespace
}  // namespace stepdyn::test
