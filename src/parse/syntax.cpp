// A precedence-climbing parser.

#include "parse/syntax.hpp"

#include <fmt/format.h>

#include <cmath>

#include "parse/hints.hpp"
#include "parse/lowering.hpp"
#include "parse/tokens.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

enum Precedence { kNone, kOr, kAnd, kComparison, kSum, kProduct, kSign, kPower };

Precedence precedence_of(std::string_view symbol) {
  if (symbol == "|") return kOr;
  if (symbol == "&") return kAnd;
  if (symbol == "+" || symbol == "-") return kSum;
  if (symbol == "*" || symbol == "/") return kProduct;
  if (symbol == "^") return kPower;
  return symbol != "=" && symbol.find_first_of("<>=") != std::string_view::npos ? kComparison
                                                                                : kNone;
}

/// The precedence of the tree's top operator, or kNone if it has none or is in brackets.
Precedence top_precedence(const Syntax& tree) {
  if (tree.kind != Syntax::Kind::operation || tree.bracketed) return kNone;
  return tree.arguments.size() == 1 ? kSign : precedence_of(tree.text);
}

/// XPPAUT takes `not` for an operator that binds like a product, and not for a function.
void refuse_unbracketed_not(const Syntax& operand) {
  if (operand.kind != Syntax::Kind::call || operand.bracketed || to_lower(operand.text) != "not")
    return;
  throw SyntaxError(
      operand.column,
      "this is ambiguous: XPPAUT does not end 'not' at its bracket. Write (not(...))");
}

class Parser {
 public:
  Parser(std::vector<Token> tokens, Dialect dialect)
      : tokens_(std::move(tokens)), dialect_(dialect) {}

  Syntax single_expression() {
    Syntax tree = binary(kOr);
    if (peek().kind != Token::Kind::end) throw unexpected("an operator");
    return tree;
  }

  std::vector<Statement> statements() {
    std::vector<Statement> all;
    do {
      all.push_back(statement());
      end_statement(!all.back().name.empty());
    } while (peek().kind != Token::Kind::end);
    return all;
  }

  std::vector<ObjectiveStatement> objective_statements() {
    std::vector<ObjectiveStatement> all;
    do {
      all.push_back(objective_statement());
      end_statement(all.back().kind != ObjectiveStatement::Kind::result);
    } while (peek().kind != Token::Kind::end);
    return all;
  }

 private:
  void end_statement(bool has_name) {
    if (peek().text == "," && peek().kind == Token::Kind::symbol && has_name) {
      throw SyntaxError(peek().column,
                        "expected an operator, but found ','; a number has a decimal point, and "
                        "statements are separated by semicolons or line breaks");
    }
    if (peek().kind != Token::Kind::end && peek().text != ";" && !peek().starts_line)
      throw unexpected(peek().text == "=" ? "an operator such as '=='" : "an operator");
    while (accept(";")) continue;
  }

  ObjectiveStatement objective_statement() {
    using Kind = ObjectiveStatement::Kind;
    ObjectiveStatement result{.beginning = peek().column};
    if (peek().kind == Token::Kind::label) {
      result.kind = Kind::label;
      result.left = node(Syntax::Kind::name, take());
      return result;
    }
    if (peek(1).kind == Token::Kind::name && !peek(1).starts_line && accept("param")) {
      result.kind = Kind::parameter;
      result.left = node(Syntax::Kind::name, take());
      if (!accept("=")) {
        throw SyntaxError(result.left.column, "{0} needs a default, as in param {0} = 1",
                          result.left.text);
      }
    } else {
      const bool is_start = peek().text == "start" && peek(1).kind != Token::Kind::end;
      if (is_start && (peek(1).kind != Token::Kind::symbol || peek(1).text == "-"))
        throw SyntaxError(peek(1).column, "write the start as in start = -1.2, 1 or start = i/n");
      Syntax first = binary(kOr);
      const bool is_named = first.kind == Syntax::Kind::name || first.kind == Syntax::Kind::call;
      if (!is_named || first.bracketed || !accept("=")) {
        result.values.push_back(std::move(first));
        return result;
      }
      result.kind = Kind::definition;
      result.left = std::move(first);
    }
    do {
      result.values.push_back(binary(kOr));
    } while (result.left.text == "start" && accept(","));
    return result;
  }

