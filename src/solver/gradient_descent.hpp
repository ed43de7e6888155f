// The solver's one loop: x ← x − g/α on any DescentState, with α from a rule.
#pragma once

#include <limits>

#include "io/interruption.hpp"
#include "solver/descent_state.hpp"
#include "solver/lmsd.hpp"
#include "solver/rule_runner.hpp"

namespace stepdyn::detail::inline solver {

/// Whether Moments::gram must be accurate. The trace shows it as sin θ.
inline bool needs_gram(const Rule& rule, const RunSettings& run) {
  return run.observer || rule.code().reads.gram;
}

template <class O>
concept HasLineSearch = requires(O state) {
  state.has_line_search();
};

template <DescentState O>
class GradientDescent {
  using T = typename O::Number;

 public:
  GradientDescent(O& objective, const Rule& rule, const RunSettings& run)
      : objective_(objective),
        run_(run),
        rule_(rule),
        norm_(objective.gradient_norm()),
        previous_norm_(norm_),
        first_(norm_),
        best_(norm_),
        inverse_first_(1 / first_.mantissa),
        is_relative_(run.options.stop == StopRule::relative) {
    if (rule.kind() == Rule::Kind::ritz_sweeps)
      lmsd_.emplace(static_cast<std::size_t>(parameter_values(rule.parameters())[0]));
    bool starts_itself = rule.has_momentum();
    if constexpr (kOnObjective) {
      starts_itself = starts_itself || !objective.is_quadratic();
      is_lbfgs_ = rule.kind() == Rule::Kind::lbfgs;
      const bool restarts_itself = rule.has_momentum() && rule_.reads.tests_curvature;
      needs_curvature_ = (rule_.reads.curvature && !restarts_itself) || lmsd_ || is_lbfgs_;
    }
    rule_takes_first_step_ = starts_itself && rule.kind() == Rule::Kind::recorded &&
                             !rule_.reads.past && !run.options.first_step;
    if constexpr (kHasValue) {
      if (run.options.stop == StopRule::scaled) first_f_ = objective.value(objective.gradient());
    }
    pass_point_values();
  }

  RunResult minimise() {
    RunResult outcome;
    auto& [result, reached] = outcome;
    const Interruption interruption;
    for (std::int64_t& k = result.iterations;; ++k) {
      interruption.check();
      const std::size_t met_before = reached.size();
      const bool may_stop = !is_relative_ || !is_far_from_limits(run_.tolerances[met_before]);
      const bool converged = may_stop && record_tolerances(k, reached);
      const bool rose = exceeds(norm_, previous_norm_);
      result.rises += rose ? 1 : 0;
      previous_norm_ = norm_;
      update_best();
      const bool is_last = converged || k >= run_.options.max_iterations;
      const T alpha = has_next_alpha_ ? next_alpha_ : choose_alpha(k, is_last);
      // Choosing α can cost a product, which a run that stopped here would also have made.
      for (std::size_t i = met_before; may_stop && i < reached.size(); ++i) {
        if (pays_for_last_alpha()) reached[i].evaluations = objective_.evaluations();
      }
      if (run_.observer) notify_observer(k + 1, alpha, rose);
      if (const auto status = final_status(converged, may_stop && has_diverged(), alpha, k)) {
        result.status = *status;
        break;
      }
      if constexpr (requires { objective_.component_ratio(); }) {
        if (run_.observer) epsilon_ = objective_.component_ratio();
      }
      if (!step(alpha, k)) {
        result.status = *objective_.failure();
        break;
      }
    }
    finish(result);
    return outcome;
  }

  /// In place of minimise(): takes its next step, whatever the tolerances and limits say. If that
  /// is not possible, returns the status with which the run ends.
  std::optional<Status> step_once() requires HasLineSearch<O> {
    if (const std::optional<Status> failure = objective_.failure()) return failure;
    const T alpha = choose_alpha(steps_, false);
    if (const std::optional<Status> failure = objective_.failure()) return failure;
    if (const std::optional<Status> failure = failure_of_rule(alpha)) return failure;
    return step(alpha, steps_++) ? std::nullopt : objective_.failure();
  }

