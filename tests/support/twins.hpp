#pragma once

#include <stepdyn/rule.hpp>

namespace stepdyn::test {

/// The built-in rules that move along g alone and read only its inner products, as the map of
/// weights and the prover assume.
inline std::vector<std::string> gradient_rule_names() {
  std::vector<std::string> names = Rule::names();
  std::erase_if(names, [](const std::string& name) {
    return name == "polyak" || Rule::named(name).has_momentum();
  });
  return names;
}

/// The rule with values for eta, beta and fmin, which otherwise come from the problem.
inline Rule with_fixed_coefficients(Rule rule) {
  for (const Parameter& parameter : std::vector(rule.parameters())) {
    if (parameter.name == "eta") rule = rule.with("eta", 1e-3);
    if (parameter.name == "beta") rule = rule.with("beta", 0.5);
    if (parameter.name == "fmin") rule = rule.with("fmin", 0);
  }
  return rule;
}

/// A built-in rule's formula, with the parameters at that rule's defaults.
inline Rule typed_twin(const RuleEntry& entry) {
  const Rule built_in = Rule::named(entry.name);
  std::vector<std::string> names;
  for (const Parameter& parameter : built_in.parameters()) names.push_back(parameter.name);
  Rule twin = Rule::formula(entry.formula, names);
  for (const Parameter& parameter : built_in.parameters()) {
    if (parameter.value) twin = twin.with(parameter.name, *parameter.value);
  }
  return with_fixed_coefficients(twin.with_defaults());
}

}  // namespace stepdyn::test
