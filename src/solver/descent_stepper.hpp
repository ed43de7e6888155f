// One iteration of the solver: x ← x − g/α + βs + γy on any DescentState, as a rule asks for it.
#pragma once

#include "solver/descent_state.hpp"
#include "solver/lmsd.hpp"
#include "solver/rule_runner.hpp"

namespace stepdyn::detail::inline solver {

template <class O>
concept HasLineSearch = requires(O state) {
  state.has_line_search();
};

/// Passes each step to the rule and the rule's answer to the state, with the start-up step and the
/// safeguards. It knows nothing of tolerances. The arguments must outlive it.
template <DescentState O>
class DescentStepper {
  using T = typename O::Number;

 public:
  DescentStepper(O& objective, const Rule& rule, const RunSettings& run)
      : objective_(objective), run_(run), rule_(rule), norm_(objective.gradient_norm()) {
    if (rule.kind() == Rule::Kind::ritz_sweeps)
      lmsd_.emplace(static_cast<std::size_t>(parameter_values(rule.parameters())[0]));
    bool starts_itself = rule.has_momentum();
    if constexpr (kOnObjective) {
      starts_itself = starts_itself || !objective.is_quadratic();
      is_lbfgs_ = rule.kind() == Rule::Kind::lbfgs;
      needs_curvature_ = needs_safeguard(rule, rule_.reads) || lmsd_ || is_lbfgs_;
    }
    rule_takes_first_step_ = starts_itself && rule.kind() == Rule::Kind::recorded &&
                             !rule_.reads.past && !run.options.first_step;
  }

  /// ‖g‖ at the current point.
  [[nodiscard]] const ScaledNorm<T>& norm() const { return norm_; }
  /// Of the last step, if the run has an observer.
  [[nodiscard]] const T& sin_theta() const { return sin_theta_; }
  [[nodiscard]] std::int64_t safeguarded_steps() const { return safeguarded_steps_; }

  /// Whether α is computed at the last point even if that costs a gradient.
  [[nodiscard]] bool pays_for_last_alpha() const {
    if constexpr (kOnObjective) return objective_.is_quadratic();
    return true;
  }

  /// The α of the next step, whose momentum is set too. Call it once at each point. `is_last` says
  /// that the step will not be taken.
  T choose_alpha(std::int64_t steps_taken, bool is_last) {
    return has_next_alpha_ ? next_alpha_ : compute_alpha(steps_taken, is_last);
  }

  /// Nothing if a step can be taken with this α.
  [[nodiscard]] std::optional<Status> failure_of_rule(const T& alpha) const {
    using std::isfinite, std::isnan;
    if (!rule_.state_was_finite()) return Status::state_not_finite;
    if constexpr (kOnObjective) {
      // The state holds α between its limits.
      if (!objective_.is_quadratic() && !isnan(alpha)) return {};
    }
    if (!isfinite(alpha) || alpha == 0) return Status::diverged;
    return {};
  }

  /// Returns false if the step failed, so that x is where it was.
  bool step(const T& alpha, [[maybe_unused]] std::int64_t steps_taken) {
    if constexpr (kOnObjective) {
      const ScaledMoments<T> moments = objective_.move({alpha, move_.along_s, move_.along_y});
      if (!objective_.has_moved()) return false;
      safeguarded_steps_ += is_safeguarded_ ? 1 : 0;
      // Off quadratics, Fletcher also ends a sweep when ‖g‖ rises.
      if (lmsd_ && (objective_.was_cut() ||
                    (!objective_.is_quadratic() && exceeds(objective_.gradient_norm(), norm_))))
        lmsd_->end_sweep(objective_.last_alpha());
      after_line_search(moments);
      return true;
    } else if constexpr (kHasMomentum) {
      record_step(objective_.move({alpha, move_.along_s, move_.along_y}), alpha);
    } else if constexpr (requires { objective_.next_step_moments(alpha); }) {
      // The next α is computed first, so that the processor can overlap the rule's divisions with
      // the pass over the vectors.
      record_step(objective_.next_step_moments(alpha), alpha);
      has_next_alpha_ = !lmsd_ && !rule_.reads.gradient && !rule_.reads.gradient_gg;
      if (has_next_alpha_) next_alpha_ = rule_.alpha(steps_taken + 1);
      objective_.step(alpha);
    } else {
      record_step(objective_.step(alpha), alpha);
    }
    norm_ = objective_.gradient_norm();
    return true;
  }

  /// Call this if g has been recomputed.
  void restart() {
    if (lmsd_) lmsd_->restart();
    norm_ = objective_.gradient_norm();
  }

  /// Chooses α and takes the step. If no step is possible,
  /// returns the status with which the run ends.
  std::optional<Status> step_once() requires HasLineSearch<O> {
    if (const std::optional<Status> failure = objective_.failure()) return failure;
    const T alpha = choose_alpha(steps_, false);
    if (const std::optional<Status> failure = objective_.failure()) return failure;
    if (const std::optional<Status> failure = failure_of_rule(alpha)) return failure;
    return step(alpha, steps_++) ? std::nullopt : objective_.failure();
  }