  /// In place of the first step_once(): a start-up step to this point.
  void step_to(std::span<const T> point) requires HasLineSearch<O> {
    if (lmsd_) lmsd_->record(objective_.gradient(), 0);
    const ScaledMoments<T> moments = objective_.move_to(point);
    if (lmsd_) lmsd_->correct_last_step(objective_.last_alpha());
    after_line_search(moments);
    steps_ = 1;
  }

 private:
  using Norm = ScaledNorm<T>;

  static constexpr bool kUsesRecurrence = requires(O objective) { objective.recompute_gradient(); };
  static constexpr bool kHasValue = requires(O objective) {
    objective.value(objective.gradient());
  };
  static constexpr bool kHasMomentum = requires(O objective) { objective.move(Move<T>{}); };
  static constexpr bool kOnObjective = HasLineSearch<O>;

  /// a/b. It is 0 if a is, and never underflows to 0, so that a tolerance of 0 means exactly 0.
  static T ratio(const Norm& a, const Norm& b) {
    if (a.mantissa == 0) return a.mantissa;
    const T value = times_two_to_the(a.mantissa / b.mantissa, a.exponent - b.exponent);
    return value == 0 ? T(std::numeric_limits<double>::min()) : value;
  }

  static bool exceeds(const Norm& a, const Norm& b) {
    return times_two_to_the(a.mantissa, a.exponent - b.exponent) > b.mantissa;
  }

  [[nodiscard]] bool has_diverged() const { return ratio(norm_, first_) > run_.options.divergence; }

  /// Whether ‖g‖/‖g₁‖ is a factor of 2 away from both this tolerance and the limit of divergence.
  /// On most steps this test, which needs no division, replaces the exact ones.
  [[nodiscard]] bool is_far_from_limits(double tolerance) const {
    const T relative =
        times_two_to_the(norm_.mantissa * inverse_first_, norm_.exponent - first_.exponent);
    return (tolerance > 0 ? relative > 2 * tolerance : norm_.mantissa > 0) &&
           2 * relative < run_.options.divergence;
  }

  /// Has no branch: it would be unpredictable, and on a small problem a miss costs a step's time.
  void update_best() {
    const bool is_best =
        times_two_to_the(norm_.mantissa, norm_.exponent - best_.exponent) <= best_.mantissa;
    const std::array<const Norm*, 2> candidates{&best_, &norm_};
    const Norm& best = *candidates[is_best ? 1 : 0];
    best_.mantissa = best.mantissa;
    best_.exponent = best.exponent;
    objective_.mark_best(is_best);
  }

  /// Returns the true ‖g‖ at x, and saves x if that is the smallest so far.
  Norm confirm() {
    Norm norm;
    if constexpr (kUsesRecurrence) {
      norm = objective_.true_gradient_norm();
    } else {
      norm = objective_.gradient_norm();
    }
    if (!confirmed_norm_ || ratio(norm, *confirmed_norm_) < 1) {
      confirmed_norm_ = norm;
      objective_.save(confirmed_);
    }
    return norm;
  }

  /// What the stopping rule compares with the tolerance: of the gradient that the run carries, or
  /// of the true one.
  T stop_measure(bool confirmed) {
    if constexpr (kOnObjective) {
      return is_relative_ ? ratio(norm_, first_) : objective_.stop_measure(run_.options.stop);
    } else {
      const Norm norm = confirmed ? confirm() : norm_;
      if constexpr (kHasValue) {
        if (!is_relative_ && norm.mantissa != 0) {
          ScaledVector<T> g = objective_.gradient();
          if constexpr (kUsesRecurrence) {
            if (confirmed) g = in_own_unit(objective_.true_gradient());
          }
          const auto value = [&] { return objective_.value(g); };
          return absolute_measure(run_.options.stop, g, value, first_f_);
        }
      }
      return ratio(norm, first_);
    }
  }

