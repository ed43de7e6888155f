// Maps in n dimensions.

#include <numbers>

#include <stepdyn/stepdyn.hpp>

#include "parallel/jobs.hpp"
#include "solver/operator_data.hpp"
#include "support/checks.hpp"
#include "sweeps/cell_kernel.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

Map listed(const Rule& rule, const std::vector<double>& eigenvalues,
           const std::vector<double>& start = {}) {
  // A sweep needs a parameter, so the first eigenvalue is one.
  Quadratic quadratic{.eigenvalues = {eigenvalues.begin(), eigenvalues.end()}, .start = start};
  quadratic.eigenvalues[0] = "u";
  return Map(rule, quadratic).with("u", eigenvalues[0]);
}

/// The map's own point on the vector path, and whether the scalar path had to take over.
std::pair<Cell, bool> swept(const Map& map, Duration duration = {}, bool tuned = true) {
  const CellKernel kernel(map, duration, active_isa(), tuned);
  ParameterBatch points = ParameterBatch::single(checked_point(map));
  Cell cell;
  OrbitDetails details;
  kernel.predict(points, &cell);
  kernel.observe(points, kernel.starts(), &cell, &details);
  return {cell, details.used_scalar_path};
}

struct Row {
  double alpha, log_norm, sin_theta;
};

/// The real solver's trace in high precision, with the norm relative to the first.
std::vector<Row> exact_trace(const Rule& rule, const std::vector<double>& eigenvalues,
                             const std::vector<double>& gradient, std::int64_t steps,
                             int digits = 400) {
  Problem problem(Operator::diagonal(eigenvalues));
  for (std::size_t i = 0; i < gradient.size(); ++i) {
    problem.x0[i] = gradient[i] / eigenvalues[i];
    problem.solution[i] = 0;
  }
  std::vector<Row> rows;
  double first = 0;
  solve(problem, rule,
        {.tolerance = 0, .max_iterations = steps, .digits = digits, .divergence = kInfinity},
        [&](const Iterate& row) {
          if (row.k == 1) first = row.log_gradient_norm();
          rows.push_back({row.alpha, row.log_gradient_norm() - first, row.sin_theta});
        });
  return rows;
}

/// α after each step on the vector path, and the sum of the logarithms of the norm's factors.
std::pair<std::vector<double>, double> vector_trace(const Map& map, std::size_t runs, bool tuned) {
  const CellKernel kernel(map, {}, active_isa(), tuned);
  ParameterBatch points = ParameterBatch::single(checked_point(map));
  const auto stepper = kernel.start_batch(points, kernel.starts());
  std::vector<double> alphas;
  double log_norm = 0;
  for (std::size_t run = 0; run < runs; ++run) {
    std::array<Lanes, 4> trail{};
    stepper->measure(trail.size(), trail.data());
    for (const Lanes& lanes : trail) alphas.push_back(lanes[0]);
    log_norm -= stepper->log_shrinkage[0];
  }
  EXPECT_FALSE(stepper->is_invalid(0));
  return {alphas, log_norm};
}

TEST(Weights, EveryPathFollowsTheSolverForEveryRule) {
  const std::vector<double> eigenvalues{40, 0.5, 8, 2, 25, 2, 16, 1, 4, 32};
  const std::vector<double> gradient{1, -2, 3, 0.5, 0, 1, 2, -1, 0.25, 4};
  std::vector<Rule> rules{Rule::formula("(bb2 + prev(prev(bb1)) + sd)/3 * (1 + sin_theta/4)")};
  for (const std::string& name : gradient_rule_names())
    rules.push_back(Rule::named(name).with_defaults());
  for (const Rule& rule : rules) {
    const auto truth = exact_trace(rule, eigenvalues, gradient, 24);
    const Map map = listed(rule, eigenvalues, gradient);
    for (const int digits : {0, 40}) {
      std::size_t rows = 0;
      orbit(map, {{0, 24}, digits}, [&](const OrbitPoint& row) {
        const auto [alpha, log_norm, sin_theta] = truth.at(static_cast<std::size_t>(row.k - 1));
        EXPECT_NEAR(row.values[0] / alpha, 1, 1e-9) << rule.name() << " " << row.k;
        EXPECT_NEAR(row.values[1], log_norm, 1e-9) << rule.name() << " " << row.k;
        ++rows;
      });
      EXPECT_EQ(rows, 25U);
    }
    // LMSD has no vector path.
    if (rule.kind() != Rule::Kind::recorded) continue;
    for (const bool across_cells : {true, false}) {
      const auto [alphas, log_norm] = vector_trace(map, 6, across_cells);
      EXPECT_NEAR(alphas.back() / truth.back().alpha, 1, 1e-9) << rule.name();
      EXPECT_NEAR(log_norm, truth.back().log_norm, 1e-9) << rule.name();
    }
  }
}

