#pragma once

#include "dynamics/finder.hpp"
#include "expr/evaluator.hpp"
#include "fixed_points/cycle.hpp"

namespace stepdyn::detail::inline fixed_points {

// Distances are relative to a coordinate's size and resolution.

/// A candidate with a larger residual is not a root.
constexpr double kMaxResidual = 1e-9;
/// Two roots within this distance, about half of the digits, are the same.
constexpr double kSameRoot = 1e-6;
/// With a multiplier this close to 1 the limits above are unreliable, and the root is refined.
constexpr double kNearlySingular = 1e-4;
/// A coordinate of a root that is smaller than this is 0.
constexpr double kNegligible = 1e-18;

/// The distance from 1 of the nearest multiplier, or 1 if that is less.
double distance_from_one(const FixedPoint& fixed);
/// The tolerance for spectrum_of() that allows for rounding in the Jacobian of `period` steps.
double modulus_tolerance(std::span<const double> jacobian, std::size_t period);

/// Collects the distinct equilibria or cycles at one parameter point from the final iterates of
/// Newton's method. Candidates with a multiplier near 1 are refined in high precision.
class RootSet {
 public:
  /// `newton` is as for refine_root(). `jacobian` has its parameters set.
  RootSet(const Map& map, std::size_t period, Effort effort, std::vector<double> point,
          const Program& newton, Evaluator<double>& jacobian);

  /// `step` and `residual` are the relative sizes of the last Newton step and of the residual.
  void add_candidate(std::vector<double>& state, double step, double residual);
  /// Refines the nearly singular candidates, and returns all roots in increasing order of state.
  std::vector<FixedPoint> finish();

 private:
  struct Candidate {
    double residual = 0;
    std::vector<double> state;
  };

  [[nodiscard]] bool is_among(const Cycle& states, const std::vector<double>& state,
                              double tolerance) const;
  /// The cycle's smallest state and its multipliers. The stability is `none` if the cycle has a
  /// shorter period.
  FixedPoint linearise(const Cycle& cycle);
  void accept(const Cycle& cycle, const FixedPoint& fixed);
  /// With `from_both_sides`, also looks for a second root close by on either side.
  void refine(const std::vector<double>& state, bool from_both_sides);

  const Map& map_;
  std::size_t period_;
  Effort effort_;
  std::vector<double> point_;
  Circles circles_;
  State resolutions_;
  const Program& newton_;
  Evaluator<double>& jacobian_;

  std::vector<FixedPoint> found_;
  /// The states of the accepted cycles, and the candidates whose refinement found no root.
  Cycle seen_, failures_;
  /// The candidates with a multiplier near 1, and all the states of their cycles.
  std::vector<Candidate> singular_;
  Cycle singular_states_;
};

}  // namespace stepdyn::detail::inline fixed_points
