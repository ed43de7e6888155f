// Objectives from C++ functions and from quadratic problems, and the check of a gradient.

#include <cmath>

#include <stepdyn/objective.hpp>

#include "objectives/objective_code.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using InputSpan = std::span<const double>;
using OutputSpan = std::span<double>;

double ordinal(std::size_t i) { return static_cast<double>(i + 1); }

std::vector<double> start_by_index(std::size_t n, const std::function<double(double)>& entry) {
  std::vector<double> start(n);
  for (std::size_t i = 0; i < n; ++i) start[i] = entry(ordinal(i));
  return start;
}

/// Σ term(xᵢ, i), where `term` returns its value and its derivative.
Objective sum_of_terms(std::size_t n, double start,
                       const std::function<std::pair<double, double>(double, double)>& term) {
  return Objective::callable("separable", std::vector(n, start), [term](InputSpan x, OutputSpan g) {
    double f = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto [value, slope] = term(x[i], ordinal(i));
      f += value;
      g[i] = slope;
    }
    return f;
  });
}

Objective coded_vardim(std::size_t n) {
  const auto start = start_by_index(n, [n](double i) { return 1 - i / static_cast<double>(n); });
  return Objective::callable("vardim", start, [](InputSpan x, OutputSpan g) {
    double f = 0;
    double s = 0;
    for (std::size_t i = 0; i < x.size(); ++i) s += ordinal(i) * (x[i] - 1);
    for (std::size_t i = 0; i < x.size(); ++i) {
      f += (x[i] - 1) * (x[i] - 1);
      g[i] = 2 * (x[i] - 1) + ordinal(i) * (2 * s + 4 * s * s * s);
    }
    return f + s * s + s * s * s * s;
  });
}

Objective coded_penalty1(std::size_t n) {
  const auto start = start_by_index(n, [](double i) { return i; });
  return Objective::callable("penalty1", start, [](InputSpan x, OutputSpan g) {
    double f = 0;
    double s = -0.25;
    for (const double entry : x) s += entry * entry;
    for (std::size_t i = 0; i < x.size(); ++i) {
      f += 1e-5 * (x[i] - 1) * (x[i] - 1);
      g[i] = 2e-5 * (x[i] - 1) + 4 * s * x[i];
    }
    return f + s * s;
  });
}

Objective coded_quartc(std::size_t n) {
  return sum_of_terms(n, 2, [](double x, double i) {
    return std::pair(std::pow(x - i, 4), 4 * std::pow(x - i, 3));
  });
}

Objective coded_exponential(std::size_t n) {
  return sum_of_terms(n, 1, [](double x, double) { return std::pair(std::exp(x), std::exp(x)); });
}

/// The objective with its results changed by `change`, which returns the new f.
Objective altered(const Objective& objective,
                  const std::function<double(double, OutputSpan)>& change) {
  return Objective::callable(objective.name(), objective.start(),
                             [=](InputSpan x, OutputSpan g) { return change(objective(x, g), g); });
}

Objective with_factor(const Objective& objective, double factor, std::size_t first,
                      std::size_t count) {
  return altered(objective, [=](double f, OutputSpan g) {
    for (double& entry : g.subspan(first, count)) entry *= factor;
    return f;
  });
}

Objective with_constant(const Objective& objective, double constant) {
  return altered(objective, [=](double f, OutputSpan) { return f + constant; });
}

TEST(CallableObjective, GetsAGradientOfZeros) {
  const Objective f = Objective::callable("mine", {1, 2}, [](InputSpan x, OutputSpan g) {
    g[0] += 2 * x[0];
    return x[0] * x[0];
  });
  std::vector<double> g{7, 7};
  EXPECT_EQ(f(std::vector{3.0, 1.0}, g), 9);
  EXPECT_THAT(g, ElementsAre(6, 0));
  EXPECT_EQ(f.minimum(), std::nullopt);
  EXPECT_NE(f.code().identity(), with_constant(f, 1).code().identity());
  EXPECT_THAT(refusal([] { Objective::callable("mine", {1}, {}); }), HasSubstr("empty"));
}

TEST(QuadraticObjective, KeepsItsDigitsNearTheMinimumWithOneProduct) {
  int products = 0;
  const Operator matrix = Operator::dense(2, {2, 1, 1, 3});
  Problem problem(Operator::matrix_free(2, [&](InputSpan x, OutputSpan result) {
    ++products;
    matrix.apply(x, result);
  }));
  const Objective f = Objective::quadratic(problem);
  std::vector<double> g(2);
  const double e = 0x1p-40;
  EXPECT_EQ(f(std::vector{1 + e, 1 + 2 * e}, g), 9 * e * e);
  EXPECT_THAT(g, ElementsAre(4 * e, 7 * e));
  EXPECT_EQ(products, 1);
  EXPECT_EQ(f.minimum(), 0);
  EXPECT_FALSE(f.code().program());

  problem.rhs = {3, 4};
  EXPECT_EQ(Objective::quadratic(problem)(std::vector{1.0, 2.0}, g), 9 - 11);
  EXPECT_THAT(g, ElementsAre(1, 3));
  EXPECT_EQ(Objective::quadratic(problem).minimum(), std::nullopt);
  problem.rhs = {3};
  EXPECT_THAT(refusal([&] { Objective::quadratic(problem); }), HasSubstr("has 1 entries"));
}

