#include "parse/formula_lowering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "parse/hints.hpp"
#include "rules/parameters.hpp"
#include "rules/window.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

using NameValue = Expr (*)(const Past&);

/// The built-in names, with their values at a step.
const std::map<std::string, NameValue>& built_in_names() {
  using P = const Past&;
  static const std::map<std::string, NameValue> table{
      {"ss", [](P now) { return now.step().ss; }},
      {"sy", [](P now) { return now.step().sy; }},
      {"yy", [](P now) { return now.step().yy; }},
      {"bb1", [](P now) { return bb1(now.step()); }},
      {"bb2", [](P now) { return bb2(now.step()); }},
      {"sin_theta", [](P now) { return sin_theta(now.step()); }},
      {"cos_theta", [](P now) { return sqrt(cos_squared(now.step())); }},
      {"theta", [](P now) { return atan2(sqrt(now.step().gram), now.step().sy); }},
      {"sd", [](P now) { return now.sd(); }},
      {"mg", [](P now) { return now.mg(); }},
      {"gg", [](P now) { return now.gg(); }},
      {"gs", [](P now) { return now.gs(); }},
      {"gy", [](P now) { return now.gy(); }},
      {"f", [](P now) { return now.f(); }},
      {"cut", [](P now) { return now.cut(); }},
  };
  return table;
}

/// 1/x, without a new division where x is a quotient or a choice between quotients. A rule then has
/// the same program, and gives the same bits, in step lengths as in their inverses.
Expr reciprocal(const Expr& x, std::map<const Node*, Expr>& known) {
  const Node& node = *x.node();
  if (const auto found = known.find(&node); found != known.end()) return found->second;
  const auto argument = [&](std::size_t i) { return Expr(node.arguments.at(i)); };
  const Expr result = node.op == Op::divide   ? argument(1) / argument(0)
                      : node.op == Op::select ? select(argument(0), reciprocal(argument(1), known),
                                                       reciprocal(argument(2), known))
                                              : 1 / x;
  return known.emplace(&node, result).first->second;
}

}  // namespace

std::optional<double> first_value(const Statement& state) {
  const Syntax& tree = state.value;
  const bool is_negated = tree.kind == Syntax::Kind::operation && tree.arguments.size() == 1;
  const Syntax& number = is_negated ? tree.arguments[0] : tree;
  if (number.kind != Syntax::Kind::number) return {};
  return is_negated ? -number.value : number.value;
}

FormulaLowering::FormulaLowering(const Script& script, std::vector<Parameter>& parameters,
                                 const Exprs& inputs,
                                 std::function<Expr(const LaggedState&)> variable)
    : script_(script),
      parameters_(parameters),
      inputs_(inputs),
      variable_(std::move(variable)),
      now_(inputs) {}

bool FormulaLowering::is_reserved(const std::string& name) {
  return built_in_names().contains(name) && !is_listed(name, "gg mg theta gs gy f cut");
}

Expr FormulaLowering::in_own_units(const Expr& alpha) const {
  std::map<const Node*, Expr> known;
  return script_.uses_lengths ? reciprocal(alpha, known) : alpha;
}

bool FormulaLowering::is_own(std::string_view name) const {
  return has_parameter(parameters_, name) || script_.find(name) != nullptr;
}

Expr FormulaLowering::lower_statement(const Past& then, const Statement& statement) {
  const Statement* const saved = std::exchange(current_, &statement);
  Expr value = lower_at(then, statement.value);
  current_ = saved;
  return value;
}

Expr FormulaLowering::alpha() {
  Expr value;
  // Each statement is read, so that an error in an unused one is reported too.
  for (const Statement& statement : script_.statements) value = lower_statement(now_, statement);
  return in_own_units(value);
}

Expr FormulaLowering::next_value(const LaggedState& lagged) {
  const auto [state, lag] = lagged;
  if (lag > 0) return state_value(now_.earlier(lag - 1), *state);
  const Statement* const next = script_.next_of(state->name);
  return next != nullptr ? lower_at(now_, next->value) : state_value(now_, *state);
}

