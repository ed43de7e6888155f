#pragma once

#include <stepdyn/rule.hpp>

#include "parse/syntax.hpp"

namespace stepdyn::detail::inline parse {

/// The parsed statements of a step rule's formula. The constructor throws a SyntaxError if they are
/// inconsistent.
class Script {
 public:
  static constexpr std::size_t kMaxStates = 16;
  /// Including comments and white space.
  static constexpr std::size_t kMaxTextBytes = 1 << 16;

  /// `parameters` are the names that get their values from outside the text. `lengths` adds the
  /// statement `use lengths`.
  explicit Script(std::string_view text, const std::vector<std::string>& parameters = {},
                  bool lengths = false);
  /// The rule must be a formula.
  static Script of(const Rule& rule);

  /// The definition, `state` or `param` statement of this name, or null.
  [[nodiscard]] const Statement* find(std::string_view name) const;
  /// The `next` statement of this state, or null.
  [[nodiscard]] const Statement* next_of(std::string_view state) const;
  /// The `along` statement of "s" or "y", or null.
  [[nodiscard]] const Statement* coefficient_of(std::string_view vector) const;
  [[nodiscard]] bool mentions(std::string_view name) const;

  /// All but `rule` and `use lengths`. The last one gives the result.
  std::vector<Statement> statements;
  /// The text of `rule`, or nothing.
  std::string label;
  /// Whether the result, and bb1, bb2, sd, mg and alpha, are step lengths and not their inverses.
  bool uses_lengths = false;
  /// The text without its comments, on one line.
  std::string one_line;

 private:
  void take_headings();
  void check_statements() const;
};

/// blank_comments(), after a check of the text's size.
std::string without_comments(std::string_view text);
/// The statements that begin at these columns, joined by semicolons.
std::string on_one_line(std::string_view text, const std::vector<std::size_t>& beginnings);

/// Whether a tree holds this name.
bool mentions(const Syntax& tree, std::string_view name);

/// "alpha" or "α".
bool is_alpha(std::string_view name);

}  // namespace stepdyn::detail::inline parse
