#pragma once

#include <map>

#include "parse/lowering.hpp"
#include "parse/script.hpp"
#include "rules/inputs.hpp"

namespace stepdyn::detail::inline parse {

/// The value that a formula's `state` had some steps ago. Each is one variable of the rule.
struct LaggedState {
  const Statement* state = nullptr;
  std::size_t lag = 0;

  bool operator==(const LaggedState&) const = default;
  /// The state's name, with a prime for each step of lag.
  [[nodiscard]] std::string name() const { return state->name + std::string(lag, '\''); }
};

/// Lowers a step rule's formula: resolves bb1, prev(), maxof(), parameters, definitions and states.
class FormulaLowering : public Lowering {
 public:
  /// `inputs` are those of a rule's program, but its variables come from `variable`. A formula can
  /// read gs, gy, f and cut only if `inputs` end with them. A parameter that turns out to count
  /// steps is marked as an integer.
  FormulaLowering(const Script& script, std::vector<Parameter>& parameters, const Exprs& inputs,
                  std::function<Expr(const LaggedState&)> variable);

  /// Lowers every statement, and returns α: the result, or under `use lengths` its reciprocal.
  Expr alpha();
  /// The variable's value at the next step.
  Expr next_value(const LaggedState& lagged);
  /// The value of `along s` or `along y`, which is 0 without that statement.
  Expr coefficient_of(std::string_view vector);

  /// Whether the name is built in, and cannot be redefined.
  static bool is_reserved(const std::string& name);

 protected:
  std::optional<Expr> look_up(const Syntax& name) override;
  std::optional<Expr> call(const Syntax& function) override;
  [[nodiscard]] std::string undefined_name_message(const std::string& name) const override;
  /// Whether gs, gy, f and cut may be read.
  [[nodiscard]] virtual bool knows_point_values() const { return true; }
  /// The number of prev() calls, in effect, around the expression that is being lowered.
  [[nodiscard]] std::size_t steps_back() const { return now_.steps_back(); }

  /// α as the formula sees it: under `use lengths`, as a step length.
  [[nodiscard]] Expr in_own_units(const Expr& alpha) const;

 private:
  /// The value of the tree at the step `then`.
  Expr lower_at(const Past& then, const Syntax& tree);
  Expr lower_statement(const Past& then, const Statement& statement);
  /// The value of a `name` that the statement defines.
  Expr defined(const Statement& statement, const Syntax& name);
  Expr state_value(const Past& then, const Statement& state);
  /// Lowers prev().
  Expr earlier(const Syntax& function);
  /// Lowers maxof() or minof().
  Expr window(Op op, const Syntax& function);
  /// Whether the current statement is evaluated after the result, and so may read everything.
  [[nodiscard]] bool follows_result() const;
  /// Null unless the tree is the name of a parameter.
  Parameter* parameter(const Syntax& name);
  /// Whether a parameter or a statement has this name.
  [[nodiscard]] bool is_own(std::string_view name) const;
  /// Marks the parameters in the m of mod(k, m) as integers.
  void mark_cycle_length(const Syntax& length);

  const Script& script_;
  std::vector<Parameter>& parameters_;
  const Exprs& inputs_;
  std::function<Expr(const LaggedState&)> variable_;
  Past now_;
  /// The statement that is being lowered.
  const Statement* current_ = nullptr;
  /// The largest lag that the current expression has read.
  std::size_t max_lag_ = 0;
  /// A cache from (tree, lag) to (value, largest lag read).
  std::map<std::pair<const Syntax*, std::size_t>, std::pair<Expr, std::size_t>> lowered_;
};

/// A state's first value, if that is a plain number.
std::optional<double> first_value(const Statement& state);

}  // namespace stepdyn::detail::inline parse
