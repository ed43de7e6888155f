// The solver's one loop, on any DescentState: when to stop, which point to keep, and the trace.
#pragma once

#include <limits>

#include "io/interruption.hpp"
#include "solver/descent_stepper.hpp"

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
      : objective_(objective),
        run_(run),
        stepper_(objective, rule, run),
        previous_norm_(norm()),
        first_(norm()),
        best_(norm()),
        inverse_first_(1 / first_.mantissa),
        is_relative_(run.options.stop == StopRule::relative) {
    if constexpr (kHasValue) {
      if (run.options.stop == StopRule::scaled) first_f_ = objective.value(objective.gradient());
    }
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
      const bool rose = exceeds(norm(), previous_norm_);
      result.rises += rose ? 1 : 0;
      previous_norm_ = norm();
      update_best();
      const bool is_last = converged || k >= run_.options.max_iterations;
      const T alpha = stepper_.choose_alpha(k, is_last);
      // Choosing α can cost a product, which a run that stopped here would also have made.
      for (std::size_t i = met_before; may_stop && i < reached.size(); ++i) {
        if (stepper_.pays_for_last_alpha()) reached[i].evaluations = objective_.evaluations();
      }
      if (run_.observer) notify_observer(k + 1, alpha, rose);
      if (const auto status = final_status(converged, may_stop && has_diverged(), alpha, k)) {
        result.status = *status;
        break;
      }
      if constexpr (requires { objective_.component_ratio(); }) {
        if (run_.observer) epsilon_ = objective_.component_ratio();
      }
      if (!stepper_.step(alpha, k)) {
        result.status = *objective_.failure();
        break;
      }
    }
    finish(result);
    return outcome;
  }

 private:
  using Norm = ScaledNorm<T>;

  static constexpr bool kUsesRecurrence = requires(O objective) { objective.recompute_gradient(); };
  static constexpr bool kHasValue = requires(O objective) {
    objective.value(objective.gradient());
  };
  static constexpr bool kOnObjective = HasLineSearch<O>;

  [[nodiscard]] const Norm& norm() const { return stepper_.norm(); }

  /// a/b. It is 0 if a is, and never underflows to 0, so that a tolerance of 0 means exactly 0.
  static T ratio(const Norm& a, const Norm& b) {
    if (a.mantissa == 0) return a.mantissa;
    const T value = times_two_to_the(a.mantissa / b.mantissa, a.exponent - b.exponent);
    return value == 0 ? T(std::numeric_limits<double>::min()) : value;
  }

  [[nodiscard]] bool has_diverged() const {
    return ratio(norm(), first_) > run_.options.divergence;
  }

  /// Whether ‖g‖/‖g₁‖ is a factor of 2 away from both this tolerance and the limit of divergence.
  /// On most steps this test, which needs no division, replaces the exact ones.
  [[nodiscard]] bool is_far_from_limits(double tolerance) const {
    const T relative =
        times_two_to_the(norm().mantissa * inverse_first_, norm().exponent - first_.exponent);
    return (tolerance > 0 ? relative > 2 * tolerance : norm().mantissa > 0) &&
           2 * relative < run_.options.divergence;
  }

  /// Has no branch: it would be unpredictable, and on a small problem a miss costs a step's time.
  void update_best() {
    const bool is_best =
        times_two_to_the(norm().mantissa, norm().exponent - best_.exponent) <= best_.mantissa;
    const std::array<const Norm*, 2> candidates{&best_, &norm()};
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
      return is_relative_ ? ratio(norm(), first_) : objective_.stop_measure(run_.options.stop);
    } else {
      const Norm measured = confirmed ? confirm() : norm();
      if constexpr (kHasValue) {
        if (!is_relative_ && measured.mantissa != 0) {
          ScaledVector<T> g = objective_.gradient();
          if constexpr (kUsesRecurrence) {
            if (confirmed) g = in_own_unit(objective_.true_gradient());
          }
          const auto value = [&] { return objective_.value(g); };
          return absolute_measure(run_.options.stop, g, value, first_f_);
        }
      }
      return ratio(measured, first_);
    }
  }

  /// If a recurrence meets the tolerance but the true gradient does not, the run restarts from the
  /// true gradient.
  bool meets(double tolerance) {
    if (!(stop_measure(false) <= tolerance)) return false;
    // On an indefinite quadratic, f falls without bound and so meets the scaled rule.
    if (run_.options.stop == StopRule::scaled && norm().mantissa != 0 &&
        objective_.failure() == Status::not_positive_definite)
      return false;
    if constexpr (kOnObjective) return objective_.may_converge(run_.options.stop);
    // The point that meets an absolute rule need not be the one with the smallest ‖g‖.
    if (!is_relative_) confirmed_norm_.reset();
    if (!run_.confirm || stop_measure(true) <= tolerance) return true;
    if constexpr (kUsesRecurrence) objective_.recompute_gradient();
    stepper_.restart();
    best_ = norm();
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
    return stepper_.failure_of_rule(alpha);
  }

  void finish(Solution& result) {
    const bool keeps_point = result.status == Status::converged && (run_.confirm || kOnObjective);
    if (!keeps_point) objective_.restore_best();
    if (!keeps_point || kOnObjective) confirm();
    result.gradients = objective_.evaluations().gradients;
    result.values = objective_.evaluations().values;
    result.safeguarded = stepper_.safeguarded_steps();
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
    row_.norm_mantissa = static_cast<double>(norm().mantissa);
    row_.norm_exponent = norm().exponent;
    row_.alpha = static_cast<double>(alpha);
    row_.sin_theta = static_cast<double>(stepper_.sin_theta());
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
      row_.norm_mantissa = static_cast<double>(frexp(norm().mantissa, &exponent));
      row_.norm_exponent = exponent;
      row_.digits = {objective_.to_string(norm().mantissa), objective_.to_string(alpha),
                     objective_.to_string(stepper_.sin_theta()), objective_.to_string(epsilon_)};
    }
    run_.observer(row_);
  }

  O& objective_;
  const RunSettings& run_;
  DescentStepper<O> stepper_;
  /// ‖g‖ at the point before, at the start, and at the best point.
  Norm previous_norm_, first_, best_;
  T inverse_first_{};
  bool is_relative_;
  T first_f_{};
  /// The best of the points whose true gradient has been computed.
  Solution confirmed_;
  std::optional<Norm> confirmed_norm_;
  T epsilon_ = T(kMissing);
  Iterate row_;
};

}  // namespace stepdyn::detail::inline solver
