#include "parse/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "parse/hints.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

/// A spelling that a user may type, and the one that a Token holds for it.
using Spelling = std::pair<std::string_view, std::string_view>;

// Longer spellings come before those they start with.
constexpr auto kSymbols = std::to_array<Spelling>({
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "&"}, {"||", "|"},
    {"+", "+"},  {"-", "-"},   {"*", "*"},   {"/", "/"},   {"^", "^"},   {"<", "<"},  {">", ">"},
    {"&", "&"},  {"|", "|"},   {"(", "("},   {")", ")"},   {",", ","},   {"−", "-"},  {"–", "-"},
    {"×", "*"},  {"·", "*"},   {"⋅", "*"},   {"∗", "*"},   {"÷", "/"},   {"≤", "<="}, {"≥", ">="},
    {"≠", "!="}, {"²", "²"},   {"³", "³"},   {";", ";"},   {"=", "="},
});
constexpr auto kObjectiveSymbols =
    std::to_array<Spelling>({{"[", "["}, {"]", "]"}, {"...", ".."}, {"..", ".."}, {"…", ".."}});
constexpr auto kLetters = std::to_array<Spelling>({
    {"λ", "lambda"},
    {"θ", "theta"},
    {"ϑ", "theta"},
    {"π", "pi"},
    {"τ", "tau"},
    {"√", "sqrt"},
    {"∞", "inf"},
    {"₁", "1"},
    {"₂", "2"},
});
constexpr std::array<std::string_view, 7> kSpaces{" ",      "\t",     "\n",    "\r",
                                                  "\u00A0", "\u2009", "\u202F"};

const Spelling* match(std::span<const Spelling> table, std::string_view text) {
  for (const Spelling& spelling : table) {
    if (text.starts_with(spelling.first)) return &spelling;
  }
  return nullptr;
}

std::size_t space_length(std::string_view text) {
  for (const std::string_view space : kSpaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
/// The length in bytes of the name at the front of `text`: Latin and Greek letters, digits and
/// underscores.
std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::string_view rest = text.substr(length);
    const char c = rest[0];
    if (const Spelling* const letter = match(kLetters, rest)) {
      length += letter->first.size();
    } else if ((c == '\xCE' || c == '\xCF') && rest.size() > 1 && continues_character(rest[1])) {
      length += 2;
    } else if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
               (length > 0 && is_digit(c))) {
      ++length;
    } else {
      break;
    }
  }
  return length;
}

std::size_t number_length(std::string_view text) {
  const auto skip = [&](std::size_t from, std::string_view set) {
    return std::min(text.find_first_not_of(set, from), text.size());
  };
  const std::size_t mantissa = skip(0, "0123456789.");
  if (mantissa == 0 || mantissa == text.size() || to_lower(text.substr(mantissa, 1)) != "e")
    return mantissa;
  std::size_t digits = mantissa + 1;
  for (const std::string_view sign : {"+", "-", "−"}) {
    if (text.substr(mantissa + 1).starts_with(sign)) digits += sign.size();
  }
  return digits < text.size() && is_digit(text[digits]) ? skip(digits, "0123456789") : mantissa;
}

const Spelling* match_symbol(std::string_view text, Dialect dialect) {
  const Spelling* const symbol = match(kSymbols, text);
  return symbol == nullptr && dialect == Dialect::objective ? match(kObjectiveSymbols, text)
                                                            : symbol;
}

/// The length in bytes of the statement `rule TEXT` or `objective TEXT` at the front of `text`, or
/// 0. Where an operator follows it, the first word is an ordinary name.
std::size_t label_statement_length(std::string_view text, Dialect dialect) {
  const std::size_t word = name_length(text);
  if (to_lower(text.substr(0, word)) != (dialect == Dialect::objective ? "objective" : "rule"))
    return 0;
  const std::string_view statement = text.substr(0, text.find_first_of(";\n"));
  std::string_view rest = statement.substr(word);
  while (const std::size_t length = space_length(rest)) rest.remove_prefix(length);
  const Spelling* const symbol = match(kSymbols, rest);
  return rest.empty() || (symbol != nullptr && symbol->second != "(") ? 0 : statement.size();
}

