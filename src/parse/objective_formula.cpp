#include "parse/objective_formula.hpp"

#include <algorithm>
#include <cmath>

#include <stepdyn/error.hpp>
#include <stepdyn/objective.hpp>

#include "expr/evaluator.hpp"
#include "parse/objective_lowering.hpp"
#include "parse/tokens.hpp"
#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

/// The declared parameters, then the other names that f uses without defining them.
std::vector<Parameter> objective_parameters(const ObjectiveScript& script) {
  std::vector<Parameter> parameters;
  for (const ObjectiveStatement& statement : script.statements) {
    if (statement.kind == ObjectiveStatement::Kind::parameter)
      parameters.push_back({statement.left.text});
  }
  for (const std::string& name : script.result_uses.names) {
    const bool is_known = script.find(name) != nullptr || script.is_index(name) ||
                          script.is_letter_variable(name) || is_function(name) ||
                          is_listed(to_lower(name), "pi inf") ||
                          (script.is_indexed && is_listed(name, "x n"));
    if (!is_known) parameters.push_back({name});
  }
  return parameters;
}

/// The value of a statement such as block = 2.
std::optional<std::size_t> stated_count(const ObjectiveScript& script, const std::string& name) {
  const ObjectiveStatement* const statement = script.find(name);
  if (statement == nullptr) return {};
  const Syntax& value = statement->values[0];
  const std::vector<Parameter> parameters = objective_parameters(script);
  const std::int64_t count = ObjectiveLowering(script, parameters, {}).integer(value, name);
  if (count < 1 || static_cast<std::size_t>(count) > Objective::kMaxSize)
    throw SyntaxError(value.column, "{} must be from 1 to {}", name, Objective::kMaxSize);
  return static_cast<std::size_t>(count);
}

/// The number of variables, or nothing if it is the largest index in the text.
std::optional<std::size_t> size_before_lowering(const ObjectiveScript& script,
                                                std::optional<std::size_t> n) {
  const std::size_t block = stated_count(script, "block").value_or(1);
  if (!script.is_indexed) {
    std::size_t size = 3;
    for (const char* const letter : {"z", "y", "x"}) {
      if (script.is_letter_variable(letter) && script.result_uses.has(letter)) return size;
      --size;
    }
    throw SyntaxError(script.result->column,
                      "f has no variable. The variables are x, y and z, or x[1], x[2] and so on");
  }
  if (script.find("n") != nullptr) return stated_count(script, "n");
  if (!script.result_uses.has("n")) return {};
  const std::size_t size = n.value_or(std::max(block, Objective::kDefaultSize));
  if (size < block) {
    throw InputError(fmt::format(
        "the objective is made of blocks of {0} variables, so n must be at least {0}, not {1}",
        block, size));
  }
  return size - size % block;
}

/// The start's values repeat, and each may depend on its position i.
std::vector<double> start_of(const ObjectiveScript& script, const ObjectiveStatement& statement,
                             const ObjectiveFormula& formula, bool has_fixed_size) {
  const std::vector<Syntax>& values = statement.values;
  if (has_fixed_size && formula.size % values.size() != 0) {
    throw SyntaxError(statement.left.column, "the start has {} values, but f has {} variable{}",
                      values.size(), formula.size, formula.size == 1 ? "" : "s");
  }
  std::vector<double> start(formula.size);
  ObjectiveLowering lowering(script, formula.parameters, formula.size);
  for (std::size_t first = 0; first < values.size(); ++first) {
    const Program program = lowering.start_value(values[first]);
    Evaluator<double> evaluator(program);
    for (std::size_t i = first; i < start.size(); i += values.size()) {
      evaluator.input(0) = static_cast<double>(i + 1);
      start[i] = i == first || program.uses(0) ? evaluator.run()[0] : start[first];
      if (!std::isfinite(start[i]))
        throw SyntaxError(values[first].column, "the start is not finite at i = {}", i + 1);
    }
  }
  return start;
}

bool reads_x(const SumFunction& function) {
  return !function.entries.empty() ||
         std::ranges::any_of(function.sums, [](const Sum& sum) { return !sum.entries.empty(); });
}

ObjectiveFormula objective_of(const ObjectiveScript& script, std::optional<std::size_t> n) {
  ObjectiveFormula formula;
  formula.name = script.name;
  formula.has_letter_variables = !script.is_indexed;
  formula.parameters = objective_parameters(script);
  const std::optional<std::size_t> size = size_before_lowering(script, n);
  ObjectiveLowering lowering(script, formula.parameters, size);
  formula.f = lowering.function(*script.result);
  formula.size = size.value_or(lowering.largest_index());
  if (!reads_x(formula.f)) {
    throw SyntaxError(script.result->column, "f reads no entry of x{}",
                      size ? fmt::format(" when n is {}", *size) : "");
  }
  const bool has_fixed_size = !script.is_indexed || !script.result_uses.has("n");
  if (has_fixed_size && n && *n != formula.size) {
    throw InputError(fmt::format("n is {}, but the objective has {} variable{}", *n, formula.size,
                                 formula.size == 1 ? "" : "s"));
  }

  ObjectiveLowering constants(script, formula.parameters, formula.size);
  for (Parameter& parameter : formula.parameters) {
    if (const ObjectiveStatement* const declared = script.find(parameter.name))
      parameter.value = constants.number(declared->values[0], "a parameter's default");
  }
  if (const ObjectiveStatement* const minimum = script.find("minimum")) {
    formula.minimum = constants.function_of_parameters(minimum->values[0]);
    if (reads_x(*formula.minimum))
      throw SyntaxError(minimum->left.column, "the minimum cannot depend on the variables");
  }
  if (const ObjectiveStatement* const start = script.find("start"))
    formula.start = start_of(script, *start, formula, has_fixed_size);
  return formula;
}

}  // namespace

ObjectiveFormula parse_objective(std::string_view text, std::optional<std::size_t> n) {
  if (n && (*n < 1 || *n > Objective::kMaxSize))
    throw InputError(fmt::format("n must be from 1 to {}, not {}", Objective::kMaxSize, *n));
  try {
    return objective_of(ObjectiveScript(text), n);
  } catch (const SyntaxError& error) {
    throw InputError("in the objective, " + locate(text, error.column, error.what()));
  }
}

}  // namespace stepdyn::detail::inline parse
