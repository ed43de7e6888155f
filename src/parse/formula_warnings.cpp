#include "parse/formula_warnings.hpp"

#include <algorithm>
#include <cmath>

#include "expr/evaluator.hpp"
#include "parse/formula_lowering.hpp"
#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline parse {
namespace {

using Samples = std::vector<std::vector<double>>;

enum class Truth : std::uint8_t { unknown, never, sometimes, always };

/// Decides a comparison that depends only on the angle θ between s and y of one step, by scanning
/// 0 < θ < π/2. States have their first values.
class AngleScan {
 public:
  AngleScan(const Rule& rule, const Script& script, const Syntax& smaller, const Syntax& larger)
      : layout_(RuleLayout::recorded(rule.parameters().size(), 1).with_point_values()) {
    std::vector<Parameter> parameters = rule.parameters();
    // The value 1 + sin θ of an adaptive p is one more input here, so that it counts as unknown.
    if (rule.is_adaptive()) parameters.push_back({"p"});
    program_ = trace(layout_.inputs(), [&](const Exprs& inputs) {
      FormulaLowering lowering(script, parameters, inputs, [&](const LaggedState& state) {
        reads_state = true;
        return Expr(first_value(*state.state).value_or(NAN));
      });
      return Exprs{lowering.lower(smaller), lowering.lower(larger)};
    });
  }

  /// Of `smaller` < `larger`.
  [[nodiscard]] Truth truth(const Samples& samples) const {
    const std::optional<std::size_t> age = only_age();
    if (!age) return Truth::unknown;
    Truth all = Truth::unknown;
    for (const std::vector<double>& values : samples) {
      const Truth one = scan(*age, values);
      if (one == Truth::unknown) return one;
      all = all == Truth::unknown || all == one ? one : Truth::sometimes;
    }
    return all;
  }

  bool reads_state = false;

 private:
  [[nodiscard]] std::optional<std::size_t> only_age() const {
    std::optional<std::size_t> found;
    for (std::size_t position = 0; position < layout_.inputs(); ++position) {
      const auto [kind, age, index] = layout_.input_at(position);
      if (!program_.uses(position) || kind == InputKind::parameter) continue;
      if (kind != InputKind::moment || found.value_or(age) != age) return {};
      found = age;
    }
    return found;
  }

  [[nodiscard]] Truth scan(std::size_t age, const std::vector<double>& values) const {
    Evaluator<long double> sides(program_);
    sides.set(values, layout_.parameter(0));
    const auto ratio = [&](long double tan_squared, long double ss, long double quotient) {
      const long double sy = ss * quotient;
      const long double gram = sy * sy * tan_squared;
      sides.set(flatten(Moments<long double>{ss, sy, (sy * sy + gram) / ss, gram}),
                layout_.moments(age));
      sides.run();
      return sides[0] / sides[1];
    };
    constexpr long double kRounding = 1e-15L;
    std::array<bool, 2> seen{};
    bool rises = false;
    bool falls = false;
    long double last = NAN;
    // Between samples, only a monotone ratio is known to stay on its side of 1. The samples avoid
    // round numbers, where the two sides could be equal.
    for (int quarter_decade = -48; quarter_decade <= 240; ++quarter_decade) {
      const long double tan_squared = std::pow(10.0L, (quarter_decade + 0.37L) / 4);
      const long double value = ratio(tan_squared, 1, 1);
      const long double noise = kRounding * std::abs(value);
      if (!std::isfinite(value) || std::abs(value - 1) <= noise) return Truth::unknown;
      seen.at(sides[0] < sides[1] ? 1 : 0) = true;
      rises = rises || value > last + noise;
      falls = falls || value < last - noise;
      last = value;
      for (const long double scale : {0x1p-80L, 0x1p80L}) {
        if (!(std::abs(ratio(tan_squared, scale, 1) - value) <= noise) ||
            !(std::abs(ratio(tan_squared, 1, scale) - value) <= noise))
          return Truth::unknown;
      }
    }
    if (seen[0] && seen[1]) return Truth::sometimes;
    return rises && falls ? Truth::unknown : seen[1] ? Truth::always : Truth::never;
  }

  RuleLayout layout_;
  Program program_;
};

class FormulaChecker {
 public:
  FormulaChecker(const Rule& rule, const Samples& samples)
      : rule_(rule), samples_(samples), script_(Script::of(rule)), other_convention_(script_) {
    other_convention_.uses_lengths = !script_.uses_lengths;
    for (const Statement& statement : script_.statements) visit(statement.value);
  }

