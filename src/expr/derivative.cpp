// Exact derivatives of a Program, and the distances to the points where it is not differentiable.

#include <algorithm>
#include <cmath>

#include "expr/gradient.hpp"
#include "expr/program.hpp"

namespace stepdyn::detail::inline expr {
namespace {

/// The chain rule for f = op(a, b, c), given the derivatives of the arguments.
Expr chain_rule(Op op, const Expr& f, const Expr& a, const Expr& b, const Expr& da, const Expr& db,
                const Expr& dc) {
  // clang-format off
  switch (op) {
    case Op::add: return da + db;
    case Op::subtract: return da - db;
    case Op::multiply: return da * b + a * db;
    case Op::divide: return (da - f * db) / b;
    case Op::negate: return -da;
    case Op::abs: return select(a < 0, -da, da);
    case Op::sqrt: return da / (2 * f);
    case Op::exp: return f * da;
    case Op::log: return da / a;
    case Op::sin: return cos(a) * da;
    case Op::cos: return -sin(a) * da;
    case Op::tan: return (1 + f * f) * da;
    case Op::asin: return da / sqrt(1 - a * a);
    case Op::acos: return -da / sqrt(1 - a * a);
    case Op::atan: return da / (1 + a * a);
    case Op::sinh: return cosh(a) * da;
    case Op::cosh: return sinh(a) * da;
    case Op::tanh: return (1 - f * f) * da;
    case Op::erf: return exp(-a * a) / sqrt(atan(Expr(1))) * da;
    case Op::erfc: return -exp(-a * a) / sqrt(atan(Expr(1))) * da;
    // The first term is b·a^(b−1)·da, without a second power; it is 0 at a = 0 for b > 1.
    case Op::pow: return select(a, b * f / a, select(b - 1, select(b < 1, b / a, 0), 1)) * da +
                         select(a, f * log(a), 0) * db;
    case Op::atan2: return (b * da - a * db) / (a * a + b * b);
    case Op::min: return select(a < b, da, db);
    case Op::max: return select(b < a, da, db);
    case Op::select: return select(a, db, dc);
    default: return 0;
  }
  // clang-format on
}

/// The derivative of the result with respect to one slot, as factor·rest. Keeping the constant
/// apart lets signs and constant multiples merge, which saves operations.
struct Adjoint {
  double factor = 1;
  Expr rest = 0;
  /// Whether the slot reaches the result other than through a branch of a select, min or max.
  bool is_unconditional = false;

  [[nodiscard]] bool is_zero() const { return constant_value(rest) == 0.0; }
  [[nodiscard]] Expr value() const {
    const std::optional<double> constant = constant_value(rest);
    return constant ? Expr(factor * *constant) : factor * rest;
  }
  [[nodiscard]] Adjoint times(double constant) const {
    return std::isnormal(factor * constant) ? Adjoint{factor * constant, rest}
                                            : Adjoint{1, constant * value()};
  }

