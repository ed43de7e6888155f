// The interface between the analyses and a map. Its implementations are in spaces/.
#pragma once

#include <cmath>
#include <limits>

#include "dynamics/capabilities.hpp"
#include "simd/kernels.hpp"

namespace stepdyn::detail::inline dynamics {

/// The default start (ε₂, ε₃) of an ε map.
constexpr std::array<double, 2> kDefaultRatios{2, 0.5};

class Finder;
class BatchOrbitCode;
class ScalarOrbitCode;
enum class Effort : std::uint8_t;

/// Converts between a variable's value, which users see, and its coordinate, in which the analyses
/// work. The coordinate is either the value itself or its logarithm.
struct Coordinate {
  /// The variable's name in messages and figures, such as "ε".
  std::string symbol;
  bool logarithmic = false;

  [[nodiscard]] double of(double value) const { return logarithmic ? std::log(value) : value; }
  [[nodiscard]] double value(double x) const { return logarithmic ? std::exp(x) : x; }
};

/// The states of a map, and the code that iterates them. Immutable, so threads can share it. A
/// `point` holds the values of all the map's parameters.
class StateSpace {
 public:
  StateSpace() = default;
  StateSpace(const StateSpace&) = delete;
  StateSpace& operator=(const StateSpace&) = delete;
  virtual ~StateSpace() = default;

  // Capabilities. Each points to this object if the space implements it, and is otherwise null.

  const ExplicitMap* explicit_map = nullptr;
  const EndpointEquilibria* endpoint_equilibria = nullptr;
  const GradientMethod* gradient_method = nullptr;
  const ObjectiveMethod* method = nullptr;

  /// The same dynamics as an explicit map, which gives this space its equilibria and boundaries but
  /// runs no orbits. Only a rule with memory on diag(λ, 1) has one: see Map::equation().
  std::shared_ptr<const StateSpace> equation;

  /// Throws an InputError that names the analysis `what` unless there is an explicit map.
  void require_explicit_map(const std::string& what) const;
  /// False for a method that has no fixed points of this period to find: see `no_prediction`.
  [[nodiscard]] bool has_fixed_points(std::size_t period) const {
    return method == nullptr || (period == 1 ? method->is_smooth : explicit_map != nullptr);
  }
  /// Throws an InputError that says why, if that is false.
  void require_fixed_points(std::size_t period) const;
  /// Whether equilibria are sought in the user's box. With endpoints the whole range is searched.
  [[nodiscard]] bool has_search_box() const {
    return explicit_map != nullptr && endpoint_equilibria == nullptr;
  }
  /// Whether the state is a single angle, so that orbits measure a rotation number.
  [[nodiscard]] bool is_one_angle() const {
    return has_search_box() && coordinates.size() == 1 && explicit_map->code.is_angle[0];
  }
  /// GradientMethod::has_finite_termination(), and false without that capability.
  [[nodiscard]] bool may_terminate(std::span<const double> point) const {
    return gradient_method != nullptr && gradient_method->has_finite_termination(point);
  }

  // Description.

  /// The rule or system, for a heading.
  std::string title;
  /// Why no equilibria are predicted, as in "it carries a state". Empty if they are predicted.
  std::string no_prediction;
  /// False if there are no orbits either, so that a sweep can only count the solver's iterations.
  bool has_orbits = true;
  /// Distinguishes, in a checkpoint, maps with the same title and parameters.
  [[nodiscard]] virtual std::string identity() const {
    return checksum_of(explicit_map->code.step);
  }
  /// The names of OrbitPoint::values.
  [[nodiscard]] virtual std::vector<std::string> columns(
      const std::vector<Parameter>& parameters) const = 0;

  // Coordinates. Without an explicit map they are only observables of a larger state.

  std::vector<Coordinate> coordinates;
  /// A step computes this many entries at the end of the state. Any others are delayed values.
  std::size_t entries_per_step = 1;
  /// The iteration number k of the start's last entry.
  std::int64_t first_k = 0;

  [[nodiscard]] std::vector<double> to_coordinates(std::vector<double> state) const;
  [[nodiscard]] std::vector<double> to_values(std::vector<double> state) const;
  /// Which endpoint, if any, an equilibrium is, given the value of its first variable.
  [[nodiscard]] Endpoint endpoint_at(double value) const;
  [[nodiscard]] bool has_angles() const {
    return explicit_map != nullptr && explicit_map->code.has_angles();
  }
  /// The ranges of the coordinates that are angles.
  [[nodiscard]] Circles circles_at(std::span<const double> point) const {
    return explicit_map != nullptr ? explicit_map->code.circles_at(point) : Circles();
  }

  // Parameters.

  /// A parameter at whose lower limit the map degenerates, as an ε map does at λ = 1. Near the
  /// limit, accuracy and the spacing of bifurcations shrink in proportion to the distance from it.
  struct Degeneracy {
    std::size_t parameter = 0;
    double limit = 0;
  };
  std::optional<Degeneracy> degeneracy;

  /// Infinite if there is no such parameter.
  [[nodiscard]] double distance_to_degeneracy(std::span<const double> point) const;
  /// Throws an InputError if the parameters are invalid together, though each is within its limits.
  virtual void check(std::span<const double> /*point*/) const {}

  // Computation.

  /// The tangent vector is propagated for at most this many steps at the end of the transient, to
  /// align it with the leading direction. Earlier steps are cheaper without it.
  std::int64_t alignment_steps = std::numeric_limits<std::int64_t>::max();

  /// How many orbits, up to kLanes, a BatchOrbit can step together within the processor's cache.
  [[nodiscard]] virtual std::size_t cells_in_cache(std::span<const double> /*point*/) const {
    return kLanes;
  }
  /// Call make_finder(), which checks the period first.
  [[nodiscard]] virtual std::unique_ptr<Finder> finder(const Map& map, std::size_t period,
                                                       Effort effort, Isa isa) const = 0;
  /// Without `tuned`, no specialised kernel is used, so that a test can compare the two.
  [[nodiscard]] virtual std::unique_ptr<BatchOrbitCode> compile_batch_orbit(bool tuned) const = 0;
  [[nodiscard]] virtual std::unique_ptr<ScalarOrbitCode> compile_scalar_orbit() const = 0;
};

/// Whether the map's equilibria are values of ε, and not points of a system or an objective.
inline bool is_in_ratios(const Map& map) { return map.rule() && !map.objective(); }

/// The start values of the map's variables.
std::vector<double> start_of(const Map& map);
/// The start values that a map of basins can sweep, and the full state for such values. Both throw
/// an InputError if the map has no basins.
std::vector<Parameter> start_variables_of(const Map& map);
std::vector<double> complete_start_of(const Map& map, const std::vector<double>& given);
/// The values of the map's parameters. Throws an InputError if one has none, or check() fails.
std::vector<double> checked_point(const Map& map);

/// A title: the rule or system, with the parameters that have values and are not swept.
std::string describe(const Map& map, const std::vector<Axis>& swept = {});

}  // namespace stepdyn::detail::inline dynamics