Expr FormulaLowering::coefficient_of(std::string_view vector) {
  const Statement* const along = script_.coefficient_of(vector);
  return along != nullptr ? lower_statement(now_, *along) : 0;
}

bool FormulaLowering::follows_result() const {
  return current_ == nullptr || current_->kind == Statement::Kind::next ||
         current_->kind == Statement::Kind::along;
}

Expr FormulaLowering::lower_at(const Past& then, const Syntax& tree) {
  const std::pair key(&tree, then.steps_back());
  if (!lowered_.contains(key)) {
    const Past now = std::exchange(now_, then);
    const std::size_t saved = std::exchange(max_lag_, then.steps_back());
    const Expr value = lower(tree);
    lowered_.emplace(key, std::pair(value, std::exchange(max_lag_, saved)));
    now_ = now;
  }
  const auto& [value, max_lag] = lowered_.at(key);
  max_lag_ = std::max(max_lag_, max_lag);
  return value;
}

Parameter* FormulaLowering::parameter(const Syntax& name) {
  const auto found = std::ranges::find(parameters_, name.text, &Parameter::name);
  return name.kind == Syntax::Kind::name && found != parameters_.end() ? &*found : nullptr;
}

Expr FormulaLowering::state_value(const Past& then, const Statement& state) {
  Expr stored = variable_({&state, then.steps_back()});
  if (first_value(state)) return stored;
  const Expr first = lower_statement(Past(inputs_), state);
  return select(Past(inputs_).k() <= 1, first, stored);
}

Expr FormulaLowering::defined(const Statement& statement, const Syntax& name) {
  const bool is_state = statement.kind == Statement::Kind::state;
  const bool is_ready =
      (is_state && first_value(statement)) || follows_result() || &statement < current_;
  if (!is_ready) {
    throw SyntaxError(
        name.column,
        name.text + (&statement == current_
                         ? " cannot be defined by itself; to carry a value, use state and next"
                         : " is used before its definition"));
  }
  return is_state ? state_value(now_, statement) : lower_statement(now_, statement);
}

std::optional<Expr> FormulaLowering::look_up(const Syntax& name) {
  if (const Parameter* const own = parameter(name))
    return inputs_[kPastLayout.parameter(static_cast<std::size_t>(own - parameters_.data()))];
  if (const Statement* const statement = script_.find(name.text)) {
    // This is a p that has become 1 + sin θ.
    if (statement->kind == Statement::Kind::parameter) return 1 + sin_theta(Past(inputs_).step());
    return defined(*statement, name);
  }
  if (name.text == "k") return now_.k();
  if (is_alpha(name.text)) {
    if (now_.steps_back() > 0)
      return in_own_units(Past(inputs_, now_.steps_back() - 1).last_alpha());
    if (!follows_result()) {
      throw SyntaxError(name.column,
                        "alpha is what the formula gives; that of the last step is prev(alpha)");
    }
    return defined(script_.statements.back(), name);
  }
  std::string key = to_lower(name.text);
  if (key == "sintheta" || key == "costheta") key = key.substr(0, 3) + "_theta";
  if (key == "inf") return HUGE_VAL;
  const auto found = built_in_names().find(key);
  // F is more likely a parameter that has no value than the objective.
  if (found == built_in_names().end() || name.text == "F") return {};
  if (!knows_point_values() && is_listed(key, "gs gy f cut"))
    throw SyntaxError(name.column, "only a rule can read {}", key);
  const Expr value = found->second(now_);
  return is_listed(key, "bb1 bb2 sd mg") ? in_own_units(value) : value;
}

