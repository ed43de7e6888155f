#include "parse/objective_script.hpp"

#include <algorithm>

#include "parse/lowering.hpp"
#include "parse/script.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

using ObjectiveKind = ObjectiveStatement::Kind;

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

/// Adds what `part` uses, except for the names that are bound around it.
void merge_uses(NameUses& uses, const NameUses& part, const std::vector<std::string>& bound) {
  for (const std::string& name : part.names) {
    if (std::ranges::count(bound, name) == 0) add_once(uses.names, name);
  }
  uses.has_dependent_sum = uses.has_dependent_sum || part.has_dependent_sum;
}

std::vector<std::string> argument_names(const Syntax& left) {
  std::vector<std::string> names;
  if (is_entry(left)) return names;
  for (const Syntax& argument : left.arguments) names.push_back(argument.text);
  return names;
}

/// Whether the statement is f = ..., f(x) = ..., f(x, y) = ... or f(x, y, z) = ...
bool defines_f(const ObjectiveStatement& statement) {
  return statement.kind == ObjectiveKind::definition && statement.left.text == "f" &&
         std::string_view("x,y,z").starts_with(join(argument_names(statement.left), ","));
}

}  // namespace

bool NameUses::has(std::string_view name) const { return std::ranges::count(names, name) > 0; }

bool is_sum(const Syntax& tree) {
  return tree.kind == Syntax::Kind::call && tree.text == "sum" && !tree.indexed;
}

bool is_entry(const Syntax& tree) { return tree.indexed && tree.text == "x"; }

ObjectiveScript::ObjectiveScript(std::string_view text) {
  const std::string bare = without_comments(text);
  statements = parse_objective_statements(bare);
  std::vector<std::size_t> beginnings;
  for (const ObjectiveStatement& statement : statements) {
    beginnings.push_back(statement.beginning);
    for (const Syntax& value : statement.values) find_indices(value);
    if (statement.kind != ObjectiveKind::label) continue;
    if (!name.empty()) {
      throw SyntaxError(statement.beginning,
                        "the objective has a name already; a file holds one objective");
    }
    name = statement.left.text;
    const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7F; };
    if (name.empty() || count_characters(name) > Rule::kMaxLabelLength ||
        std::ranges::any_of(name, is_control)) {
      throw SyntaxError(statement.beginning, "a name must be one line of 1 to {} characters",
                        Rule::kMaxLabelLength);
    }
  }
  if (name.empty()) name = on_one_line(bare, beginnings);
  choose_result(count_characters(text) + 1);
  for (const ObjectiveStatement& statement : statements) declare(statement);

  for (const ObjectiveStatement& statement : statements) {
    for (const Syntax& value : statement.values) analyse(value, argument_names(statement.left));
  }
  result_uses = uses(*result);
  for (const ObjectiveStatement* const statement : boundary_values)
    merge_uses(result_uses, uses(statement->values[0]), {});
  refuse_misnamed_statements();
}

const ObjectiveStatement* ObjectiveScript::find(const std::string& wanted) const {
  const auto found = definitions_.find(wanted);
  return found == definitions_.end() ? nullptr : found->second;
}

bool ObjectiveScript::is_letter_variable(const std::string& letter) const {
  return !is_indexed && is_listed(letter, "x y z") && find(letter) == nullptr && !is_index(letter);
}

void ObjectiveScript::find_indices(const Syntax& tree) {
  is_indexed = is_indexed || is_entry(tree);
  if (tree.kind == Syntax::Kind::call && tree.text == "x" && !tree.indexed)
    throw SyntaxError(tree.column, "an entry of x is written x[i], and a product x*(...)");
  if (is_sum(tree)) {
    const Syntax& index = tree.arguments[kSumIndex];
    if (is_listed(index.text, "x n"))
      throw SyntaxError(index.column, index.text + " cannot be the index of a sum");
    indices_.insert(index.text);
  }
  for (const Syntax& argument : tree.arguments) find_indices(argument);
}

void ObjectiveScript::choose_result(std::size_t last_column) {
  for (const ObjectiveStatement& statement : statements) {
    if (statement.kind != ObjectiveKind::result) continue;
    if (result != nullptr) {
      throw SyntaxError(statement.beginning,
                        "an earlier expression gives f already. To continue it, start this line "
                        "with an operator; to define a name, write a = ...");
    }
    result = statement.values.data();
  }
  if (result != nullptr) return;
  const auto found = std::ranges::find_if(statements, defines_f);
  if (found == statements.end()) {
    for (const ObjectiveStatement& statement : statements) {
      if (statement.kind != ObjectiveKind::definition || statement.left.text != "f") continue;
      throw SyntaxError(statement.left.column,
                        "the arguments of f must be x, y, z in that order, as in f(x, y) = ... For "
                        "more variables, write f = ... with x[1], x[2] and so on");
    }
    throw SyntaxError(last_column,
                      "there is no expression for f. Write it as f = ..., or as a statement of its "
                      "own; a line that starts with + or - continues the line before");
  }
  found->kind = ObjectiveKind::result;
  found->left = {};
  result = found->values.data();
}

