// The solver's loop on an objective that is not quadratic, and its counts of evaluations.

#include <stepdyn/compare.hpp>

#include "solver/gradient_descent.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using Point = std::vector<double>;
using detail::difference, detail::dot;

/// The gradient of Raydan's strictly convex function Σ (i/10)(exp xᵢ − xᵢ), whose minimiser is 0.
Point raydan_gradient(Point x) {
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = static_cast<double>(i + 1) / 10 * std::expm1(x[i]);
  return x;
}

/// That function as a DescentState, with none of the optional members.
class Raydan {
 public:
  using Number = double;

  explicit Raydan(const Point& start) : x_(start), g_(raydan_gradient(start)) {}

  [[nodiscard]] detail::ScaledNorm<double> gradient_norm() const {
    return {std::sqrt(dot(g_, g_))};
  }
  [[nodiscard]] detail::ScaledVector<double> gradient() const { return {g_}; }
  detail::ScaledMoments<double> gradient_moments() {
    ++count_.gradients;
    Point product = g_;
    for (std::size_t i = 0; i < x_.size(); ++i)
      product[i] *= static_cast<double>(i + 1) / 10 * std::exp(x_[i]);
    return moments(g_, product);
  }

  detail::ScaledMoments<double> step(double alpha) {
    const Point old_x = x_;
    for (std::size_t i = 0; i < x_.size(); ++i) x_[i] -= g_[i] / alpha;
    const Point old_g = std::exchange(g_, raydan_gradient(x_));
    ++count_.gradients;
    ++count_.values;
    return moments(difference(x_, old_x), difference(g_, old_g));
  }

  static std::optional<Status> failure() { return {}; }
  [[nodiscard]] detail::Evaluations evaluations() const { return count_; }
  void mark_best(bool is_best) { best_ = is_best ? x_ : best_; }
  void restore_best() { g_ = raydan_gradient(x_ = best_); }
  void save(Solution& solution) const { solution.x = x_; }

 private:
  static detail::ScaledMoments<double> moments(const Point& s, const Point& y) {
    return {{dot(s, s), dot(s, y), dot(y, y), dot(s, s) * dot(y, y) - dot(s, y) * dot(s, y)}};
  }

  Point x_, g_, best_;
  detail::Evaluations count_{.gradients = 1, .values = 1};
};

TEST(DescentState, TheLoopTakesThePlainBarzilaiBorweinStepsOnAFunctionThatIsNotQuadratic) {
  const Point start(6, 1);
  for (const bool is_long : {true, false}) {
    Point x = start;
    Point g = raydan_gradient(x);
    const double first_norm = std::sqrt(dot(g, g));
    std::vector<double> expected{2};
    while (std::sqrt(dot(g, g)) > 1e-10 * first_norm) {
      Point next = x;
      for (std::size_t i = 0; i < x.size(); ++i) next[i] -= g[i] / expected.back();
      const Point s = difference(next, x);
      const Point y = difference(raydan_gradient(next), g);
      expected.push_back(is_long ? dot(s, y) / dot(s, s) : dot(y, y) / dot(s, y));
      x = next;
      g = raydan_gradient(x);
    }

    std::vector<double> alphas;
    const detail::RunSettings run{
        .options = {.first_step = 0.5}, .tolerances = {1e-10}, .observer = [&](const Iterate& row) {
          alphas.push_back(row.alpha);
        }};
    const Rule rule = Rule::named(is_long ? "bb1" : "bb2");
    Raydan objective(start);
    const Solution solution = detail::GradientDescent(objective, rule, run).minimise().solution;
    EXPECT_EQ(solution.status, Status::converged);
    EXPECT_EQ(alphas, expected);
    EXPECT_EQ(solution.x, x);
    EXPECT_THAT(solution.x, testing::Each(testing::DoubleNear(0, 1e-8)));
    EXPECT_EQ(solution.gradients, std::ssize(expected));
    EXPECT_EQ(solution.values, std::ssize(expected));
  }
}

TEST(DescentState, TheCountedGradientsAreTheCallsOfTheOperatorAfterTheStart) {
  const Operator source = test_matrix("geometric", 30, 1e3);
  std::int64_t calls = 0;
  const Problem problem(Operator::matrix_free(30, [&](auto x, auto result) {
    ++calls;
    source.apply(x, result);
  }));
  for (const RuleEntry& entry : rule_catalogue()) {
    for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
      // L-BFGS runs as on an objective, with a line search.
      if (entry.name == "lbfgs") continue;
      const Rule rule = with_fixed_coefficients(Rule::named(entry.name).with_defaults());
      calls = 0;
      const Solution solution =
          solve(problem, rule, {.tolerance = 0, .max_iterations = 25, .iteration = iteration});
      // The start takes g and Ag, and a recurrence ends by computing the true gradient.
      const bool is_recurrence = iteration == Iteration::recurrence || entry.name == "cr";
      EXPECT_EQ(solution.gradients, calls - (is_recurrence ? 3 : 2)) << entry.name;
      EXPECT_EQ(solution.values, 0);
    }
  }
}

TEST(DescentState, AComparisonCountsWhatARunToEachToleranceWould) {
  const std::vector<Instance> instances = paper_instances("geometric", 10, 30, 1);
  const std::vector<double> tolerances{1e-2, 1e-6};
  for (const int digits : {0, 30}) {
    for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
      for (const char* const name : {"bb1", "dy", "lmsd", "cr"}) {
        const SolverSpec solver = SolverSpec::parse(name);
        SolveOptions options{.digits = digits, .iteration = iteration};
        const Comparison comparison = compare({solver}, instances, tolerances, options);
        for (std::size_t i = 0; i < tolerances.size(); ++i) {
          options.tolerance = tolerances[i];
          const Solution alone = solve(instances[0].make(), *solver.rule, options);
          EXPECT_EQ(comparison.product_count(0, 0, i), alone.gradients) << name;
          EXPECT_EQ(alone.gradients, alone.iterations * products_per_step(*solver.rule, iteration))
              << name;
        }
      }
    }
  }
}

}  // namespace
}  // namespace stepdyn::test
