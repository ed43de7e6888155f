// Names, definitions and entries of x. objective_sums.cpp has the rest of the class.

#include "parse/objective_lowering.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <stepdyn/objective.hpp>

#include "parse/hints.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

/// With this bound, no product of a stride and a number of terms overflows.
constexpr double kMaxIndexMagnitude = 1e9;

/// Allows for rounding, as in 0.1*n.
std::int64_t whole_number(double value, const Syntax& tree, const std::string& what) {
  if (std::abs(value) > kMaxIndexMagnitude)
    throw SyntaxError(tree.column, "{} is {}, which is past the limit of 10^9", what, value);
  if (!(std::abs(value - std::round(value)) <= 1e-14 * std::abs(value))) {
    throw SyntaxError(tree.column, "{} must be a whole number, not {}; floor(...) rounds down",
                      what, value);
  }
  return std::llround(value);
}

}  // namespace

ObjectiveLowering::ObjectiveLowering(const ObjectiveScript& script,
                                     const std::vector<Parameter>& parameters,
                                     std::optional<std::size_t> size)
    : script_(script),
      parameters_(parameters),
      size_(size),
      last_index_(static_cast<std::int64_t>(size.value_or(Objective::kMaxSize))) {
  for (std::size_t i = 0; i < parameters.size(); ++i) parameter_symbols_.push_back(new_symbol(1));
}

SumFunction ObjectiveLowering::function(const Syntax& tree) {
  std::vector<std::int64_t> indices;
  for (const ObjectiveStatement* const statement : script_.boundary_values) {
    const Syntax& left = statement->left;
    const std::int64_t index = integer(left.arguments[0], "the index of a boundary value");
    if (!size_ && index > 0) last_index_ = std::min(last_index_, index - 1);
    if (index >= 1 && index <= last_index_) {
      throw SyntaxError(left.column,
                        "x[{}] is a variable, and only an entry outside x[1] to x[{}] can be given "
                        "a value. To give the start, write start = ...",
                        index, last_index_);
    }
    if (std::ranges::count(indices, index) > 0)
      throw SyntaxError(left.column, "x[{}] has a value already", index);
    indices.push_back(index);
  }
  for (std::size_t i = 0; i < indices.size(); ++i) {
    const Expr value = lower(script_.boundary_values[i]->values[0]);
    boundary_values_.emplace(indices[i], value);
  }
  return assemble(lower(tree));
}

SumFunction ObjectiveLowering::function_of_parameters(const Syntax& tree) {
  return assemble(lower(tree));
}

Program ObjectiveLowering::start_value(const Syntax& tree) {
  const std::size_t position = symbol_count_;
  scope_ = {{"i", new_symbol(tree.column, {.is_affine = true, .varies = true, .slope = 1})}};
  const Expr value = lower(tree);
  const Program program(symbol_count_, {value});
  for (std::size_t symbol = 0; symbol < symbol_count_; ++symbol) {
    if (symbol != position && program.uses(symbol))
      throw SyntaxError(tree.column,
                        "the start may use i and n, but no parameter, variable or sum");
  }
  return {1, program(Exprs(symbol_count_, symbols(1)[0]))};
}

double ObjectiveLowering::number(const Syntax& tree, const std::string& what) {
  const IndexForm form = forms_.of(lower(tree));
  if (!form.is_constant()) {
    throw SyntaxError(tree.column,
                      "{} must be a number, and cannot depend on a parameter or a variable. A "
                      "definition such as m = 3 gives a number a name",
                      what);
  }
  if (!std::isfinite(form.intercept)) throw SyntaxError(tree.column, what + " must be finite");
  return form.intercept;
}

std::int64_t ObjectiveLowering::integer(const Syntax& tree, const std::string& what) {
  return whole_number(number(tree, what), tree, what);
}

Expr ObjectiveLowering::new_symbol(std::size_t column, const IndexForm& form) {
  if (symbol_count_ == kMaxSymbols) {
    throw SyntaxError(column, "this is past the limit of {} different entries of x and sums",
                      kMaxSymbols);
  }
  const auto node = std::make_shared<Node>();
  node->op = Op::input;
  node->value = static_cast<double>(symbol_count_++);
  Expr symbol(node);
  forms_.declare(symbol, form);
  return symbol;
}

const ObjectiveLowering::Binding* ObjectiveLowering::binding_of(const std::string& name) const {
  const std::size_t first = script_.is_index(name) ? 0 : frame_;
  for (std::size_t i = scope_.size(); i-- > first;) {
    if (scope_[i].name == name) return &scope_[i];
  }
  return nullptr;
}

bool ObjectiveLowering::is_closed(const Syntax& tree) const {
  const NameUses& uses = script_.uses(tree);
  return uses.arguments.empty() &&
         std::ranges::none_of(uses.names, [&](const auto& name) { return script_.is_index(name); });
}

std::optional<Expr> ObjectiveLowering::look_up(const Syntax& name) {
  if (const Binding* const binding = binding_of(name.text)) return binding->value;
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    if (parameters_[i].name == name.text) return parameter_symbols_[i];
  }
  if (const ObjectiveStatement* const definition = script_.find(name.text)) {
    if (definition->left.arguments.empty()) return expand(name, *definition);
    throw SyntaxError(name.column, "{} needs arguments, as in {}", name.text,
                      text_of(definition->left));
  }
  if (script_.is_letter_variable(name.text)) return single_entry(name.text[0] - 'x' + 1, name);
  if (name.text == "n" && size_) return static_cast<double>(*size_);
  if (to_lower(name.text) == "inf") return HUGE_VAL;
  return {};
}

