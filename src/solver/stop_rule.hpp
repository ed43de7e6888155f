// The quantities that the stopping rules compare with the tolerance.
#pragma once

#include <stepdyn/solver.hpp>

#include "expr/evaluator.hpp"
#include "solver/scaled.hpp"

namespace stepdyn::detail::inline solver {

/// mantissa·2^exponent. It never underflows to 0, so that a tolerance of 0 means exactly 0.
template <class T>
T without_underflow(const T& mantissa, std::int64_t exponent) {
  const T value = times_two_to_the(mantissa, exponent);
  return value == 0 && mantissa != 0 ? T(std::numeric_limits<double>::min()) : value;
}

/// For StopRule::infinity. It is NaN if an entry is.
template <class Vector>
auto infinity_norm(const Vector& g) {
  using std::abs, std::isnan;
  std::remove_cvref_t<decltype(g[0])> largest(0);
  for (const auto& entry : g) {
    if (abs(entry) > largest || isnan(entry)) largest = abs(entry);
  }
  return largest;
}

/// For StopRule::scaled: ‖g‖/(1 + |f|). A run that diverges would meet any tolerance, as f grows
/// faster than ‖g‖. So an f above `first_f`, the value at the start, counts for no more than that.
template <class T>
T scaled_gradient(const ScaledNorm<T>& norm, const T& f, const T& first_f) {
  using std::abs;
  const T size = f > first_f && abs(f) > abs(first_f) ? T(abs(first_f)) : T(abs(f));
  return without_underflow(T(norm.mantissa / (1 + size)), norm.exponent);
}

/// How far x is from the start, in units of 1 + ‖x₀‖; and the slope of f along that line at x, as a
/// fraction of its mean slope. That is 0 if f has not fallen.
struct RunProgress {
  static constexpr double kFar = 1e3;

  double distance = 0, relative_slope = 0;

  /// Whether x is this far from the start, and f still falls.
  [[nodiscard]] bool is_running_off(double min_distance) const {
    return distance > min_distance && relative_slope > 1e-3;
  }
  /// Whether meeting the tolerance shows nothing here. As f falls without bound, 1 + |f| alone
  /// meets the scaled rule, even close to the start.
  [[nodiscard]] bool denies_convergence(StopRule stop, double f) const {
    return (stop == StopRule::scaled && f < 0 && relative_slope > 0.25) || is_running_off(kFar);
  }
};

/// f at x, where the gradient is g: ½(x − x*)ᵀA(x − x*), or ½xᵀAx − bᵀx if the problem gives b.
template <class T, class Vector>
T quadratic_value(const Problem& problem, const Vector& x, const ScaledVector<T>& g) {
  const bool has_solution = problem.rhs.empty();
  const std::vector<double>& target = has_solution ? problem.solution : problem.rhs;
  const T unit = times_two_to_the(T(1), g.exponent);
  T twice(0);
  for (std::size_t i = 0; i < target.size(); ++i) {
    const T entry = unit * g.values[i];
    const T given = NumberTraits<T>::from(target[i]);
    twice += has_solution ? T((x[i] - given) * entry) : T(x[i] * (entry - given));
  }
  return twice / 2;
}

/// g in a unit near its largest entry. Only doubles need one.
template <class T>
ScaledVector<T> in_own_unit(std::vector<T> g) {
  int shift = 0;
  if constexpr (std::is_same_v<T, double>) shift = rescale(g);
  return {std::move(g), shift};
}

/// What an absolute stopping rule compares with the tolerance. Only `scaled` calls `value`, for f.
template <class T, class Value>
T absolute_measure(StopRule stop, const ScaledVector<T>& g, const Value& value, const T& first_f) {
  using std::sqrt;
  if (stop == StopRule::infinity) return without_underflow(infinity_norm(g.values), g.exponent);
  return scaled_gradient<T>({sqrt(dot(g.values, g.values)), g.exponent}, value(), first_f);
}

}  // namespace stepdyn::detail::inline solver
