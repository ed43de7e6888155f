#include "parse/latex_symbols.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rules/parameters.hpp"
#include "text/escape.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

bool is_latin_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// The characters of a name for math mode. Empty if one of them has no symbol.
std::string math_characters(std::string_view name) {
  constexpr std::string_view kMath = "\\ensuremath{";
  std::string result;
  while (!name.empty()) {
    std::size_t size = 1;
    while (size < name.size() && continues_character(name[size])) ++size;
    const char c = name[0];
    const std::string text = latex_text(name.substr(0, size));
    if (is_latin_letter(c) || (c >= '0' && c <= '9') || c == '_') {
      result += text;
    } else if ((c == '\xCE' || c == '\xCF') && text.starts_with(kMath)) {
      result += text.substr(kMath.size(), text.size() - kMath.size() - 1);
      if (size < name.size()) result += ' ';
    } else {
      return "";
    }
    name.remove_prefix(size);
  }
  return result;
}

/// A name without a subscript, or the subscript itself.
std::string math_word(const std::string& word) {
  if (word == "pi") return "\\pi";
  if (word.find_first_not_of("0123456789") == std::string::npos) return word;
  const std::string greek = symbol_for(word);
  if (count_characters(greek) == 1) return math_characters(greek);
  const std::string characters = math_characters(word);
  return characters.empty() ? "" : "\\mathrm{" + characters + "}";
}

/// The stem of a name, and what follows its first underscore, or else its final digits.
std::pair<std::string, std::string> stem_and_subscript(const std::string& name) {
  const std::size_t mark = name.find('_');
  if (mark != std::string::npos && mark > 0 && mark + 1 < name.size())
    return {name.substr(0, mark), name.substr(mark + 1)};
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  return {name.substr(0, digits), name.substr(digits)};
}

/// The letters for a key, in order of preference.
std::vector<std::string_view> letters_for(const std::string& key) {
  static const std::map<std::string, std::string_view> table{{"k", "k n nu"},
                                                             {"length", "t tau h gamma"},
                                                             {"alpha", "alpha beta a"},
                                                             {"beta", "beta b mu"},
                                                             {"gamma", "gamma delta nu"},
                                                             {"cut", "chi iota"},
                                                             {"angle", "theta phi psi"},
                                                             {"theta", "theta zeta omega"},
                                                             {"radius", "rho r"},
                                                             {"part", "u v w"},
                                                             {"A", "A H Q"},
                                                             {"x", "x z w"},
                                                             {"g", "g r"},
                                                             {"s", "s d"},
                                                             {"y", "y w"},
                                                             {"c", "c a"},
                                                             {"m", "m N"},
                                                             {"M", "M U"},
                                                             {"R", "R Q"},
                                                             {"j", "j l"},
                                                             {"kappa", "kappa chi"},
                                                             {"lambda", "lambda Lambda"},
                                                             {"epsilon", "epsilon xi"}};
  const auto found = table.find(key);
  return split_words(found != table.end() ? found->second : std::string_view(key));
}

double width_of_character(char c) {
  if (is_listed({&c, 1}, "+ - = < >")) return 1.33;
  if (is_listed({&c, 1}, "m w M W")) return c < 'a' ? 1.08 : 0.86;
  if (is_listed({&c, 1}, "( ) [ ] , . | i l t")) return 0.42;
  return c == ' ' ? 0 : c >= 'A' && c <= 'Z' ? 0.82 : 0.53;
}

/// Removes one character, command or group from the front, and returns its width.
double take_width(std::string_view& text) {
  if (text.empty()) return 0;
  const char c = text[0];
  text.remove_prefix(1);
  if (c == '{') {
    double sum = 0;
    while (!text.empty() && text[0] != '}') sum += take_width(text);
    if (!text.empty()) text.remove_prefix(1);
    return sum;
  }
  if (c == '_' || c == '^') {
    // In a script, operators have no space around them.
    const std::string_view before = text;
    const double full = take_width(text);
    const auto operators = std::ranges::count_if(before.substr(0, before.size() - text.size()),
                                                 [](char d) { return d == '+' || d == '-'; });
    const double script = 0.8 * (full - 0.5 * static_cast<double>(operators));
    return text.starts_with('^') ? std::max(script, take_width(text)) : script;
  }
  if (c != '\\') return width_of_character(c);
  std::size_t size = 0;
  while (size < text.size() && is_latin_letter(text[size])) ++size;
  const std::string_view command = text.substr(0, std::max<std::size_t>(size, 1));
  text.remove_prefix(command.size());
  if (command == "frac") {
    const double numerator = take_width(text);
    return std::max(numerator, take_width(text)) + 0.3;
  }
  if (is_listed(command, "mathrm mathtt , left right")) return command[0] == 'm' ? 0 : 0.25;
  if (is_listed(command, "le ge ne sqrt infty")) return 1.33;
  if (is_listed(command, "max min exp log sin cos tan")) return 2;
  if (is_listed(command, "bmod sinh cosh tanh arcsin arccos arctan")) return 3;
  return 0.7;
}

}  // namespace