void ObjectiveScript::declare(const ObjectiveStatement& statement) {
  if (statement.kind == ObjectiveKind::result || statement.kind == ObjectiveKind::label) return;
  const Syntax& left = statement.left;
  const auto refuse = [&](const std::string& reason) {
    throw SyntaxError(left.column, left.text + " " + reason);
  };
  if (is_entry(left)) {
    if (!is_indexed) refuse("has no entries here, because f does not use x[...]");
    boundary_values.push_back(&statement);
    return;
  }
  if (left.text == "x") refuse("is the variable. To give the start, write start = ...");
  if (is_index(left.text)) refuse("is the index of a sum, and cannot be defined");
  if (is_sum(left) || (!left.arguments.empty() && is_function(left.text)))
    refuse("is built in, and cannot be defined");
  if (is_listed(left.text, "start minimum block") || (is_indexed && left.text == "n")) {
    if (statement.kind == ObjectiveKind::parameter) refuse("cannot be a parameter");
    if (!left.arguments.empty() && text_of(left) != "start[i]") refuse("takes no arguments");
  }
  std::set<std::string> seen;
  for (const Syntax& argument : left.arguments) {
    if (argument.kind != Syntax::Kind::name || !seen.insert(argument.text).second) {
      throw SyntaxError(argument.column,
                        "the arguments of a definition must be different names, as in r(a, b) = "
                        "... or w[i] = ...");
    }
  }
  if (!definitions_.emplace(left.text, &statement).second) refuse("is defined already");
}

const NameUses& ObjectiveScript::analyse(const Syntax& value,
                                         const std::vector<std::string>& arguments) {
  if (visited_.insert(&value).second) {
    NameUses found;
    collect(value, arguments, found);
    uses_[&value] = std::move(found);
  }
  return uses(value);
}

void ObjectiveScript::collect(const Syntax& tree, const std::vector<std::string>& arguments,
                              NameUses& into) {
  if (is_sum(tree)) {
    NameUses term;
    collect(tree.arguments[kSumTerm], arguments, term);
    NameUses own{.names = {}, .arguments = term.arguments};
    for (const SumArgument limit : {kSumFirst, kSumLast, kSumStep})
      collect(tree.arguments[limit], arguments, own);
    merge_uses(own, term, {tree.arguments[kSumIndex].text});
    merge_uses(into, own, {});
    for (const std::string& argument : own.arguments) add_once(into.arguments, argument);
    for (const std::string& used : own.names) into.has_dependent_sum |= is_index(used);
    uses_[&tree] = std::move(own);
    return;
  }
  for (const Syntax& argument : tree.arguments) collect(argument, arguments, into);
  const bool is_plain = tree.kind == Syntax::Kind::name;
  if (!is_plain && tree.kind != Syntax::Kind::call) return;
  const ObjectiveStatement* const definition = find(tree.text);
  if (is_plain && !is_index(tree.text) && std::ranges::count(arguments, tree.text) > 0) {
    add_once(into.arguments, tree.text);
  } else if (definition != nullptr && definition->kind == ObjectiveKind::definition &&
             is_plain == definition->left.arguments.empty()) {
    const Syntax& value = definition->values[0];
    if (visited_.contains(&value) && !uses_.contains(&value))
      throw SyntaxError(tree.column, tree.text + " is defined in terms of itself");
    used_.insert(tree.text);
    std::vector<std::string> bound = argument_names(definition->left);
    const NameUses& inner = analyse(value, bound);
    std::erase_if(bound, [&](const std::string& argument) { return !is_index(argument); });
    merge_uses(into, inner, bound);
  } else if (is_plain) {
    add_once(into.names, tree.text);
  }
}

/// A definition that nothing uses is harmless, unless its writer meant a statement of the language.
void ObjectiveScript::refuse_misnamed_statements() const {
  for (const auto& [defined, statement] : definitions_) {
    if (statement->kind != ObjectiveKind::definition || used_.contains(defined)) continue;
    const auto refuse_if = [&, &defined = defined, &statement = statement](
                               std::string_view words, std::string_view advice) {
      if (!is_listed(to_lower(defined), words) || is_listed(defined, "start minimum")) return;
      throw SyntaxError(statement->left.column, "nothing uses {}; {}", defined, advice);
    };
    refuse_if("start x0 x_0 y z init initial", "the start is written start = ...");
    refuse_if("minimum min fmin f_min fstar f_star", "the least value is written minimum = ...");
    refuse_if("f", "another expression gives the objective");
  }
}

}  // namespace stepdyn::detail::inline parse