Expr FormulaLowering::earlier(const Syntax& function) {
  if (function.arguments.size() == 1) return lower_at(now_.earlier(), function.arguments[0]);
  check_count(function, 2);
  const double steps = constant_value(lower(function.arguments[1])).value_or(-1);
  if (!(steps >= 0 && steps <= Past::kMaxStepsBack && steps == std::floor(steps))) {
    throw SyntaxError(function.arguments[1].column,
                      "in prev(x, n), n must be a whole number from 0 to the limit of {}, and "
                      "cannot be a parameter",
                      Past::kMaxStepsBack);
  }
  return lower_at(now_.earlier(static_cast<std::size_t>(steps)), function.arguments[0]);
}

Expr FormulaLowering::window(Op op, const Syntax& function) {
  check_count(function, 2);
  const Syntax& length = function.arguments[1];
  const Quantity quantity = [&](const Past& then) { return lower_at(then, function.arguments[0]); };
  if (Parameter* const own = parameter(length)) {
    const std::size_t saved = std::exchange(max_lag_, 0);
    quantity(now_);
    const std::size_t max_window = Past::kMaxStepsBack + 1 - std::max<std::size_t>(max_lag_, 1);
    max_lag_ = std::max(max_lag_, saved);
    const auto max_length =
        static_cast<std::size_t>(std::min(own->highest, static_cast<double>(max_window)));
    *own = integer_parameter(own->name, 1, max_length);
    return window_extremum(op, now_, quantity, lower(length), max_length);
  }
  const double count = constant_value(lower(length)).value_or(0);
  if (!(count >= 1 && count <= Past::kMaxStepsBack && count == std::floor(count))) {
    throw SyntaxError(length.column,
                      "the window of {} must be a parameter, or a whole number of steps from 1 to "
                      "the limit of {}",
                      function.text, Past::kMaxStepsBack);
  }
  return window_extremum(op, now_, quantity, static_cast<std::size_t>(count));
}

void FormulaLowering::mark_cycle_length(const Syntax& length) {
  constexpr std::size_t kMaxCycleLength = 1'000'000;
  if (Parameter* const own = parameter(length); own != nullptr && !own->whole)
    *own = integer_parameter(own->name, 1, kMaxCycleLength);
  if (length.text != "+") return;
  for (const Syntax& term : length.arguments) mark_cycle_length(term);
}

std::optional<Expr> FormulaLowering::call(const Syntax& function) {
  const std::string key = to_lower(function.text);
  const Syntax& first = function.arguments[0];
  try {
    if (key == "prev") return earlier(function);
    if (key == "maxof" || key == "minof")
      return window(key == "maxof" ? Op::max : Op::min, function);
  } catch (const InputError& error) {
    throw SyntaxError(function.column, error.what());
  }
  if (key == "mod" && !is_own("k") && mentions(first, "k"))
    mark_cycle_length(function.arguments.back());
  if ((key == "sin" || key == "cos") && function.arguments.size() == 1 &&
      first.kind == Syntax::Kind::name && first.text == "theta" && !is_own("theta")) {
    return built_in_names().at(key + "_theta")(now_);
  }
  return {};
}

std::string FormulaLowering::undefined_name_message(const std::string& name) const {
  std::vector<std::string> names;
  for (const Parameter& own : parameters_) names.push_back(own.name);
  for (const Statement& statement : script_.statements) {
    if (!statement.name.empty() && statement.kind != Statement::Kind::along)
      names.push_back(statement.name);
  }
  names.insert(names.end(), {"alpha", "lambda"});
  for (const auto& [known, built_in] : built_in_names()) names.push_back(known);
  const std::string advice =
      fmt::format("{}, or with the statement param {} = V",
                  name == "p" ? "--p V" : fmt::format("--param {}=V", name), name);
  std::string hint = name == "F" ? "" : hint_for_name(name, names);
  if (hint.empty() && count_characters(name) == 1)
    return fmt::format("the parameter {} has no value; give it one with {}", name, advice);
  if (hint.empty()) hint = "; a formula knows " + join(names) + ", k and pi";
  return fmt::format("unknown name {}{}{} If it is a parameter, give it a value with {}",
                     quote(name), hint, hint.ends_with('?') ? "" : ".", advice);
}

}  // namespace stepdyn::detail::inline parse
