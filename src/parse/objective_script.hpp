// The statements of a typed objective, and the names that each part of it uses.
#pragma once

#include <map>
#include <set>

#include "parse/syntax.hpp"

namespace stepdyn::detail::inline parse {

/// What an expression uses, directly or through definitions.
struct NameUses {
  /// Variables, parameters and indices of sums that it does not contain, in order of appearance.
  std::vector<std::string> names;
  /// Arguments of the definition in which it stands.
  std::vector<std::string> arguments;
  /// Whether it contains a sum that uses the index of another.
  bool has_dependent_sum = false;

  [[nodiscard]] bool has(std::string_view name) const;
};

/// The positions of the arguments of a sum in its Syntax.
enum SumArgument : std::size_t { kSumIndex, kSumFirst, kSumLast, kSumStep, kSumTerm };

bool is_sum(const Syntax& tree);
/// Whether the tree is x[...].
bool is_entry(const Syntax& tree);

/// The constructor throws a SyntaxError if the statements are inconsistent.
class ObjectiveScript {
 public:
  explicit ObjectiveScript(std::string_view text);
  ObjectiveScript(const ObjectiveScript&) = delete;
  ObjectiveScript& operator=(const ObjectiveScript&) = delete;

  /// The definition or `param` statement of this name, or null.
  [[nodiscard]] const ObjectiveStatement* find(const std::string& name) const;
  /// For a sum, or for a statement's value.
  [[nodiscard]] const NameUses& uses(const Syntax& tree) const { return uses_.at(&tree); }
  /// Whether the name is i or the index of a sum. A definition that uses such a name takes its
  /// value from the place where the definition is used.
  [[nodiscard]] bool is_index(const std::string& name) const { return indices_.contains(name); }
  /// Whether the name is one of x, y and z, and stands for a variable.
  [[nodiscard]] bool is_letter_variable(const std::string& name) const;

  std::vector<ObjectiveStatement> statements;
  /// The expression for f.
  const Syntax* result = nullptr;
  /// The statements such as x[0] = 0.
  std::vector<const ObjectiveStatement*> boundary_values;
  /// What f and the boundary values use.
  NameUses result_uses;
  /// Whether the variables are x[1] to x[n], and not x, y and z.
  bool is_indexed = false;
  /// The text of `objective TEXT`, or else the whole text without its comments, on one line.
  std::string name;

 private:
  void find_indices(const Syntax& tree);
  void choose_result(std::size_t last_column);
  void declare(const ObjectiveStatement& statement);
  const NameUses& analyse(const Syntax& value, const std::vector<std::string>& arguments);
  void collect(const Syntax& tree, const std::vector<std::string>& arguments, NameUses& uses);
  void refuse_misnamed_statements() const;

  std::map<std::string, const ObjectiveStatement*> definitions_;
  std::set<std::string> indices_{"i"};
  std::map<const Syntax*, NameUses> uses_;
  /// The values whose analysis has begun, and the definitions that some expression uses.
  std::set<const Syntax*> visited_;
  std::set<std::string> used_;
};

}  // namespace stepdyn::detail::inline parse
