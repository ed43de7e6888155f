#include "parse/latex_rule.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rules/code.hpp"
#include "rules/naming.hpp"
#include "text/escape.hpp"
#include "text/layout.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

/// Empty for a rule in C++, even if it has the name of a built-in rule.
std::optional<Script> script_to_write(const Rule& rule) {
  const std::string text = formula_text(rule);
  if (text.empty()) return {};
  if (!rule.is_formula()) {
    Rule known = Rule::named(rule.name());
    if (rule.is_adaptive() && known.parameters().size() == 1 && known.parameters()[0].name == "p")
      known = known.adaptive();
    const auto is_same = [](const Instruction& a, const Instruction& b) {
      return a.op == b.op && a.arguments == b.arguments && a.value == b.value;
    };
    if (!std::ranges::equal(known.program().code(), rule.program().code(), is_same) ||
        known.program().outputs() != rule.program().outputs() ||
        !std::ranges::equal(known.parameters(), rule.parameters(), {}, &Parameter::name,
                            &Parameter::name))
      return {};
  }
  std::vector<std::string> names;
  for (const Parameter& parameter : rule.parameters()) names.push_back(parameter.name);
  return Script(text, names);
}

bool is_literal_zero(const Syntax& tree) {
  return tree.kind == Syntax::Kind::number && tree.value == 0;
}

/// Whether the script has one of these operators or functions, perhaps only with 0 as an argument.
bool has_any(const Script& script, std::string_view list, bool with_zero = false) {
  const std::function<bool(const Syntax&)> has = [&](const Syntax& tree) {
    return (!tree.arguments.empty() && is_listed(to_lower(tree.text), list) &&
            (!with_zero || std::ranges::any_of(tree.arguments, is_literal_zero))) ||
           std::ranges::any_of(tree.arguments, has);
  };
  return std::ranges::any_of(script.statements, has, &Statement::value);
}

constexpr std::size_t kExactDigits = 15;

bool is_digits(const std::string& text) {
  return text.find_first_not_of("0123456789") == std::string::npos;
}

/// Parses an expression in which names may stand in braces. They keep the braces in the tree.
Syntax parse_with_braces(std::string_view text) {
  std::string prefix = "own_";
  while (text.find(prefix) != std::string_view::npos) prefix += '_';
  std::string plain;
  for (const char c : text) plain += c == '{' ? " " + prefix : std::string(1, c == '}' ? ' ' : c);
  Syntax tree = parse_expression(plain, Dialect::formula);
  const std::function<void(Syntax&)> restore = [&](Syntax& each) {
    if (each.text.starts_with(prefix)) each.text = "{" + each.text.substr(prefix.size()) + "}";
    // The whole numbers of a proof are exact, and a double would round a long one.
    if (each.kind == Syntax::Kind::number && each.text.size() > kExactDigits &&
        is_digits(each.text))
      each.kind = Syntax::Kind::name;
    std::ranges::for_each(each.arguments, restore);
  };
  restore(tree);
  return tree;
}

}  // namespace

LatexRule::LatexRule(const Rule& rule, const std::vector<std::string>& more_parameters)
    : rule_(rule), script_(script_to_write(rule)) {
  const auto add = [&](const std::string& text, bool changes) {
    if (!users_.contains(text)) users_[text] = symbols_.for_user(text, changes);
  };
  for (const Parameter& parameter : rule.parameters()) {
    if (parameter.name != "lambda") add(parameter.name, false);
  }
  if (rule.is_adaptive()) add("p", false);
  for (const std::string& text : more_parameters) {
    if (!users_.contains(text) && !(rule.is_formula() && script_ && script_->find(text) != nullptr))
      statements_[text] = symbols_.for_user(text, false);
  }
  for (const Rule::Variable& variable : rule.variables()) {
    if (!script_ || !variable.name.ends_with('\'')) add(variable.name, true);
  }
  for (std::size_t i = 0; script_ && i < script_->statements.size(); ++i) {
    const Statement& each = script_->statements[i];
    if (each.kind == Statement::Kind::definition)
      add(each.name, varies(each.value) || (rule.is_adaptive() && mentions(each.value, "p")));
  }
  // The most important symbols choose first.
  for (const char* const key : {"k", rule.uses_lengths() ? "length" : "alpha", "x", "g", "A"})
    symbols_.own(key);
  write_rule();
}

