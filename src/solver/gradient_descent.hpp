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

template <DescentState O>
class GradientDescent {
  using T = typename O::Number;

 public:
  GradientDescent(O& objective, const Rule& rule, const RunSettings& run)
      : objective_(objective), run_(run), rule_(rule) {
    if (rule.kind() == Rule::Kind::ritz_sweeps)
      lmsd_.emplace(static_cast<std::size_t>(parameter_values(rule.parameters())[0]));
  }

  RunResult minimise() {
    RunResult outcome;
    auto& [result, reached] = outcome;
    first_ = best_ = norm_ = objective_.gradient_norm();
    inverse_first_ = 1 / first_.mantissa;
    Norm previous = norm_;

    const Interruption interruption;
    for (std::int64_t& k = result.iterations;; ++k) {
      interruption.check();
      const std::size_t met_before = reached.size();
      const bool may_stop = !is_far_from_limits(run_.tolerances[met_before]);
      bool converged = false;
      while (may_stop && !converged && meets(run_.tolerances[reached.size()])) {
        reached.push_back({.iterations = k});
        if constexpr (requires { objective_.deflation(); })
          reached.back().deflation = objective_.deflation();
        converged = reached.size() == run_.tolerances.size();
      }
      const bool rose = exceeds(norm_, previous);
      result.rises += rose ? 1 : 0;
      previous = norm_;
      update_best();
      const T alpha = has_next_alpha_ ? next_alpha_ : choose_alpha(k);
      // Choosing α can cost an evaluation, which a run that stopped here would also have made.
      for (std::size_t i = met_before; may_stop && i < reached.size(); ++i)
        reached[i].evaluations = objective_.evaluations();
      if (run_.observer) notify_observer(k + 1, alpha, rose);
      if (const auto status = final_status(converged, may_stop && has_diverged(), alpha, k)) {
        result.status = *status;
        break;
      }
      if constexpr (requires { objective_.component_ratio(); }) {
        if (run_.observer) epsilon_ = objective_.component_ratio();
      }
      step(alpha, k);
      norm_ = objective_.gradient_norm();
    }
    finish(result);
    return outcome;
  }

 private:
  using Norm = ScaledNorm<T>;

  static constexpr bool kUsesRecurrence = requires(O objective) { objective.recompute_gradient(); };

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

  /// If a recurrence meets the tolerance but the true gradient does not, the run restarts from the
  /// true gradient.
  bool meets(double tolerance) {
    if (!(ratio(norm_, first_) <= tolerance)) return false;
    if (!run_.confirm || ratio(confirm(), first_) <= tolerance) return true;
    if constexpr (kUsesRecurrence) objective_.recompute_gradient();
    if (lmsd_) lmsd_->restart();
    best_ = norm_ = objective_.gradient_norm();
    return false;
  }

  T first_alpha() {
    const auto& length = run_.options.first_step;
    T alpha =
        length ? T(1 / NumberTraits<T>::from(*length)) : bb1(objective_.gradient_moments().moments);
    if (lmsd_) lmsd_->record(objective_.gradient(), alpha);
    return alpha;
  }

  T choose_alpha(std::int64_t steps_taken) {
    if constexpr (requires { objective_.own_alpha(); }) {
      return objective_.own_alpha();
    } else {
      if (steps_taken == 0) return first_alpha();
      if (lmsd_) return lmsd_->next(objective_.gradient());
      if (rule_.reads.gradient) rule_.set_gradient(objective_.gradient_moments());
      if (rule_.reads.gradient_gg && !rule_.reads.gradient) rule_.set_gradient_norm(norm_);
      return rule_.alpha(steps_taken);
    }
  }

  /// If the step's moments are known beforehand, the next α is computed first, so that the
  /// processor can overlap the rule's divisions with the pass over the vectors.
  void step(const T& alpha, std::int64_t steps_taken) {
    if constexpr (requires { objective_.next_step_moments(alpha); }) {
      record_step(objective_.next_step_moments(alpha), alpha);
      has_next_alpha_ = !lmsd_ && !rule_.reads.gradient && !rule_.reads.gradient_gg;
      if (has_next_alpha_) next_alpha_ = rule_.alpha(steps_taken + 1);
      objective_.step(alpha);
    } else {
      record_step(objective_.step(alpha), alpha);
    }
  }

  void record_step(const ScaledMoments<T>& step, const T& alpha) {
    using std::sqrt;
    rule_.set_last_step(step, alpha, norm_);
    if (run_.observer) sin_theta_ = sqrt(sin_squared(step.moments));
  }

  /// Nothing if the run goes on.
  [[nodiscard]] std::optional<Status> final_status(bool converged, bool diverged, const T& alpha,
                                                   std::int64_t steps_taken) const {
    using std::isfinite;
    if (converged) return Status::converged;
    if (diverged) return Status::diverged;
    if (const std::optional<Status> failure = objective_.failure()) return failure;
    if (steps_taken >= run_.options.max_iterations) return Status::max_iterations;
    if (!rule_.state_was_finite()) return Status::state_not_finite;
    if (!isfinite(alpha) || alpha == 0) return Status::diverged;
    return {};
  }

  void finish(Solution& result) {
    result.gradients = objective_.evaluations().gradients;
    result.values = objective_.evaluations().values;
    if (result.status != Status::converged || !run_.confirm) {
      objective_.restore_best();
      confirm();
    }
    result.x = std::move(confirmed_.x);
    result.x_digits = std::move(confirmed_.x_digits);
    result.error = confirmed_.error;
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
  /// ‖g‖ at the current point, at the start, and at the best point.
  Norm norm_, first_, best_;
  T inverse_first_{};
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
