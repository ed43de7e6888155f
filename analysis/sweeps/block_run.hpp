#pragma once

#include <functional>

#include "expr/evaluator.hpp"
#include "orbits/evidence.hpp"
#include "sweeps/stepper.hpp"

namespace stepdyn::detail {

using TrailVisitor = std::function<void(std::span<const Lanes> trail)>;

/// Runs a Stepper through the transient and the measured steps, and gathers every lane's Evidence.
/// A thread can have one at a time.
class BlockRun {
 public:
  /// `count` lanes are in use.
  BlockRun(const Map& map, const Duration& duration, Stepper& stepper, std::size_t count);

  /// Stops early once every lane is lost.
  void run(const TrailVisitor& visit);

  /// The least and greatest value of a variable over the whole run, the transient included.
  [[nodiscard]] std::pair<double, double> reach(std::size_t lane, std::size_t variable) const;
  // For a lane that is not lost.
  [[nodiscard]] Evidence evidence(std::size_t lane) const;
  /// `rule` evaluates MapCode::alpha, and holds the lane's parameters.
  [[nodiscard]] RatioEvidence last_step(std::size_t lane, Evaluator<double>& rule) const;

 private:
  /// Takes one run of steps. False once every lane is lost.
  bool take(std::int64_t steps, bool measuring, const TrailVisitor& visit = {});
  void take_extremes();

  bool ratio_;
  std::size_t n_;
  /// The entries of the trail for each step.
  std::size_t width_;
  Duration duration_;
  Stepper& stepper_;
  std::size_t count_;
  std::int64_t remaining_;
  std::vector<Lanes>& tail_;
  std::size_t tail_size_ = 0;
  /// Of the transient, and of each half of the measured steps.
  std::vector<std::pair<std::vector<Lanes>, std::vector<Lanes>>> extremes_;
  double weight_ = 0;
  Lanes exponent_{}, log_shrinkage_{};
  std::array<Lanes, 4> growth_{};
};

}  // namespace stepdyn::detail
