// The interface of the scalar path, which iterates one orbit in any number type. It is slower than
// a BatchOrbit, but stays accurate where doubles overflow or cancel.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "dynamics/orbit_statistics.hpp"

namespace stepdyn::detail::inline dynamics {

/// Iterates one orbit. Its results are doubles, whatever type it computes in.
class ScalarOrbit {
 public:
  virtual ~ScalarOrbit() = default;

  /// Takes a step, with the tangent vectors if `measuring`. Returns Behaviour::none if the orbit
  /// continues, and otherwise how it ended.
  virtual Behaviour advance(bool measuring) = 0;
  /// Appends to `row` the values of the state from `age` steps ago.
  virtual void append_values(std::size_t age, OrbitPoint& row) = 0;
  /// Classifies the orbit after the last step.
  [[nodiscard]] virtual Classification classify(OrbitStatistics statistics) const = 0;
  /// Adds what only this kind of orbit knows, once it has ended or been classified.
  virtual void complete(Orbit& /*orbit*/) const {}

  /// In n dimensions, log|gᵢ| for each component of the gradient, up to a constant. Otherwise
  /// empty.
  [[nodiscard]] virtual std::vector<double> log_components() const { return {}; }

  /// The order of convergence, if the orbit ended as `unbounded` because it converges
  /// superlinearly.
  std::optional<double> order;
  /// If the rule terminates in exact arithmetic, the number of steps before the terminating one.
  std::optional<std::int64_t> termination_step;
  /// If set, checks in higher precision that the gradient really is zero within `steps` steps.
  std::function<bool(std::int64_t steps)> confirms_termination;
  /// α has repeatedly been closer to an eigenvalue than the number type can resolve.
  bool lacks_digits = false;
  /// See Orbit::failure.
  std::string failure;
  /// The current state, in coordinates.
  std::vector<double> state;
  Circles circles;

  /// The logarithm of each tangent vector's growth in the last measured step.
  State stretches{};
  /// See BatchOrbit::log_shrinkage; here for the last measured step.
  double log_shrinkage = 0;
  /// Whether ‖g‖ grew in that step.
  bool norm_grew = false;
  /// The decrease of log ‖g‖ in that step. For an ε map this differs from log_shrinkage, which
  /// follows one component.
  double log_norm_drop = 0;
};

/// The compiled programs from which a space's ScalarOrbits are started.
class ScalarOrbitCode {
 public:
  virtual ~ScalarOrbitCode() = default;

  /// `start` is as in BatchOrbitCode::start(). With digits > 0 the orbit computes with that many
  /// decimal digits, and holds a PrecisionScope while it lives. It must not outlive this object.
  [[nodiscard]] virtual std::unique_ptr<ScalarOrbit> start(const std::vector<double>& point,
                                                           const std::vector<double>& start,
                                                           int digits) const = 0;
};

}  // namespace stepdyn::detail::inline dynamics