TEST(Weights, TheFirstStepMayBeGiven) {
  // Raydan's example: the norms begin 2, 21.04756518, 27.13844044, 2.994865127.
  const Map map(rule_of("bb1"), {.eigenvalues = {20., 10., 2., 1.}, .start = {1}, .first_step = 1});
  std::vector<double> norms;
  orbit(map, {{0, 3}},
        [&](const OrbitPoint& row) { norms.push_back(2 * std::exp(row.values[1])); });
  EXPECT_THAT(norms,
              testing::Pointwise(DoubleNear(1e-8), {2.0, 21.04756518, 27.13844044, 2.994865127}));
}

TEST(Weights, NearAnEigenvectorTheVectorPathKeepsTheDigitsThatDoublesLose) {
  const std::vector<double> eigenvalues{64, 8, 1};
  for (const char* const name : {"bb1", "mr"}) {
    double deepest = 0;
    for (int start = 1; start <= 12; ++start) {
      const std::vector<double> gradient{1, 2, 0.37 * start};
      const auto truth = exact_trace(rule_of(name), eigenvalues, gradient, 64);
      const auto drop = [&](std::size_t k) { return truth[k + 1].log_norm - truth[k].log_norm; };
      // Until a gradient is so near an eigenvector that it is left to the scalar path.
      std::size_t steps = 0;
      while (steps < 60 && truth[steps + 2].sin_theta > 1e-24) ++steps;
      const std::size_t runs = steps / 4;
      for (std::size_t k = 0; k < 4 * runs; ++k) deepest = std::min(deepest, drop(k));
      for (const bool across_cells : {true, false}) {
        EXPECT_NEAR(
            vector_trace(listed(rule_of(name), eigenvalues, gradient), runs, across_cells).second,
            truth[4 * runs].log_norm, 0.1)
            << name << " " << start;
      }
    }
    // In that step α − λ was less than a double's rounding of α.
    EXPECT_LT(deepest, std::log(kMachineEpsilon)) << name;
  }
}

TEST(Weights, InTwoDimensionsTheMapIsThatOfEpsilon) {
  const std::vector<Axis> axes{{"lambda", 1.3, 3000, 16, true}, {"p", 1.03, 1.93, 16}};
  for (const char* const name : {"left", "right", "ml"}) {
    const auto plane = sweep(Map(Rule::named(name)), axes);
    const auto weights = sweep(Map(Rule::named(name), {}).with("n", 2), axes);
    std::size_t alike = 0;
    for (std::size_t i = 0; i < plane.size(); ++i) {
      const Cell& a = plane[i];
      const Cell& b = weights[i];
      EXPECT_EQ(std::tuple(a.stability, a.equilibrium, a.radius),
                std::tuple(b.stability, b.equilibrium, b.radius));
      if (a.behaviour != b.behaviour) continue;
      ++alike;
      EXPECT_EQ(a.period, b.period);
      if (a.behaviour == Behaviour::unbounded) {
        EXPECT_NEAR(a.order, b.order, 3e-3);
      }
      if (a.period == 0) continue;
      EXPECT_NEAR(a.rate, b.rate, 1e-4) << name << " " << i;
      EXPECT_NEAR(a.lyapunov, b.lyapunov, 0.01) << name << " " << i;
      EXPECT_NEAR(a.rises, b.rises, 0.01) << name << " " << i;
    }
    // The rest are orbits that one side leaves undecided, or chaos that ends in one run only.
    EXPECT_GE(alike, 250U) << name;
  }
}

