// Known dynamics of whole methods on objectives.

#include <gtest/gtest.h>

#include <algorithm>
#include <complex>

#include <stepdyn/stepdyn.hpp>

#include "support/files.hpp"

namespace stepdyn::test {
namespace {

const double kRootOfFive = std::sqrt(5.0);

Objective example_objective(const std::string& file) {
  return Objective::formula(contents_of(example(file)));
}

Map descent_on_a_double_well() {
  return {Rule::step_length("eta", {"eta"}), Objective::formula("(x^2 - 1)^2/4").with_start({0.7})};
}

TEST(EdgeOfStability, GradientDescentFlipsAtOneAndDoublesAgainAtRootFiveMinusOne) {
  const auto first = boundary(descent_on_a_double_well(), {{"eta", 0.5, 1.4, 50}});
  ASSERT_EQ(first.size(), 1U);
  EXPECT_EQ(first[0].kind, Crossing::flip);
  EXPECT_NEAR(first[0].points[0].parameters[0], 1, 1e-10);
  const auto second = boundary(descent_on_a_double_well(), {{"eta", 1.05, 1.4, 50}}, 2);
  ASSERT_EQ(second.size(), 1U);
  EXPECT_NEAR(second[0].points[0].parameters[0], kRootOfFive - 1, 1e-10);
}

TEST(EdgeOfStability, HasTheKnownCycleAndExponents) {
  const Map map = descent_on_a_double_well();
  const Orbit cycle = orbit(map.with("eta", 1.1));
  EXPECT_EQ(cycle.period, 2U);
  EXPECT_NEAR(cycle.lyapunov.at(0), std::log(0.18) / 2, 1e-9);
  EXPECT_NEAR(cycle.x[0], cycle.x[0] < 1 ? 0.8145516268745 : 1.116062971452, 1e-12);
  EXPECT_NEAR(orbit(map.with("eta", 2)).lyapunov.at(0), std::log(3), 1e-3);
  // At a minimum the multiplier is 1 − 2η.
  const Orbit stable = orbit(map.with("eta", 0.9));
  EXPECT_EQ(stable.behaviour, Behaviour::converges);
  EXPECT_NEAR(*stable.rate, 0.8, 1e-8);
}

TEST(EdgeOfStability, TheDiagramShowsAConvergentOrbitAtItsLimit) {
  const Diagram diagram = orbit_diagram(descent_on_a_double_well(), {"eta", 0.5, 1.1, 2});
  EXPECT_NEAR(diagram.extents[0].first, 1, 1e-8);
  EXPECT_NEAR(diagram.extents[1].first, 0.8145516268745, 1e-12);
  const auto bin =
      static_cast<std::size_t>((1 - diagram.lo) / (diagram.hi - diagram.lo) * Diagram::kBins);
  EXPECT_EQ(diagram.density[bin], 1);
}

TEST(EdgeOfStability, TheDiagramDoesNotMagnifyTheTolerance) {
  const Diagram diagram = orbit_diagram(Map(Rule::named("polyak")), {"lambda", 2, 20, 10});
  EXPECT_GT(diagram.hi - diagram.lo, 0.01);
}

TEST(BarzilaiBorweinCycle, HasPeriodFourAndTheKnownMultipliers) {
  const Map map(Rule::named("bb1"), example_objective("bb-cycle.objective"));
  const double a = kRootOfFive - 1, b = kRootOfFive + 3;
  std::vector<double> visited;
  const Orbit result = orbit(map.with_start({-b, -a}), {{0, 2000}},
                             [&](const OrbitPoint& row) { visited.push_back(row.values[0]); });
  EXPECT_EQ(result.period, 4U);
  const std::array expected{-a, b, a, -b};
  for (std::size_t k = 0; k < 8; ++k) EXPECT_NEAR(visited[k], expected.at(k % 4), 1e-12);

  std::vector<Equilibrium> cycles = equilibria(map, 4);
  std::erase_if(cycles, [](const Equilibrium& e) { return !is_stable(e.stability); });
  ASSERT_EQ(cycles.size(), 1U);
  EXPECT_NEAR(cycles[0].eigenvalues[0].real(), (7 - 3 * kRootOfFive) / 2, 1e-6);
  EXPECT_NEAR(std::abs(cycles[0].eigenvalues[1]), 0, 1e-6);
}

TEST(BarzilaiBorweinCycle, AttractsASixthOfThePairsOfStartsAndNoneUnderTheBound) {
  const Objective formula = example_objective("bb-cycle.objective");
  const auto cycling_share = [](const Objective& objective, std::optional<double> bound) {
    const std::string x = objective.variable_name(0);
    const Basins found = basins(Map(Rule::named("bb1"), objective, {.max_step = bound}),
                                {{x + "_prev", -10, 10, 40}, {x, -9.9, 9.9, 40}}, {300, 300});
    EXPECT_EQ(found.attractors.size(), bound ? 1U : 2U);
    std::size_t assigned = 0, cycling = 0;
    for (const Attractor& attractor : found.attractors) {
      assigned += attractor.cells;
      if (attractor.orbit.behaviour == Behaviour::periodic) cycling += attractor.cells;
    }
    EXPECT_EQ(assigned, found.cells.size());
    return static_cast<double>(cycling) / static_cast<double>(assigned);
  };
  const double share = cycling_share(formula, {});
  EXPECT_NEAR(share, 0.16, 0.02);
  EXPECT_EQ(cycling_share(formula, 4.5), 0);
  EXPECT_EQ(cycling_share(Objective::callable("the same", formula.start(), formula), {}), share);
}

TEST(BarzilaiBorweinCycle, TheBoundCanBeSwept) {
  const Map map(Rule::named("bb1"), example_objective("bb-cycle.objective"), {.max_step = 1});
  // The cycle's longest step is a + b = 6.47.
  const auto cells = sweep(map.with_start({-5.2, -1.2}), {{"max_step", 4.5, 7, 2}});
  EXPECT_EQ(cells[0].behaviour, Behaviour::converges);
  EXPECT_EQ(cells[1].behaviour, Behaviour::periodic);
}

TEST(PolyakStep, ItsLengthsFlipAtThreePlusTwoRootTwoWhileXConverges) {
  const auto cells = sweep(Map(Rule::named("polyak")), {{"lambda", 5.5, 6.1, 2}});
  EXPECT_EQ(cells[0].behaviour, Behaviour::converges);
  EXPECT_EQ(cells[0].period, 1U);
  EXPECT_EQ(cells[1].behaviour, Behaviour::converges);
  EXPECT_EQ(cells[1].period, 2U);
}

TEST(PolyakStep, IsChaoticWithTheExponentLogTwoIfTheMinimumIsTooLow) {
  const Orbit result = orbit(
      Map(Rule::named("polyak").with("fmin", -1), Objective::formula("x^2/2").with_start({0.7})));
  EXPECT_EQ(result.behaviour, Behaviour::chaotic);
  EXPECT_NEAR(result.lyapunov.at(0), std::log(2), 1e-3);
}

/// BB1 with Armijo's test and halving on diag(λ, 1). Whether its step lengths end with period 4.
bool is_trapped_by_armijo(double lambda, double x, double y) {
  const auto f = [&](double u, double v) { return (lambda * u * u + v * v) / 2; };
  constexpr std::size_t kSteps = 2000;
  std::vector<double> lengths;
  for (double t = 1 / std::hypot(lambda * x, y); lengths.size() < kSteps;) {
    const double g = lambda * x, h = y, gg = g * g + h * h;
    while (f(x - t * g, y - t * h) > f(x, y) - 1e-4 * t * gg) t /= 2;
    lengths.push_back(t);
    const double u = x - t * g, v = y - t * h, sx = u - x, sy = v - y;
    if (u == 0 && v == 0) return false;
    t = 1 / ((sx * (lambda * u - g) + sy * sy) / (sx * sx + sy * sy));
    // The method ignores the scale of x, so this keeps it from underflowing.
    const int exponent = std::ilogb(std::hypot(u, v));
    x = std::ldexp(u, -exponent);
    y = std::ldexp(v, -exponent);
  }
  const auto repeats = [&](std::size_t period) {
    for (std::size_t k = lengths.size() - 16; k < lengths.size(); ++k) {
      if (std::abs(lengths[k] / lengths[k - period] - 1) > 1e-9) return false;
    }
    return true;
  };
  return repeats(4) && !repeats(2);
}

TEST(LineSearchCycle, ArmijoWithHalvingTrapsBb1AtSomeConditionNumbersAndGllAtNone) {
  const auto trapped = [](double lambda, LineSearch search) {
    const Map map(Rule::named("bb1"), Objective::formula("(lambda*x^2 + y^2)/2"),
                  {.line_search = search, .backtrack = 0.5});
    const Axis xs{"x", 0.013, 1, 20}, ys{"y", 0.017, 1, 20};
    const Basins found = basins(map.with("lambda", lambda), {xs, ys});
    std::size_t count = 0;
    for (std::size_t i = 0; i < found.cells.size(); ++i) {
      EXPECT_EQ(found.cells[i].behaviour, Behaviour::converges);
      const bool is_trapped = found.cells[i].period == 4;
      count += is_trapped ? 1 : 0;
      if (search != LineSearch::armijo) continue;
      // From a few starts rounding decides, so a neighbour may have to stand in.
      const auto agrees = [&](double shift) {
        return is_trapped == is_trapped_by_armijo(lambda, xs[i / 20] * (1 + shift), ys[i % 20]);
      };
      EXPECT_TRUE(std::ranges::any_of(
          std::array{0.0, 1e-15, 2e-15, 3e-15, 4e-15, -1e-15, -2e-15, -3e-15, -4e-15}, agrees))
          << lambda << " " << xs[i / 20] << " " << ys[i % 20];
    }
    return count;
  };
  for (const double lambda : {5, 10, 20}) {
    EXPECT_NEAR(static_cast<double>(trapped(lambda, LineSearch::armijo)) / 400, 0.2, 0.1);
    EXPECT_EQ(trapped(lambda, LineSearch::gll), 0U);
  }
  for (const double lambda : {3, 4, 6, 7, 8}) EXPECT_EQ(trapped(lambda, LineSearch::armijo), 0U);
}

/// The largest root of z² − bz + c over the eigenvalues 1 and 100.
double momentum_radius(bool is_nesterov, double eta, double beta) {
  double radius = 0;
  for (const double lambda : {1, 100}) {
    const double m = 1 - eta * lambda;
    const double b = is_nesterov ? m * (1 + beta) : m + beta, c = is_nesterov ? m * beta : beta;
    const std::complex<double> root = std::sqrt(std::complex(b * b - 4 * c));
    radius = std::max({radius, std::abs(b + root) / 2, std::abs(b - root) / 2});
  }
  return radius;
}

TEST(MomentumMap, StabilityAndRateAreThoseOfTheClosedForms) {
  const Axis etas{"eta", 0.0013, 0.0413, 21}, betas{"beta", 0.01, 0.97, 13};
  for (const bool is_nesterov : {false, true}) {
    const Map map = Map(Rule::named(is_nesterov ? "nesterov" : "heavy-ball")).with("lambda", 100);
    const std::vector<Cell> cells = sweep(map, {etas, betas});
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const double eta = etas[i / betas.count], beta = betas[i % betas.count];
      SCOPED_TRACE(testing::Message() << "eta " << eta << ", beta " << beta);
      const double radius = momentum_radius(is_nesterov, eta, beta);
      const bool stable = 100 * eta < 2 * (1 + beta) / (is_nesterov ? 1 + 2 * beta : 1);
      EXPECT_NEAR(cells[i].radius, radius, 1e-7);
      EXPECT_EQ(is_stable(cells[i].stability), stable);
      EXPECT_EQ(cells[i].behaviour == Behaviour::unbounded, !stable);
      if (stable) {
        EXPECT_NEAR(cells[i].rate, radius, 1e-7);
      }
    }
  }
}

TEST(MomentumMap, TheBoundaryIsThatOfTheClosedForms) {
  for (const bool is_nesterov : {false, true}) {
    const Map map = Map(Rule::named(is_nesterov ? "nesterov" : "heavy-ball")).with("lambda", 100);
    const auto curves = boundary(map, {{"eta", 0.001, 0.042, 65}, {"beta", 0, 0.95, 65}});
    ASSERT_EQ(curves.size(), 1U);
    EXPECT_EQ(curves[0].kind, Crossing::flip);
    for (const BoundaryPoint& point : curves[0].points) {
      const double beta = point.parameters[1];
      EXPECT_NEAR(100 * point.parameters[0], 2 * (1 + beta) / (is_nesterov ? 1 + 2 * beta : 1),
                  1e-8);
    }
  }
}

TEST(MomentumMap, TheBestTuningsHaveTheirKnownRates) {
  const auto rate = [](const char* name, double eta, double beta) {
    return *orbit(Map(Rule::named(name).with("eta", eta).with("beta", beta)).with("lambda", 100))
                .rate;
  };
  EXPECT_NEAR(rate("heavy-ball", 4.0 / 121, 81.0 / 121), 9.0 / 11, 1e-7);
  EXPECT_NEAR(rate("nesterov", 0.01, 9.0 / 11), 0.9, 1e-7);
}

TEST(MomentumMap, HeavyBallHasLessardsCycleFromAnIntervalOfStarts) {
  const Map map(Rule::named("heavy-ball").with("eta", 1.0 / 9).with("beta", 4.0 / 9),
                example_objective("lessard.objective"));
  for (const double start : {3.08, 3.3, 3.45}) {
    const Orbit result = orbit(map.with_start({start}));
    EXPECT_EQ(result.period, 3U);
    EXPECT_NEAR(result.lyapunov.at(0), std::log(8.0 / 27) / 3, 1e-3);
  }
  for (const double start : {3.05, 3.48})
    EXPECT_EQ(orbit(map.with_start({start})).behaviour, Behaviour::converges);
  std::vector<Equilibrium> cycles = equilibria(map, 3);
  std::erase_if(cycles, [](const Equilibrium& e) { return !is_stable(e.stability); });
  ASSERT_EQ(cycles.size(), 1U);
  for (const auto& multiplier : cycles[0].eigenvalues)
    EXPECT_NEAR(std::abs(multiplier + 8.0 / 27), 0, 1e-6);
}

}  // namespace
}  // namespace stepdyn::test
