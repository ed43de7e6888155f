#include "parse/script.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "parse/tokens.hpp"
#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

/// Calls `change` on every name in the tree.
void for_each_name(Syntax& tree, const std::function<void(Syntax&)>& change) {
  if (tree.kind == Syntax::Kind::name) change(tree);
  for (Syntax& argument : tree.arguments) for_each_name(argument, change);
}

}  // namespace

std::string without_comments(std::string_view text) {
  if (text.size() > Script::kMaxTextBytes) {
    throw SyntaxError(1,
                      "with its comments, a formula is past the limit of {} bytes, and without "
                      "them it may have {} characters",
                      Script::kMaxTextBytes, kMaxExpressionLength);
  }
  return blank_comments(text);
}

std::string on_one_line(std::string_view text, const std::vector<std::size_t>& beginnings) {
  if (trim(text).find('\n') == std::string_view::npos) return std::string(trim(text));
  std::vector<std::string> parts(beginnings.size());
  std::size_t column = 0;
  std::size_t part = 0;
  for (const char c : text) {
    if (!continues_character(c)) ++column;
    if (part + 1 < parts.size() && column == beginnings[part + 1]) ++part;
    if (c != ';') parts[part] += c;
  }
  for (std::string& statement : parts) statement = collapse_spaces(statement);
  return join(parts, "; ");
}

Script::Script(std::string_view text, const std::vector<std::string>& parameters, bool lengths) {
  const std::string bare = without_comments(text);
  statements = parse_statements(bare);
  std::vector<std::size_t> beginnings;
  for (const Statement& statement : statements) beginnings.push_back(statement.beginning);
  one_line = on_one_line(bare, beginnings);
  take_headings();
  if (lengths && !std::exchange(uses_lengths, true)) one_line = "use lengths; " + one_line;

  using enum Statement::Kind;
  for (Statement& statement : statements) {
    if (statement.kind == definition && is_alpha(statement.name)) statement.kind = result;
    if (statement.kind == parameter && statement.name == "lambda") statement.name = kOwnLambda;
  }
  const bool has_own_lambda = find(kOwnLambda) != nullptr;
  for (Statement& statement : statements) {
    for_each_name(statement.value, [&](Syntax& name) {
      if (find(name.text) != nullptr) return;
      if (has_own_lambda && name.text == "lambda") name.text = kOwnLambda;
      if (to_lower(name.text) != "inf" || std::ranges::count(parameters, name.text) > 0) return;
      name.kind = Syntax::Kind::number;
      name.value = HUGE_VAL;
    });
  }
  // `next`, `along` and `param` statements may follow the result, which is then moved to the end.
  const auto last = std::find_if(statements.rbegin(), statements.rend(), [](const Statement& s) {
    return s.kind != next && s.kind != along && s.kind != parameter;
  });
  if (last == statements.rend() || last->kind != result) {
    const bool ends_in_definition = last != statements.rend() && last->kind == definition;
    throw SyntaxError(
        count_characters(text) + 1, "the formula must end with an expression for {}, such as bb1{}",
        uses_lengths ? "the step length" : "α",
        ends_in_definition ? fmt::format(". If that is {0}, leave out '{0} ='", last->name) : "");
  }
  std::rotate(statements.rbegin(), last, last + 1);
  check_statements();
}

Script Script::of(const Rule& rule) {
  std::vector<std::string> names;
  for (const Parameter& parameter : rule.parameters()) names.push_back(parameter.name);
  return Script(rule.name(), names);
}

void Script::take_headings() {
  for (const Statement& statement : statements) {
    uses_lengths = uses_lengths || statement.kind == Statement::Kind::use_lengths;
    if (statement.kind != Statement::Kind::label) continue;
    if (!label.empty())
      throw SyntaxError(statement.column, "the rule has a name already; a file holds one rule");
    label = statement.name;
  }
  std::erase_if(statements, [](const Statement& s) { return s.kind > Statement::Kind::result; });
}

void Script::check_statements() const {
  using enum Statement::Kind;
  std::size_t states = 0;
  for (const Statement& statement : statements) {
    const auto& [kind, name, column, beginning, value] = statement;
    if (kind == result) {
      if (&statement == &statements.back()) continue;
      throw SyntaxError(column,
                        "only the last expression gives the step; name this one, as in a = ...");
    }
    if (kind == along) {
      if (coefficient_of(name) == &statement) continue;
      throw SyntaxError(column, "along {} is given already", name);
    }
    if (kind == next && (find(name) == nullptr || find(name)->kind != state))
      throw SyntaxError(column, "{0} is no state; declare it with state {0} = ...", name);
    if ((kind == next ? next_of(name) : find(name)) != &statement) {
      throw SyntaxError(
          column, name + (kind == next ? " has a next value already" : " is defined already"));
    }
    if (kind == state && ++states > kMaxStates)
      throw SyntaxError(column, "this is past the limit of {} states", kMaxStates);
  }
}

const Statement* Script::find(std::string_view name) const {
  for (const Statement& s : statements) {
    if (s.name == name && s.kind <= Statement::Kind::parameter) return &s;
  }
  return nullptr;
}

const Statement* Script::next_of(std::string_view state) const {
  for (const Statement& s : statements) {
    if (s.name == state && s.kind == Statement::Kind::next) return &s;
  }
  return nullptr;
}

const Statement* Script::coefficient_of(std::string_view vector) const {
  for (const Statement& s : statements) {
    if (s.name == vector && s.kind == Statement::Kind::along) return &s;
  }
  return nullptr;
}

bool Script::mentions(std::string_view name) const {
  return std::ranges::any_of(statements,
                             [&](const Statement& s) { return detail::mentions(s.value, name); });
}

bool mentions(const Syntax& tree, std::string_view name) {
  return (tree.kind == Syntax::Kind::name && tree.text == name) ||
         std::ranges::any_of(tree.arguments,
                             [&](const Syntax& argument) { return mentions(argument, name); });
}

bool is_alpha(std::string_view name) { return name == "alpha" || name == "α"; }

}  // namespace stepdyn::detail::inline parse