void LatexRule::write_rule() {
  if (!script_) return;
  add_equation(built_in("alpha", {}).text, script_->statements.back().value, {});
  for (const Statement& each : script_->statements) {
    if (each.kind == Statement::Kind::definition)
      add_equation(name(each.name, {}).text, each.value, {});
    if (each.kind == Statement::Kind::along)
      add_equation(with_symbols(each.name == "s" ? "@beta_{@k}" : "@gamma_{@k}"), each.value, {});
    if (each.kind != Statement::Kind::state) continue;
    const LatexSymbol& state = users_.at(each.name);
    if (const Statement* const next = script_->next_of(each.name))
      add_equation(state.at(index({}, -1)), next->value, {});
    else
      add_equation(state.at(index({}, -1)), state.at(index({})));
    add_equation(state.at("1"), each.value, {.is_first = true});
  }
  if (rule_.is_adaptive())
    add_equation(name("p", {}).text, "1 + " + built_in("sin_theta", {}).text);
  display_ = take_equations();
}

const LatexSymbol* LatexRule::users_symbol(const std::string& text) const {
  if (scope_ != Scope::rule && statements_.contains(text)) return &statements_.at(text);
  return users_.contains(text) ? &users_.at(text) : nullptr;
}

std::string LatexRule::parameter(const std::string& text) const {
  return (statements_.contains(text) ? statements_ : users_).at(text).at("");
}

bool LatexRule::is_sequence(const std::string& text) const {
  if (const LatexSymbol* const symbol = users_symbol(text)) return symbol->is_sequence;
  if (text.starts_with('{')) return is_listed(text, "{alpha} {k} {R}");
  return !is_digits(text) && !is_listed(to_lower(text), "lambda pi inf equilibrium radius");
}

bool LatexRule::is_indicator(const std::string& text) const {
  const Statement* const found = script_ ? script_->find(text) : nullptr;
  return found != nullptr && found->kind == Statement::Kind::definition &&
         is_condition(found->value) && (scope_ == Scope::rule || !statements_.contains(text));
}

LatexExpression::Piece LatexRule::name(const std::string& text, const Place& place) {
  if (is_digits(text)) return {text};
  const bool is_step = is_alpha(text) && users_symbol(text) == nullptr;
  if (scope_ != Scope::proof && is_sequence(text) &&
      (place.lag > (is_step ? 1 : 0) || !place.more_lag.empty()))
    looks_before_start_ = true;
  if (const LatexSymbol* const symbol = users_symbol(text)) return {symbol->at(index(place))};
  if (!text.starts_with('{')) return built_in(text, place);
  const std::string key = text.substr(1, text.size() - 2);
  if (key == "alpha" || key == "k") return built_in(key, place);
  LatexSymbol symbol = symbols_.own_with_subscript(key);
  symbol.is_sequence = is_sequence(text);
  return {symbol.at(index(place))};
}

LatexExpression::Piece LatexRule::built_in(const std::string& text, const Place& place) {
  std::string key = is_alpha(text) ? "alpha" : to_lower(text);
  if (key == "sintheta" || key == "costheta") key = key.substr(0, 3) + "_theta";
  const bool is_length = rule_.uses_lengths() && scope_ != Scope::proof;
  const auto at = [&](const char* letter, int back) {
    return symbols_.own(letter) + "_{" + index(place, back) + "}";
  };
  quantities_.emplace(key.ends_with("theta") ? "theta" : key, is_length);
  if (key == "k") {
    // An earlier k stops at 0, which is the start-up step.
    const bool is_earlier = place.lag > 0 || !place.more_lag.empty();
    return {is_earlier ? "\\max\\{" + index(place) + ", 0\\}" : index(place)};
  }
  if (key == "inf") return {"\\infty"};
  if (is_listed(key, "lambda pi radius")) return {symbols_.own(key)};
  if (key == "equilibrium") return {symbols_.own("epsilon") + "_{*}"};
  if (key == "gg") return {"\\|" + at("g", 0) + "\\|^{2}", Binding::power};
  if (key == "alpha") return {at(is_length ? "length" : "alpha", 0)};
  if (is_listed(key, "bb1 bb2 sd mg")) {
    for (char& c : key) c = c >= 'a' ? static_cast<char>(c - 'a' + 'A') : c;
    return {at(is_length ? "length" : "alpha", 0) + "^{\\mathrm{" + key + "}}", Binding::power};
  }
  if (key == "ss" || key == "yy")
    return {"\\|" + at(key == "ss" ? "s" : "y", 1) + "\\|^{2}", Binding::power};
  if (key == "sy") {
    const std::string s = at("s", 1);
    return {s + "^{\\top}" + at("y", 1), Binding::product};
  }
  if (key == "gs" || key == "gy") {
    const std::string g = at("g", 0);
    return {g + "^{\\top}" + at(key == "gs" ? "s" : "y", 1), Binding::product};
  }
  if (key == "f" || key == "cut") return {at(key.c_str(), 0)};
  if (key == "theta") return {at("angle", 0)};
  if (key == "sin_theta" || key == "cos_theta")
    return {"\\" + key.substr(0, 3) + " " + at("angle", 0), Binding::slash};
  throw SyntaxError(1, "unknown name {}", quote(text));
}

