// Objectives that are given as text.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "objectives/sum_function.hpp"

namespace stepdyn {
namespace detail::inline objectives {
namespace {

/// The function with its sums unrolled, as a program of n variables and then the parameters.
/// Nothing if that would be too long.
std::optional<Program> unrolled_program(const SumFunction& function, std::size_t n) {
  constexpr std::size_t kMaxOperations = 20000;
  std::size_t operations = 0;
  for (const Sum& sum : function.sums) operations += sum.count * (sum.term.code().size() + 1);
  if (operations > kMaxOperations) return {};

  const Exprs inputs = symbols(n + function.result.inputs() - function.variables());
  Exprs scalars;
  for (const std::size_t position : function.entries) scalars.push_back(inputs[position]);
  scalars.resize(function.variables());
  scalars = concatenate(scalars, std::span(inputs).subspan(n));
  std::size_t next = function.entries.size();
  for (const Sum& sum : function.sums) {
    Expr& total = scalars[next++];
    for (std::size_t t = 0; t < sum.count; ++t) {
      Exprs arguments;
      for (const Progression& positions : sum.entries)
        arguments.push_back(inputs[static_cast<std::size_t>(positions[t])]);
      arguments.emplace_back(static_cast<double>(sum.index[t]));
      for (const std::size_t scalar : sum.scalars) arguments.push_back(scalars[scalar]);
      total = total + sum.term(arguments)[0];
    }
  }
  return Program(inputs.size(), function.result(scalars));
}

class TypedObjective final : public ObjectiveCode {
 public:
  explicit TypedObjective(const ObjectiveFormula& formula) : size_(formula.size), f_(formula.f) {
    if (formula.minimum) minimum_.emplace(*formula.minimum);
    has_letter_variables = formula.has_letter_variables;
    lacks_start = formula.start.empty();
  }

  [[nodiscard]] std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> parameters) const override {
    return f_.evaluator(parameters);
  }

  [[nodiscard]] std::optional<double> minimum(std::span<const double> parameters) const override {
    if (!minimum_) return {};
    const std::optional<double> value = minimum_->evaluator(parameters)->value_alone({});
    return value && std::isfinite(*value) ? value : std::nullopt;
  }

  [[nodiscard]] std::optional<Program> program() const override {
    if (size_ > kMaxProgramVariables) return {};
    return unrolled_program(f_.function(), size_);
  }

  [[nodiscard]] std::string identity() const override {
    const SumFunction& f = f_.function();
    std::string text = fmt::format("typed {} {} {}", size_, checksum_of(f.result), f.entries);
    for (const Sum& sum : f.sums) {
      text += fmt::format("; {} {} {} {}+{}t", checksum_of(sum.term), sum.count, sum.scalars,
                          sum.index.first, sum.index.stride);
      for (const auto& [first, stride] : sum.entries) text += fmt::format(" {}+{}t", first, stride);
    }
    return text;
  }

 private:
  std::size_t size_;
  SumFunctionCode f_;
  std::optional<SumFunctionCode> minimum_;
};

}  // namespace
}  // namespace detail::inline objectives

Objective Objective::formula(std::string_view text, std::optional<std::size_t> n) {
  detail::ObjectiveFormula parsed = detail::parse_objective(text, n);
  auto code = std::make_shared<const detail::TypedObjective>(parsed);
  if (parsed.start.empty()) parsed.start.assign(parsed.size, 1);
  return {std::move(parsed.name), std::move(parsed.start), std::move(parsed.parameters),
          std::move(code)};
}

}  // namespace stepdyn