TEST(Weights, InTwoDimensionsWideningSwingsAreNoCycleAndAnExactLandingIsOne) {
  const Map widening = Map(rule_of("left"), {}).with("n", 2);
  for (const Duration duration : {Duration{}, Duration{2000, 20000}}) {
    for (const Cell& cell : sweep(widening, {{"lambda", 1.1, 1e4, 9, true}}, duration))
      EXPECT_EQ(cell.behaviour, Behaviour::undecided);
  }
  // Equal weights on the extremes are BB1's unstable equilibrium.
  const Orbit landed = orbit(listed(rule_of("bb1"), {3, 1}, {1}));
  EXPECT_EQ(landed.behaviour, Behaviour::equilibrium);
  EXPECT_NEAR(landed.rate.value(), 0.5, 1e-12);
}

TEST(Weights, TheDefaultStartIsGenericOnWholeNumbers) {
  EXPECT_NEAR(orbit(listed(rule_of("bb1"), {4, 1, 1})).order.value(), std::numbers::sqrt2, 1e-3);
  EXPECT_LT(orbit(listed(rule_of("bb1"), {4, 3, 1})).order.value(), 1.1);
}

TEST(Weights, InnerEigenvaluesAddTheirMultipliers) {
  // LEFT at λ = 10 and p = 1.6 is a focus of radius √(26/45), where α is 5.5 times the least
  // eigenvalue.
  const Map map = listed(rule_of("left:p=1.6"), {30, 4.5, 3, 15});
  const Equilibrium e = equilibria(map).at(1);
  EXPECT_NEAR(e.state[0], 6.5, 1e-12);
  EXPECT_NEAR(std::abs(e.eigenvalues[0]), std::sqrt(26.0 / 45), 1e-12);
  EXPECT_THAT(e.inner, ElementsAre(testing::Pair(4.5, DoubleNear(64.0 / 81, 1e-12)),
                                   testing::Pair(15, DoubleNear(1.0 / 81, 1e-12))));
  EXPECT_EQ(e.stability, Stability::stable_node);
  for (const bool across_cells : {true, false}) {
    const auto [cell, rerun] = swept(map, {}, across_cells);
    EXPECT_EQ(std::pair(cell.behaviour, rerun), std::pair(Behaviour::equilibrium, false));
    EXPECT_NEAR(cell.radius, 64.0 / 81, 1e-12);
    EXPECT_NEAR(cell.lyapunov, std::log(64.0 / 81), 1e-6);
    EXPECT_NEAR(cell.rate, 9.0 / 11, 1e-12);
  }
  const Orbit found = orbit(map);
  EXPECT_NEAR(found.lyapunov.at(0), std::log(64.0 / 81), 1e-6);
  ASSERT_EQ(found.decay.size(), 4U);
  for (const auto& [t, decay] : found.decay)
    EXPECT_NEAR(decay, std::log(std::abs(1 - t / 16.5)), 1e-9);

  EXPECT_EQ(swept(listed(rule_of("left:p=1.6"), {10, 5, 1})).first.stability,
            Stability::stable_focus);
  EXPECT_EQ(swept(listed(rule_of("left:p=1.2"), {10, 5, 1})).first.stability, Stability::saddle);
}

TEST(Weights, TheExponentIsThatOfTwoNearbyRunsOfTheSolver) {
  // The gap between two runs, from step 40 to step 120, while it is still small.
  const std::vector<double> eigenvalues = family_eigenvalues("geometric", 8, 100, 1);
  double sum = 0;
  constexpr int kPairs = 60;
  for (int pair = 0; pair < kPairs; ++pair) {
    std::vector<double> gradient(8, 1);
    gradient[3] = 1 + pair;
    const auto one = exact_trace(rule_of("bb1"), eigenvalues, gradient, 120);
    gradient[5] += 1e-13;
    const auto other = exact_trace(rule_of("bb1"), eigenvalues, gradient, 120);
    const auto gap = [&](std::size_t end) {
      double total = 1e-300;
      for (std::size_t k = end - 20; k < end; ++k)
        total += std::abs(std::log(one[k].alpha / other[k].alpha));
      return std::log(total);
    };
    sum += (gap(120) - gap(40)) / 80 / kPairs;
  }
  const Map map = geometric("bb1", 100, 8);
  EXPECT_NEAR(swept(map, {2000, 50000}).first.lyapunov, sum, 0.02);
  EXPECT_NEAR(orbit(map).lyapunov.at(0), sum, 0.02);
}

