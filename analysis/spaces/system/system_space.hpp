#pragma once

#include <map>

#include "dynamics/orbit_statistics.hpp"
#include "dynamics/state_space.hpp"

namespace stepdyn::detail::inline spaces {

/// The state of a user's System. Its coordinates are the variables themselves.
class SystemSpace final : public StateSpace, public ExplicitMap {
 public:
  explicit SystemSpace(const System& system);

  /// The auxiliary quantities, from the same inputs as the step.
  Program auxiliaries;
  /// Whether a ScalarOrbit ends once it is past escape_bound().
  bool ends_at_escape = true;

  [[nodiscard]] SearchScale scale_of(const Variable& variable) const override;
  [[nodiscard]] std::vector<std::string> columns(
      const std::vector<Parameter>& /*parameters*/) const override {
    return columns_;
  }
  [[nodiscard]] std::unique_ptr<Finder> finder(const Map& map, std::size_t period, Effort effort,
                                               Isa isa) const override;
  [[nodiscard]] std::unique_ptr<BatchOrbitCode> compile_batch_orbit(bool tuned) const override;
  [[nodiscard]] std::unique_ptr<ScalarOrbitCode> compile_scalar_orbit() const override;

 private:
  void measure_sizes(const System& system);

  std::vector<std::string> columns_;
  /// The magnitude, by name, of each variable that stays far smaller than any usual search box.
  std::map<std::string, double> small_sizes_;
};

/// An orbit from this start counts as unbounded once a variable's magnitude exceeds the result.
double escape_bound(std::span<const double> start);

/// classify() for a system. Differences are relative to each variable's largest magnitude in the
/// start and the measured orbit, or to an angle's period. A circle map also gets its rotation
/// number.
Classification classify_system_orbit(OrbitStatistics statistics, const MapCode& code,
                                     std::span<const double> point, std::span<const double> start);

}  // namespace stepdyn::detail::inline spaces
