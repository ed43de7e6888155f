#include "spaces/method/method_map.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "expr/evaluator.hpp"
#include "objectives/objective_code.hpp"
#include "rules/code.hpp"
#include "rules/parameters.hpp"
#include "solver/flat_step.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// The solver holds |α| between these.
constexpr double kLeastAlpha = 1e-30, kGreatestAlpha = 1e30;

Expr inner_product(const Exprs& a, const Exprs& b) {
  Expr sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum = sum + a[i] * b[i];
  return sum;
}

Exprs difference_of(const Exprs& a, const Exprs& b) {
  Exprs result;
  for (std::size_t i = 0; i < a.size(); ++i) result.push_back(a[i] - b[i]);
  return result;
}

Moments<Expr> moments_of(const Exprs& s, const Exprs& y) {
  // Lagrange's identity gives ss·yy − sy² as a sum of squares.
  Exprs minors;
  for (std::size_t i = 0; i < s.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) minors.push_back(s[i] * y[j] - s[j] * y[i]);
  }
  return {inner_product(s, s), inner_product(s, y), inner_product(y, y),
          inner_product(minors, minors)};
}

/// What a rule carries from step to step, in this order: its variables, the last α, whether that
/// step was cut, whether the delay lines are filled, and those.
struct Carried {
  explicit Carried(const Rule& rule) : stream(rule.code().program, rule.code().layout) {
    for (const auto& [name, start] : rule.variables()) variables.push_back({name, start});
    const auto add = [&](const std::string& name) {
      variables.push_back({name, 0});
      return variables.size() - 1;
    };
    const UsedInputs& reads = rule.code().reads;
    if (reads.max_alpha_age > 0) alpha = add("alpha_prev");
    if (reads.has(PointValue::cut)) cut = add("cut");
    if (!stream.delays.empty()) is_filled = add("has_history");
    first_delayed = variables.size();
    for (std::size_t i = stream.layout.inputs(); i < stream.program.inputs(); ++i)
      add(fmt::format("history{}", i - stream.layout.inputs() + 1));
  }

  StreamingRule stream;
  std::vector<Variable> variables;
  std::optional<std::size_t> alpha, cut, is_filled;
  std::size_t first_delayed = 0;
};

/// A point with f and its gradient there.
struct TracedPoint {
  TracedPoint(const Program& objective, Exprs position, const Exprs& parameters)
      : x(std::move(position)),
        arguments(concatenate(x, std::span(parameters).first(objective.inputs() - x.size()))),
        f(objective(arguments)[0]),
        g(objective.jacobian(arguments, x.size())),
        gg(inner_product(g, g)) {}

  Exprs x, arguments;
  Expr f;
  Exprs g;
  Expr gg;
};

/// Records one step, from symbols for the state and the parameters.
class StepTracer {
 public:
  StepTracer(const Rule& rule, const Program& objective, const Carried& carried, std::size_t n,
             const Exprs& state, const Exprs& parameters)
      : rule_(rule),
        objective_(objective),
        carried_(carried),
        now_(objective, concatenate(std::span(state).first(n), {}), parameters),
        before_(objective, concatenate(std::span(state).subspan(is_two_point(rule) ? n : 0, n), {}),
                parameters),
        s_(difference_of(now_.x, before_.x)),
        y_(difference_of(now_.g, before_.g)),
        last_(moments_of(s_, y_)),
        held_(concatenate(std::span(state).last(carried.variables.size()), {})) {}

