#include "rules/scale.hpp"

#include "expr/degrees.hpp"
#include "expr/evaluator.hpp"
#include "numbers/random.hpp"

namespace stepdyn::detail::inline rules {
namespace {

constexpr std::array<double, kMomentCount> kMomentDegrees{1, 1, 1, 2};

/// The degrees of the inputs under each scaling that a scale-free rule must ignore. The first
/// scales every gᵀg, and each of the others the moments of one earlier step.
std::vector<std::vector<double>> scalings(std::size_t memory) {
  std::vector<std::vector<double>> all{gradient_degrees(false)};
  for (std::size_t age = 0; age <= memory; ++age) all.push_back(moment_degrees(age));
  return all;
}

void draw_history(Evaluator<long double>& step, const RuleLayout& layout, std::size_t memory,
                  int trial, Random& random) {
  const auto rayleigh_quotient = [&]() -> long double {
    return trial % 3 == 0 ? random.log_uniform(1e-8, 1e16) : random.log_uniform(1e-2, 1e5);
  };
  step.input(kPastLayout.counter()) = trial + 1;
  for (std::size_t age = 0; age <= memory; ++age) {
    const long double sy = rayleigh_quotient();
    const long double gram = sy * sy * random.log_uniform(1e-6, 1e4);
    step.set(flatten(Moments<long double>{1, sy, sy * sy + gram, gram}), kPastLayout.moments(age));
    step.input(kPastLayout.gg(age)) = random.log_uniform(0.1, 10);
    step.input(kPastLayout.alpha(age)) = rayleigh_quotient();
    if (!layout.has_point_values()) continue;
    step.input(layout.point_value(PointValue::gs, age)) = random.uniform(-1, 1);
    step.input(layout.point_value(PointValue::gy, age)) = sy * random.uniform(-1, 1);
    step.input(layout.point_value(PointValue::f, age)) = random.log_uniform(0.1, 10);
    step.input(layout.point_value(PointValue::cut, age)) = random.below(4) == 0 ? 1 : 0;
  }
}

/// Scales random histories and looks for a change in the outputs. Vectors are scaled by powers of
/// two up to 2^±100, which is exact and reaches past the usual safeguard constants. The states
/// begin at their first values and are carried over a few trials, since a first value can hide a
/// term.
bool samples_agree(const Program& program, const std::vector<Parameter>& parameters,
                   const std::vector<Rule::Variable>& variables,
                   const std::vector<std::vector<double>>& tested) {
  constexpr int kTrials = 200;
  const RuleLayout layout = RuleLayout::of(program, parameters.size(), variables.size());
  const std::size_t memory = UsedInputs(program, layout).memory;
  Random random{1};
  Evaluator<long double> step(program);
  const auto outputs = [&] {
    step.run();
    std::vector<long double> values;
    for (std::size_t i = 0; i < program.outputs().size(); ++i) values.push_back(step[i]);
    return values;
  };
  const auto scale = [&](const std::vector<double>& degrees, int exponent) {
    for (std::size_t i = 0; i < degrees.size(); ++i) {
      if (degrees[i] != 0)
        step.input(i) = std::ldexp(step.input(i), static_cast<int>(degrees[i]) * exponent);
    }
  };
  const auto same = [](long double expected, long double found) {
    return !std::isfinite(expected) || std::abs(found - expected) <= 1e-9L * std::abs(expected);
  };
  std::vector<long double> expected;
  for (int trial = 0; trial < kTrials; ++trial) {
    for (std::size_t i = 0; i < variables.size(); ++i) {
      const bool carried = trial % 5 != 0 && std::isfinite(expected[RuleLayout::next_variable(i)]);
      step.input(layout.variable(i)) =
          carried ? expected[RuleLayout::next_variable(i)] : variables[i].start;
    }
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const double drawn = parameters[i].whole ? 1 + static_cast<double>(random.below(kAges))
                                               : random.uniform(trial % 4 == 0 ? -2 : 0, 2);
      step.input(kPastLayout.parameter(i)) = parameters[i].value.value_or(drawn);
    }
    draw_history(step, layout, memory, trial, random);
    expected = outputs();
    if (!std::isfinite(expected[RuleLayout::kAlphaOutput])) continue;
    for (const std::vector<double>& degrees : tested) {
      const int exponent = (static_cast<int>(random.below(100)) + 1) * (trial % 2 == 0 ? 2 : -2);
      scale(degrees, exponent);
      if (!std::ranges::equal(expected, outputs(), same)) return false;
      scale(degrees, -exponent);
    }
  }
  return true;
}

/// Copies a history as it would be if A, and with it every y and g, were `factor` times as large.
void scale_matrix(Evaluator<long double>& from, Evaluator<long double>& to,
                  const RuleLayout& layout, std::size_t memory, long double factor) {
  const long double squared = factor * factor;
  const std::array<long double, kMomentCount> factors{1, factor, squared, squared};
  to.input(kPastLayout.counter()) = from.input(kPastLayout.counter());
  for (std::size_t age = 0; age <= memory; ++age) {
    for (std::size_t m = 0; m < kMomentCount; ++m)
      to.input(kPastLayout.moment(m, age)) = from.input(kPastLayout.moment(m, age)) * factors.at(m);
    to.input(kPastLayout.gg(age)) = from.input(kPastLayout.gg(age)) * squared;
    if (!layout.has_point_values()) continue;
    const std::size_t first = layout.point_value(PointValue::gs, age);
    const std::array<long double, kPointValueCount> point_factors{factor, squared, factor, 1};
    for (std::size_t i = 0; i < kPointValueCount; ++i)
      to.input(first + i) = from.input(first + i) * point_factors.at(i);
  }
}

}  // namespace

