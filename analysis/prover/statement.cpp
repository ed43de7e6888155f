// Parses a user's statement and assumption, and appends them to the outputs of the rule's program.

#include <algorithm>

#include "parse/formula_lowering.hpp"
#include "parse/tokens.hpp"
#include "prover/problem.hpp"

namespace stepdyn::detail::prover {
namespace {

/// Resolves the names of a formula, and also those that only a statement has, such as `radius`.
class StatementLowering final : public FormulaLowering {
 public:
  StatementLowering(const Script& script, std::vector<Parameter>& parameters, const Exprs& inputs,
                    const std::function<Expr(const LaggedState&)>& variable,
                    std::map<std::string, Expr> more)
      : FormulaLowering(script, parameters, inputs, variable), more_(std::move(more)) {}

 private:
  [[nodiscard]] bool knows_point_values() const override { return false; }
  std::optional<Expr> look_up(const Syntax& name) override {
    const auto found = more_.find(is_alpha(name.text) ? "alpha" : name.text);
    if (found == more_.end() || (is_alpha(name.text) && steps_back() > 0))
      return FormulaLowering::look_up(name);
    return found->first == "alpha" ? in_own_units(found->second) : found->second;
  }

  std::map<std::string, Expr> more_;
};

/// Whether a tree is a comparison, or is made of some. A name may be one that the formula defines.
bool is_condition(const Syntax& tree, const Script& script) {
  if (tree.kind == Syntax::Kind::name) {
    const Statement* const defined = script.find(tree.text);
    return defined != nullptr && defined->kind == Statement::Kind::definition &&
           is_condition(defined->value, script);
  }
  if (tree.kind == Syntax::Kind::call)
    return tree.text == "not" || tree.text == "if" || tree.text == "isfinite";
  return tree.text.find_first_of("<>=&|") != std::string::npos;
}

}  // namespace

void ProofProblem::set_statement(const std::string& statement, const std::string& assumption,
                                 const std::vector<std::string>& others) {
  const Script script = rule.is_formula() ? Script::of(rule) : Script("bb1");
  std::vector<Parameter> parameters = rule.parameters();
  const std::size_t own = kPastLayout.inputs() + names.size();
  names.insert(names.end(), {kEquilibrium, kRadius, "lambda"});
  names.insert(names.end(), others.begin(), others.end());
  needs_scale = false;

  program = trace(kPastLayout.inputs() + names.size(), [&](const Exprs& in) {
    Exprs outputs = rule.program()({in.begin(), in.begin() + static_cast<std::ptrdiff_t>(own)});
    std::map<std::string, Expr> more{
        {"alpha", outputs[0]}, {"equilibrium", in[own]}, {"radius", in[own + 1]}};
    for (std::size_t i = own + 2; i < in.size(); ++i) more[name_at(i)] = in[i];
    if (rule.is_adaptive()) more["p"] = 1 + sin_theta(Past(in).step());
    const std::vector<Rule::Variable>& variables = rule.variables();
    for (std::size_t i = 0; i < variables.size() && !rule.is_formula(); ++i)
      more[variables[i].name] = in[RuleLayout::of(rule).variable(i)];
    // The rule's own names take precedence.
    std::erase_if(more, [&](const auto& entry) {
      return script.find(entry.first) != nullptr ||
             std::ranges::count(parameters, entry.first, &Parameter::name) > 0;
    });
    const auto variable = [&](const LaggedState& wanted) {
      const auto found = std::ranges::find(variables, wanted.name(), &Rule::Variable::name);
      if (found == variables.end())
        throw InputError("a statement can read a state only as far back as its rule does");
      return in[RuleLayout::of(rule).variable(static_cast<std::size_t>(found - variables.begin()))];
    };
    for (const auto& [what, text] :
         {std::pair("statement", statement), std::pair("assumption", assumption)}) {
      try {
        const Syntax tree = parse_expression(text.empty() ? "0 < 1" : text, Dialect::formula);
        outputs.push_back(StatementLowering(script, parameters, in, variable, more).lower(tree));
        if (!is_condition(tree, script))
          throw SyntaxError(1, "this must be a comparison, such as alpha <= bb2");
      } catch (const SyntaxError& error) {
        throw InputError(std::string("in the ") + what + ", " +
                         locate(text, error.column, error.what()));
      }
    }
    return outputs;
  });
}

}  // namespace stepdyn::detail::prover
