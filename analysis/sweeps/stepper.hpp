#pragma once

#include <memory>
#include <vector>

#include "equilibria/finder.hpp"

namespace stepdyn::detail {

/// A map's programs for the vector path.
struct StepperCode {
  explicit StepperCode(const Map& source);
  Map map;
  /// A step with a tangent vector, and the work after a run of those.
  BlockCode measure, close;
  /// For an ε map, α alone; for a system, the update of one variable's extremes.
  BlockCode advance, widen;
};

/// Steps kLanes orbits at once. No lane's values depend on another's.
class Stepper {
 public:
  virtual ~Stepper() = default;
  virtual void advance() = 0;
  /// Advances the tangent vector and the running measures too.
  virtual void measure() = 0;
  /// Ends a run of at most kLongestRun measure() calls, and sets log_stretch and log_low_factor.
  virtual void close() = 0;
  /// One entry of the state, in the map's own variables.
  [[nodiscard]] virtual const double* state(std::size_t entry) = 0;
  /// Whether a lane has overflowed, or lost its digits, so that going on with it is pointless.
  [[nodiscard]] virtual bool lost(std::size_t lane) = 0;

  /// Products of this many factors stay in range, so only then is a logarithm needed.
  static constexpr std::int64_t kLongestRun = 16;

  const double* log_stretch = nullptr;
  /// Running extremes: of each variable of a system, or of ε.
  std::vector<Lanes> lowest, highest;

  // For an ε map.
  const double* log_low_factor = nullptr;
  const double* alpha = nullptr;
  Lanes rises = broadcast(0);
};

/// `points` and `code` must outlive the stepper. `starts` has one Lanes for each variable.
std::unique_ptr<Stepper> make_stepper(const StepperCode& code, const Kernels& kernels,
                                      Points& points, const std::vector<Lanes>& starts);

}  // namespace stepdyn::detail