std::string ObjectiveLowering::undefined_name_message(const std::string& name) const {
  if (script_.is_index(name)) {
    return fmt::format("{0} has a value only inside a sum, as in sum({0}=1..n, x[{0}]^2)", name);
  }
  if (name == "x") return "x needs an index here, as in x[1], because f uses x[...]";
  if (name == "n") return "n cannot be used here, because it is not known yet";
  if (is_function(name)) return fmt::format("{0} is a function; write {0}(...)", name);
  return fmt::format("unknown name {}, which f does not use", quote(name));
}

std::optional<Expr> ObjectiveLowering::call(const Syntax& function) {
  if (is_sum(function)) return sum(function);
  if (is_entry(function)) return entry(function);
  const std::string& name = function.text;
  const ObjectiveStatement* const definition = script_.find(name);
  if (definition != nullptr && !definition->left.arguments.empty())
    return expand(function, *definition);
  if (function.indexed) {
    throw SyntaxError(function.column,
                      "only x has entries, unless a statement such as {}[i] = ... defines them",
                      name);
  }
  if (!is_function(name) || is_listed(to_lower(name), "prev maxof minof")) {
    std::string hint = hint_for_objective_function(name);
    if (hint.empty() && count_characters(name) == 1) hint = "; a product is " + name + "*(...)";
    throw SyntaxError(function.column, "unknown function {}{}", quote(name), hint);
  }
  if (to_lower(name) != "if") return {};
  // A branch that cannot be taken is left out, so that if(i < n, x[i+1], 0) stays inside x.
  check_count(function, 3);
  const Expr condition = lower(function.arguments[0]);
  if (const IndexForm form = forms_.of(condition); form.is_constant())
    return lower(function.arguments[form.intercept != 0 ? 1 : 2]);
  const Expr if_true = lower(function.arguments[1]);
  return select(condition, if_true, lower(function.arguments[2]));
}

Expr ObjectiveLowering::expand(const Syntax& use, const ObjectiveStatement& definition) {
  if (definition.left.text == "start")
    throw SyntaxError(use.column, "the start cannot be used in an expression");
  const std::vector<Syntax>& names = definition.left.arguments;
  const Exprs arguments = lower_arguments(use, names.size());
  const Syntax& body = definition.values[0];
  if (const auto known = closed_values_.find(&body); known != closed_values_.end())
    return known->second;
  const std::size_t outer_frame = std::exchange(frame_, scope_.size());
  for (std::size_t i = 0; i < names.size(); ++i) scope_.push_back({names[i].text, arguments[i]});
  Expr value = lower(body);
  scope_.resize(std::exchange(frame_, outer_frame));
  if (is_closed(body)) closed_values_.emplace(&body, value);
  return value;
}

Expr ObjectiveLowering::entry(const Syntax& subscript) {
  const IndexForm form = forms_.of(lower(subscript.arguments[0]));
  if (!form.is_affine) {
    throw SyntaxError(subscript.column,
                      "an index must have the form a*i + b, where a and b may use n and "
                      "definitions, but no parameter or variable");
  }
  const auto whole = [&](double value) { return whole_number(value, subscript, "the index of x"); };
  if (form.slope == 0) return single_entry(whole(form.intercept), subscript);
  if (open_loops_.empty()) throw SyntaxError(subscript.column, "the start cannot depend on x");

  Loop& loop = open_loops_.back();
  const auto index_in_term = [&](std::size_t t) {
    return whole(form.slope * static_cast<double>(loop.sum.index[t]) + form.intercept);
  };
  const Progression positions{index_in_term(0) - 1, index_in_term(1) - index_in_term(0)};
  if (positions.stride == 0) return single_entry(positions.first + 1, subscript);
  std::vector<Progression>& entries = loop.sum.entries;
  const auto at = static_cast<std::size_t>(std::ranges::find(entries, positions) - entries.begin());
  if (at == entries.size()) {
    entries.push_back(positions);
    loop.entry_symbols.push_back(new_symbol(subscript.column, {.varies = true}));
  }
  return loop.entry_symbols[at];
}

Expr ObjectiveLowering::single_entry(std::int64_t index, const Syntax& subscript) {
  if (const auto given = boundary_values_.find(index); given != boundary_values_.end())
    return given->second;
  if (index < 1 || index > last_index_) {
    if (!script_.is_indexed)
      throw SyntaxError(subscript.column, "f does not use " + subscript.text);
    const std::string typed = text_of(subscript);
    const std::string entry = fmt::format("x[{}]", index);
    const std::string inside = size_       ? fmt::format("x[1] to x[{}]", *size_)
                               : index < 1 ? "x"
                                           : fmt::format("x, which ends by x[{}]", last_index_);
    const bool is_next = index == 0 || (size_ && index == last_index_ + 1);
    throw SyntaxError(
        subscript.column, "{}{} is outside {}{}", index < 1 ? "indices start at 1: " : "",
        typed == entry ? entry : typed + describe_indices() + " is " + entry + ", which", inside,
        is_next ? fmt::format(". If it is a boundary value, give it, as in x[{}] = 0",
                              index == 0 ? "0" : "n+1")
                : "");
  }
  largest_index_ = std::max(largest_index_, static_cast<std::size_t>(index));
  if (!entry_symbols_.contains(index)) entry_symbols_.emplace(index, new_symbol(subscript.column));
  return entry_symbols_.at(index);
}

/// " at i = 5, j = 2", for the indices that have a known value.
std::string ObjectiveLowering::describe_indices() {
  std::vector<std::string> values;
  for (const Binding& binding : scope_) {
    const IndexForm form = forms_.of(binding.value);
    if (script_.is_index(binding.name) && binding_of(binding.name) == &binding &&
        form.is_constant())
      values.push_back(fmt::format("{} = {}", binding.name, form.intercept));
  }
  return values.empty() ? "" : " at " + join(values);
}

}  // namespace stepdyn::detail::inline parse
