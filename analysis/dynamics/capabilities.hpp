// The optional parts of a StateSpace. A space implements those that apply to it, and an analysis
// asks for the one that it needs. A `point` holds the values of all the map's parameters.
#pragma once

#include <stepdyn/equilibria.hpp>
#include <stepdyn/map.hpp>

#include "dynamics/map_code.hpp"

namespace stepdyn::detail::inline dynamics {

/// The length scales of one coordinate, for root finding and continuation.
struct SearchScale {
  /// Differences in the coordinate x are measured relative to |x| + resolution.
  double resolution = 0;
  /// The length of a large step in the coordinate.
  double stride = 0;
};

/// The coordinates are the complete state, and one step is a known function of them. Newton's
/// method, continuation, and orbits that start from given coordinates all need this. The defaults
/// suit real variables whose equilibria are sought in the user's box.
class ExplicitMap {
 public:
  virtual ~ExplicitMap() = default;

  MapCode code;

  /// The interval of a coordinate in which Newton's method is started.
  [[nodiscard]] virtual std::pair<double, double> search_range(const Variable& variable,
                                                               std::span<const double> point) const;
  [[nodiscard]] virtual SearchScale scale_of(const Variable& variable) const;
  /// Expands the user's start values to a full state. Throws an InputError that names `map`.
  [[nodiscard]] virtual std::vector<double> complete_start(const std::vector<double>& given,
                                                           const std::string& map) const;
  /// The start values that a user can set or sweep, with their current values and limits.
  [[nodiscard]] virtual std::vector<Parameter> start_variables(
      const std::vector<Variable>& variables) const;
  /// A value changed by the small relative `amount`, and valid as the start of an orbit.
  [[nodiscard]] virtual double perturbed(double value, double amount) const;
};

/// A logarithmic coordinate takes values in (0, ∞). The endpoints of that interval are not states,
/// but orbits can converge to them, so they are treated as equilibria.
enum class Endpoint : std::uint8_t { none, zero, infinity };

/// An ExplicitMap has equilibria at both endpoints of its first coordinate, and continuation
/// follows their changes of stability.
class EndpointEquilibria {
 public:
  virtual ~EndpointEquilibria() = default;

  /// Whether an equilibrium with first coordinate `x` is numerically the same as an endpoint.
  [[nodiscard]] virtual bool merges_with_endpoint(double x,
                                                  std::span<const double> point) const = 0;
  /// How many coordinates, at the end of the state, stay finite at an endpoint.
  [[nodiscard]] virtual std::size_t carried() const { return 0; }
  /// The step at an endpoint, from those coordinates followed by the parameters. The first result
  /// equals 1 exactly where the endpoint's own multiplier does. If there are such coordinates, it
  /// is below 1 where that multiplier is, and their next values follow.
  [[nodiscard]] virtual Exprs endpoint_step(Endpoint endpoint, const Exprs& inputs) const = 0;
};

/// Computes the rate ‖g[k+1]‖/‖g[k]‖ at equilibria, without running an orbit. Not thread-safe.
class EquilibriumRates {
 public:
  virtual ~EquilibriumRates() = default;

  /// The rate at an equilibrium, or its geometric mean over a cycle.
  virtual double rate_at(const Equilibrium& equilibrium, const std::vector<double>& point) = 0;
  /// The rate at the eigenvector of the largest eigenvalue, ε = ∞. May return 0 in place of a rate
  /// that is at most 1.
  virtual double growth_at_infinity(const std::vector<double>& point) = 0;
};

/// The state describes a gradient method on a quadratic with a diagonal matrix. Orbits then have a
/// convergence rate, the geometric mean of ‖g[k+1]‖/‖g[k]‖.
class GradientMethod {
 public:
  virtual ~GradientMethod() = default;

  /// The diagonal of the matrix.
  [[nodiscard]] virtual std::vector<double> eigenvalues(std::span<const double> point) const = 0;
  /// The logarithm of the rate against which speed-ups are measured.
  [[nodiscard]] virtual double log_reference_rate(std::span<const double> point) const = 0;
  /// Its name in a figure, such as "the Chebyshev rate".
  [[nodiscard]] virtual std::string reference_rate_name() const = 0;
  /// Whether the rule may solve this problem in a few steps in exact arithmetic (finite
  /// termination). Rounding hides that, so such orbits are checked in higher precision.
  [[nodiscard]] virtual bool has_finite_termination(std::span<const double> point) const = 0;
  /// Null if no equilibria are predicted. `map`, whose space this is, must outlive the result.
  [[nodiscard]] virtual std::unique_ptr<EquilibriumRates> equilibrium_rates(
      const Map& map) const = 0;
};

/// What the solver needs for a run.
struct MethodInstance {
  Rule rule;
  Objective objective;
  SolveOptions options;
};

/// The state is that of a whole method on an objective, and begins with x. An orbit ends where it
/// meets the method's tolerance, and then has a cost.
class ObjectiveMethod {
 public:
  virtual ~ObjectiveMethod() = default;

  /// How many entries of the state hold x, and how many hold x and any previous x.
  std::size_t size = 0, positions = 0;
  /// Whether there is an ExplicitMap that is smooth at stationary points, which are then its
  /// equilibria.
  bool is_smooth = false;

  [[nodiscard]] virtual MethodInstance at(std::span<const double> point) const = 0;
  /// Whether a state holds a previous x that differs from x.
  [[nodiscard]] virtual bool has_two_points(std::span<const double> state) const = 0;
  /// These replace the ExplicitMap's. The start is x₀, or x₋₁ and then x₀. A component of x₋₁ that
  /// is NaN equals that of x₀.
  [[nodiscard]] virtual std::vector<Parameter> start_variables(
      const std::vector<Variable>& variables) const = 0;
  [[nodiscard]] virtual std::vector<double> complete_start(const std::vector<double>& given,
                                                           const std::string& map) const = 0;
};

}  // namespace stepdyn::detail::inline dynamics
