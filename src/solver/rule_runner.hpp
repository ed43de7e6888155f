#pragma once

#include "expr/degrees.hpp"
#include "expr/evaluator.hpp"
#include "rules/code.hpp"
#include "rules/parameters.hpp"
#include "rules/scale.hpp"
#include "solver/descent_state.hpp"

namespace stepdyn::detail::inline solver {

/// Evaluates a recorded rule during a run. Set what it reads of each step, then ask for the next α.
template <class T>
class RuleRunner {
 public:
  /// The rule must outlive this.
  explicit RuleRunner(const Rule& rule)
      : reads(rule.code().specialised, rule.code().layout),
        stream_(rule.code().stream),
        evaluator_(stream_.program),
        needs_true_scale_(!rule.scale_free()),
        has_momentum_(rule.has_momentum()) {
    evaluator_.set(parameter_values(rule.parameters()), stream_.layout.parameter(0));
    for (const Rule::Variable& variable : rule.variables()) {
      state_.push_back(NumberTraits<T>::from(variable.start));
      starts_infinite_.push_back(std::isinf(variable.start));
    }
    for (const auto& [source, first, length, original_slot] : stream_.delays) {
      for (std::size_t i = first + length; i-- > first;)
        delay_shifts_.emplace_back(i, i == first ? source : i - 1);
    }
    const Program& program = rule.code().specialised;
    if (!needs_true_scale_ && !reads.max_gg_age) return;
    const std::vector<double> inputs = gradient_degrees(needs_true_scale_, rule.code().layout);
    if (is_invariant(program, inputs)) degrees_ = *degrees_of(program, inputs);
  }

  const UsedInputs reads;

  /// `norm` is that of the gradient along which the step went.
  [[gnu::always_inline]] void set_last_step(const ScaledMoments<T>& step, const T& alpha,
                                            const ScaledNorm<T>& norm) {
    if (!degrees_.empty()) update_unit(norm);
    set_moments(step, kLayout.moments(1));
    evaluator_.input(kLayout.alpha(1)) = alpha;
    if (reads.max_gg_age) evaluator_.input(kLayout.gg(1)) = squared(norm.mantissa, norm.exponent);
  }
  void set_gradient(const ScaledMoments<T>& gradient) {
    set_moments(gradient, kLayout.moments(0));
    evaluator_.input(kLayout.gg(0)) =
        times_two_to_the(gradient.moments.ss, 2 * (gradient.exponent - unit_exponent_));
  }
  /// Replaces set_gradient() for a rule that reads only gᵀg of the current gradient.
  void set_gradient_norm(const ScaledNorm<T>& norm) {
    evaluator_.input(kLayout.gg(0)) = squared(norm.mantissa, norm.exponent);
  }
  /// For a rule that reads them. Call it once at each point, the start included, because the f of
  /// the call before is the rule's prev(f).
  void set_point_values(const PointValues<T>& values) {
    previous_f_ = point_ ? point_->f : values.f;
    point_ = values;
  }

  /// alpha(k), with the coefficients of s and y. They are 0 for a rule without momentum.
  Move<T> move(std::int64_t k) {
    Move<T> result{alpha(k), T(0), T(0)};
    if (has_momentum_) {
      result.along_s = evaluator_[stream_.layout.along_s()];
      result.along_y = evaluator_[stream_.layout.along_y()];
    }
    return result;
  }

  /// The α after k steps. Call it once for each k, as it advances the variables and delay lines.
  T alpha(std::int64_t k) {
    using std::isfinite, std::isnan;
    if (reads.counter) evaluator_.input(kLayout.counter()) = T(static_cast<double>(k));
    for (std::size_t i = 0; i < state_.size(); ++i) {
      evaluator_.input(stream_.layout.variable(i)) = state_[i];
      if (!isfinite(state_[i]) && !(starts_infinite_[i] && !isnan(state_[i])))
        state_was_finite_ = false;
    }
    if (reads.point_values) write_point_values();
    if (!has_run_) fill_delay_lines();
    T result = evaluator_.run()[RuleLayout::kAlphaOutput];
    for (std::size_t i = 0; i < state_.size(); ++i)
      state_[i] = evaluator_[RuleLayout::next_variable(i)];
    for (const auto& [to, from] : delay_shifts_) evaluator_.input(to) = evaluator_.input(from);
    return result;
  }

