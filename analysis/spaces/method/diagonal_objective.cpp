#include "spaces/method/diagonal_objective.hpp"

#include "objectives/objective_code.hpp"
#include "rules/parameters.hpp"
#include "spaces/weights/weights_space.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

class DiagonalEvaluator final : public ObjectiveEvaluator {
 public:
  explicit DiagonalEvaluator(std::vector<double> eigenvalues)
      : eigenvalues_(std::move(eigenvalues)) {}

  double evaluate(std::span<const double> x, std::span<double> gradient) override {
    double twice_f = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      gradient[i] = eigenvalues_[i] * x[i];
      twice_f += gradient[i] * x[i];
    }
    return twice_f / 2;
  }

 private:
  std::vector<double> eigenvalues_;
};

class DiagonalCode final : public ObjectiveCode {
 public:
  /// `rule` is any one without parameters, as only the matrices of its space are used.
  DiagonalCode(const Rule& rule, Quadratic source, std::size_t n)
      : quadratic(std::move(source)),
        size(n),
        parameters(WeightsSpace::parameters_for(rule, quadratic)),
        matrices(rule, {quadratic.family, quadratic.seed, quadratic.eigenvalues}, parameters) {
    has_letter_variables = n <= 3;
    is_quadratic_form = true;
  }

  [[nodiscard]] std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> values) const override {
    return std::make_unique<DiagonalEvaluator>(matrices.eigenvalues(values));
  }
  [[nodiscard]] std::optional<double> minimum(std::span<const double> /*values*/) const override {
    return 0;
  }
  [[nodiscard]] std::optional<Program> program() const override {
    const bool is_random =
        quadratic.eigenvalues.empty() && to_lower(quadratic.family) != "geometric";
    if (is_random || size > kMaxProgramVariables) return {};
    return trace(size + parameters.size(), [&](const Exprs& in) {
      Expr twice_f = 0;
      for (std::size_t i = 0; i < size; ++i)
        twice_f = twice_f + eigenvalue(i, std::span(in).subspan(size)) * (in[i] * in[i]);
      return Exprs{twice_f / 2};
    });
  }
  [[nodiscard]] std::string identity() const override {
    return quadratic.family + " " + matrices.identity();
  }

  Quadratic quadratic;
  std::size_t size;
  std::vector<Parameter> parameters;
  WeightsSpace matrices;

 private:
  [[nodiscard]] Expr eigenvalue(std::size_t i, std::span<const Expr> values) const {
    if (quadratic.eigenvalues.empty())
      return pow(values[0], static_cast<double>(size - 1 - i) / static_cast<double>(size - 1));
    const auto* const name = std::get_if<std::string>(&quadratic.eigenvalues[i]);
    return name != nullptr ? values[parameter_index(parameters, *name, "")]
                           : Expr(std::get<double>(quadratic.eigenvalues[i]));
  }
};

Objective diagonal_of_size(const Quadratic& quadratic, std::size_t n) {
  const auto code = std::make_shared<DiagonalCode>(Rule::named("bb1"), quadratic, n);
  return {describe_matrix(quadratic), std::vector<double>(n, 1), code->parameters, code};
}

}  // namespace

Objective diagonal_objective(const Quadratic& quadratic) {
  // A family has no size until its parameter n is set.
  const std::size_t n = quadratic.eigenvalues.empty()
                            ? std::max<std::size_t>(quadratic.start.size(), 2)
                            : quadratic.eigenvalues.size();
  const Objective objective = diagonal_of_size(quadratic, n);
  return quadratic.start.empty() ? objective : objective.with_start(quadratic.start);
}

std::optional<Objective> resized(const Objective& objective, std::string_view parameter,
                                 double value) {
  const auto* const code = dynamic_cast<const DiagonalCode*>(&objective.code());
  if (code == nullptr || !code->quadratic.eigenvalues.empty() || parameter != "n" ||
      value == static_cast<double>(objective.size()))
    return {};
  Objective result = diagonal_of_size(code->quadratic, static_cast<std::size_t>(value));
  for (const Parameter& each : objective.parameters()) {
    if (each.value) result = result.with(each.name, *each.value);
  }
  const std::vector<double>& start = objective.start();
  const bool is_uniform = std::ranges::count(start, start[0]) == std::ssize(start);
  return result.with_start(is_uniform ? std::vector{start[0]} : start);
}

void check_diagonal(const Objective& objective, std::span<const double> parameters) {
  const auto* const code = dynamic_cast<const DiagonalCode*>(&objective.code());
  if (code != nullptr && code->matrices.eigenvalues(parameters).size() != objective.size())
    throw InputError("n must be one number for this method, not a range");
}

}  // namespace stepdyn::detail::inline spaces