std::string LatexRule::formula(std::string_view text, bool is_inline) {
  scope_ = Scope::statement;
  return expression(parse_expression(text, Dialect::formula), {.is_inline = is_inline});
}

std::string LatexRule::statement(std::string_view text, bool is_inline) {
  scope_ = Scope::statement;
  return condition(parse_expression(text, Dialect::formula), {.is_inline = is_inline});
}

std::string LatexRule::mathematics(std::string_view text, bool is_inline) {
  scope_ = Scope::proof;
  const Place place{.is_inline = is_inline};
  if (text.find_first_of("&|") != std::string_view::npos) {
    const Syntax tree = parse_with_braces(text);
    return is_condition(tree) ? condition(tree, place) : expression(tree, place);
  }
  // Formulas have neither = nor chains such as a < b < c, so each side is parsed by itself.
  std::string result;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    if (depth > 0 || !is_listed(text.substr(i, 1), "< > = !")) continue;
    result += expression(parse_with_braces(text.substr(start, i - start)), place);
    const std::string_view sign = text.substr(i, text.substr(i + 1).starts_with('=') ? 2 : 1);
    result += sign == "<="   ? " \\le "
              : sign == ">=" ? " \\ge "
              : sign == "!=" ? " \\ne "
                             : fmt::format(" {} ", sign[0]);
    i += sign.size() - 1;
    start = i + 1;
  }
  return result + expression(parse_with_braces(text.substr(start)), place);
}