  void add(const Adjoint& term) {
    if (term.is_zero()) return;
    if (is_zero()) {
      factor = term.factor;
      rest = term.rest;
    } else if (std::abs(factor) == std::abs(term.factor)) {
      rest = factor == term.factor ? rest + term.rest : rest - term.rest;
    } else {
      rest = value() + term.value();
      factor = 1;
    }
  }
};

/// What the slot f = op(a, b, c), whose adjoint is `own`, adds to the adjoint of one argument.
Adjoint contribution(Op op, const Expr& f, const Expr& a, const Expr& b, std::size_t argument,
                     const Adjoint& own) {
  if (op == Op::add || op == Op::subtract || op == Op::negate)
    return own.times(op == Op::add || (op == Op::subtract && argument == 0) ? 1 : -1);
  if (op == Op::multiply) {
    if (const auto constant = constant_value(argument == 0 ? b : a)) return own.times(*constant);
  }
  std::array<Expr, 3> along;
  along.at(argument) = own.rest;
  const Expr term = chain_rule(op, f, a, b, along[0], along[1], along[2]);
  // On a branch that is not taken the adjoint is 0, and the partial derivative may be NaN. The same
  // holds at 0 for the root in a^1.5, which is recorded as a·√a.
  const bool needs_guard = op == Op::sqrt || (!own.is_unconditional && op != Op::select);
  return {own.factor, needs_guard ? select(own.rest, term, 0) : term};
}

}  // namespace

Exprs value_and_gradient(const Program& program, const Exprs& arguments, const Expr& seed) {
  const Exprs values = program.expand(arguments);
  const std::size_t result = program.outputs()[0];
  std::vector<Adjoint> adjoints(program.slots());
  const std::optional<double> constant_seed = constant_value(seed);
  adjoints[result] = constant_seed ? Adjoint{1, 1}.times(*constant_seed) : Adjoint{1, seed};
  adjoints[result].is_unconditional = true;
  for (std::size_t slot = program.slots(); slot-- > program.inputs();) {
    const auto& [op, from, value] = program.instruction(slot);
    const Adjoint& own = adjoints[slot];
    if (own.is_zero()) continue;
    const bool is_square = op == Op::multiply && from[0] == from[1];
    const bool is_branch = op == Op::select || op == Op::min || op == Op::max;
    for (std::size_t i = 0; i < (is_square ? 1 : arity(op)); ++i) {
      const Adjoint term = contribution(op, values[slot], values[from[0]], values[from[1]], i, own);
      if (term.is_zero()) continue;
      Adjoint& target = adjoints[from.at(i)];
      target.add(is_square ? term.times(2) : term);
      if (own.is_unconditional && !is_branch) target.is_unconditional = true;
    }
  }
  Exprs outputs{values[result]};
  for (std::size_t i = 0; i < program.inputs(); ++i) outputs.push_back(adjoints[i].value());
  return outputs;
}

Exprs Program::derivative(const Exprs& arguments, const Exprs& direction) const {
  const Exprs values = expand(arguments);
  Exprs derivatives = direction;
  derivatives.resize(inputs_);
  derivatives.reserve(slots());
  for (const auto& [op, from, value] : code_) {
    derivatives.push_back(chain_rule(op, values[derivatives.size()], values[from[0]],
                                     values[from[1]], derivatives[from[0]], derivatives[from[1]],
                                     derivatives[from[2]]));
  }
  return outputs_among(derivatives);
}

Exprs Program::jacobian(const Exprs& arguments, std::size_t count, std::size_t first) const {
  Exprs matrix(outputs_.size() * count);
  for (std::size_t column = 0; column < count; ++column) {
    Exprs direction(first + column + 1);
    direction.back() = 1;
    const Exprs derivatives = derivative(arguments, direction);
    for (std::size_t row = 0; row < derivatives.size(); ++row)
      matrix[row * count + column] = derivatives[row];
  }
  return matrix;
}

Program kink_distances(const Program& program, const std::vector<std::size_t>& ignored) {
  const Exprs values = program.expand(symbols(program.inputs()));
  // A slot is live when some output depends on it through the branches that are taken.
  Exprs live(program.slots());
  for (const std::size_t slot : program.outputs()) live[slot] = 1;
  Exprs distances;
  for (std::size_t slot = program.slots(); slot-- > program.inputs();) {
    const auto& [op, from, value] = program.instruction(slot);
    if (op == Op::constant) continue;
    const Expr& a = values[from[0]];
    const Expr& b = values[from[1]];

    std::array<Expr, 3> taken{1, 1, 1};
    if (op == Op::select) taken = {1, select(a, 1, 0), select(a, 0, 1)};
    if (op == Op::min) taken = {a <= b, b <= a, 0};
    if (op == Op::max) taken = {b <= a, a <= b, 0};
    for (std::size_t i = 0; i < arity(op); ++i) {
      live[from[i]] = live[from[i]] + live[slot] * taken[i];
    }

    if (std::ranges::count(ignored, slot) > 0) continue;
    if (op >= Op::min && op <= Op::equal) {
      distances.push_back(select(live[slot], (a - b) / (1 + abs(a) + abs(b)), 1));
    } else if (op == Op::abs || op == Op::floor) {
      distances.push_back(select(live[slot], op == Op::abs ? a : a - floor(a + 0.5), 1));
    }
  }
  return {program.inputs(), distances};
}

}  // namespace stepdyn::detail::inline expr
