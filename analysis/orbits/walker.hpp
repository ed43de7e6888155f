#pragma once

#include <memory>
#include <vector>

#include <stepdyn/orbit.hpp>

#include "maps/map_code.hpp"

namespace stepdyn::detail {

/// What the scalar path needs besides a Map's own code. Worth keeping when many orbits are run.
struct WalkerCode {
  explicit WalkerCode(const Map& source);
  Map map;
  /// For an ε map: α and its derivative in each log ε, from pairs of squared components.
  Program slopes;
};

/// Steps one orbit in some number type, and shows it in doubles.
class Walker {
 public:
  virtual ~Walker() = default;
  /// Takes a step. Returns `none` if the orbit goes on, and otherwise how it ended.
  virtual Behaviour advance(bool with_jacobian) = 0;
  /// Fills a row. For an ε map, `entry` says which ε of the state.
  virtual void show(std::size_t entry, OrbitPoint& row) = 0;

  /// In the chart.
  std::vector<double> state;
  /// Of the last step, row by row.
  std::vector<double> jacobian;
  /// For an ε map, of the last step: α, the change of log ε, log|1 − 1/α|, and whether ‖g‖ grew.
  double alpha = 0;
  double log_factor = 0;
  double log_low_factor = 0;
  bool rose = false;
};

/// `start` is in the map's own variables. With digits > 0 the walker holds the high-precision
/// setting for as long as it lives.
std::unique_ptr<Walker> make_walker(const WalkerCode& code, const std::vector<double>& point,
                                    const std::vector<double>& start, int digits);

/// orbit() on a walker. `spread` receives the extremes of the measured orbit in the chart.
struct Extent;
Orbit follow(const Map& map, double lambda, Walker& walker, const Duration& duration,
             const std::function<void(const OrbitPoint&)>& observer = {}, Extent* spread = nullptr);

}  // namespace stepdyn::detail