TEST(Weights, LongRunRatesAreThoseOfAnIndependentComputation) {
  // Steps for each factor of 10 at κ = 10⁴. One run of this length is within about 4%.
  const std::vector<std::tuple<const char*, double, double>> table{
      {"bb1", 10, 89}, {"left", 10, 190}, {"ml", 10, 74},   {"mr", 10, 57},      {"abbmin", 10, 38},
      {"ml", 50, 114}, {"mr", 50, 144},   {"mr", 300, 186}, {"abbmin", 300, 115}};
  for (const auto& [name, n, steps] : table) {
    const auto [cell, rerun] = swept(geometric(name, 1e4, n), {2000, 200000});
    EXPECT_NEAR(-1 / std::log10(cell.rate), steps, 0.1 * steps) << name << " " << n;
    EXPECT_EQ(cell.behaviour, Behaviour::chaotic);
  }
}

TEST(Weights, AWeightFarBelowTheOthersComesBackOnTime) {
  // The last weight starts at 10⁻²⁸⁰, and each step with α = 2 multiplies it by (0.51/0.5)² more
  // than the first. When it takes the lead, the rate changes to its own.
  const Rule constant = Rule::formula("2 + 0*bb1");
  const Map map = listed(constant, {1, 2.5, 3.02}, {1e70, 1e70, 1e-70});
  const double due = 280 * std::numbers::ln10 / (2 * std::log(1.02));
  const auto steps = static_cast<std::int64_t>(due);
  for (const Duration early : {Duration{2000, 2000}, Duration{steps - 3000, 1000}}) {
    EXPECT_EQ(orbit(map, {early}).behaviour, Behaviour::undecided);
    EXPECT_EQ(orbit(map, {early}).rate, std::nullopt);
    EXPECT_EQ(swept(map, early).first.behaviour, Behaviour::undecided);
    EXPECT_TRUE(std::isnan(swept(map, early).first.rate));
  }
  const auto [late, rerun] = swept(map, {steps + 1000, 1000});
  EXPECT_EQ(std::pair(late.behaviour, rerun), std::pair(Behaviour::equilibrium, false));
  EXPECT_NEAR(late.rate, 0.51, 1e-9);
  // The first step is exact, with α = 1.75.
  const double first = std::log((3.02 / 1.75 - 1) / std::numbers::sqrt2) - 140 * std::numbers::ln10;
  EXPECT_NEAR(vector_trace(map, 5000, true).second, first + 19999 * std::log(0.51), 1e-6);
}

TEST(Weights, TheScalarPathFollowsWeightsOfAnySmallness) {
  const auto truth = exact_trace(rule_of("ml"), {5, 1}, {1, 2}, 30, 6000);
  double deepest = 0;
  orbit(listed(rule_of("ml"), {5, 1}, {1, 2}), {{0, 30}}, [&](const OrbitPoint& row) {
    EXPECT_NEAR(row.values[1], truth.at(static_cast<std::size_t>(row.k - 1)).log_norm, 1e-6)
        << row.k;
    deepest = std::min({deepest, row.values[2], row.values[3]});
  });
  EXPECT_LT(deepest, -400 * std::numbers::ln10);
}

TEST(Weights, AnAlphaThatHitsAnEigenvalueKillsItsComponentAndNoOther) {
  // From equal weights on 1, 2 and 3 the exact step is 2, and steepest descent then zigzags for
  // good.
  const Map map = listed(rule_of("sd"), {3, 2, 1}, {1});
  const Orbit found = orbit(map);
  EXPECT_NEAR(found.rate.value(), 0.5, 1e-12);
  EXPECT_TRUE(std::isnan(found.decay.at(1).second));
  EXPECT_NEAR(swept(map).first.rate, 0.5, 1e-12);

  const Map eigenvector = listed(rule_of("bb1"), {3, 2, 1}, {0, 1, 0});
  EXPECT_EQ(orbit(eigenvector).behaviour, Behaviour::terminates);
  EXPECT_EQ(swept(eigenvector).first.behaviour, Behaviour::terminates);
  EXPECT_EQ(swept(listed(rule_of("bb1"), {2, 2})).first.behaviour, Behaviour::terminates);
}

