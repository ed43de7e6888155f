// A quadratic problem as an Objective, for line searches and for the dynamics of momentum.

#include "numbers/random.hpp"
#include "objectives/objective_code.hpp"
#include "objectives/sums.hpp"
#include "solver/operator_data.hpp"
#include "solver/runs.hpp"

namespace stepdyn {
namespace detail::inline solver {
namespace {

class QuadraticEvaluator final : public ObjectiveEvaluator {
 public:
  explicit QuadraticEvaluator(const Problem& problem)
      : problem_(problem), error_(problem.rhs.empty() ? problem.a.size() : 0) {}

  double evaluate(std::span<const double> x, std::span<double> gradient) override {
    CompensatedSum twice_f;
    if (problem_.rhs.empty()) {
      // From x − x*, f keeps its relative accuracy all the way to the minimum.
      for (std::size_t i = 0; i < x.size(); ++i) error_[i] = x[i] - problem_.solution[i];
      problem_.a.apply(error_, gradient);
      for (std::size_t i = 0; i < x.size(); ++i) twice_f.add(error_[i] * gradient[i]);
    } else {
      problem_.a.apply(x, gradient);
      for (std::size_t i = 0; i < x.size(); ++i) {
        gradient[i] -= problem_.rhs[i];
        twice_f.add(x[i] * (gradient[i] - problem_.rhs[i]));
      }
    }
    return twice_f.value() / 2;
  }

 private:
  const Problem& problem_;
  std::vector<double> error_;
};

class QuadraticCode final : public ObjectiveCode {
 public:
  explicit QuadraticCode(Problem problem) : problem_(std::move(problem)) {}

  [[nodiscard]] std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> /*parameters*/) const override {
    return std::make_unique<QuadraticEvaluator>(problem_);
  }

  [[nodiscard]] std::optional<double> minimum(
      std::span<const double> /*parameters*/) const override {
    const std::optional<SpectrumEnds> ends = problem_.a.spectrum_ends();
    if (ends && ends->smallest < 0) return {};
    if (problem_.rhs.empty()) return 0;
    if (!problem_.a.is_diagonal() || !ends || ends->smallest == 0) return {};
    CompensatedSum sum;
    for (std::size_t i = 0; i < problem_.rhs.size(); ++i)
      sum.add(problem_.rhs[i] / problem_.a.data().diagonal[i] * problem_.rhs[i]);
    return -sum.value() / 2;
  }

  [[nodiscard]] std::optional<Program> program() const override {
    const std::size_t n = problem_.a.size();
    if (!problem_.a.is_diagonal() || n > kMaxProgramVariables) return {};
    const Exprs x = symbols(n);
    Expr f = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double half = problem_.a.data().diagonal[i] / 2;
      if (problem_.rhs.empty()) {
        const Expr error = x[i] - problem_.solution[i];
        f = f + half * (error * error);
      } else {
        f = f + x[i] * (half * x[i] - problem_.rhs[i]);
      }
    }
    return Program(n, {f});
  }

  /// The matrix may be known only by its products, so the gradient at a random point stands for it.
  [[nodiscard]] std::string identity() const override {
    const std::vector<double> x = Random{1}.vector(problem_.a.size(), -1, 1);
    return "quadratic " + checksum_of_numbers(residual(problem_, x));
  }

 private:
  Problem problem_;
};

}  // namespace
}  // namespace detail::inline solver

Objective Objective::quadratic(const Problem& problem) {
  detail::check(problem);
  return {"quadratic", problem.x0, {}, std::make_shared<detail::QuadraticCode>(problem)};
}

}  // namespace stepdyn
