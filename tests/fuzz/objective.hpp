// What must hold for any text that is read as an objective. The ordinary tests use it too.
#pragma once

#include <cmath>

#include <stepdyn/error.hpp>

#include "objectives/objective_code.hpp"
#include "parse/objective_formula.hpp"

namespace stepdyn::test {

enum class FuzzOutcome { refused, too_large, consistent, inconsistent };

inline FuzzOutcome try_objective(std::string_view text, std::optional<std::size_t> n) {
  try {
    const detail::ObjectiveFormula parsed = detail::parse_objective(text, n);
    std::size_t work = parsed.size;
    for (const detail::SumFunction& part : {parsed.f, parsed.minimum.value_or(parsed.f)}) {
      for (const detail::Sum& sum : part.sums) work += sum.count * sum.term.slots();
    }
    if (work > 1'000'000) return FuzzOutcome::too_large;
  } catch (const InputError&) {
    return FuzzOutcome::refused;
  }
  Objective objective = Objective::formula(text, n);
  for (const Parameter& parameter : std::vector(objective.parameters()))
    objective = objective.with(parameter.name, 3);
  static_cast<void>(objective.minimum());
  static_cast<void>(objective.code().program());
  const auto evaluator = detail::evaluator_of(objective);
  std::vector<double> gradient(objective.size());
  const double f = evaluator->evaluate(objective.start(), gradient);
  const double alone = evaluator->value_alone(objective.start()).value_or(f);
  return f == alone || (std::isnan(f) && std::isnan(alone)) ? FuzzOutcome::consistent
                                                            : FuzzOutcome::inconsistent;
}

}  // namespace stepdyn::test