/// A point that begins no number, as in s.T, np.sqrt or MATLAB's .*
bool is_lone_point(std::string_view text) {
  return text[0] == '.' && (text.size() == 1 || !is_digit(text[1]));
}

}  // namespace

std::string spell(std::string_view name) {
  std::string result;
  while (!name.empty()) {
    const Spelling* const letter = match(kLetters, name);
    result += letter != nullptr ? letter->second : name.substr(0, 1);
    name.remove_prefix(letter != nullptr ? letter->first.size() : 1);
  }
  return result;
}

bool is_name(std::string_view text) { return !text.empty() && name_length(text) == text.size(); }

std::string point_at(std::string_view text, std::size_t column) {
  constexpr std::size_t kContext = 40;
  const std::size_t first = column > kContext ? column - kContext : 1;
  std::string shown;
  std::size_t at = 0;
  for (const char c : text) {
    if (!continues_character(c)) ++at;
    if (at >= first && at < column + kContext)
      shown += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return "\n  " + shown + "\n  " + std::string(std::max(column, first) - first, ' ') + "^";
}

std::string locate(std::string_view text, std::size_t column, std::string_view message) {
  std::string line_prefix;
  if (trim(text).find('\n') != std::string_view::npos) {
    std::size_t line = 1;
    text = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
    for (std::size_t end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
      const std::size_t length = count_characters(text.substr(0, end + 1));
      if (column <= length) break;
      column -= length;
      text.remove_prefix(end + 1);
      ++line;
    }
    text = text.substr(0, text.find('\n'));
    line_prefix = fmt::format("line {}, ", line);
  }
  column = std::min(column, count_characters(text) + 1);
  return fmt::format("{}column {}: {}{}", line_prefix, column, message, point_at(text, column));
}

std::string blank_comments(std::string_view text) {
  std::string result;
  bool in_comment = false;
  for (const char c : text) {
    in_comment = c == '#' || (in_comment && c != '\n');
    if (!in_comment || !continues_character(c)) result += in_comment ? ' ' : c;
  }
  return result;
}

std::vector<Token> tokenise(std::string_view text, Dialect dialect, std::size_t first_column) {
  std::vector<Token> tokens;
  std::size_t column = first_column;
  bool starts_line = false;
  while (!text.empty()) {
    const std::size_t count = tokens.size();
    std::size_t length = 0;
    const bool may_start_statement =
        dialect != Dialect::xpp && (tokens.empty() || starts_line || tokens.back().text == ";");
    if (length = space_length(text); length > 0) {
      starts_line = starts_line || text[0] == '\n';
    } else if (length = may_start_statement ? label_statement_length(text, dialect) : 0;
               length > 0) {
      std::string_view label = text.substr(0, length).substr(name_length(text));
      while (const std::size_t skipped = label.starts_with(':') ? 1 : space_length(label))
        label.remove_prefix(skipped);
      tokens.push_back({Token::Kind::label, collapse_spaces(label), column});
    } else if (const Spelling* const symbol = match_symbol(text, dialect)) {
      length = symbol->first.size();
      tokens.push_back({Token::Kind::symbol, std::string(symbol->second), column});
    } else if (length = number_length(text); length > 0 && !is_lone_point(text)) {
      // In 1..n the points are not part of the number.
      if (dialect == Dialect::objective)
        length = std::min(length, text.substr(0, length).find(".."));
      std::string digits(text.substr(0, length));
      if (const std::size_t minus = digits.find("−"); minus != std::string::npos) {
        digits.replace(minus, 3, "-");
      }
      tokens.push_back({Token::Kind::number, digits, column});
    } else if (length = name_length(text); length > 0) {
      tokens.push_back({Token::Kind::name, spell(text.substr(0, length)), column});
    } else {
      for (length = 1; length < text.size() && continues_character(text[length]);) ++length;
      throw SyntaxError(column, "unexpected character " + quote(text.substr(0, length)) +
                                    hint_for_character(text, dialect));
    }
    if (tokens.size() > count) tokens.back().starts_line = std::exchange(starts_line, false);
    column += count_characters(text.substr(0, length));
    text.remove_prefix(length);
  }
  tokens.push_back({Token::Kind::end, "", column});
  return tokens;
}

}  // namespace stepdyn::detail::inline parse
