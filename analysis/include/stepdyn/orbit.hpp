// Iterating a map from one start, and classifying what the orbit does.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stepdyn/map.hpp>

namespace stepdyn {

enum class Behaviour : std::uint8_t {
  none,  ///< No orbit was run.
  equilibrium,
  periodic,
  quasiperiodic,
  chaotic,
  unbounded,
  terminates,  ///< The gradient becomes exactly zero.
  undecided,
  // The rest are for a method on an objective.
  converges,   ///< The gradient meets the tolerance.
  no_minimum,  ///< It does so at a point that is found to be no minimum, such as a saddle.
  slow,        ///< f or the gradient is still falling when the steps run out.
  wanders,     ///< Bounded, with no cycle and no progress, where no exponent can be computed.
};

/// "equilibrium" and so on; empty for `none`.
std::string_view name(Behaviour behaviour);

/// `steps` are measured after `transient` discarded ones.
struct Duration {
  std::int64_t transient = 2000;
  std::int64_t steps = 2000;

  static constexpr std::int64_t kMaxSteps = 1'000'000'000'000;
  static constexpr std::int64_t kMostSteps = kMaxSteps;  ///< An alias.
};

struct OrbitOptions {
  Duration duration{2000, 20000};
  /// Iterate with this many decimal digits, or in hardware precision if 0.
  int digits = 0;
};

/// One row of an orbit: ε and log ε; or α, log(‖g‖/‖g₁‖) and the logarithms of up to 32 weights; or
/// a system's variables and auxiliary quantities; or up to 8 of an objective's variables, f, ‖g‖
/// and the α of the step that led there.
struct OrbitPoint {
  std::int64_t k = 0;
  std::vector<double> values;
  /// In a high-precision run, the same values as text with all their digits.
  std::vector<std::string> digits;
  /// The variables in the coordinates that the analyses use: log ε, log α, or a system's own.
  std::vector<double> coordinates{};
};

struct Orbit {
  Behaviour behaviour = Behaviour::undecided;
  /// The period of a cycle: 1 at an equilibrium, and at most 4096. If a method converges, it is the
  /// period with which its step lengths repeat.
  std::optional<std::size_t> period;
  /// The Lyapunov exponents per step, largest first. For an ε map they are in the coordinate ε/(1 +
  /// ε), so an orbit that tends to 0 or ∞ has the logarithm of that endpoint's multiplier. In n
  /// dimensions only the largest is computed, in the weights. Empty if the orbit ended early,
  /// unless a method has converged to a point where its step is smooth.
  std::vector<double> lyapunov;
  /// The rotation number, in turns per step. For an orbit that winds around an angle it is that
  /// angle's mean advance, in [0, 1). For any other periodic or quasiperiodic orbit it is the mean
  /// turn in the first two coordinates, in [0, ½].
  std::optional<double> rotation;
  /// For a rule: the geometric mean of ‖g[k+1]‖/‖g[k]‖, and the share of steps on which ‖g‖
  /// grows.
  std::optional<double> rate;
  std::optional<double> rises;
  /// Steps made, the transient included. Fewer than asked for if the orbit ended.
  std::int64_t length = 0;
  /// The order of convergence, if it is superlinear: the factor per step by which the oscillation
  /// of log ε, or of the weights' logarithms, grows. The behaviour is then `unbounded`, and the
  /// rate 0.
  std::optional<double> order = std::nullopt;
  /// In n dimensions: each eigenvalue t with D(t), the mean of log|1 − t/α|. Its component falls
  /// like exp(k·D(t)), so the largest D is the logarithm of the rate.
  std::vector<std::pair<double, double>> decay{};
  /// The orbit is `undecided` because α came closer to an eigenvalue than the precision resolves.
  bool lacks_digits = false;
  /// The orbit stays on a repelling cycle, because of its start or of rounding. No typical orbit
  /// does.
  bool on_repeller = false;
  /// If the next step could not be taken, why not: "x becomes NaN". The orbit is then `undecided`.
  std::string failure{};
  /// For a method on an objective, unless it diverges: its last point, with f and ‖g‖ there.
  std::vector<double> x{};
  std::optional<double> f = std::nullopt;
  std::optional<double> gradient_norm = std::nullopt;
  /// The gradients that it needed to meet its tolerance, if it did.
  std::optional<std::int64_t> cost = std::nullopt;
};

/// Iterates from the map's start. The observer receives the state at the end of the transient, and
/// then each new row. Memory does not grow with the number of steps.
Orbit orbit(const Map& map, const OrbitOptions& options = {},
            const std::function<void(const OrbitPoint&)>& observer = {});

/// The names of OrbitPoint::values.
std::vector<std::string> orbit_columns(const Map& map);

}  // namespace stepdyn
