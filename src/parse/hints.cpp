#include "parse/hints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

struct Hint {
  /// Separated by spaces.
  std::string_view words;
  std::string_view advice;
};

constexpr std::string_view kNoVectors =
    "a formula has no vectors, only their inner products: sᵀs is ss, sᵀy is sy, yᵀy is yy and gᵀg "
    "is gg. So s'*y, s@y and dot(s, y) are all sy, and ‖s‖ is sqrt(ss)";
constexpr std::string_view kEarlierSteps =
    "a value one step earlier is prev(x), and two steps earlier prev(x, 2)";

constexpr auto kCharacterHints = std::to_array<Hint>({
    {"' ’ ′ @ ᵀ ⊤ ⟨ ‖ .T .dot", kNoVectors},
    {":= ← ≔", "a definition is written with =, and a variable's next value as next t = ..."},
    {":",
     "a formula has no ranges. The largest and smallest x of the last m steps, which MATLAB takes "
     "from x(k-m+1:k), are maxof(x, m) and minof(x, m)"},
    {"[ {",
     "only round brackets group terms, and there are no indices: a value one step earlier "
     "is prev(x)"},
    {".* ./ .^", "the operators are *, / and ^, without a dot"},
    {"~=", "write != for 'not equal'"},
    {"~ !", "write not(...)"},
    {"%", "the remainder is mod(a, b), and a comment starts with #"},
    {"?", "write if(condition, a, b)"},
    {"\\", "a formula is not LaTeX: write a/b for \\frac{a}{b}, and names without a backslash"},
    {".",
     "write a function without its module, as in sqrt(x). Vectors appear only in the inner "
     "products ss, sy, yy and gg"},
});

constexpr std::string_view kSumsForVectors =
    "an objective has no vectors, only their entries: xᵀx is sum(i=1..n, x[i]^2)";

/// These come before kCharacterHints, whose advice on rules does not apply to an objective.
constexpr auto kObjectiveCharacterHints = std::to_array<Hint>({
    {"' ’ ′ @ ᵀ ⊤ ⟨ ‖ ∑ .T .dot", kSumsForVectors},
    {":= ← ≔", "a definition is written with ="},
    {":", "a range is written as in sum(i=1..n, x[i]^2) or sum(i=1..n step 2, x[i]^2)"},
    {"{ ᵢ ₙ", "only round brackets group terms, and an entry of x is written x[i]"},
    {".* ./ .^", "the operators are *, / and ^, without a dot"},
    {".", "write a function without its module, as in sqrt(x)"},
});

// The next two tables are in lower case, without underscores.
constexpr auto kNameHints = std::to_array<Hint>({
    {"ys sty yts sdoty ydots", "sᵀy is sy"},
    {"sts sdots", "sᵀs is ss"},
    {"yty ydoty", "yᵀy is yy"},
    {"gtg gdotg", "gᵀg is gg"},
    {"sg gts stg gdots sdotg", "gᵀs is gs"},
    {"yg gty ytg gdoty ydotg", "gᵀy is gy"},
    {"s y g sk yk gk norms normy normg snorm ynorm gnorm", kNoVectors},
    {"alphaprev prevalpha alphaold oldalpha lastalpha alphak",
     "the last step's value is prev(alpha)"},
    {"nan", "test a value with isfinite(x)"},
    {"infinity infty", "infinity is inf"},
    {"kappa κ", "the condition number is lambda"},
});
constexpr auto kFunctionHints = std::to_array<Hint>({
    {"dot inner vdot norm transpose sum", kNoVectors},
    {"sqr square", "the square is x^2, and the square root is sqrt(x)"},
    {"previous last lag alpha α bb1 bb2 ss sy yy gg gs gy sd mg", kEarlierSteps},
    {"ifelse iif where select", "write if(condition, a, b)"},
    {"minimum fmin", "write min(a, b)"},
    {"maximum fmax", "write max(a, b)"},
    {"clip clamp", "write min(max(x, low), high)"},
    {"fabs", "write abs(x)"},
    {"power", "write a^b"},
    {"arcsin arccos arctan arctan2", "the inverse functions are asin, acos, atan and atan2"},
    {"rem fmod", "mod(a, b) is the remainder with the sign of b"},
    {"cot", "write 1/tan(x)"},
});

std::string simplified(std::string_view name) {
  std::string key = to_lower(name);
  std::erase(key, '_');
  return key;
}

/// Whether two names differ only in letter case, underscores, or a letter typed twice. ss, yy and
/// gg are too short for the last of these.
bool is_same_word(std::string_view a, std::string_view b) {
  std::array words{simplified(a), simplified(b)};
  if (words[0] == words[1]) return true;
  if (std::min(words[0].size(), words[1].size()) < 3) return false;
  for (std::string& word : words) {
    const auto is_doubled = [](char x, char y) { return x == y && x >= 'a' && x <= 'z'; };
    word.erase(std::unique(word.begin(), word.end(), is_doubled), word.end());
  }
  return words[0] == words[1];
}

std::string hint_for_prefix(std::span<const Hint> hints, std::string_view rest) {
  for (const auto& [words, advice] : hints) {
    for (const std::string_view word : split_words(words)) {
      if (rest.starts_with(word)) return fmt::format("; {}", advice);
    }
  }
  return "";
}

std::string hint_among(std::span<const Hint> hints, std::string_view name,
                       const std::vector<std::string>& known) {
  for (const auto& [words, advice] : hints) {
    if (is_listed(simplified(name), words)) return fmt::format("; {}", advice);
  }
  for (const std::string& candidate : known) {
    if (is_same_word(name, candidate)) return fmt::format("; did you mean '{}'?", candidate);
  }
  return "";
}

}  // namespace

std::string hint_for_character(std::string_view rest, Dialect dialect) {
  if (dialect == Dialect::xpp) return "";
  const std::string own =
      dialect == Dialect::objective ? hint_for_prefix(kObjectiveCharacterHints, rest) : "";
  return own.empty() ? hint_for_prefix(kCharacterHints, rest) : own;
}

std::string hint_for_objective_function(std::string_view name) {
  if (is_listed(simplified(name), "dot inner vdot norm transpose mean σ"))
    return fmt::format("; {}", kSumsForVectors);
  // The advice on a rule's vectors and its earlier steps does not apply.
  const std::string hint = hint_for_function(name, {});
  return hint.ends_with(kNoVectors) || hint.ends_with(kEarlierSteps) ? "" : hint;
}

std::string hint_for_name(std::string_view name, const std::vector<std::string>& known) {
  return hint_among(kNameHints, name, known);
}

std::string hint_for_function(std::string_view name, const std::vector<std::string>& known) {
  return hint_among(kFunctionHints, name, known);
}

std::string hint_for_operator(std::string_view word) {
  const std::string key = to_lower(word);
  if (key == "and" || key == "or") return "; write & for 'and', and | for 'or'";
  return is_listed(key, "if then else") ? "; write if(condition, a, b)" : "";
}

}  // namespace stepdyn::detail::inline parse
