// What GradientDescent requires of the function that it minimises.
#pragma once

#include <concepts>

#include "solver/runs.hpp"
#include "solver/stop_rule.hpp"

namespace stepdyn::detail::inline solver {

/// The step x ← x − g/alpha + along_s·s + along_y·y.
template <class T>
struct Move {
  T alpha{}, along_s{}, along_y{};
};

/// What a rule may read at the current point besides the moments; see Past. gs and gy are in units
/// of 2^(2·exponent).
template <class T>
struct PointValues {
  T gs{}, gy{};
  std::int64_t exponent = 0;
  T f{};
  bool cut = false;
};

/// A function together with the current point x and its gradient g, in the number type O::Number.
/// It owns all vectors, so that it can fuse a step with the sums that follow it.
///
/// GradientDescent also uses these members where they exist:
///   value(g)              on a quadratic: f at x, given the gradient there
///   true_gradient()       if g is updated by a recurrence: g computed afresh from x
///   true_gradient_norm()  with that: its norm
///   recompute_gradient()  with that: replaces g by the gradient at x
///   next_step_moments(α)  what step(α) would return, known beforehand; step() then returns nothing
///   own_alpha()           if the objective chooses its own steps, and ignores the rule
///   move(Move)            step() for a rule with momentum
///   point_values()        the PointValues, for a rule that reads any of them
///   component_ratio()     ε of g; see Iterate
///   deflation()           see Deflation
///   to_string(value)      all digits of a Number, unless that is double
/// A state with a line search has more; see ObjectiveState.
template <class O, class T = typename O::Number>
concept DescentState = requires(O objective, const T alpha, Solution solution) {
  { objective.gradient_norm() } -> std::same_as<ScaledNorm<T>>;
  { objective.gradient() } -> std::same_as<ScaledVector<T>>;
  // The moments of (g, Hg), where H is the Hessian. Only exact line searches and rules such as
  // steepest descent ask for them.
  { objective.gradient_moments() } -> std::same_as<ScaledMoments<T>>;
  // Moves to x − g/α, and returns the moments of (s, y).
  objective.step(alpha);
  // The status that ends the run, if it cannot go on.
  { objective.failure() } -> std::same_as<std::optional<Status>>;
  { objective.evaluations() } -> std::same_as<Evaluations>;
  // Remembers x as the best point if the argument is true; returns to that point; copies x out.
  objective.mark_best(true);
  objective.restore_best();
  objective.save(solution);
};

}  // namespace stepdyn::detail::inline solver