  /// In place of the first step_once(): a start-up step to this point.
  void step_to(std::span<const T> point) requires HasLineSearch<O> {
    pass_point_values();
    if (lmsd_) lmsd_->record(objective_.gradient(), 0);
    const ScaledMoments<T> moments = objective_.move_to(point);
    if (lmsd_) lmsd_->end_sweep(objective_.last_alpha());
    after_line_search(moments);
    steps_ = 1;
  }

 private:
  static constexpr bool kHasMomentum = requires(O objective) { objective.move(Move<T>{}); };
  static constexpr bool kOnObjective = HasLineSearch<O>;

  T compute_alpha(std::int64_t steps_taken, [[maybe_unused]] bool is_last) {
    if constexpr (requires { objective_.own_alpha(); }) {
      return objective_.own_alpha();
    } else {
      pass_point_values();
      if (steps_taken == 0 && !rule_takes_first_step_) {
        T alpha = start_up_alpha();
        if (lmsd_) lmsd_->record(objective_.gradient(), alpha);
        return alpha;
      }
      if constexpr (kOnObjective) {
        if (rule_.reads.gradient && !pays_for_last_alpha() && (is_last || objective_.failure()))
          return kMissing;
        is_safeguarded_ = false;
        if (skips_last_step_) return safeguard();
        if (is_lbfgs_) return last_bb2_;
        const T alpha = alpha_of_rule(steps_taken - skipped_steps_);
        // After a flat step, a rule such as ‖y‖/‖s‖ gives 0, 0/0 or rounding error.
        if (objective_.was_flat() && rule_.reads.past &&
            !(std::abs(alpha) >= objective_.safe_alpha()))
          return safeguard();
        // No step in that direction would pass the line search.
        return alpha <= 0 && objective_.has_line_search() ? safeguard() : alpha;
      } else {
        return alpha_of_rule(steps_taken);
      }
    }
  }

  T start_up_alpha() {
    if (const auto& length = run_.options.first_step) return 1 / NumberTraits<T>::from(*length);
    if constexpr (kOnObjective) {
      if (!objective_.is_quadratic()) return objective_.safe_alpha();
    }
    return bb1(objective_.gradient_moments().moments);
  }

  T alpha_of_rule(std::int64_t k) {
    if (lmsd_) return lmsd_->next(objective_.gradient());
    if (rule_.reads.gradient) rule_.set_gradient(objective_.gradient_moments());
    if (rule_.reads.gradient_gg && !rule_.reads.gradient) rule_.set_gradient_norm(norm_);
    if constexpr (kHasMomentum) {
      move_ = rule_.move(k);
      return move_.alpha;
    } else {
      return rule_.alpha(k);
    }
  }

  /// A step without momentum, in place of the rule's. LMSD starts afresh from it.
  T safeguard() requires kOnObjective {
    is_safeguarded_ = true;
    move_ = {};
    const T alpha = objective_.safe_alpha();
    if (lmsd_) {
      lmsd_->restart();
      lmsd_->record(objective_.gradient(), alpha);
      lmsd_->end_sweep(alpha);
    }
    return alpha;
  }

  /// A rule that reads sᵀy never sees a flat step or one with sᵀy ≤ 0: its history, its variables
  /// and its counter k all skip that step. The exception is a rule with momentum that compares sᵀy
  /// with 0, so that it can restart its own recurrence.
  void after_line_search(const ScaledMoments<T>& step) requires kOnObjective {
    skips_last_step_ = (!(step.moments.sy > 0) || objective_.was_flat()) && needs_curvature_;
    if (skips_last_step_) {
      ++skipped_steps_;
      note_angle(step);
    } else {
      record_step(step, objective_.last_alpha());
      if (is_lbfgs_) last_bb2_ = bb2(step.moments);
    }
    norm_ = objective_.gradient_norm();
  }

  void record_step(const ScaledMoments<T>& step, const T& alpha) {
    rule_.set_last_step(step, alpha, norm_);
    note_angle(step);
  }

  void note_angle(const ScaledMoments<T>& step) {
    using std::sqrt;
    if (run_.observer) sin_theta_ = sqrt(sin_squared(step.moments));
  }

  void pass_point_values() {
    if constexpr (requires { objective_.point_values(); }) {
      if (!rule_.reads.point_values) return;
      PointValues<T> values = objective_.point_values();
      values.cut = values.cut || is_safeguarded_;
      rule_.set_point_values(values);
    }
  }

  O& objective_;
  const RunSettings& run_;
  RuleRunner<T> rule_;
  std::optional<Lmsd<T>> lmsd_;
  ScaledNorm<T> norm_;
  bool rule_takes_first_step_ = false;
  bool has_next_alpha_ = false;
  T next_alpha_{};
  /// The rule's last answer, if the state has momentum.
  Move<T> move_{};
  T sin_theta_ = T(kMissing);

  // These are used only on an objective.
  bool is_lbfgs_ = false;
  /// Whether the method needs sᵀy > 0, whether the last step lacked that, and whether the latest α
  /// came from safeguard().
  bool needs_curvature_ = false, skips_last_step_ = false, is_safeguarded_ = false;
  /// steps_ counts only the steps of step_once() and step_to().
  std::int64_t steps_ = 0, skipped_steps_ = 0, safeguarded_steps_ = 0;
  T last_bb2_{};
};

}  // namespace stepdyn::detail::inline solver