TEST(QuadraticObjective, ASmallDiagonalOneIsAProgramToo) {
  Problem problem(Operator::diagonal({4, 1}));
  const auto program_at = [&](double x, double y) {
    return detail::constant_value(
        Objective::quadratic(problem).code().program().value()({x, y})[0]);
  };
  EXPECT_EQ(program_at(3, 5), 8 + 8);
  problem.rhs = {8, 3};
  EXPECT_EQ(program_at(2, 3), -12.5);
  EXPECT_EQ(Objective::quadratic(problem).minimum(), -12.5);
  EXPECT_EQ(Objective::quadratic(Problem(Operator::diagonal({4, -1}))).minimum(), std::nullopt);
}

TEST(GradientCheck, AcceptsRightGradientsOfBadlyScaledFunctions) {
  for (const std::size_t n : {1U, 2U, 10U, 100U, 1000U}) {
    const std::vector<Objective> objectives{
        coded_vardim(n), coded_penalty1(n), coded_quartc(n), coded_exponential(n),
        // At a minimum, with fast oscillations, near the end of the domain, and with cancellation.
        sum_of_terms(n, 0,
                     [](double x, double) { return std::pair(x * x * x * x, 4 * x * x * x); }),
        sum_of_terms(n, 1e5, [](double x, double) { return std::pair(std::sin(x), std::cos(x)); }),
        sum_of_terms(n, 0.999,
                     [](double x, double) { return std::pair(-std::log(1 - x), 1 / (1 - x)); }),
        sum_of_terms(n, 1e-9, [](double x, double) {
          return std::pair(std::exp(x) - 1 - x, std::expm1(x));
        })};
    for (const Objective& objective : objectives) {
      for (const double constant : {0.0, 1e6, -1e12, 1e18})
        EXPECT_EQ(with_constant(objective, constant).check_gradient(), std::nullopt) << n;
      const auto in_floats = [](double f, OutputSpan g) {
        for (double& entry : g) entry = static_cast<float>(entry);
        return static_cast<float>(f);
      };
      EXPECT_EQ(altered(objective, in_floats).check_gradient(), std::nullopt) << n;
    }
  }
}

TEST(GradientCheck, TellsRightFromWrongOnEveryStandardFunction) {
  for (const std::string& name : Objective::names()) {
    for (const std::size_t n : {12U, 200U}) {
      const Objective right = Objective::named(name, n);
      EXPECT_EQ(right.check_gradient(), std::nullopt) << n;
      EXPECT_TRUE(with_factor(right, 2, 0, right.size()).check_gradient()) << name << " " << n;
      EXPECT_TRUE(with_factor(right, -1, 4, 1).check_gradient()) << name << " " << n;
    }
  }
}

TEST(GradientCheck, CatchesAWrongSignOrFactorOrComponent) {
  constexpr std::size_t kN = 100;
  for (const Objective& right :
       {coded_vardim(kN), coded_penalty1(kN), coded_quartc(kN), coded_exponential(kN),
        with_constant(coded_exponential(kN), 1e8)}) {
    for (const double factor : {-1.0, 2.0, 0.0, 1.1}) {
      EXPECT_TRUE(with_factor(right, factor, 0, kN).check_gradient()) << right.name() << factor;
      for (const std::size_t i : {0U, 40U, 99U}) {
        EXPECT_TRUE(with_factor(right, factor, i, 1).check_gradient())
            << right.name() << " " << factor << " " << i;
      }
    }
  }
}

TEST(GradientCheck, ReportsBothSlopesAlongAUnitVector) {
  const Objective line = sum_of_terms(1, 0, [](double x, double) { return std::pair(3 * x, 6.0); });
  EXPECT_THAT(line.check_gradient().value_or(""),
              testing::ContainsRegex("slope -?6, but central differences of f give -?3$"));
}

TEST(GradientCheck, ItsCostDoesNotGrowWithN) {
  constexpr std::size_t kN = 20000;
  int calls = 0;
  const Objective counted = altered(coded_exponential(kN), [&](double f, OutputSpan) {
    ++calls;
    return f;
  });
  EXPECT_EQ(counted.check_gradient(), std::nullopt);
  EXPECT_LE(std::exchange(calls, 0), 50);
  EXPECT_TRUE(with_factor(counted, -1, 12345, 1).check_gradient());
  EXPECT_LE(calls, 150);
}

}  // namespace
}  // namespace stepdyn::test
