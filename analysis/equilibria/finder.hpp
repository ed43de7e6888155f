#pragma once

#include <memory>
#include <vector>

#include "equilibria/linear.hpp"
#include "simd/block.hpp"

namespace stepdyn::detail {

/// Up to kLanes points of parameter space: one Lanes for each parameter. Unused lanes repeat a
/// used one.
struct Points {
  std::vector<Lanes> values;
  std::size_t count = 0;

  [[nodiscard]] std::vector<double> at(std::size_t lane) const {
    std::vector<double> point;
    for (const Lanes& lanes : values) point.push_back(lanes[lane]);
    return point;
  }
  static Points single(const std::vector<double>& point) {
    Points points{{}, 1};
    for (const double value : point) points.values.push_back(broadcast(value));
    return points;
  }
};

using FixedPoints = std::array<std::vector<FixedPoint>, kLanes>;

/// Finds the equilibria, or the cycles of one least period, at many points. Safe to share among
/// threads.
class Finder {
 public:
  /// A thorough search takes many more samples, and suits a single point.
  enum class Effort { sweep, thorough };

  virtual ~Finder() = default;
  /// Fills found[lane] for each lane in use, in increasing order of state.
  virtual void find(Points& points, FixedPoints& found) const = 0;
  /// The Jacobian whose spectrum find() gave.
  [[nodiscard]] virtual std::vector<double> jacobian(const State& state,
                                                     const std::vector<double>& point) const = 0;
};

std::unique_ptr<Finder> make_finder(const Map& map, std::size_t period, Finder::Effort effort,
                                    Isa isa = active_isa());

/// The two kinds that make_finder chooses between.
std::unique_ptr<Finder> make_ratio_scan(const Map& map, Finder::Effort effort, Isa isa);
std::unique_ptr<Finder> make_newton_search(const Map& map, std::size_t period,
                                           Finder::Effort effort, Isa isa);

/// The states in the chart that follow `state`, `period` of them with itself first.
std::vector<std::vector<double>> cycle_of(const Map& map, std::vector<double> state,
                                          const std::vector<double>& point, std::size_t period);
/// Whether a cycle from cycle_of() does not come round sooner.
bool has_least_period(const Map& map, const std::vector<std::vector<double>>& cycle);
/// Differences in a variable of the chart count relative to its size plus this.
double smallest_scale(const Map& map, std::size_t variable);
/// Whether two states in the chart are within `tolerance` of each other in every variable.
bool coincide(const Map& map, const std::vector<double>& a, const std::vector<double>& b,
              double tolerance);
/// Whether a state in the chart is within `tolerance` of a kink of the step.
bool on_kink(const Map& map, std::vector<double> state, const std::vector<double>& point,
             double tolerance = 1e-9);

}  // namespace stepdyn::detail