  /// The next state, and then the auxiliary quantities.
  [[nodiscard]] Exprs step(const Exprs& rule_parameters, const std::optional<Expr>& max_step,
                           const std::optional<Expr>& first_step) const {
    const RuleLayout& layout = carried_.stream.layout;
    const UsedInputs& reads = rule_.code().reads;
    Exprs next = held_;
    const Exprs out = run_rule(rule_parameters, next);

    // The rule is skipped at the first step, and by the safeguard after a flat step or one with
    // sᵀy ≤ 0.
    const Expr has_moved = reads.past ? last_.ss > 0 : Expr(1);
    const Expr is_flat = reads.past ? last_.yy <= kFlatChange * kFlatChange * now_.gg : Expr(0);
    const Expr has_curvature =
        needs_safeguard(rule_, reads) ? select(is_flat, 0, last_.sy > 0) : Expr(1);
    const Expr by_rule = has_moved * has_curvature;
    for (std::size_t i = 0; i < next.size(); ++i) next[i] = select(by_rule, next[i], held_[i]);
    // After a flat step, any other rule runs, but its answer counts only if the step is no longer
    // than the safeguard's.
    const Expr& own = out[RuleLayout::kAlphaOutput];
    const Expr safe =
        sqrt(select(is_flat, now_.gg / (kFlatGrowth * kFlatGrowth), last_.yy) / last_.ss);
    const Expr is_taken =
        needs_safeguard(rule_, reads) ? by_rule : has_moved * select(is_flat, abs(own) >= safe, 1);
    Expr alpha = select(has_moved, select(is_taken, own, safe),
                        first_step ? Expr(1 / *first_step) : sqrt(now_.gg));
    const Expr held = min(kGreatestAlpha, max(kLeastAlpha, abs(alpha)));
    alpha = select(alpha < 0, -held, held);

    Expr is_cut = has_moved * (1 - is_taken);
    Exprs move;
    for (std::size_t i = 0; i < s_.size(); ++i) {
      move.push_back(-now_.g[i] / alpha);
      if (!rule_.has_momentum()) continue;
      move[i] = move[i] + select(is_taken, out[layout.along_s()], 0) * s_[i] +
                select(is_taken, out[layout.along_y()], 0) * y_[i];
    }
    if (max_step) {
      const Expr excess = max(1, sqrt(inner_product(move, move)) / *max_step);
      for (Expr& component : move) component = component / excess;
      alpha = alpha * excess;
      is_cut = max(is_cut, excess > 1);
    }
    if (carried_.alpha) next[*carried_.alpha] = alpha;
    if (carried_.cut) next[*carried_.cut] = is_cut;

    Exprs result;
    Expr largest = 0;
    for (std::size_t i = 0; i < move.size(); ++i) {
      result.push_back(now_.x[i] + move[i]);
      largest = max(largest, abs(now_.g[i]));
    }
    if (is_two_point(rule_)) result = concatenate(result, now_.x);
    // The solver takes the product with the Hessian from one more gradient.
    const Expr gradients = reads.gradient ? 1 + by_rule : Expr(1);
    return concatenate(concatenate(result, next),
                       Exprs{now_.f, sqrt(now_.gg), largest, alpha, gradients});
  }

 private:
  /// The inputs of the rule's streaming program, without its delay lines.
  [[nodiscard]] Exprs inputs(const Exprs& rule_parameters) const {
    const RuleLayout& layout = carried_.stream.layout;
    Exprs in(carried_.stream.program.inputs());
    const auto set = [&](std::size_t first, std::span<const Expr> values) {
      std::ranges::copy(values, in.begin() + static_cast<std::ptrdiff_t>(first));
    };
    set(layout.moments(1), flatten(last_));
    if (rule_.code().reads.gradient) {
      const Program gradient = trace(
          objective_.inputs(), [&](const Exprs& at) { return objective_.jacobian(at, s_.size()); });
      set(layout.moments(0),
          flatten(moments_of(now_.g, gradient.derivative(now_.arguments, now_.g))));
    }
    in[layout.gg(0)] = now_.gg;
    in[layout.gg(1)] = before_.gg;
    // A start of two points has no last α, and leaves 0 in its place.
    if (carried_.alpha) {
      const Expr& alpha = held_[*carried_.alpha];
      in[layout.alpha(1)] = select(alpha, alpha, sqrt(before_.gg / last_.ss));
    }
    set(layout.parameter(0), rule_parameters);
    set(layout.variable(0), std::span(held_).first(rule_.variables().size()));
    if (!layout.has_point_values()) return in;
    in[layout.point_value(PointValue::gs, 0)] = inner_product(now_.g, s_);
    in[layout.point_value(PointValue::gy, 0)] = inner_product(now_.g, y_);
    in[layout.point_value(PointValue::f, 0)] = now_.f;
    in[layout.point_value(PointValue::f, 1)] = before_.f;
    if (carried_.cut) in[layout.point_value(PointValue::cut, 0)] = held_[*carried_.cut];
    return in;
  }

  /// Returns the rule's outputs, and writes its variables and delay lines into `next`.
  Exprs run_rule(const Exprs& rule_parameters, Exprs& next) const {
    const StreamingRule& stream = carried_.stream;
    Exprs in = inputs(rule_parameters);
    for (const auto& [source, first, length, original_slot] : stream.delays) {
      // The first time that the rule runs, its one step stands for all earlier ones.
      const Expr newest = stream.program.expand(in)[source];
      const std::size_t stored = carried_.first_delayed + first - stream.layout.inputs();
      for (std::size_t i = 0; i < length; ++i) {
        in[first + i] = select(held_[*carried_.is_filled], held_[stored + i], newest);
        next[stored + i] = i == 0 ? newest : in[first + i - 1];
      }
    }
    if (carried_.is_filled) next[*carried_.is_filled] = 1;
    Exprs out = stream.program(in);
    for (std::size_t i = 0; i < rule_.variables().size(); ++i)
      next[i] = out[RuleLayout::next_variable(i)];
    return out;
  }

