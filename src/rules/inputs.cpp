#include "rules/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rules/code.hpp"

namespace stepdyn::detail::inline rules {

RuleLayout RuleLayout::of(const Program& program, std::size_t parameters, std::size_t variables) {
  const RuleLayout plain = recorded(parameters, variables);
  return program.inputs() > plain.inputs() ? plain.with_point_values() : plain;
}

RuleLayout RuleLayout::of(const Rule& rule) { return rule.code().layout; }

UsedInputs::UsedInputs(const Program& program, const RuleLayout& layout) {
  for (std::size_t position = 0; position < layout.inputs(); ++position) {
    if (!program.uses(position)) continue;
    const auto [kind, age, index] = layout.input_at(position);
    memory = std::max(memory, age);
    if (kind == InputKind::point_value) {
      point_values = point_value.at(index) = true;
      // All but f are also about the step that led to the point.
      if (static_cast<PointValue>(index) != PointValue::f) memory = std::max(memory, age + 1);
    }
    curvature = curvature || (kind == InputKind::moment && age > 0 && index % 2 == 1);
    if (kind == InputKind::alpha) max_alpha_age = age;
    if (kind == InputKind::gg) max_gg_age = age;
    counter = counter || kind == InputKind::counter;
    gradient = gradient || (kind == InputKind::moment && age == 0);
    gradient_gg = gradient_gg || (kind == InputKind::gg && age == 0);
    gram = gram || (kind == InputKind::moment && index == kMomentCount - 1);
  }
  const auto is_test = [&](std::size_t sy, std::size_t zero) {
    return sy == layout.moment(1, 1) && zero >= program.inputs() &&
           program.instruction(zero).op == Op::constant && program.instruction(zero).value == 0;
  };
  for (const auto& [op, from, value] : program.code()) {
    if (is_comparison(op) && (is_test(from[0], from[1]) || is_test(from[1], from[0])))
      tests_curvature = true;
  }
  past = memory > 0 || counter || layout.size(InputKind::variable) > 0;
}

const char* name_of(PointValue which) {
  constexpr std::array kNames{"gs", "gy", "f", "cut"};
  return kNames.at(static_cast<std::size_t>(which));
}

std::string beyond_gradient_steps(const Rule& rule) {
  if (rule.has_momentum()) return "momentum";
  if (rule.kind() == Rule::Kind::lbfgs) return "L-BFGS";
  for (const PointValue which : {PointValue::f, PointValue::gs, PointValue::gy, PointValue::cut}) {
    if (rule.code().reads.has(which)) return fmt::format("rules that read {}", name_of(which));
  }
  return "";
}

void require_gradient_steps(const Rule& rule, std::string_view analysis) {
  if (const std::string what = beyond_gradient_steps(rule); !what.empty())
    throw InputError(fmt::format("{} does not cover {}", analysis, what));
}

std::string why_it_needs_memory(const Rule& rule) {
  const UsedInputs& reads = rule.code().reads;
  if (rule.kind() != Rule::Kind::recorded) return "it keeps whole gradients";
  if (rule.has_momentum()) return "it has momentum";
  if (reads.point_values) return "it reads gs, gy, f or cut";
  if (!rule.variables().empty()) return "it carries a state";
  if (reads.counter) return "it reads the counter k";
  if (reads.max_alpha_age > 0) return "it reads an earlier α";
  if (reads.max_gg_age) return "it reads gᵀg";
  if (reads.memory > History<Expr>::kSteps)
    return fmt::format("it reads more than {} steps", History<Expr>::kSteps);
  return "";
}

Expr alpha_of(const Rule& rule, const History<Expr>& history, const Exprs& parameters) {
  require_gradient_steps(rule, "the ε map");
  Exprs inputs(kPastLayout.inputs());
  for (std::size_t age = 0; age <= History<Expr>::kSteps; ++age)
    std::ranges::copy(flatten(moments_at(history, age)), &inputs[kPastLayout.moments(age)]);
  return rule.program()(concatenate(inputs, parameters))[RuleLayout::kAlphaOutput];
}

}  // namespace stepdyn::detail::inline rules
