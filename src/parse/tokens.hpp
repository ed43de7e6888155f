// The lexer of formulas and .ode files, and messages that point into their text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parse/syntax.hpp"

namespace stepdyn::detail::inline parse {

struct Token {
  /// A `label` is the TEXT of the statement `rule TEXT` or `objective TEXT`.
  enum class Kind { number, name, symbol, label, end };
  Kind kind = Kind::end;
  /// In its ASCII spelling: λ is "lambda", − is "-", and ** is "^".
  std::string text;
  std::size_t column = 0;
  bool starts_line = false;
};

/// Ends with a token of kind `end`. Throws a SyntaxError at a character that has no meaning.
std::vector<Token> tokenise(std::string_view text, Dialect dialect, std::size_t first_column);

/// The text with each comment, from # to the end of its line, turned into as many spaces.
std::string blank_comments(std::string_view text);

/// A name with λ, θ and the like spelled out.
std::string spell(std::string_view name);
bool is_name(std::string_view text);

/// For an error message, two indented lines: the text around a column, and a caret under it.
std::string point_at(std::string_view text, std::size_t column);
/// "column 5: message" and those two lines. In a text of several lines it names the line too.
std::string locate(std::string_view text, std::size_t column, std::string_view message);

}  // namespace stepdyn::detail::inline parse
