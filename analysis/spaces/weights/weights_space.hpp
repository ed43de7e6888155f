#pragma once

#include "dynamics/state_space.hpp"
#include "spaces/weights/weights_rule.hpp"

namespace stepdyn::detail::inline spaces {

/// The weights wᵢ = gᵢ²/‖g‖² of a gradient on a diagonal matrix, with the moments of its last few
/// steps. A step is wᵢ ← wᵢ(1 − λᵢ/α)², renormalised. The analyses see the state through one
/// coordinate, log α.
class WeightsSpace final : public StateSpace, public GradientMethod {
 public:
  /// The parameters of the map: λ and n for a family, then the rule's, then those of eigenvalues.
  static std::vector<Parameter> parameters_for(const Rule& rule, const Quadratic& quadratic);

  WeightsSpace(const Rule& source, const Quadratic& quadratic,
               const std::vector<Parameter>& parameters);

  WeightsRule rule;
  /// For LMSD, the index of its parameter m in a point. That rule is run by SweepMemory, not
  /// `rule`.
  std::optional<std::size_t> sweep_length;
  /// Whether the rule may choose α equal to an eigenvalue: see may_terminate_in_2d().
  bool targets_eigenvalues = false;

  /// The squared components of the first gradient. If `start` has several values, they are its
  /// components and override Quadratic::start.
  [[nodiscard]] std::vector<double> first_weights(const std::vector<double>& eigenvalues,
                                                  const std::vector<double>& start) const;
  /// α of the first step. Empty if that step is an exact line search.
  [[nodiscard]] std::optional<double> first_alpha() const;

  /// Whether the problem has so few distinct eigenvalues that a rule could terminate on it.
  [[nodiscard]] bool is_small(std::span<const double> point) const;

  void check(std::span<const double> point) const override;
  [[nodiscard]] std::vector<std::string> columns(
      const std::vector<Parameter>& parameters) const override;
  [[nodiscard]] std::string identity() const override;
  [[nodiscard]] std::size_t cells_in_cache(std::span<const double> point) const override;
  [[nodiscard]] std::unique_ptr<Finder> finder(const Map& map, std::size_t period, Effort effort,
                                               Isa isa) const override;
  [[nodiscard]] std::unique_ptr<BatchOrbitCode> compile_batch_orbit(bool tuned) const override;
  [[nodiscard]] std::unique_ptr<ScalarOrbitCode> compile_scalar_orbit() const override;

  [[nodiscard]] std::vector<double> eigenvalues(std::span<const double> point) const override;
  [[nodiscard]] double log_reference_rate(std::span<const double> point) const override;
  [[nodiscard]] std::string reference_rate_name() const override { return "the Chebyshev rate"; }
  [[nodiscard]] bool has_finite_termination(std::span<const double> point) const override {
    return targets_eigenvalues && is_small(point);
  }
  [[nodiscard]] std::unique_ptr<EquilibriumRates> equilibrium_rates(const Map& map) const override;

 private:
  [[nodiscard]] std::size_t size_at(std::span<const double> point) const;

  Quadratic quadratic_;
  /// For each listed eigenvalue that is a parameter: its index in listed_, and in a point.
  std::vector<std::pair<std::size_t, std::size_t>> named_;
  /// Quadratic::eigenvalues, with placeholders for the named ones. Empty for a family.
  std::vector<double> listed_;
};

/// "diag(λ, 1)" or "geometric spectrum".
std::string describe_matrix(const Quadratic& quadratic);

/// The indices of the weights that an orbit outputs: all n, or 32 evenly spaced from first to last.
std::vector<std::size_t> listed_components(std::size_t n);

}  // namespace stepdyn::detail::inline spaces
