// The gradient method, written once for any Space: a number type with its vectors.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include <stepdyn/solver.hpp>

#include "expr/evaluator.hpp"
#include "rules/inputs.hpp"
#include "rules/parameters.hpp"
#include "solver/runs.hpp"

namespace stepdyn::detail {

/// mantissa · 2^exponent.
template <class T>
struct ScaledNorm {
  T mantissa{};
  std::int64_t exponent = 0;
};

/// A Space holds x and the gradient, as g·2^exponent, and provides:
///   refresh()             sets g to the true residual at x
///   residual_norm()       of that residual, leaving g alone
///   moments(with_gram)    of g, as if s = g and y = Ag
///   step(α)               moves x and g
///   keep()                remembers x as the best point
///   fall_back()           makes the best point x again
///   ratio()               ε of g, or NaN
///   save(solution)        copies x out
///   text(value)           all the digits, for a Space that has more than a double
template <class Space>
class Descender {
  using T = typename Space::Number;

 public:
  Descender(Space& space, const Rule& rule, const Run& run)
      : space_(space),
        run_(run),
        memory_(rule.memory()),
        needs_scale_(!rule.scale_free()),
        with_gram_(run.observer || reads_gram(rule)),
        rule_(rule.program()) {
    rule_.set(parameter_values(rule.parameters()), kHistoryInputs);
  }

  /// `reached` receives the step count at which each tolerance was met.
  Solution descend(std::vector<std::int64_t>& reached) {
    Solution result;
    measure();
    first_ = best_ = norm_;
    Norm previous = norm_;
    while (true) {
      bool converged = false;
      while (!converged && meets(run_.tolerances[reached.size()])) {
        reached.push_back(result.iterations);
        converged = reached.size() == run_.tolerances.size();
      }
      const bool rose = ratio(norm_, previous) > 1;
      result.rises += rose ? 1 : 0;
      previous = norm_;
      if (ratio(norm_, best_) <= 1) {
        best_ = norm_;
        space_.keep();
      }
      const T alpha = choose_alpha(result.iterations);
      if (run_.observer) show(result.iterations + 1, alpha, rose);
      if (const std::optional<Status> status = ending(converged, alpha, result.iterations)) {
        result.status = *status;
        break;
      }
      remember(alpha, result.iterations == 0);
      space_.step(alpha);
      measure();
      ++result.iterations;
    }
    if (result.status != Status::converged || !run_.confirm) {
      space_.fall_back();
      confirm();
    }
    result.x = std::move(confirmed_.x);
    result.x_digits = std::move(confirmed_.x_digits);
    result.relative_gradient = static_cast<double>(ratio(*confirmed_norm_, first_));
    return result;
  }

 private:
  using Norm = ScaledNorm<T>;

  static T scaled(const T& value, std::int64_t exponent) {
    using std::ldexp;
    constexpr std::int64_t kFar = 1 << 28;
    return exponent == 0 ? value
                         : T(ldexp(value, static_cast<int>(std::clamp(exponent, -kFar, kFar))));
  }

  /// Zero over zero is zero, and nothing else rounds to zero, so that a tolerance of 0 means 0.
  static T ratio(const Norm& a, const Norm& b) {
    if (a.mantissa == 0) return a.mantissa;
    const T value = scaled(a.mantissa / b.mantissa, a.exponent - b.exponent);
    return value == 0 ? T(std::numeric_limits<double>::min()) : value;
  }

  void measure() {
    using std::sqrt;
    now_ = space_.moments(with_gram_);
    norm_ = {sqrt(now_.ss), space_.exponent()};
  }

  /// The norm of the true residual. Saves x if that is the least so far.
  Norm confirm() {
    Norm truth = space_.residual_norm();
    if (!confirmed_norm_ || ratio(truth, *confirmed_norm_) < 1) {
      confirmed_norm_ = truth;
      space_.save(confirmed_);
    }
    return truth;
  }

  /// If the recurrence meets the tolerance but the true residual does not, the run goes on from the
  /// true residual.
  bool meets(double tolerance) {
    if (!(ratio(norm_, first_) <= tolerance)) return false;
    if (!run_.confirm || ratio(confirm(), first_) <= tolerance) return true;
    space_.refresh();
    measure();
    best_ = norm_;
    return false;
  }

  /// Moments in their true size, for a rule that depends on it.
  [[nodiscard]] Moments<T> sized(const Moments<T>& m, const T& length) const {
    if (!needs_scale_) return m;
    const T factor = scaled(length * length, 2 * norm_.exponent);
    return {factor * m.ss, factor * m.sy, factor * m.yy, factor * factor * m.gram};
  }

  T choose_alpha(std::int64_t steps_taken) {
    if (steps_taken == 0) {
      const auto& length = run_.options.first_step;
      return length ? T(1 / NumberTraits<T>::from(*length)) : bb1(now_);
    }
    rule_.set(flatten(sized(now_, T(1))));
    return rule_.run()[0];
  }

  /// The step about to be taken has s = −g/α and y = −Ag/α.
  void remember(const T& alpha, bool is_first) {
    const Moments<T> moments = needs_scale_ ? sized(now_, 1 / alpha) : now_;
    for (std::size_t age = memory_; age > 0; --age) {
      if (age == 1 || is_first) {
        rule_.set(flatten(moments), age * kMomentCount);
        continue;
      }
      for (std::size_t i = age * kMomentCount; i < (age + 1) * kMomentCount; ++i) {
        rule_.input(i) = rule_.input(i - kMomentCount);
      }
    }
    if (run_.observer) {
      using std::sqrt;
      sin_theta_ = sqrt(sin_squared(now_));
      epsilon_ = space_.ratio();
    }
  }

  [[nodiscard]] std::optional<Status> ending(bool converged, const T& alpha,
                                             std::int64_t steps_taken) const {
    using std::isfinite;
    if (converged) return Status::converged;
    if (!isfinite(now_.yy) || ratio(norm_, first_) > run_.options.divergence)
      return Status::diverged;
    if (now_.sy <= 0) return Status::not_positive_definite;
    if (steps_taken >= run_.options.max_iterations) return Status::max_iterations;
    if (!isfinite(alpha) || alpha == 0) return Status::diverged;
    return {};
  }

  void show(std::int64_t k, const T& alpha, bool rose) {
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
      row_.digits = {space_.text(norm_.mantissa), space_.text(alpha), space_.text(sin_theta_),
                     space_.text(epsilon_)};
    }
    run_.observer(row_);
  }

  Space& space_;
  const Run& run_;
  std::size_t memory_;
  bool needs_scale_;
  bool with_gram_;
  Evaluator<T> rule_;
  Moments<T> now_{};
  Norm norm_, first_, best_;
  Solution confirmed_;
  std::optional<Norm> confirmed_norm_;
  T sin_theta_ = T(std::numeric_limits<double>::quiet_NaN());
  T epsilon_ = sin_theta_;
  Iterate row_;
};

}  // namespace stepdyn::detail