std::vector<double> gradient_degrees(bool with_steps, const RuleLayout& layout) {
  std::vector<double> degrees(layout.inputs());
  for (std::size_t age = 0; age < kAges; ++age) {
    degrees[kPastLayout.gg(age)] = 1;
    if (with_steps) std::ranges::copy(kMomentDegrees, &degrees[kPastLayout.moments(age)]);
    if (!layout.has_point_values()) continue;
    degrees[layout.point_value(PointValue::gs, age)] = with_steps ? 1 : 0.5;
    degrees[layout.point_value(PointValue::gy, age)] = with_steps ? 1 : 0.5;
    degrees[layout.point_value(PointValue::f, age)] = 1;
  }
  return degrees;
}

std::vector<double> moment_degrees(std::size_t age) {
  std::vector<double> degrees(kPastLayout.inputs());
  std::ranges::copy(kMomentDegrees, &degrees[kPastLayout.moments(age)]);
  return degrees;
}

bool is_scale_free(const Program& program, const std::vector<Parameter>& parameters,
                   const std::vector<Rule::Variable>& variables) {
  const UsedInputs reads(program, RuleLayout::of(program, parameters.size(), variables.size()));
  if (reads.has(PointValue::gs) || reads.has(PointValue::gy) || reads.has(PointValue::f))
    return false;
  std::vector<std::vector<double>> tested = scalings(reads.memory);
  std::erase_if(tested, [&](const auto& degrees) { return is_invariant(program, degrees); });
  return tested.empty() || samples_agree(program, parameters, variables, tested);
}

bool ignores_common_scale(const Rule& rule) {
  const std::vector<double> degrees = gradient_degrees(true, RuleLayout::of(rule));
  if (rule.scale_free() || is_invariant(rule.program(), degrees)) return true;
  return samples_agree(rule.program(), rule.parameters(), rule.variables(), {degrees});
}

bool scales_as_step_length(const Rule& rule, const std::vector<double>& values) {
  if (rule.kind() != Rule::Kind::recorded) return false;
  constexpr int kSteps = 200;
  constexpr long double kFactor = 4;
  // Large enough for the step length 2/(λ + 1) to scale nearly as 1/λ.
  constexpr long double kLambda = 1e4;
  constexpr long double kTolerance = 0.02L;

  // Two runs see the same steps, on A and on a multiple of A. Each carries its own states and its
  // own earlier results, so a rule with memory is read in the units that its author meant.
  std::array runs{Evaluator<long double>(rule.program()), Evaluator<long double>(rule.program())};
  std::array<std::vector<long double>, 2> results, states;
  for (std::size_t r = 0; r < runs.size(); ++r) {
    for (std::size_t i = 0; i < values.size(); ++i)
      runs.at(r).input(kPastLayout.parameter(i)) =
          rule.parameters()[i].name == "lambda" ? kLambda * (r == 0 ? 1 : kFactor) : values[i];
    for (const Rule::Variable& variable : rule.variables()) states.at(r).push_back(variable.start);
    results.at(r).assign(kAges, 1);
  }

  Random random{1};
  int like_a_length = 0;
  int unlike_a_length = 0;
  int measured = 0;
  for (int step = 0; step < kSteps; ++step) {
    draw_history(runs[0], RuleLayout::of(rule), rule.memory(), step, random);
    scale_matrix(runs[0], runs[1], RuleLayout::of(rule), rule.memory(), kFactor);
    for (std::size_t r = 0; r < runs.size(); ++r) {
      Evaluator<long double>& run = runs.at(r);
      for (std::size_t age = 1; age < kAges; ++age)
        run.input(kPastLayout.alpha(age)) =
            results.at(r).rbegin()[static_cast<std::ptrdiff_t>(age - 1)];
      run.set(states.at(r), RuleLayout::of(rule).variable(0));
      run.run();
      results.at(r).push_back(run[RuleLayout::kAlphaOutput]);
      for (std::size_t i = 0; i < states.at(r).size(); ++i)
        states.at(r)[i] = run[RuleLayout::next_variable(i)];
    }
    const long double degree = std::log(results[1].back() / results[0].back()) / std::log(kFactor);
    if (!std::isfinite(degree)) continue;
    ++measured;
    if (std::abs(degree + 1) < kTolerance) ++like_a_length;
    // A step length that is clamped by a constant has a degree from −1 to 0.
    if (degree < -1 - kTolerance || degree > kTolerance) ++unlike_a_length;
  }
  return 4 * like_a_length > measured && 10 * unlike_a_length < measured;
}

}  // namespace stepdyn::detail::inline rules
