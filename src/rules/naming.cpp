#include "rules/naming.hpp"
#include "rules/rule_values.hpp"

#include <fmt/format.h>

#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline rules {

namespace {

std::string with_adaptive_p(const Rule& rule, const std::string& title) {
  return title + (rule.is_adaptive() ? ", p = 1 + sin θ" : "");
}

/// The formula without the statements `use lengths` and `param`, if that is one short expression.
std::optional<std::string> short_formula(const Rule& rule) {
  constexpr std::size_t kMaxLength = 32;
  std::vector<std::string_view> statements = split(rule.name(), ';');
  std::erase_if(statements, [](std::string_view statement) {
    const std::string text = to_lower(collapse_spaces(statement));
    return text.empty() || text == "use lengths" ||
           (text.starts_with("param ") && text.find('=') > 6 && text.find('=') < text.size());
  });
  if (statements.size() != 1 || count_characters(statements[0]) > kMaxLength) return {};
  return std::string(statements[0]);
}

std::string formula_prefix(const Rule& rule) {
  return rule.uses_lengths() ? "step = " : "1/step = α = ";
}

}  // namespace

const std::string& name_of(const Rule& rule) {
  return rule.label().empty() ? rule.name() : rule.label();
}

std::string title_of(const Rule& rule) {
  if (!rule.label().empty()) return with_adaptive_p(rule, rule.label());
  if (!rule.caption().empty()) return with_adaptive_p(rule, rule.caption());
  if (!rule.is_formula()) return with_adaptive_p(rule, rule.name());
  const std::optional<std::string> formula = short_formula(rule);
  return with_adaptive_p(rule, formula ? formula_prefix(rule) + *formula : "your rule");
}

std::string full_title_of(const Rule& rule) {
  const bool shows_formula =
      rule.is_formula() && rule.label().empty() && !rule.uses_lengths() && !rule.has_momentum();
  return with_adaptive_p(rule, (shows_formula ? formula_prefix(rule) : "") + name_of(rule));
}

std::vector<Parameter> without_defaults(const Rule& rule, std::vector<Parameter> parameters) {
  if (rule.label().empty() && rule.caption().empty()) return parameters;
  for (Parameter& parameter : parameters) {
    const auto found = rule.defaults().find(parameter.name);
    if (found != rule.defaults().end() && parameter.value == found->second) parameter.value.reset();
  }
  return parameters;
}

std::string describe(const Rule& rule) {
  return title_of(rule) + describe_rule_values(without_defaults(rule, rule.parameters()));
}

std::string label_of(const Rule& rule) {
  const bool is_named = !rule.label().empty();
  std::string label = name_of(rule);
  if (is_named && rule.is_adaptive() && rule.defaults().contains("p")) label += ":p=adaptive";
  for (const Parameter& p :
       is_named ? without_defaults(rule, rule.parameters()) : rule.parameters()) {
    // The problem sets λ.
    if (p.value && !(is_named && p.name == "lambda"))
      label += fmt::format(":{}={}", p.name == kOwnLambda ? "lambda" : p.name, *p.value);
  }
  return label;
}

std::string formula_text(const Rule& rule) {
  if (rule.is_formula()) return rule.name();
  for (const RuleEntry& entry : rule_catalogue()) {
    if (entry.name == rule.name()) return entry.formula;
  }
  return "";
}

std::string rule_flags(const Rule& rule) {
  std::string text = (rule.is_formula() ? "--formula=" : "--rule ") + shell_quote(rule.name());
  if (rule.is_adaptive()) text += " --p adaptive";
  for (const Parameter& p : rule.parameters()) {
    if (!p.value) continue;
    text += p.name == "p" ? fmt::format(" --p {}", *p.value)
                          : fmt::format(" --param {}={}", p.name, *p.value);
  }
  return text;
}

}  // namespace stepdyn::detail::inline rules