  /// Reads what follows "sum(".
  void sum_arguments(Syntax& sum) {
    if (peek().kind != Token::Kind::name || peek(1).text != "=")
      throw SyntaxError(peek().column, "a sum starts with its range, as in sum(i=1..n, x[i]^2)");
    sum.text = "sum";
    sum.arguments.push_back(node(Syntax::Kind::name, take()));
    expect("=");
    sum.arguments.push_back(nested_expression());
    expect("..");
    sum.arguments.push_back(nested_expression());
    sum.arguments.push_back(accept("step") ? nested_expression() : Syntax{.value = 1});
    expect(",");
    sum.arguments.push_back(nested_expression());
    expect(")");
  }

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
  }

  Statement statement() {
    Statement result{.column = peek().column, .beginning = peek().column};
    using Kind = Statement::Kind;
    if (peek().text == "/" && peek().kind == Token::Kind::symbol)
      throw SyntaxError(result.column,
                        "a statement cannot start with '/'; a comment starts with #");
    if (peek().kind == Token::Kind::label) {
      result.kind = Kind::label;
      result.name = take().text;
      return result;
    }
    const std::string word = to_lower(peek().text);
    const bool has_keyword = is_listed(word, "state next param along use") &&
                             peek(1).kind == Token::Kind::name && !peek(1).starts_line;
    if (has_keyword) take();
    if (has_keyword && word == "use") {
      expect("lengths");
      result.kind = Kind::use_lengths;
      return result;
    }
    if (has_keyword || (peek().kind == Token::Kind::name && peek(1).text == "=")) {
      result.kind = !has_keyword      ? Kind::definition
                    : word == "state" ? Kind::state
                    : word == "param" ? Kind::parameter
                    : word == "along" ? Kind::along
                                      : Kind::next;
      result.column = peek().column;
      result.name = take().text;
      if (result.kind == Kind::parameter && peek().text != "=")
        throw SyntaxError(result.column, "{0} needs a default, as in param {0} = 1", result.name);
      if (result.kind == Kind::along && result.name != "s" && result.name != "y")
        throw SyntaxError(result.column, "momentum is given by along s = ... and along y = ...");
      expect("=");
    }
    result.value = binary(kOr);
    return result;
  }

  /// After a name: whether the next token starts a new statement, even if it is a "(" or θ that
  /// would otherwise make the name a call.
  [[nodiscard]] bool at_line_break() const {
    return peek().starts_line && brackets_ == 0 && !is_function(tokens_[position_ - 1].text);
  }

  Token take() { return tokens_[position_++]; }

  bool accept(std::string_view text) {
    const bool found = peek().kind != Token::Kind::label && to_lower(peek().text) == text;
    if (found) ++position_;
    return found;
  }

  void expect(std::string_view text) {
    if (!accept(text)) throw unexpected(quote(text));
  }

  [[nodiscard]] SyntaxError unexpected(const std::string& wanted) const {
    return {peek().column,
            fmt::format("expected {}, but found {}{}", wanted,
                        peek().text.empty() ? "the end" : quote(peek().text),
                        dialect_ != Dialect::xpp ? hint_for_operator(peek().text) : "")};
  }

  static Syntax node(Syntax::Kind kind, const Token& token) {
    return {.kind = kind, .text = token.text, .column = token.column};
  }

  Syntax binary(int min_precedence) {
    if (++depth_ > kMaxNesting)
      throw SyntaxError(peek().column, "nesting is past the limit of {} levels", kMaxNesting);
    Syntax tree = operand();
    while (peek().kind == Token::Kind::symbol && precedence_of(peek().text) >= min_precedence) {
      Syntax joined = node(Syntax::Kind::operation, take());
      const Precedence precedence = precedence_of(joined.text);
      joined.arguments.push_back(std::move(tree));
      joined.arguments.push_back(binary(precedence == kPower ? precedence : precedence + 1));
      check_ambiguity(joined, precedence);
      tree = std::move(joined);
    }
    --depth_;
    return tree;
  }

  void check_ambiguity(const Syntax& joined, Precedence precedence) const {
    const Precedence left = top_precedence(joined.arguments[0]);
    const Precedence right = top_precedence(joined.arguments[1]);
    if (precedence == kComparison && left == kComparison)
      throw SyntaxError(joined.column, "comparisons cannot be chained; write (a < b) & (b < c)");
    if (dialect_ != Dialect::xpp) return;
    if (precedence == kComparison || precedence == kPower)
      refuse_unbracketed_not(joined.arguments[0]);
    if (precedence != kOr && precedence != kSum) refuse_unbracketed_not(joined.arguments[1]);
    // A sign after an operator is an error in XPPAUT, so it has only the usual reading.
    const bool arithmetic = left >= kSum || (right >= kSum && right != kSign);
    if ((precedence <= kComparison && arithmetic) || (precedence == kPower && right == kPower)) {
      throw SyntaxError(joined.column,
                        "this is ambiguous: XPPAUT does not give '{}' its usual precedence. Put "
                        "brackets round each side",
                        joined.text);
    }
  }

  Syntax operand() {
    if (accept("+")) return binary(kSign);
    if (peek().text == "-") {
      Syntax negated = node(Syntax::Kind::operation, take());
      negated.arguments.push_back(binary(kSign));
      if (dialect_ == Dialect::xpp) refuse_unbracketed_not(negated.arguments[0]);
      return negated;
    }
    Syntax tree = primary();
    if (peek().text == "²" || peek().text == "³") {
      const Token mark = take();
      Syntax power{
          .kind = Syntax::Kind::operation, .text = "^", .column = mark.column, .bracketed = true};
      power.arguments.push_back(std::move(tree));
      power.arguments.push_back({.value = mark.text == "²" ? 2.0 : 3.0, .column = mark.column});
      return power;
    }
    return tree;
  }

  Syntax nested_expression() {
    ++brackets_;
    Syntax tree = binary(kOr);
    --brackets_;
    return tree;
  }

  Syntax bracketed() {
    expect("(");
    Syntax tree = nested_expression();
    expect(")");
    tree.bracketed = true;
    return tree;
  }

  Syntax primary() {
    if (peek().text == "(") return bracketed();
    if (peek().kind == Token::Kind::number) {
      Syntax number = node(Syntax::Kind::number, take());
      number.value = to_number(number.text).value_or(NAN);
      if (!std::isfinite(number.value))
        throw SyntaxError(number.column, quote(number.text) + " is not a finite number");
      return number;
    }
    if (peek().kind != Token::Kind::name) throw unexpected("a number, a name or '('");
    Syntax tree = node(Syntax::Kind::name, take());
    if (at_line_break()) return tree;
    if (dialect_ == Dialect::formula && peek().kind == Token::Kind::name &&
        peek().text == "theta") {
      // "sin θ" needs no brackets.
      tree.kind = Syntax::Kind::call;
      tree.arguments.push_back(node(Syntax::Kind::name, take()));
    } else if (accept("[")) {
      tree.kind = Syntax::Kind::call;
      tree.indexed = true;
      tree.arguments.push_back(nested_expression());
      expect("]");
    } else if (dialect_ == Dialect::objective && to_lower(tree.text) == "sum" && accept("(")) {
      tree.kind = Syntax::Kind::call;
      sum_arguments(tree);
    } else if (accept("(")) {
      tree.kind = Syntax::Kind::call;
      do {
        tree.arguments.push_back(nested_expression());
      } while (accept(","));
      expect(")");
      if (to_lower(tree.text) == "if" && tree.arguments.size() == 1 && accept("then")) {
        tree.arguments.push_back(bracketed());
        expect("else");
        tree.arguments.push_back(bracketed());
      }
    }
    return tree;
  }

  std::vector<Token> tokens_;
  Dialect dialect_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
  std::size_t brackets_ = 0;
};

