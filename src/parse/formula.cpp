// Builds a Rule from the text of a formula.

#include <algorithm>

#include "expr/evaluator.hpp"
#include "parse/formula_lowering.hpp"
#include "parse/tokens.hpp"
#include "rules/parameters.hpp"

namespace stepdyn {
namespace detail::inline parse {
namespace {

/// Lowers an expression that has no names but pi.
class ConstantLowering final : public Lowering {
  std::optional<Expr> look_up(const Syntax& /*name*/) override { return {}; }
  std::optional<Expr> call(const Syntax& /*function*/) override { return {}; }
  [[nodiscard]] std::string undefined_name_message(const std::string& name) const override {
    return "a parameter's default must be a number, and cannot depend on " + name;
  }
};

/// Evaluates a constant with the C library's functions. Checkpoints hold a parameter's value, and
/// would not resume if that of sin(1) changed in its last bit.
double stored_value(const Program& constant) {
  std::vector<double> slots(constant.slots());
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    const auto& [op, from, value] = constant.instruction(slot);
    const double a = slots[from[0]];
    const double b = slots[from[1]];
    slots[slot] = op == Op::constant  ? value
                  : is_elementary(op) ? apply_function<double>(op, a, b, b)
                                      : apply(op, a, b, slots[from[2]]);
  }
  return slots[constant.outputs()[0]];
}

/// Gives the parameter the default of its `param` statement.
void set_default(Parameter& parameter, const Statement& statement) {
  const Program constant(0, {ConstantLowering().lower(statement.value)});
  parameter.value = stored_value(constant);
  try {
    parameter.check(*parameter.value);
  } catch (const InputError& error) {
    throw SyntaxError(statement.column, error.what());
  }
}

std::vector<Parameter> parameters_of(const Script& script, const std::vector<std::string>& names) {
  std::vector<Parameter> used;
  // Unless the formula defines it, λ is known: the analyses tie it to the problem.
  if (script.mentions("lambda") && script.find("lambda") == nullptr) used.push_back({"lambda"});
  for (const Statement& statement : script.statements) {
    if (statement.kind == Statement::Kind::along) continue;
    const std::string& name = statement.name;
    if (FormulaLowering::is_reserved(name))
      throw SyntaxError(statement.column, name + " is built in, and cannot be defined");
    if (statement.kind == Statement::Kind::parameter) {
      used.push_back({name});
    } else if (statement.kind != Statement::Kind::result && name != "lambda" &&
               std::ranges::count(names, name) > 0) {
      throw SyntaxError(statement.column,
                        "{0} is defined here, so it cannot be a parameter. For a parameter with a "
                        "default, write param {0} = ...",
                        name);
    }
  }
  for (const std::string& name : names) {
    if (FormulaLowering::is_reserved(name))
      throw InputError(name + " is built in, and cannot be a parameter");
    if (name != "lambda" && script.mentions(name) && !has_parameter(used, name))
      used.push_back({name});
  }
  return used;
}

/// A first pass, which finds the rule's variables: each state at every lag that is read. It also
/// marks the integer parameters.
std::vector<LaggedState> find_lagged_states(const Script& script,
                                            std::vector<Parameter>& parameters) {
  std::vector<LaggedState> lagged;
  const RuleLayout layout = RuleLayout::recorded(parameters.size(), 1).with_point_values();
  const Exprs inputs = symbols(layout.inputs());
  const auto collect = [&](const LaggedState& wanted) {
    for (LaggedState each{wanted.state, 0}; each.lag <= wanted.lag; ++each.lag) {
      if (std::ranges::count(lagged, each) == 0) lagged.push_back(each);
    }
    return inputs[layout.variable(0)];
  };
  for (const Statement& statement : script.statements) {
    if (statement.kind == Statement::Kind::state) collect({&statement, 0});
  }
  FormulaLowering(script, parameters, inputs, collect).alpha();
  return lagged;
}

Rule rule_of(const Script& script, const std::vector<std::string>& names) {
  std::vector<Parameter> parameters = parameters_of(script, names);
  const std::vector<LaggedState> lagged = find_lagged_states(script, parameters);
  for (Parameter& parameter : parameters) {
    if (const Statement* const declared = script.find(parameter.name))
      set_default(parameter, *declared);
  }
  std::vector<Rule::Variable> variables;
  for (const LaggedState& each : lagged)
    variables.push_back({each.name(), first_value(*each.state).value_or(0)});

  return {script.one_line, parameters, variables,
          [&](const Past& past, const Exprs& values, const Exprs& /*parameters*/) {
            FormulaLowering lowering(
                script, parameters, past.inputs(), [&](const LaggedState& wanted) {
                  return values.begin()[std::ranges::find(lagged, wanted) - lagged.begin()];
                });
            Rule::Step step{lowering.alpha()};
            for (const LaggedState& each : lagged) step.next.push_back(lowering.next_value(each));
            step.along_s = lowering.coefficient_of("s");
            step.along_y = lowering.coefficient_of("y");
            return step;
          }};
}

}  // namespace
}  // namespace detail::inline parse

Rule Rule::typed(std::string_view text, const std::vector<std::string>& parameters, bool lengths) {
  try {
    const detail::Script script(text, parameters, lengths);
    Rule rule = detail::rule_of(script, parameters);
    rule.formula_ = true;
    rule.uses_lengths_ = script.uses_lengths;
    return script.label.empty() ? rule : rule.with_label(script.label);
  } catch (const detail::SyntaxError& error) {
    throw InputError("in the formula, " + detail::locate(text, error.column, error.what()));
  }
}

Rule Rule::formula(std::string_view text, const std::vector<std::string>& parameters) {
  return typed(text, parameters, false);
}

Rule Rule::step_length(std::string_view text, const std::vector<std::string>& parameters) {
  return typed(text, parameters, true);
}

}  // namespace stepdyn
