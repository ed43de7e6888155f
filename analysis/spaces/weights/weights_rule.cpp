#include "spaces/weights/weights_rule.hpp"

#include "rules/code.hpp"
#include "rules/parameters.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// The factor by which a step with this α multiplies gᵀg. It is the weighted mean of (1 − λ/α)²,
/// computed as the squared mean plus the variance.
Expr growth_in(const Moments<Expr>& step, const Expr& alpha) {
  const Expr miss = alpha - bb1(step);
  return (miss * miss + step.gram / (step.ss * step.ss)) / (alpha * alpha);
}

}  // namespace

WeightsRule::WeightsRule(const Rule& rule, const std::vector<Parameter>& parameters)
    : ages(rule.memory() + 1) {
  require_gradient_steps(rule, "the map of the gradient's weights");
  const UsedInputs& reads = rule.code().reads;
  const bool reads_step_norms = !rule.scale_free();
  const bool needs_norms = reads_step_norms || reads.max_gg_age;
  if (needs_norms) ages = std::max<std::size_t>(ages, 2);
  alphas_ =
      reads_step_norms ? ages - 1 : std::max<std::size_t>(reads.max_alpha_age, needs_norms ? 1 : 0);
  // How many earlier gᵀg are carried. They start at age 2, and are relative to that of age 1.
  const std::size_t norms =
      std::max<std::size_t>(reads_step_norms ? ages - 1 : reads.max_gg_age.value_or(0), 1) - 1;
  others_.assign(norms + (reads.counter ? 1 : 0), 1);
  for (const Rule::Variable& variable : rule.variables()) others_.push_back(variable.start);
  carried = alphas_ + others_.size();
  layout = RuleLayout({{InputKind::moment, kMomentCount * ages},
                       {InputKind::variable, carried},
                       {InputKind::parameter, parameters.size()}});

  step = trace(layout.inputs(), [&](const Exprs& in) {
    const auto given = [&](std::size_t age) {
      const Expr* const m = &in[layout.moments(age)];
      return Moments<Expr>{m[0], m[1], m[2], m[3]};
    };
    const Expr* next = in.data() + layout.variable(0);
    Exprs inputs(kPastLayout.inputs());
    for (std::size_t age = 1; age <= alphas_; ++age) inputs[kPastLayout.alpha(age)] = *next++;
    if (needs_norms) inputs[kPastLayout.gg(0)] = growth_in(given(1), inputs[kPastLayout.alpha(1)]);
    inputs[kPastLayout.gg(1)] = 1;
    for (std::size_t age = 2; age < 2 + norms; ++age) inputs[kPastLayout.gg(age)] = *next++;
    if (reads.counter) inputs[kPastLayout.counter()] = *next++;
    for (std::size_t age = 0; age < ages; ++age) {
      Moments<Expr> m = given(age);
      const Expr alpha = age == 0 ? 1 : inputs[kPastLayout.alpha(age)];
      if (reads_step_norms) m = scaled_by(m, inputs[kPastLayout.gg(age)] / (m.ss * alpha * alpha));
      std::ranges::copy(flatten(m), &inputs[kPastLayout.moments(age)]);
    }
    for (const Parameter& own : rule.parameters())
      inputs.push_back(in[layout.parameter(parameter_index(parameters, own.name, rule.name()))]);
    inputs.insert(inputs.end(), next, next + std::ssize(rule.variables()));

    const Exprs own = rule.program()(inputs);
    inputs[kPastLayout.alpha(0)] = own[RuleLayout::kAlphaOutput];
    Exprs outputs{own[RuleLayout::kAlphaOutput]};
    for (std::size_t age = 0; age < alphas_; ++age)
      outputs.push_back(inputs[kPastLayout.alpha(age)]);
    for (std::size_t age = 1; age <= norms; ++age)
      outputs.push_back(inputs[kPastLayout.gg(age)] / inputs[kPastLayout.gg(0)]);
    if (reads.counter) outputs.push_back(inputs[kPastLayout.counter()] + 1);
    return concatenate(outputs, std::span(own).subspan(RuleLayout::next_variable(0)));
  });
  step_with_slopes = with_slopes(step, layout.parameter(0));
}

Program with_slopes(const Program& function, std::size_t count) {
  return trace(count + function.inputs(), [&](const Exprs& in) {
    const auto all = std::span(in);
    const Exprs arguments = concatenate(all.first(count), all.subspan(2 * count));
    const Exprs values = function(arguments);
    const Exprs slopes = function.derivative(arguments, concatenate(all.subspan(count, count), {}));
    Exprs outputs;
    for (std::size_t i = 0; i < values.size(); ++i)
      outputs.insert(outputs.end(), {values[i], slopes[i]});
    return outputs;
  });
}

}  // namespace stepdyn::detail::inline spaces