std::string LatexSymbol::at(const std::string& index) const {
  const std::string below = !is_sequence        ? subscript
                            : subscript.empty() ? index
                                                : subscript + "," + index;
  return below.empty() ? letter : letter + "_{" + below + "}";
}

LatexSymbol LatexSymbols::for_user(const std::string& name, bool is_sequence) {
  constexpr double kMaxWidth = 8;
  const auto [stem, subscript] = stem_and_subscript(name == kOwnLambda ? "lambda" : name);
  const auto is_free = [&](const LatexSymbol& symbol) {
    // The parameter a1 would look like the first value of a state a.
    const auto clashes = [&](const LatexSymbol& other) {
      const auto covers = [](const LatexSymbol& a, const LatexSymbol& b) {
        return a.is_sequence && a.subscript.empty() && !b.is_sequence && !b.subscript.empty();
      };
      return symbol.letter == other.letter && (symbol.subscript == other.subscript ||
                                               covers(symbol, other) || covers(other, symbol));
    };
    return latex_width(symbol.at("k")) <= kMaxWidth && std::ranges::none_of(taken_, clashes);
  };
  LatexSymbol symbol{math_word(stem), math_word(subscript), is_sequence};
  // The letter k in a subscript would look like the index of a step.
  if (symbol.letter.empty() || subscript == "k" || symbol.subscript.empty() != subscript.empty() ||
      !is_free(symbol)) {
    const std::string characters = math_characters(name);
    symbol = {"\\mathtt{" + characters + "}", "", is_sequence};
    if (characters.empty() || !is_free(symbol))
      symbol = {"\\mathsf{v}", std::to_string(taken_.size() + 1), is_sequence};
  }
  return taken_.emplace_back(symbol);
}

const std::string& LatexSymbols::own(const std::string& key) {
  if (const auto known = own_.find(key); known != own_.end()) return known->second;
  std::vector<std::string> letters;
  for (const std::string_view word : letters_for(key))
    letters.push_back(math_word(std::string(word)));
  const std::string usual = letters.empty() ? "" : letters[0];
  for (const char* const accent : {"tilde", "hat", "bar", "check", "breve"})
    letters.push_back(fmt::format("\\{}{{{}}}", accent, usual));
  const auto free = std::ranges::find_if(letters, [&](const std::string& letter) {
    return std::ranges::count(taken_, letter, &LatexSymbol::letter) == 0;
  });
  taken_.push_back(
      {free != letters.end() ? *free : fmt::format("{{{}^{{({})}}}}", usual, taken_.size())});
  return own_[key] = taken_.back().letter;
}

LatexSymbol LatexSymbols::own_with_subscript(const std::string& key) {
  const auto [stem, subscript] = stem_and_subscript(key);
  return {own(stem), subscript == "star" ? "*" : math_word(subscript)};
}

std::string latex_number(double value) {
  if (value < 0) return "-" + latex_number(-value);
  if (std::isinf(value)) return "\\infty";
  std::string digits = fmt::format("{}", value);
  int exponent = 0;
  if (const std::size_t mark = digits.find('e'); mark != std::string::npos) {
    exponent = std::stoi(digits.substr(mark + 1));
    digits.resize(mark);
  } else if (digits.ends_with("00000")) {
    exponent = static_cast<int>(digits.size()) - 1;
    digits.resize(digits.find_last_not_of('0') + 1);
    if (digits.size() > 1) digits.insert(1, ".");
  } else {
    return digits;
  }
  return fmt::format("{}10^{{{}}}", digits == "1" ? "" : digits + " \\cdot ", exponent);
}

double latex_width(std::string_view mathematics) {
  double sum = 0;
  while (!mathematics.empty()) sum += take_width(mathematics);
  return sum;
}

}  // namespace stepdyn::detail::inline parse