std::string LatexRule::with_symbols(std::string_view latex) {
  std::string result;
  for (std::size_t at = latex.find('@'); at != std::string_view::npos; at = latex.find('@')) {
    result += latex.substr(0, at);
    latex.remove_prefix(at + 1);
    const std::string key(latex.substr(
        0, latex.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")));
    if (key == "alpha") quantities_.emplace(key, false);
    result += symbols_.own(key);
    latex.remove_prefix(key.size());
  }
  return result + std::string(latex);
}

std::string LatexRule::definitions_of_quantities() {
  static const std::map<std::string, std::array<const char*, 2>> quotients{
      {"bb1", {"sy", "ss"}}, {"bb2", {"yy", "sy"}}, {"sd", {"gAg", "gg"}}, {"mg", {"Ag", "gAg"}}};
  const auto moment = [&](const std::string& key) {
    return key == "gAg"  ? with_symbols(R"(@g_{@k}^{\top} @A @g_{@k})")
           : key == "Ag" ? with_symbols(R"(\|@A @g_{@k}\|^{2})")
                         : built_in(key, {}).text;
  };
  std::vector<std::string> fractions;
  for (const auto& [key, is_length] : std::set(quantities_)) {
    if (!quotients.contains(key)) continue;
    scope_ = is_length ? Scope::rule : Scope::proof;
    const std::string left = built_in(key, {}).text;
    const std::string above = moment(quotients.at(key).at(is_length ? 1 : 0));
    const std::string below = moment(quotients.at(key).at(is_length ? 0 : 1));
    fractions.push_back(fmt::format("{} = \\frac{{{}}}{{{}}}", left, above, below));
  }
  std::vector<std::string> clauses;
  if (rule_.has_momentum() ||
      std::ranges::any_of(std::array{"ss", "sy", "yy", "gs", "gy", "theta"},
                          [&](const char* key) { return has_written(key); })) {
    clauses.push_back(with_symbols("$@s_{@k-1} = @x_{@k} - @x_{@k-1}$"));
    clauses.push_back(with_symbols("$@y_{@k-1} = @g_{@k} - @g_{@k-1}$"));
  }
  if (has_written("theta"))
    clauses.push_back(with_symbols("$@angle_{@k}$ is the angle between them"));
  if (has_written("f"))
    clauses.push_back(with_symbols("$@f_{@k}$ is the value of the function at $@x_{@k}$"));
  if (has_written("cut")) {
    clauses.push_back(with_symbols(
        "$@cut_{@k}$ is $0$ if the step to $@x_{@k}$ was taken as the rule gave it, and else $1$"));
  }
  if (!fractions.empty()) {
    std::string display = "\n\\begin{gather*}\n";
    for (std::size_t i = 0; i < fractions.size(); ++i)
      display += (i == 0 ? "" : i % 2 == 0 ? ", \\\\\n" : ", \\qquad\n") + fractions[i];
    clauses.push_back(display + ".\n\\end{gather*}");
  }
  return clauses.empty() ? "" : "Here " + prose_list(clauses) + (fractions.empty() ? ".\n" : "\n");
}

std::string LatexRule::conventions() {
  std::string text;
  if (has_indicator()) text += "A condition in square brackets is $1$ if it holds, and else $0$.\n";
  const bool looks_back = looks_before_start_ || has_earlier_part();
  if (looks_back)
    text += "A term from before the start of the run is replaced by the earliest one.\n";
  if (has_earlier_part() || (looks_back && script_ &&
                             std::ranges::count(script_->statements, Statement::Kind::definition,
                                                &Statement::kind) > 0)) {
    text += with_symbols(
        "An abbreviation with an index below $1$ is first replaced by its definition, in which a\n"
        "negative $@k$ counts as $0$.\n");
  }
  if (script_ && has_any(*script_, "max", true) && has_any(*script_, "/"))
    text += "A positive number divided by $0$ is $\\infty$.\n";
  if (script_ && has_any(*script_, "* /", true))
    text += "The number $0$ times or over anything is $0$, even if that is undefined.\n";
  if (looks_back && rule_.is_adaptive())
    text +=
        "The value of $" + name("p", {}).text + "$ is that of the current step in every term.\n";
  if (script_ && has_any(*script_, "min max minof maxof") &&
      has_any(*script_, "- log ln log2 log10 asin acos"))
    text +=
        "If one of two arguments of $\\min$ or $\\max$ is undefined, the result is the second.\n";
  if (rule_.uses_lengths() && quantities_.contains({"alpha", false}))
    text += with_symbols("The inverse of the step length is $@alpha_{@k} = 1/@length_{@k}$.\n");
  return text;
}

std::string LatexRule::description() {
  const std::string& title = !rule_.label().empty()     ? rule_.label()
                             : !rule_.caption().empty() ? rule_.caption()
                                                        : rule_.name();
  const bool is_named = !rule_.is_formula() || &title != &rule_.name();
  const bool lengths = rule_.uses_lengths();
  std::string text = with_symbols(
      R"(Let $@g_{@k}$ be the gradient at $@x_{@k}$ of a quadratic whose Hessian $@A$ is symmetric
positive definite, with extreme eigenvalues $@lambda_{\mathrm{min}} \le @lambda_{\mathrm{max}}$ and
condition number $@kappa = @lambda_{\mathrm{max}}/@lambda_{\mathrm{min}}$. The gradient method
)");
  text += with_symbols(lengths ? "$@x_{@k+1} = @x_{@k} - @length_{@k} @g_{@k}"
                               : "$@x_{@k+1} = @x_{@k} - @g_{@k}/@alpha_{@k}");
  const auto moves_along = [&](std::string_view vector) {
    return script_ ? script_->coefficient_of(vector) != nullptr : rule_.has_momentum();
  };
  if (moves_along("s")) text += with_symbols(" + @beta_{@k} @s_{@k-1}");
  if (moves_along("y")) text += with_symbols(" + @gamma_{@k} @y_{@k-1}");
  const bool starts_at_rest = rule_.has_momentum() && !rule_.code().reads.past;
  if (starts_at_rest) {
    text += with_symbols("$ starts from $@x_{0} = @x_{-1}$");
  } else {
    text += with_symbols("$ starts from $@x_{0}$ and ") +
            with_symbols(lengths ? "$@length_{0} > 0$" : "$@alpha_{0} > 0$");
    if (moves_along("s") || moves_along("y")) text += ", without momentum";
  }
  text += with_symbols(", and stops if $@g_{@k} = 0$.\nFor $@k \\ge ") +
          (starts_at_rest ? "0" : "1") + "$ it takes ";
  const std::string named = is_named ? "the rule ``{}" + latex_paragraph(title) + "{}''" : "";
  if (script_) {
    text += (is_named ? named + "," : lengths ? "the step length" : "the inverse step length");
    text += "\n" + display_;
  } else {
    text +=
        with_symbols(rule_.has_momentum() ? "$@alpha_{@k}$, $@beta_{@k}$ and $@gamma_{@k}$ from "
                                          : "$@alpha_{@k}$ from ") +
        named + ", which is defined by a program";
    text += rule_.is_adaptive() ? ", with $" + name("p", {}).text + " = 1 + " +
                                      built_in("sin_theta", {}).text + "$.\n"
                                : ".\n";
  }
  text += definitions_of_quantities();
  return text + conventions();
}

}  // namespace stepdyn::detail::inline parse
