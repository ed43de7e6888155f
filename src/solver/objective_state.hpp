#pragma once

#include "objectives/objective_code.hpp"
#include "solver/descent_state.hpp"
#include "solver/lbfgs.hpp"
#include "solver/line_search.hpp"
#include "solver/stop_rule.hpp"

namespace stepdyn::detail::inline solver {

/// The DescentState of any Objective. A step includes the bound on its length and the line search.
/// A step that fails leaves the state at the point before it.
class ObjectiveState {
 public:
  using Number = double;

  /// The arguments must outlive this. If `quadratic` is given, it is the same function, and the run
  /// follows a quadratic's conventions: the first step is exact, α is not limited, the start costs
  /// nothing, sᵀy ≤ 0 ends the run, and the best point is the one with the smallest gradient.
  ObjectiveState(const Objective& objective, const Rule& rule, const RunSettings& run,
                 const Problem* quadratic = nullptr);

  [[nodiscard]] std::span<const double> x() const { return vectors_.entries(here().x); }
  [[nodiscard]] std::span<const double> g() const { return vectors_.entries(here().g); }
  [[nodiscard]] double f() const { return here().f; }
  [[nodiscard]] bool is_quadratic() const { return quadratic_ != nullptr; }
  [[nodiscard]] bool has_line_search() const { return search_.is_on(); }

  [[nodiscard]] ScaledNorm<double> gradient_norm() const { return here().norm; }
  [[nodiscard]] ScaledVector<double> gradient() const;
  /// Hg comes from a difference of gradients, or from A, and counts as one gradient.
  ScaledMoments<double> gradient_moments();
  [[nodiscard]] PointValues<double> point_values();

  ScaledMoments<double> step(double alpha) { return move({.alpha = alpha}); }
  /// For L-BFGS, I/α is the matrix from which the recursion starts.
  ScaledMoments<double> move(const Move<double>& move);
  /// Takes the step to this point without testing it, as if α had been ‖g‖/‖s‖.
  ScaledMoments<double> move_to(std::span<const double> point);

  /// Of the last step: whether it was taken at all, whether it differs from the one asked for, and
  /// its α as taken.
  [[nodiscard]] bool has_moved() const { return has_moved_; }
  [[nodiscard]] bool was_cut() const { return was_cut_; }
  [[nodiscard]] double last_alpha() const { return last_alpha_; }
  /// Whether the last step's y is 0 or lost in rounding. Never on a quadratic.
  [[nodiscard]] bool was_flat() const { return was_flat_; }
  /// ‖g‖ at the start, for a step of unit length, and ‖y‖/‖s‖ afterwards. After a flat step, the α
  /// of a step that is kFlatGrowth times as long.
  [[nodiscard]] double safe_alpha() const;

  /// What an absolute stopping rule compares with the tolerance.
  [[nodiscard]] double stop_measure(StopRule stop) const;
  /// For a point that meets the tolerance. False where a small gradient shows nothing: f or g is
  /// not finite, or x is running off to infinity.
  bool may_converge(StopRule stop);
  /// The status of a run whose gradient has grown past SolveOptions::divergence.
  [[nodiscard]] Status divergence_status() const;
  [[nodiscard]] std::optional<Status> failure() const { return failure_; }
  [[nodiscard]] Evaluations evaluations() const { return count_; }

  /// The argument says whether ‖g‖ is the smallest so far.
  void mark_best(bool has_smallest_gradient);
  void restore_best() { current_ = best_; }
  [[nodiscard]] double component_ratio() const;
  void save(Solution& solution) const;

 private:
  struct Point {
    double *x = nullptr, *g = nullptr;
    double f = 0;
    ScaledNorm<double> norm{};
  };
  /// The step −length·p, with its norm and its product with g.
  struct Direction {
    const double* p = nullptr;
    double length = 0, norm = 0, slope = 0;
  };

  [[nodiscard]] const Point& here() const { return points_[current_]; }
  /// One that is neither the current point nor the best.
  Point& spare_point();

  Direction direction_of(const Move<double>& move);
  /// Leaves the accepted point in `trial`, and returns its t. Sets failure_ if there is none.
  std::optional<double> search_along(const Direction& direction, double t, Point& trial);
  /// Counts the gradient at `trial`, and sets its norm and sums_. False if f or g is not finite.
  bool measure(Point& trial);
  [[nodiscard]] bool is_here(const Point& trial) const;
  /// Makes the measured point the current one, and returns the moments of the step to it.
  ScaledMoments<double> accept(const Point& trial);

  /// Puts s and y of the last step into s_ and y_.
  void compute_differences();
  /// ‖y_ − μ·s_‖², which gives Moments::gram without cancellation. Overwrites p_.
  double squared_residual(double mu);
  /// The moments of (s_, y_), which are both rescaled. Overwrites p_.
  ScaledMoments<double> rescaled_moments();
  [[nodiscard]] RunProgress progress() const;
  [[nodiscard]] bool is_running_off(double min_distance) const;

  const Objective& objective_;
  const Problem* quadratic_;
  std::unique_ptr<ObjectiveEvaluator> evaluator_;
  Backtracking search_;
  double max_step_;
  bool with_gram_;
  std::optional<Lbfgs> lbfgs_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;

  PaddedVectors vectors_;
  /// The best point, the last one and the present one may all differ.
  std::array<Point, 3> points_;
  std::size_t current_ = 0, previous_ = 0, best_ = 0;
  /// Work space.
  double *s_, *y_, *p_;

  StepSums sums_{};
  Moments<double> last_step_{};
  double last_alpha_ = kMissing, last_length_ = 0;
  bool has_moved_ = false, was_cut_ = false, was_flat_ = false;
  double first_f_ = 0;
  /// 1 + ‖x₀‖, and the sum of all ‖s‖.
  double start_size_ = 0, path_length_ = 0;
  int steps_running_off_ = 0;
  /// Whether may_converge() has found x running off.
  bool was_denied_ = false;
  std::optional<Status> failure_;
  Evaluations count_;
};

}  // namespace stepdyn::detail::inline solver