  /// If a recurrence meets the tolerance but the true gradient does not, the run restarts from the
  /// true gradient.
  bool meets(double tolerance) {
    if (!(stop_measure(false) <= tolerance)) return false;
    // On an indefinite quadratic, f falls without bound and so meets the scaled rule.
    if (run_.options.stop == StopRule::scaled && norm_.mantissa != 0 &&
        objective_.failure() == Status::not_positive_definite)
      return false;
    if constexpr (kOnObjective) return objective_.may_converge(run_.options.stop);
    // The point that meets an absolute rule need not be the one with the smallest ‖g‖.
    if (!is_relative_) confirmed_norm_.reset();
    if (!run_.confirm || stop_measure(true) <= tolerance) return true;
    if constexpr (kUsesRecurrence) objective_.recompute_gradient();
    if (lmsd_) lmsd_->restart();
    best_ = norm_ = objective_.gradient_norm();
    return false;
  }

  /// Adds the tolerances that are met after k steps. Returns whether the last of all is.
  bool record_tolerances(std::int64_t k, std::vector<ToleranceReached>& reached) {
    while (reached.size() < run_.tolerances.size() && meets(run_.tolerances[reached.size()])) {
      reached.push_back({.iterations = k, .evaluations = objective_.evaluations()});
      if constexpr (requires { objective_.deflation(); })
        reached.back().deflation = objective_.deflation();
      if constexpr (kOnObjective) {
        if (!objective_.is_quadratic()) reached.back().f = objective_.f();
      }
    }
    return reached.size() == run_.tolerances.size();
  }

  /// Whether α is computed at the last point even if that costs a gradient.
  [[nodiscard]] bool pays_for_last_alpha() const {
    if constexpr (kOnObjective) return objective_.is_quadratic();
    return true;
  }

  T start_up_alpha() {
    if (const auto& length = run_.options.first_step) return 1 / NumberTraits<T>::from(*length);
    if constexpr (kOnObjective) {
      if (!objective_.is_quadratic()) return objective_.safe_alpha();
    }
    return bb1(objective_.gradient_moments().moments);
  }