  const Rule& rule_;
  const Program& objective_;
  const Carried& carried_;
  TracedPoint now_, before_;
  Exprs s_, y_;
  Moments<Expr> last_;
  Exprs held_;
};

}  // namespace

bool is_two_point(const Rule& rule) {
  return rule.kind() != Rule::Kind::recorded || rule.code().reads.past || rule.has_momentum();
}

bool is_smooth_at_rest(const Rule& rule) {
  const UsedInputs& reads = rule.code().reads;
  if (rule.kind() != Rule::Kind::recorded || reads.past || reads.gradient) return false;
  // What is left can read gᵀg, which is 0 there, and f. With any other value for f and for the
  // parameters that have none, α must not be 0 and no division may be by 0.
  constexpr double kGeneric = 0.7390851332;
  const Program& program = rule.program();
  const RuleLayout& layout = rule.code().layout;
  std::vector<double> slots(program.inputs(), kGeneric);
  slots[layout.gg(0)] = 0;
  for (std::size_t i = 0; i < rule.parameters().size(); ++i)
    slots[layout.parameter(i)] = kGeneric / static_cast<double>(i + 2);
  for (const auto& [op, from, value] : program.code()) {
    if (op == Op::divide && slots[from[1]] == 0) return false;
    slots.push_back(op == Op::constant ? value
                                       : apply(op, slots[from[0]], slots[from[1]], slots[from[2]]));
  }
  const double alpha = slots[program.outputs()[RuleLayout::kAlphaOutput]];
  return alpha != 0 && !std::isinf(alpha);
}

std::string why_no_explicit_map(const Rule& rule, const Objective& objective,
                                const SolveOptions& options) {
  if (options.line_search != LineSearch::none) return "the method has a line search";
  if (rule.kind() != Rule::Kind::recorded) return "the rule keeps whole vectors";
  if (rule.code().reads.counter) return "the rule reads the counter k";
  if (options.first_step && !rule.code().reads.past) return "the first step is not the rule's own";
  const std::size_t size =
      (is_two_point(rule) ? 2 : 1) * objective.size() + Carried(rule).variables.size();
  if (size > System::kMaxVariables) {
    return fmt::format("the method's state has {} numbers, past the limit of {}", size,
                       System::kMaxVariables);
  }
  return objective.code().program() ? "" : "the objective is not a formula";
}

std::vector<Variable> position_variables(const Objective& objective, bool has_previous) {
  const std::size_t n = std::min(objective.size(), System::kMaxVariables);
  std::vector<Variable> variables;
  for (std::size_t i = 0; i < (has_previous ? 2 * n : n); ++i) {
    variables.push_back(
        {objective.variable_name(i % n) + (i < n ? "" : "_prev"), objective.start()[i % n]});
  }
  return variables;
}

System method_system(const Rule& rule, const Objective& objective, const SolveOptions& options,
                     const std::vector<Parameter>& parameters) {
  const Program f = *objective.code().program();
  const Carried carried(rule);
  std::vector<Variable> variables = position_variables(objective, is_two_point(rule));
  for (Variable variable : carried.variables) {
    while (std::ranges::count(variables, variable.name, &Variable::name) > 0) variable.name += '_';
    variables.push_back(variable);
  }
  const auto definition = [&](const Exprs& state, const Exprs& values) {
    const auto value_of = [&](std::string_view name) {
      return values[parameter_index(parameters, name, rule.name())];
    };
    Exprs of_rule;
    for (const Parameter& own : rule.parameters()) of_rule.push_back(value_of(own.name));
    std::optional<Expr> first_step = options.first_step;
    if (!first_step && objective.code().is_quadratic_form) {
      // The exact step is gᵀg/gᵀAg, and Ag is the gradient at the point g.
      const TracedPoint start(f, concatenate(std::span(state).first(objective.size()), {}), values);
      first_step = start.gg / inner_product(start.g, TracedPoint(f, start.g, values).g);
    }
    return StepTracer(rule, f, carried, objective.size(), state, values)
        .step(of_rule, options.max_step ? std::optional(value_of(kMaxStepParameter)) : std::nullopt,
              first_step);
  };
  return {rule.name(), variables, parameters, definition,
          std::vector<std::string>(kMethodAuxiliaries)};
}

}  // namespace stepdyn::detail::inline spaces
