// Follows one run of a method: when it meets its tolerance or breaks down, whether it is making
// progress, and whether its step lengths repeat.
#pragma once

#include <array>

#include <stepdyn/solver.hpp>

#include "numbers/constants.hpp"

namespace stepdyn::detail::inline spaces {

/// What is seen of one point of a run. `size` is ‖x‖∞ and `largest_gradient` is ‖g‖∞.
struct RunSample {
  double f = 0, gradient_norm = 0, largest_gradient = 0, size = 0;
  /// The α and the ‖s‖∞ of the step that led here.
  double alpha = kMissing, step = kMissing;
  /// The gradients that were computed for that step, or for the start.
  double gradients = 1;
};

class RunMonitor {
 public:
  enum class Outcome : std::uint8_t { running, converged, diverged, not_finite, stalled };

  /// A method that `is_smooth` at rest cannot stall, since a point where it stays is an
  /// equilibrium. Any other is followed past the tolerance, to see its step lengths, while ‖g‖ and
  /// ‖s‖ are above `underflow`. One that `keeps_momentum` can pass through a stationary point, so
  /// its previous point must nearly meet the tolerance too.
  RunMonitor(const SolveOptions& options, bool is_smooth, bool keeps_momentum, double underflow,
             const RunSample& start);

  void add(const RunSample& sample);
  /// Call this if the method can take no further step. If `last` meets the tolerance, it has then
  /// converged, whatever its momentum.
  void stop();
  /// Whether add() has nothing more to learn.
  [[nodiscard]] bool is_finished() const { return outcome != Outcome::running && !is_following_; }

  /// Whether x is so far from the start that the orbit counts as unbounded.
  [[nodiscard]] bool has_escaped() const { return last.size > escape_; }
  /// Whether f or ‖g‖ has kept falling, or ‖x‖ has kept growing, over the later part of the run.
  [[nodiscard]] bool is_descending() const;
  [[nodiscard]] bool is_growing() const;
  /// Whether ‖g‖ has kept rising, however slowly.
  [[nodiscard]] bool is_rising() const { return keeps_falling(&Extremes::greatest_norm, -1); }
  /// The geometric mean of ‖g[k+1]‖/‖g[k]‖ up to `last`. NaN unless ‖g‖ has fallen.
  [[nodiscard]] double mean_rate() const;
  /// The least period of the latest step lengths, or 0 if they do not repeat.
  [[nodiscard]] std::size_t step_period() const;

  Outcome outcome = Outcome::running;
  /// The latest point, or the one at which the outcome was decided, and the costs up to it.
  RunSample last;
  std::int64_t steps = 0;
  double gradients;
  double first_f;

 private:
  static constexpr std::size_t kKeptAlphas = 64;
  /// The extremes over a stretch of consecutive steps.
  struct Extremes {
    double least_f = kInfinity, greatest_f = -kInfinity;
    double least_norm = kInfinity, greatest_norm = 0, greatest_size = 0;

    void include(const Extremes& other);
  };
  static constexpr std::size_t kComparedStretches = 8;

  [[nodiscard]] bool meets(const RunSample& sample, double tolerance) const;
  [[nodiscard]] Outcome outcome_at(const RunSample& sample) const;
  [[nodiscard]] bool is_resolved(const RunSample& sample) const;
  /// The largest relative difference between α's that are `period` apart, among `count` of them
  /// from `age` steps ago.
  [[nodiscard]] double alpha_gap(std::size_t period, std::size_t count, std::size_t age = 0) const;
  void add_to_stretches(const RunSample& sample);
  /// Whether sign·member falls from each of the latest stretches to the next.
  [[nodiscard]] bool keeps_falling(double Extremes::*member, double sign = 1) const;

  StopRule stop_;
  double tolerance_, divergence_, first_norm_, escape_, underflow_;
  bool is_smooth_, keeps_momentum_, is_following_ = false;
  /// Whether momentum would carry x on from the next point, even if that is stationary.
  bool is_moving_;
  std::array<double, kKeptAlphas> alphas_{};
  std::size_t alpha_count_ = 0;
  /// The whole run, in stretches of equal length. When they are all full, they merge in pairs.
  std::array<Extremes, 2 * kComparedStretches> stretches_{};
  std::size_t full_stretches_ = 0;
  std::int64_t stretch_length_ = 1, in_stretch_ = 0;
};

}  // namespace stepdyn::detail::inline spaces