  /// Also sets the momentum of the next step.
  T choose_alpha(std::int64_t steps_taken, [[maybe_unused]] bool is_last) {
    if constexpr (requires { objective_.own_alpha(); }) {
      return objective_.own_alpha();
    } else {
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
        // No step in that direction would pass the line search.
        return alpha <= 0 && objective_.has_line_search() ? safeguard() : alpha;
      } else {
        return alpha_of_rule(steps_taken);
      }
    }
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
      lmsd_->correct_last_step(alpha);
    }
    return alpha;
  }

  /// Returns false if the step failed, so that x is where it was.
  bool step(const T& alpha, [[maybe_unused]] std::int64_t steps_taken) {
    if constexpr (kOnObjective) {
      const ScaledMoments<T> moments = objective_.move({alpha, move_.along_s, move_.along_y});
      if (!objective_.has_moved()) return false;
      safeguarded_steps_ += is_safeguarded_ ? 1 : 0;
      if (lmsd_ && objective_.was_cut()) lmsd_->correct_last_step(objective_.last_alpha());
      after_line_search(moments);
      return true;
    } else if constexpr (kHasMomentum) {
      record_step(objective_.move({alpha, move_.along_s, move_.along_y}), alpha);
      pass_point_values();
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

  /// A rule that reads sᵀy never sees a step with sᵀy ≤ 0: its history, its variables and its
  /// counter k all skip that step. The exception is a rule with momentum that compares sᵀy with 0,
  /// so that it can restart its own recurrence.
  void after_line_search(const ScaledMoments<T>& step) requires kOnObjective {
    skips_last_step_ = !(step.moments.sy > 0) && needs_curvature_;
    if (skips_last_step_) {
      ++skipped_steps_;
      note_angle(step);
    } else {
      record_step(step, objective_.last_alpha());
      if (is_lbfgs_) last_bb2_ = bb2(step.moments);
    }
    pass_point_values();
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

  /// Nothing if the run goes on.
  [[nodiscard]] std::optional<Status> final_status(bool converged, bool diverged, const T& alpha,
                                                   std::int64_t steps_taken) const {
    if (converged) return Status::converged;
    if (diverged) {
      if constexpr (kOnObjective) return objective_.divergence_status();
      return Status::diverged;
    }
    if (const std::optional<Status> failure = objective_.failure()) return failure;
    if (steps_taken >= run_.options.max_iterations) return Status::max_iterations;
    return failure_of_rule(alpha);
  }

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

  void finish(Solution& result) {
    const bool keeps_point = result.status == Status::converged && (run_.confirm || kOnObjective);
    if (!keeps_point) objective_.restore_best();
    if (!keeps_point || kOnObjective) confirm();
    result.gradients = objective_.evaluations().gradients;
    result.values = objective_.evaluations().values;
    result.safeguarded = safeguarded_steps_;
    result.x = std::move(confirmed_.x);
    result.x_digits = std::move(confirmed_.x_digits);
    result.error = confirmed_.error;
    result.f = confirmed_.f;
    result.gradient = std::move(confirmed_.gradient);
    result.relative_gradient = static_cast<double>(ratio(*confirmed_norm_, first_));
  }

  void notify_observer(std::int64_t k, const T& alpha, bool rose) {
    using std::frexp;
    row_.k = k;
    row_.norm_mantissa = static_cast<double>(norm_.mantissa);
    row_.norm_exponent = norm_.exponent;
    row_.alpha = static_cast<double>(alpha);
    row_.sin_theta = static_cast<double>(sin_theta_);
    row_.epsilon = static_cast<double>(epsilon_);
    row_.rose = rose;
    if constexpr (kOnObjective) {
      row_.x = objective_.x();
      if (!objective_.is_quadratic()) row_.f = objective_.f();
      row_.gradients = objective_.evaluations().gradients;
      row_.values = objective_.evaluations().values;
    }
    if constexpr (!std::is_same_v<T, double>) {
      int exponent = 0;
      row_.norm_mantissa = static_cast<double>(frexp(norm_.mantissa, &exponent));
      row_.norm_exponent = exponent;
      row_.digits = {objective_.to_string(norm_.mantissa), objective_.to_string(alpha),
                     objective_.to_string(sin_theta_), objective_.to_string(epsilon_)};
    }
    run_.observer(row_);
  }

  O& objective_;
  const RunSettings& run_;
  RuleRunner<T> rule_;
  std::optional<Lmsd<T>> lmsd_;
  /// ‖g‖ at the current point, at the one before, at the start, and at the best point.
  Norm norm_, previous_norm_, first_, best_;
  T inverse_first_{};
  bool is_relative_;
  T first_f_{};
  bool rule_takes_first_step_ = false;
  /// The rule's last answer, if the state has momentum.
  Move<T> move_{};
  // Only on an objective.
  bool is_lbfgs_ = false, needs_curvature_ = false, skips_last_step_ = false,
       is_safeguarded_ = false;
  std::int64_t steps_ = 0, skipped_steps_ = 0, safeguarded_steps_ = 0;
  T last_bb2_{};
  bool has_next_alpha_ = false;
  T next_alpha_{};
  /// The best of the points whose true gradient has been computed.
  Solution confirmed_;
  std::optional<Norm> confirmed_norm_;
  T sin_theta_ = T(std::numeric_limits<double>::quiet_NaN());
  T epsilon_ = sin_theta_;
  Iterate row_;
};

}  // namespace stepdyn::detail::inline solver