  std::vector<std::string> warnings;

 private:
  void visit(const Syntax& tree) {
    const std::string key = to_lower(tree.text);
    if (tree.kind == Syntax::Kind::operation && tree.arguments.size() == 2) {
      if (is_listed(key, "< <= > >=")) check_condition(tree);
      if (key == "-") check_weight(tree);
    }
    if (tree.kind == Syntax::Kind::call && is_listed(key, "min max")) check_clamp(tree);
    for (const Syntax& argument : tree.arguments) visit(argument);
  }

  void check_condition(const Syntax& comparison) {
    const std::size_t first = comparison.text[0] == '<' ? 0 : 1;
    const Syntax& smaller = comparison.arguments[first];
    const Syntax& larger = comparison.arguments[1 - first];
    // A test against 0, such as sy <= 0, is a safeguard for functions that are not convex.
    const auto is_zero = [](const Syntax& side) {
      return side.kind == Syntax::Kind::number && side.value == 0;
    };
    if (is_zero(smaller) || is_zero(larger)) return;
    const AngleScan scan(rule_, script_, smaller, larger);
    const Truth truth = scan.truth(samples_);
    if (truth != Truth::never && truth != Truth::always) return;
    const bool is_convention =
        AngleScan(rule_, other_convention_, smaller, larger).truth(samples_) == Truth::sometimes;
    if (!is_convention && (scan.reads_state || truth == Truth::always)) return;
    warnings.push_back(fmt::format(
        "The condition {} {}{}, so one branch of the rule is not used. {}", text_of(comparison),
        truth == Truth::never ? "can never hold" : "always holds",
        scan.reads_state ? " while the states keep their first values" : "",
        is_convention
            ? convention_advice()
            : "It depends only on the angle between s and y, and is false at every one."));
  }

  /// min(max(x, low), high) is always `high` if low > high.
  void check_clamp(const Syntax& outer) {
    const bool is_min = to_lower(outer.text) == "min";
    if (outer.arguments.size() != 2) return;
    for (std::size_t i = 0; i < 2; ++i) {
      const Syntax& inner = outer.arguments[i];
      const Syntax& bound = outer.arguments[1 - i];
      if (inner.kind != Syntax::Kind::call || to_lower(inner.text) != (is_min ? "max" : "min"))
        continue;
      for (const Syntax& other_bound : inner.arguments) {
        const Syntax& low = is_min ? other_bound : bound;
        const Syntax& high = is_min ? bound : other_bound;
        const AngleScan scan(rule_, script_, low, high);
        if (scan.reads_state || scan.truth(samples_) != Truth::never) continue;
        warnings.push_back(fmt::format("{} always equals {}, because {} is never below {}. {}",
                                       text_of(outer), text_of(bound), text_of(low), text_of(high),
                                       convention_advice()));
      }
    }
  }

  /// Papers write θ·a + (1 − θ)·b with a weight θ.
  void check_weight(const Syntax& difference) {
    const Syntax& one = difference.arguments[0];
    const Syntax& theta = difference.arguments[1];
    if (one.kind != Syntax::Kind::number || one.value != 1 || theta.kind != Syntax::Kind::name ||
        theta.text != "theta" || script_.find("theta") != nullptr ||
        has_parameter(rule_.parameters(), "theta"))
      return;
    warnings.emplace_back(
        "In 1 - theta, theta is the angle between s and y, in radians. If it is a parameter of "
        "your rule, give it a value with --param theta=V or with the statement param theta = V.");
  }

  [[nodiscard]] std::string convention_advice() const {
    return script_.uses_lengths
               ? "With `use lengths` or --step-length, bb1 and bb2 are step lengths, so bb2 ≤ bb1. "
                 "If inverse step lengths were meant, use --formula without `use lengths`."
               : "Here bb1 and bb2 are inverse step lengths, so bb1 ≤ bb2. If the rule is written "
                 "in step lengths, as in most papers, give it with --step-length or add the "
                 "statement `use lengths`.";
  }

  const Rule& rule_;
  const Samples& samples_;
  const Script script_;
  Script other_convention_;
};

}  // namespace

std::vector<std::string> formula_warnings(const Rule& rule, const Samples& samples) {
  return rule.is_formula() ? FormulaChecker(rule, samples).warnings : std::vector<std::string>();
}

}  // namespace stepdyn::detail::inline parse
