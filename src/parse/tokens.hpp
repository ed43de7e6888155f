#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace stepdyn::detail {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind = Kind::end;
  /// In its plain spelling: λ is "lambda", − is "-", and ** is "^".
  std::string text;
  std::size_t column = 0;
};

/// Ends with a token of kind `end`. Throws a SyntaxError at a character that has no meaning.
std::vector<Token> tokenise(std::string_view text, std::size_t first_column);

}  // namespace stepdyn::detail