  /// Whether every α so far came from a finite state. A state that starts at `inf` may be infinite.
  [[nodiscard]] bool state_was_finite() const { return state_was_finite_; }

 private:
  /// The positions that are the same for every rule, as constants for the hot loop.
  static constexpr RuleLayout kLayout = RuleLayout::recorded(0, 0, StreamingRule::kAgesRead);

  [[nodiscard]] T squared(const T& length, std::int64_t exponent) const {
    return times_two_to_the(T(length * length), 2 * (exponent - unit_exponent_));
  }

  [[gnu::always_inline]] void set_moments(const ScaledMoments<T>& scaled, std::size_t first) {
    const auto& [m, length, exponent] = scaled;
    T* const to = &evaluator_.input(first);
    std::tie(to[0], to[1], to[2], to[3]) = std::tie(m.ss, m.sy, m.yy, m.gram);
    if (needs_true_scale_) evaluator_.set(flatten(scaled_by(m, squared(length, exponent))), first);
  }

  void write_point_values() {
    if (!point_) throw std::logic_error("a rule reads gs, gy, f or cut, which were not set");
    const auto set = [&](PointValue which, std::size_t age, const T& value, std::int64_t exponent) {
      evaluator_.input(stream_.layout.point_value(which, age)) =
          times_two_to_the(value, 2 * (exponent - unit_exponent_));
    };
    set(PointValue::gs, 0, point_->gs, point_->exponent);
    set(PointValue::gy, 0, point_->gy, point_->exponent);
    set(PointValue::f, 0, point_->f, 0);
    set(PointValue::f, 1, previous_f_, 0);
    evaluator_.input(stream_.layout.point_value(PointValue::cut, 0)) = T(point_->cut ? 1 : 0);
  }

  /// A rule that reads only ratios of norms is given them in a unit near ‖g‖, so that a long run
  /// does not underflow. A change of unit rescales the delay lines.
  void update_unit(const ScaledNorm<T>& norm) {
    constexpr std::int64_t kStride = 32;
    const std::int64_t change = (norm.exponent - unit_exponent_) / kStride * kStride;
    if (change == 0) return;
    unit_exponent_ += change;
    for (const auto& [source, first, length, original_slot] : stream_.delays) {
      const std::int64_t shift =
          std::llround(-2 * degrees_[original_slot] * static_cast<double>(change));
      for (std::size_t i = first; i < first + length; ++i)
        evaluator_.input(i) = times_two_to_the(evaluator_.input(i), shift);
    }
  }

  /// At the first step there is no older history, so that step is repeated.
  void fill_delay_lines() {
    has_run_ = true;
    for (const auto& [source, first, length, original_slot] : stream_.delays) {
      if (source >= stream_.program.inputs()) evaluator_.run();
      for (std::size_t i = first; i < first + length; ++i)
        evaluator_.input(i) = evaluator_.input(source);
    }
  }

  const StreamingRule& stream_;
  Evaluator<T> evaluator_;
  std::vector<T> state_;
  std::vector<std::pair<std::size_t, std::size_t>> delay_shifts_;
  /// False for a scale-free rule, which may be given each step's moments in any scale.
  bool needs_true_scale_;
  bool has_momentum_;
  bool has_run_ = false;
  std::optional<PointValues<T>> point_;
  T previous_f_{};
  std::vector<bool> starts_infinite_;
  bool state_was_finite_ = true;
  /// Norms are in units of 2^unit_exponent_. It stays 0 if degrees_ is empty.
  std::int64_t unit_exponent_ = 0;
  /// Each slot's degree in gᵀg, if the rule reads norms but depends only on their ratios.
  std::vector<double> degrees_;
};

}  // namespace stepdyn::detail::inline solver
