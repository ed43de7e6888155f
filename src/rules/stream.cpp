#include "rules/stream.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace stepdyn::detail::inline rules {
namespace {

/// What a quantity depends on: parameters only, also past steps, or also the present state. Only
/// the second kind has been computed at an earlier step, under a smaller age.
enum class Dependence : std::uint8_t { constant, past, present };

/// A quantity as it was `lag` steps ago.
struct Reference {
  std::size_t quantity = 0;
  std::size_t lag = 0;
  auto operator<=>(const Reference&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// An instruction whose arguments are quantities, with lags relative to its own.
struct Definition {
  Op op = Op::input;
  std::array<Reference, 3> arguments{};
  /// The bits of a constant, or an input's position in the streaming layout.
  std::uint64_t value = 0;
  auto operator<=>(const Definition&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Common subexpression elimination across time: slots that differ only in age become one quantity.
class Quantities {
 public:
  struct Entry {
    Definition definition;
    Dependence dependence = Dependence::constant;
    std::size_t original_slot = 0;
    std::size_t max_lag = 0;
  };

  Quantities(const Program& program, const RuleLayout& recorded, const RuleLayout& streaming) {
    for (std::size_t i = 0; i < program.inputs(); ++i)
      of_slot.push_back(input(recorded.input_at(i), streaming));
    for (const Instruction& instruction : program.code()) of_slot.push_back(apply(instruction));
    for (const std::size_t slot : program.outputs()) mark_used(of_slot[slot]);
  }

  std::vector<Entry> entries;
  std::vector<Reference> of_slot;

 private:
  std::size_t find_or_add(const Definition& definition, Dependence dependence) {
    const auto [place, is_new] = known_.try_emplace(definition, entries.size());
    if (is_new) entries.push_back({definition, dependence, of_slot.size()});
    return place->second;
  }

  void mark_used(const Reference& reference) {
    std::size_t& max_lag = entries[reference.quantity].max_lag;
    max_lag = std::max(max_lag, reference.lag);
  }

  Reference input(const RuleLayout::Input& input, const RuleLayout& layout) {
    const auto [kind, age, i] = input;
    const auto at = [&](std::size_t position, Dependence dependence) {
      return Reference{find_or_add({.value = position}, dependence),
                       input.age > 0 ? input.age - 1 : 0};
    };
    const std::size_t newest = std::min<std::size_t>(age, 1);
    const Dependence dependence = age == 0 ? Dependence::present : Dependence::past;
    if (kind == InputKind::moment) return at(layout.moment(i, newest), dependence);
    if (kind == InputKind::gg) return at(layout.gg(newest), dependence);
    if (kind == InputKind::point_value) {
      const auto which = static_cast<PointValue>(i);
      if (which == PointValue::f) return at(layout.point_value(which, newest), dependence);
      // The others belong to a step, so the start of a run has none, and age 0 is the newest.
      return {find_or_add({.value = layout.point_value(which, 0)}, Dependence::past), age};
    }
    // No rule can read the α of age 0.
    if (kind == InputKind::alpha) return at(layout.alpha(1), Dependence::past);
    if (kind == InputKind::counter) return at(layout.counter(), Dependence::present);
    return kind == InputKind::parameter ? at(layout.parameter(i), Dependence::constant)
                                        : at(layout.variable(i), Dependence::present);
  }

  Reference apply(const Instruction& instruction) {
    Definition definition{instruction.op, {}, std::bit_cast<std::uint64_t>(instruction.value)};
    const auto arguments = std::span(definition.arguments).first(arity(definition.op));
    Dependence dependence = Dependence::constant;
    std::size_t lag = kAges;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      arguments[i] = of_slot[instruction.arguments.at(i)];
      const Dependence of_argument = entries[arguments[i].quantity].dependence;
      dependence = std::max(dependence, of_argument);
      if (of_argument == Dependence::past) lag = std::min(lag, arguments[i].lag);
    }
    if (dependence != Dependence::past) lag = 0;
    for (Reference& argument : arguments) {
      if (entries[argument.quantity].dependence == Dependence::past) argument.lag -= lag;
      mark_used(argument);
    }
    if (definition.op == Op::add || definition.op == Op::multiply) std::ranges::sort(arguments);
    return {find_or_add(definition, dependence), lag};
  }

  std::map<Definition, std::size_t> known_;
};

}  // namespace

StreamingRule::StreamingRule(const Program& rule, const RuleLayout& recorded)
    : layout(RuleLayout::recorded(recorded.size(InputKind::parameter),
                                  recorded.size(InputKind::variable), kAgesRead)) {
  if (recorded.has_point_values()) layout = layout.with_point_values();
  const Quantities quantities(rule, recorded, layout);
  const auto& entries = quantities.entries;
  std::size_t inputs = layout.inputs();
  std::vector<std::size_t> first_delayed;
  for (const Quantities::Entry& entry : entries) {
    first_delayed.push_back(inputs);
    if (entry.max_lag > 0)
      delays.push_back(
          {.first = inputs, .length = entry.max_lag, .original_slot = entry.original_slot});
    inputs += entry.max_lag;
  }

  program = trace(inputs, [&](const Exprs& in) {
    Exprs values;
    const auto value_of = [&](const Reference& reference) {
      const auto [quantity, lag] = reference;
      return lag == 0 ? values[quantity] : in[first_delayed[quantity] + lag - 1];
    };
    for (const Quantities::Entry& entry : entries) {
      const auto& [op, from, value] = entry.definition;
      values.push_back(op == Op::input ? in[value]
                       : op == Op::constant
                           ? Expr(std::bit_cast<double>(value))
                           : record(op, value_of(from[0]), arity(op) > 1 ? value_of(from[1]) : 0,
                                    arity(op) > 2 ? value_of(from[2]) : 0));
    }
    Exprs outputs;
    for (const std::size_t slot : rule.outputs())
      outputs.push_back(value_of(quantities.of_slot[slot]));
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (entries[i].max_lag > 0) outputs.push_back(values[i]);
    }
    return outputs;
  });
  for (std::size_t i = 0; i < delays.size(); ++i)
    delays[i].source = program.outputs()[rule.outputs().size() + i];
}

}  // namespace stepdyn::detail::inline rules
