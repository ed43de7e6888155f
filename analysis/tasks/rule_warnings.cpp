#include "tasks/rule_warnings.hpp"

#include "parse/formula_warnings.hpp"
#include "parse/script.hpp"
#include "rules/code.hpp"
#include "rules/scale.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {

using namespace detail;

namespace {

/// The number that a flag gives, or the point a fraction `t` of the way through its range or list.
/// An infinite end is replaced by one far from the other end.
std::optional<double> value_at(const Assignment& assignment, double t) {
  if (!assignment.list.empty()) {
    const auto [lo, hi] = std::ranges::minmax(assignment.list);
    return std::lerp(lo, hi, t);
  }
  if (!assignment.range) return assignment.number;
  const double lo = assignment.range->lo;
  const double hi = assignment.range->hi;
  const double reach = t < 1 ? t : 1e12;
  if (std::isinf(lo) && std::isinf(hi)) return t > 0 ? reach : -1e12;
  return std::isinf(lo) ? hi - reach : std::isinf(hi) ? lo + reach : std::lerp(lo, hi, t);
}

std::vector<double> values_at(const Rule& rule, const std::vector<Assignment>& given, double t) {
  std::vector<double> values;
  for (const Parameter& parameter : rule.parameters()) {
    const auto found = find_named(given, parameter.name);
    // A parameter without a value, such as a λ that will be swept, may be anything from 1 up.
    const double value = (found != given.end() ? value_at(*found, t) : parameter.value)
                             .value_or(t < 1 ? 1 + t : 1e12);
    values.push_back(parameter.whole ? std::round(value) : value);
  }
  return values;
}

/// The formula with its result wrapped in 1/(…). Empty if it reads α, as that must change too.
std::string reciprocal_formula(const Rule& rule) {
  const std::string& text = rule.name();
  const Script script = Script::of(rule);
  if (script.mentions("alpha") || script.mentions("α")) return "";
  if (!script.label.empty()) return "";
  std::vector<std::string> statements;
  for (const std::string_view statement : split(text, ';')) {
    if (!statement.empty()) statements.emplace_back(statement);
  }
  // Only `next`, `along` and `param` statements can follow the result, which may be written as
  // "alpha = ...".
  const Statement& result = script.statements.back();
  const auto place = std::ranges::count_if(script.statements, [&](const Statement& other) {
    return other.beginning < result.beginning;
  });
  std::string& expression = statements.at(static_cast<std::size_t>(place));
  if (!result.name.empty()) expression = expression.substr(expression.find('=') + 1);
  expression = fmt::format("1/({})", trim(expression));
  return join(statements, "; ");
}

std::string step_length_warning(const Rule& rule, bool is_typed) {
  if (rule.uses_lengths()) {
    return "This rule's result scales as A, as an inverse step length does. But with `use lengths` "
           "or --step-length a rule gives the step length t in x ← x − t·g, and bb1 and bb2 are "
           "step lengths too: bb1 is ss/sy. If the inverse was meant, use --formula without `use "
           "lengths`.";
  }
  const std::string typed = is_typed ? reciprocal_formula(rule) : "";
  std::string advice = !typed.empty()      ? "type --formula " + shell_quote(typed)
                       : rule.is_formula() ? "write its result as 1/(...)"
                                           : "return 1/(...) in its place";
  if (rule.code().reads.max_alpha_age > 0)
    advice += ", and use 1/α wherever it reads an earlier step length";
  return fmt::format(
      "This rule scales as 1/A, as a step length does. But a rule gives α, the inverse of the step "
      "length, in x ← x − g/α; bb1 and bb2 are such inverses too. If a step length was meant, "
      "{}.{}",
      advice,
      rule.is_formula() ? " With --step-length or the statement `use lengths`, the result, bb1, "
                          "bb2, sd, mg and alpha are all step lengths, as in most papers."
                        : "");
}

}  // namespace

void warn_of_doubtful_rule(const Invocation& invocation, const Rule& rule,
                           const std::vector<Assignment>& given, bool is_typed) {
  // A point inside each range that is unlikely to be special.
  constexpr double kInside = 0.618;
  const std::vector<double> typical = values_at(rule, given, kInside);
  std::vector<std::string> warnings =
      formula_warnings(rule, {values_at(rule, given, 0), typical, values_at(rule, given, 1)});
  if (scales_as_step_length(rule, typical)) warnings.push_back(step_length_warning(rule, is_typed));
  const std::string& name = rule.label().empty() ? rule.caption() : rule.label();
  for (const std::string& warning : warnings)
    invocation.warnings.insert(name.empty() ? warning : fmt::format("{}: {}", name, warning));
}

}  // namespace stepdyn::tasks
