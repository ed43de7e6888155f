#include "comparison/solver_spec.hpp"

#include "rules/naming.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::inline comparison {

SolverSpec parse_solver(std::string_view text, const RuleFiles& files) {
  if (to_lower(trim(text)) == "cg") return {"cg", {}};
  const Rule rule = RuleSource::of_name(text, files).rule_with_values();
  if (trim(text).starts_with('@')) return {label_of(rule), rule};
  // A built-in rule is labelled with its values as they were typed.
  std::string label = rule.name();
  const std::vector<std::string_view> parts = split(text, ':');
  for (std::size_t i = 1; i < parts.size(); ++i) label += ":" + std::string(parts[i]);
  return {label, rule};
}

void require_objective_solver(const SolverSpec& solver) {
  if (solver.rule && solver.rule->kind() != Rule::Kind::conjugate_residuals) return;
  throw InputError(solver.label + " solves quadratics only; on an objective the baseline is lbfgs");
}

}  // namespace detail::inline comparison

SolverSpec SolverSpec::parse(std::string_view text) { return detail::parse_solver(text, {}); }

}  // namespace stepdyn