TEST(Weights, AComponentThatDiesEverFasterIsNoSuperlinearConvergence) {
  // At the largest eigenvalue LEFT's α tends to 2/p = 1, the other one. The norm keeps its size.
  const Map map = listed(rule_of("left:p=2"), {2, 1});
  const Cell cell = swept(map).first;
  EXPECT_TRUE(std::isnan(cell.order));
  EXPECT_EQ(cell.behaviour, Behaviour::equilibrium);
  EXPECT_NEAR(cell.rate, 1, 1e-12);
  EXPECT_EQ(swept(listed(Rule::formula("-bb1"), {2, 1})).first.behaviour, Behaviour::undecided);
}

TEST(Weights, ACellDependsOnNothingButItsOwnParameters) {
  const Map map(rule_of("mr"), {});
  const std::vector<Axis> axes{{"lambda", 10, 1e3, 3, true}, {"n", 3, 700, 30, true}};
  const Duration duration{100, 600};
  const Grid grid(map, axes);
  const auto bytes = [](Cell cell) {
    return to_bytes(std::vector{cell.radius, cell.lyapunov, cell.rate, cell.rises, cell.order});
  };
  const std::vector<Cell> cells = sweep(map, axes, duration, {3});
  for (const Isa isa : {Isa::scalar, Isa::portable, active_isa()}) {
    const CellKernel kernel(map, duration, isa);
    for (std::size_t i = 0; i < cells.size(); i += 7)
      EXPECT_TRUE(bytes(kernel.compute(grid, i, i + 1)[0]) == bytes(cells[i])) << i;
  }
}

TEST(Weights, BadSpectraAndStartsAreRefusedByName) {
  const Rule rule = rule_of("bb1");
  const auto orbit_of = [&](const Quadratic& quadratic) {
    return refusal([&] { orbit(Map(rule, quadratic)); });
  };
  EXPECT_THAT(orbit_of({.eigenvalues = {1.}}), HasSubstr("from 2 to 10000 eigenvalues, not 1"));
  EXPECT_THAT(orbit_of({.eigenvalues = {1., -2.}}), HasSubstr("an eigenvalue must be from 1e-15"));
  EXPECT_THAT(orbit_of({.eigenvalues = {1., "u"}}), HasSubstr("u has no value"));
  EXPECT_THAT(orbit_of({.eigenvalues = {1., "2*u"}}), HasSubstr("a number or a name, not '2*u'"));
  EXPECT_THAT(orbit_of({.eigenvalues = {1., 2.}, .start = {1, 2, 3}}),
              HasSubstr("3 components, but there are 2"));
  EXPECT_THAT(orbit_of({.eigenvalues = {1., 2.}, .start = {0, 0}}), HasSubstr("not zero"));
  EXPECT_THAT(orbit_of({.eigenvalues = {1., 2.}, .first_step = 0}), HasSubstr("the first step"));
  const Map map = geometric("bb1", 100, 5);
  EXPECT_THAT(refusal([&] { (void)map.with("n", 2.5); }),
              HasSubstr("a whole number from 2 to 10000"));
  const Axis lambdas{"lambda", 2, 9, 3};
  EXPECT_THAT(refusal([&] { boundary(map, {lambdas}); }), HasSubstr("no map in n dimensions"));
  EXPECT_THAT(refusal([&] { equilibria(map, 2); }), HasSubstr("no map in n dimensions"));
  EXPECT_THAT(refusal([&] { orbit_diagram(map, lambdas, {.carry = Carry::up}); }),
              HasSubstr("no map in n dimensions"));
  EXPECT_THAT(refusal([&] {
                sweep(Map(rule, {"p2"}).with("lambda", 1e3), {{"n", 5, 20, 4}});
              }),
              HasSubstr("at least 12"));
}

}  // namespace
}  // namespace stepdyn::test
