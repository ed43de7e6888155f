// Records a Rule, and derives the copies that have other parameters.

#include <fmt/format.h>

#include <algorithm>

#include "rules/code.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/scale.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::inline rules {
namespace {

Program with_integer_values(const Program& program, const std::vector<Parameter>& parameters) {
  if (std::ranges::none_of(parameters, &Parameter::whole)) return program;
  return trace(program.inputs(), [&](Exprs inputs) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (parameters[i].whole && parameters[i].value)
        inputs[kPastLayout.parameter(i)] = *parameters[i].value;
    }
    return program(inputs);
  });
}

}  // namespace

RuleCode::RuleCode(Program recorded, const Rule& rule, bool scale_free)
    : program(std::move(recorded)),
      layout(RuleLayout::of(program, rule.parameters().size(), rule.variables().size())),
      reads(program, layout),
      always_scale_free(scale_free),
      specialised(with_integer_values(program, rule.parameters())),
      stream(specialised, layout) {}

}  // namespace detail::inline rules

Rule::Rule(std::string name, std::vector<Parameter> parameters, const Definition& definition)
    : Rule(std::move(name), std::move(parameters), {},
           [&](const Past& past, const auto& /*variables*/, const auto& values) {
             return Step{definition(past.history(), values)};
           }) {}

Rule::Rule(std::string name, std::vector<Parameter> parameters, std::vector<Variable> variables,
           const StepFunction& function)
    : name_(std::move(name)), parameters_(std::move(parameters)), variables_(std::move(variables)) {
  using namespace detail;
  for (const Parameter& parameter : parameters_) {
    if (parameter.value) defaults_[parameter.name] = *parameter.value;
  }
  const RuleLayout plain = RuleLayout::recorded(parameters_.size(), variables_.size());
  const RuleLayout layout = plain.with_point_values();
  const Exprs inputs = symbols(layout.inputs());
  const Expr* const state = inputs.data() + layout.variable(0);
  const Expr* const values = inputs.data() + layout.parameter(0);
  const Step step = function(Past(inputs), {state, state + variables_.size()},
                             {values, values + parameters_.size()});
  if (step.next.size() != variables_.size()) {
    throw InputError(fmt::format("{} has {} variables, but its step gives {} next values", name_,
                                 variables_.size(), step.next.size()));
  }
  Exprs outputs = concatenate(Exprs{step.alpha}, step.next);
  if (constant_value(step.along_s) != 0.0 || constant_value(step.along_y) != 0.0)
    outputs.insert(outputs.end(), {step.along_s, step.along_y});
  Program whole(layout.inputs(), outputs);
  compile(UsedInputs(whole, layout).point_values ? std::move(whole)
                                                 : Program(plain.inputs(), outputs));
}

void Rule::compile(detail::Program program) {
  std::vector<Parameter> unset = parameters_;
  for (Parameter& parameter : unset) parameter.value.reset();
  const bool scale_free = detail::is_scale_free(program, unset, variables_);
  code_ = std::make_shared<detail::RuleCode>(std::move(program), *this, scale_free);
}

Rule Rule::with(std::string_view parameter, double value) const {
  Rule copy = *this;
  detail::set_parameter(copy.parameters_, parameter, value, detail::name_of(*this));
  if (parameters_[detail::parameter_index(parameters_, parameter, name_)].whole) {
    copy.code_ = std::make_shared<detail::RuleCode>(program(), copy, code_->always_scale_free);
  }
  return copy;
}

Rule Rule::with_default(std::string_view parameter, double value) const {
  Rule copy = with(parameter, value);
  copy.defaults_[std::string(parameter)] = value;
  return copy;
}

Rule Rule::with_label(std::string_view label) const {
  Rule copy = *this;
  copy.label_ = detail::trim(label);
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7F; };
  if (copy.label_.empty() || detail::count_characters(copy.label_) > kMaxLabelLength ||
      std::ranges::any_of(copy.label_, is_control)) {
    throw InputError(fmt::format("a rule's name must be one line of 1 to {} characters, not {}",
                                 kMaxLabelLength, detail::quote(label)));
  }
  return copy;
}

Rule Rule::with_caption(std::string_view caption) const {
  Rule copy = *this;
  copy.caption_ = with_label(caption).label_;
  return copy;
}

Rule Rule::adaptive() const {
  using namespace detail;
  const auto p = static_cast<std::ptrdiff_t>(parameter_index(parameters_, "p", name_of(*this)));
  if (parameters_.begin()[p].whole)
    throw InputError("p is a whole number here, so it cannot be 1 + sin θ");
  Rule result = *this;
  result.parameters_.erase(result.parameters_.begin() + p);
  result.adaptive_ = true;
  result.compile(trace(program().inputs() - 1, [&](Exprs inputs) {
    const Expr value = 1 + sin_theta(Past(inputs).step());
    inputs.insert(inputs.begin() + kPastLayout.parameter(0) + p, value);
    return program()(inputs);
  }));
  return result;
}

Rule Rule::with_defaults() const {
  const bool lacks_p = std::ranges::any_of(
      parameters_, [](const Parameter& own) { return own.name == "p" && !own.value; });
  return lacks_p ? adaptive() : *this;
}

bool Rule::has_momentum() const { return program().outputs().size() > code_->layout.along_s(); }

std::size_t Rule::memory() const { return code_->reads.memory; }

bool Rule::scale_free() const {
  return code_->always_scale_free || detail::is_scale_free(program(), parameters_, variables_);
}

const detail::Program& Rule::program() const { return code_->program; }

}  // namespace stepdyn
