// Parses expressions and statements into syntax trees.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace stepdyn::detail::inline parse {

constexpr std::size_t kMaxExpressionLength = 4096;
constexpr std::size_t kMaxNesting = 100;

/// An error at a column, counted in characters from 1. Callers add where the text came from.
class SyntaxError : public std::runtime_error {
 public:
  SyntaxError(std::size_t at, const std::string& message) : runtime_error(message), column(at) {}
  template <class First, class... Rest>
  SyntaxError(std::size_t at, fmt::format_string<const First&, const Rest&...> format,
              const First& first, const Rest&... rest)
      : SyntaxError(at, fmt::format(format, first, rest...)) {}

  std::size_t column;
};

struct Syntax {
  enum class Kind { number, name, call, operation };
  Kind kind = Kind::number;
  /// A name as typed, or an operator in its ASCII spelling.
  std::string text{};
  double value = 0;
  std::size_t column = 0;
  std::vector<Syntax> arguments{};
  bool bracketed = false;
  /// Whether a call has square brackets, as x[i] has.
  bool indexed = false;
};

/// XPPAUT binds comparisons tighter than + and *, and groups powers from the left. In its dialect
/// an expression that it would read differently from a mathematician is refused. An objective
/// also has x[i] and sum(i=1..n step 2, term). That is a call whose arguments are the index, the
/// two limits, the step and the term.
enum class Dialect { formula, xpp, objective };

/// `first_column` is where the text begins in its line.
Syntax parse_expression(std::string_view text, Dialect dialect, std::size_t first_column = 1);

/// The tree as it could be typed, with the brackets that it had.
std::string text_of(const Syntax& tree);

/// One part of a formula: `name = value`, the same after `state`, `param`, `next` or `along`, the
/// expression for the result, `rule TEXT` or `use lengths`.
struct Statement {
  enum class Kind { definition, state, parameter, next, along, result, label, use_lengths };
  Kind kind = Kind::result;
  /// For a label, its text.
  std::string name{};
  /// The columns of the name and of the statement's first character.
  std::size_t column = 0;
  std::size_t beginning = 0;
  Syntax value{};
};

/// Statements end at a semicolon, or at a line break where the next line cannot continue them.
/// The text must have no comments.
std::vector<Statement> parse_statements(std::string_view text);

/// One part of an objective: `left = values`, the same after `param`, the expression for f, or
/// `objective TEXT`.
struct ObjectiveStatement {
  enum class Kind { definition, parameter, result, label };
  Kind kind = Kind::result;
  /// The column of the first character.
  std::size_t beginning = 0;
  /// A name or a call. For a label, it holds the text.
  Syntax left{};
  /// Only the start has more than one.
  std::vector<Syntax> values{};
};

/// Like parse_statements().
std::vector<ObjectiveStatement> parse_objective_statements(std::string_view text);

}  // namespace stepdyn::detail::inline parse