void check_length(std::string_view text, std::size_t first_column) {
  if (text.size() > 4 * kMaxExpressionLength || count_characters(text) > kMaxExpressionLength) {
    throw SyntaxError(first_column, "the expression is past the limit of {} characters",
                      kMaxExpressionLength);
  }
}

}  // namespace

Syntax parse_expression(std::string_view text, Dialect dialect, std::size_t first_column) {
  check_length(text, first_column);
  return Parser(tokenise(text, dialect, first_column), dialect).single_expression();
}

std::string text_of(const Syntax& tree) {
  std::vector<std::string> parts;
  for (const Syntax& argument : tree.arguments) parts.push_back(text_of(argument));
  std::string text = tree.text.empty() ? fmt::format("{}", tree.value) : tree.text;
  if (tree.kind == Syntax::Kind::call)
    text += tree.indexed ? "[" + join(parts) + "]" : "(" + join(parts) + ")";
  if (tree.kind == Syntax::Kind::operation) {
    text = parts.size() == 1 ? text + parts[0]
                             : join(parts, precedence_of(text) <= kSum ? " " + text + " " : text);
  }
  return tree.bracketed ? "(" + text + ")" : text;
}

std::vector<Statement> parse_statements(std::string_view text) {
  check_length(collapse_spaces(text), 1);
  return Parser(tokenise(text, Dialect::formula, 1), Dialect::formula).statements();
}

std::vector<ObjectiveStatement> parse_objective_statements(std::string_view text) {
  check_length(collapse_spaces(text), 1);
  return Parser(tokenise(text, Dialect::objective, 1), Dialect::objective).objective_statements();
}

}  // namespace stepdyn::detail::inline parse
