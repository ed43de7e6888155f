#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "equilibria/finder.hpp"

namespace stepdyn::detail {

/// A map's programs for the vector path.
struct StepperCode {
  /// With `allow_mobius` off, a test can send LEFT and RIGHT down the general path too.
  explicit StepperCode(const Map& source, bool allow_mobius = true);
  Map map;
  /// A step with a tangent vector, and the work after a run of those.
  BlockCode measure, close;
  /// For an ε map, α alone; for a system, the update of one variable's extremes.
  BlockCode advance, widen;
  /// For an ε map with α = (aε + b)/(cε + d): these four, from the parameters.
  std::optional<BlockCode> mobius;
};

/// Steps kLanes orbits at once. No lane's values depend on another's.
class Stepper {
 public:
  /// Products of this many factors stay in range, so only then is a logarithm needed.
  static constexpr std::size_t kLongestRun = 16;

  virtual ~Stepper() = default;
  /// Takes up to kLongestRun steps. If there is a trail, it receives for each step the newest ε, or
  /// all of a system's variables.
  virtual void advance(std::size_t steps, Lanes* trail) = 0;
  /// The same with the tangent vector and the running measures. Sets log_stretch and log_shrinkage.
  virtual void measure(std::size_t steps, Lanes* trail) = 0;
  /// One entry of the state, in the map's own variables.
  [[nodiscard]] virtual const double* state(std::size_t entry) = 0;
  /// Whether a lane has overflowed, or lost its digits, so that going on with it is pointless.
  [[nodiscard]] virtual bool lost(std::size_t lane) = 0;

  const double* log_stretch = nullptr;
  /// Running extremes: of each variable of a system, or of ε.
  std::vector<Lanes> lowest, highest;

  // For an ε map. See RatioTally.
  const double* log_shrinkage = nullptr;
  Lanes rises = broadcast(0);
};

/// A tangent vector that lies along no axis.
inline double first_tangent(std::size_t entry) {
  return 1 / std::sqrt(static_cast<double>(entry + 2));
}

void compile_ratio_stepper(StepperCode& target, bool allow_mobius);
std::unique_ptr<Stepper> make_ratio_stepper(const StepperCode& code, const Kernels& kernels,
                                            Points& points, const std::vector<Lanes>& starts);

/// `points` and `code` must outlive the stepper. `starts` has one Lanes for each variable.
std::unique_ptr<Stepper> make_stepper(const StepperCode& code, const Kernels& kernels,
                                      Points& points, const std::vector<Lanes>& starts);

}  // namespace stepdyn::detail
