// The positions of a rule's inputs and outputs in a Program.
#pragma once

#include <stepdyn/rule.hpp>

namespace stepdyn::detail::inline rules {

/// ss, sy, yy and gram.
constexpr std::size_t kMomentCount = 4;
/// Age 0 is the current gradient, and age j the jth last step with the gradient that it went along.
constexpr std::size_t kAges = 2 + Past::kMaxStepsBack;

/// What a rule may read at a point besides the moments and gᵀg; see Past.
enum class PointValue : std::uint8_t { gs, gy, f, cut };
constexpr std::size_t kPointValueCount = 4;

enum class InputKind : std::uint8_t {
  moment,
  gg,
  alpha,
  counter,
  parameter,
  variable,
  /// Absent if the rule reads no PointValue.
  point_value,
  /// After all segments. A program that wraps a rule, as in the prover, puts its own inputs there.
  appended,
};

/// The inputs come in segments, one for each kind. The outputs are α, the variables' next values
/// and, only for a rule with momentum, the coefficients of s and y.
class RuleLayout {
 public:
  struct Segment {
    InputKind kind = InputKind::appended;
    std::size_t size = 0;
  };
  /// `age` is that of a moment, gᵀg, α or PointValue. `index` tells which moment, parameter,
  /// variable or PointValue.
  struct Input {
    InputKind kind = InputKind::appended;
    std::size_t age = 0, index = 0;
  };

  RuleLayout() = default;
  /// A kind that is not listed has no inputs.
  constexpr explicit RuleLayout(std::initializer_list<Segment> segments) {
    for (const Segment& segment : segments) append(segment);
  }

  /// The layout of Rule::program(). Checkpoints hold checksums of such programs, so a new segment
  /// must go last, and be empty for a rule that does not read it. New outputs go last too.
  static constexpr RuleLayout recorded(std::size_t parameters, std::size_t variables,
                                       std::size_t ages = kAges) {
    return RuleLayout({{InputKind::moment, kMomentCount * ages},
                       {InputKind::gg, ages},
                       {InputKind::alpha, ages},
                       {InputKind::counter, 1},
                       {InputKind::parameter, parameters},
                       {InputKind::variable, variables}});
  }
  /// That of a rule's recorded program.
  static RuleLayout of(const Program& program, std::size_t parameters, std::size_t variables);
  static RuleLayout of(const Rule& rule);
  /// A copy with a last segment for the PointValues at every age.
  [[nodiscard]] constexpr RuleLayout with_point_values() const {
    RuleLayout copy = *this;
    copy.append({InputKind::point_value, kPointValueCount * size(InputKind::gg)});
    return copy;
  }

  [[nodiscard]] constexpr std::size_t moment(std::size_t m, std::size_t age) const {
    return first(InputKind::moment) + kMomentCount * age + m;
  }
  /// The first of the four moments of this age.
  [[nodiscard]] constexpr std::size_t moments(std::size_t age) const { return moment(0, age); }
  [[nodiscard]] constexpr std::size_t gg(std::size_t age) const {
    return first(InputKind::gg) + age;
  }
  [[nodiscard]] constexpr std::size_t alpha(std::size_t age) const {
    return first(InputKind::alpha) + age;
  }
  [[nodiscard]] constexpr std::size_t counter() const { return first(InputKind::counter); }
  [[nodiscard]] constexpr std::size_t parameter(std::size_t i) const {
    return first(InputKind::parameter) + i;
  }
  [[nodiscard]] constexpr std::size_t variable(std::size_t i) const {
    return first(InputKind::variable) + i;
  }
  [[nodiscard]] constexpr std::size_t point_value(PointValue which, std::size_t age) const {
    return first(InputKind::point_value) + kPointValueCount * age + static_cast<std::size_t>(which);
  }
  [[nodiscard]] constexpr bool has_point_values() const { return size(InputKind::point_value) > 0; }
  [[nodiscard]] constexpr std::size_t size(InputKind kind) const {
    return size_[static_cast<std::size_t>(kind)];
  }
  [[nodiscard]] constexpr std::size_t inputs() const { return inputs_; }

  /// The inverse of the functions above.
  [[nodiscard]] constexpr Input input_at(std::size_t position) const {
    for (std::size_t segment = 0; segment < kKinds; ++segment) {
      if (position < first_[segment] || position >= first_[segment] + size_[segment]) continue;
      const auto kind = static_cast<InputKind>(segment);
      const std::size_t i = position - first_[segment];
      if (kind == InputKind::moment) return {kind, i / kMomentCount, i % kMomentCount};
      if (kind == InputKind::point_value) return {kind, i / kPointValueCount, i % kPointValueCount};
      return kind == InputKind::gg || kind == InputKind::alpha ? Input{kind, i, 0}
                                                               : Input{kind, 0, i};
    }
    return {.index = position - inputs_};
  }

  static constexpr std::size_t kAlphaOutput = 0;
  /// The output that gives variable i at the next step.
  static constexpr std::size_t next_variable(std::size_t i) { return kAlphaOutput + 1 + i; }
  /// The outputs that give β and γ in x ← x − g/α + βs + γy, if the rule has momentum.
  [[nodiscard]] constexpr std::size_t along_s() const {
    return next_variable(size(InputKind::variable));
  }
  [[nodiscard]] constexpr std::size_t along_y() const { return along_s() + 1; }

 private:
  static constexpr auto kKinds = static_cast<std::size_t>(InputKind::appended);

  constexpr void append(const Segment& segment) {
    first_[static_cast<std::size_t>(segment.kind)] = inputs_;
    size_[static_cast<std::size_t>(segment.kind)] = segment.size;
    inputs_ += segment.size;
  }
  [[nodiscard]] constexpr std::size_t first(InputKind kind) const {
    return first_[static_cast<std::size_t>(kind)];
  }

  std::array<std::size_t, kKinds> first_{}, size_{};
  std::size_t inputs_ = 0;
};

/// The inputs that all recorded rules share: those of the Past. Every rule's parameters also begin
/// at the same position, so parameter() is valid here, but variable() is not.
constexpr RuleLayout kPastLayout = RuleLayout::recorded(0, 0);

}  // namespace stepdyn::detail::inline rules
