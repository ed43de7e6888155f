#include "prover/problem.hpp"

#include <algorithm>

#include "exact_arithmetic/work_meter.hpp"
#include "prover/slots.hpp"
#include "rules/inputs.hpp"

namespace stepdyn::detail::prover {

bool is_scale_equivariant(const Program& program) {
  const std::vector<double> degrees = degrees_in_scale(program);
  if (std::ranges::any_of(degrees, [](double degree) { return std::isnan(degree); })) return false;
  const std::vector<std::size_t>& outputs = program.outputs();
  return degrees[outputs[0]] == 1 &&
         std::all_of(outputs.begin() + 1, outputs.end(),
                     [&](std::size_t slot) { return degrees[slot] == 0; });
}

ProofProblem::ProofProblem(const Rule& of) : rule(of), program(of.program()) {
  require_gradient_steps(rule, "the prover");
  for (const Parameter& own : rule.parameters()) {
    names.push_back(own.name);
    if (own.value) values[own.name] = *own.value;
  }
  names.resize(names.size() + rule.variables().size());
  needs_scale = !reads("lambda") && !is_scale_equivariant(program);
}

bool ProofProblem::reads(const std::string& name) const {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name && program.uses(kPastLayout.parameter(i))) return true;
  }
  return false;
}

bool ProofProblem::reads_first_step() const {
  const UsedInputs history(program);
  return history.max_alpha_age > 0 || history.max_gg_age;
}

void ProofProblem::set_in_spectrum() {
  names.insert(names.end(), {kSmallest, "lambda"});
  program = trace(kPastLayout.inputs() + names.size(), [&](const Exprs& in) {
    const Exprs outputs = rule.program()({in.begin(), in.end() - 2});
    const Expr& smallest = in[in.size() - 2];
    const Expr& alpha = outputs[0];
    return concatenate(outputs,
                       Exprs{select(smallest <= alpha, alpha <= smallest * in.back(), 0), 1});
  });
}

Witness ProofProblem::witness_at(const Box& point, std::optional<double> own_lambda) const {
  std::map<std::string, double> all = values;
  if (own_lambda) all.try_emplace("lambda", *own_lambda);
  for (std::size_t i = 0; i < ranged.size(); ++i)
    all[ranged[i].name] = nearest_double(*point[i].lo);
  Witness witness{.rule = rule.name(), .lambda = all.at("lambda")};
  if (all.contains("p")) witness.p = all.at("p");
  all.erase("lambda");
  witness.parameters = all;
  return witness;
}

Rule ProofProblem::rule_at(const Witness& witness) const {
  Rule bound = rule;
  for (const Parameter& own : rule.parameters()) {
    const bool is_lambda = own.name == "lambda";
    bound = bound.with(own.name, is_lambda ? witness.lambda : witness.parameters.at(own.name));
  }
  return bound;
}

SymbolicContext::SymbolicContext(const ProofProblem& problem, const Box& point,
                                 std::optional<double> own_lambda)
    : ranged_(problem.ranged) {
  // No single condition may use up the budget.
  algebra->field.max_work = problem.budget / 5;
  for (const auto& [name, value] : problem.values) parameters_[name] = number(value);
  for (std::size_t i = 0; i < ranged_.size(); ++i) {
    const auto& [name, span, is_integer] = ranged_[i];
    // A variable without a name is never printed, and so not mistaken for one of the spectrum.
    const bool is_taken = name == "κ" || name == "λₙ";
    parameters_[name] = algebra->variable(span, name == "lambda" ? "κ" : is_taken ? "" : name);
    if (!point.empty()) parameters_[name] = algebra->constant(*point[i].lo);
  }
  if (!parameters_.contains("lambda"))
    parameters_["lambda"] =
        own_lambda ? number(*own_lambda) : algebra->variable(problem.lambda, "κ");
  lambda = parameters_["lambda"];
}

Value SymbolicContext::parameter(const std::string& name) const {
  const auto found = parameters_.find(name);
  return found != parameters_.end() ? found->second : algebra->undefined();
}

Value SymbolicContext::smallest_eigenvalue(const ProofProblem& problem) const {
  if (!problem.needs_scale) return number(1);
  const auto [lo, hi] = problem.spectrum;
  if (std::isinf(hi)) return algebra->variable({.lo = decimal(lo), .closed_lo = lo > 0}, "λₙ");
  const Value share = algebra->variable({Rational(0), Rational(1), lo > 0, true});
  return (hi / lambda - lo) * share + lo;
}

Value SymbolicContext::edge_distance() const {
  Value product = number(1);
  for (const auto& [name, span, is_integer] : ranged_) {
    if (name == "lambda") continue;
    const Value x = parameter(name);
    const Value above = span.lo ? x - algebra->constant(*span.lo) : number(1);
    const Value below = span.hi ? algebra->constant(*span.hi) - x : number(1);
    const Value width = span.lo || span.hi ? above + below : x * x + 1;
    product = product * (above / width) * (below / width);
  }
  return product;
}

SufficientCondition::SufficientCondition(BoxVerdict conclusion, const SymbolicContext& context,
                                         const Predicate& predicate, const std::string& how)
    : verdict(conclusion),
      holds([algebra = context.algebra, predicate](const Box& box, Work max_work, Work& spent) {
        return holds_on_box(*algebra, predicate, box, max_work, spent);
      }),
      explanation([how](const std::vector<Box>&, Work&) { return how; }),
      is_satisfiable(!predicate.is_false()) {
  Work work = 0;
  const Box everywhere;
  const auto dependencies =
      BoxEvaluator(*context.algebra, everywhere, work).dependencies(predicate);
  WorkMeter::charge(work);
  variables = dependencies.variables;
  for (const std::size_t atom : dependencies.atoms) {
    const Polynomial& p = context.algebra->field.atom_polynomial(atom);
    const std::vector<std::size_t> used = p.variables();
    if (used.size() > 1 || p.degree(used[0]) > 1) continue;
    breakpoints.emplace_back(used[0], Rational(-*p.coefficient(used[0], 0).constant()) /
                                          *p.coefficient(used[0], 1).constant());
  }
}

}  // namespace stepdyn::detail::prover
