// Stability maps: the predicted and the observed behaviour over a grid of parameter values.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <vector>

#include <stepdyn/equilibria.hpp>
#include <stepdyn/execution.hpp>
#include <stepdyn/orbit.hpp>

namespace stepdyn {

/// What is proved over a cell's whole rectangle: that no equilibrium is stable, that one is, or
/// that it also attracts every orbit.
enum class Certified : std::uint8_t { none, unstable, stable, attracts };
/// Empty for `none`.
std::string_view name(Certified certified);

/// One cell of a stability map. A number that does not apply is NaN.
struct Cell {
  static constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

  // The prediction. It is for the stable equilibrium if there is one, else the positive one.

  /// ε*, which may be 0 or infinite, or a system's first variable. In n dimensions ε* is that of
  /// the two extreme eigenvalues, and the rest takes the inner multipliers into account.
  double equilibrium = kNone;
  /// The eigenvalue of largest modulus, and that modulus.
  double mu_re = kNone;
  double mu_im = kNone;
  double radius = kNone;

  // What the orbit does. See Orbit.

  double lyapunov = kNone;
  double rate = kNone;
  double rises = kNone;
  /// 0 if there is none.
  std::uint32_t period = 0;
  Behaviour behaviour = Behaviour::none;
  Stability stability = Stability::none;
  /// Filled in by certify(), and not by a sweep.
  Certified certified = Certified::none;
  /// With basins(): an index into its attractors, counted from 1, or 0 for none.
  std::uint8_t attractor = 0;
  double order = kNone;

  // If the map has a Costing, and every run reaches the tolerance.

  /// The geometric mean of the steps, and its ratio to that of the other rule. Without a Costing,
  /// the cost of a method on an objective is Orbit::cost.
  double cost = kNone;
  double cost_ratio = kNone;
  /// The standard error of that ratio's logarithm.
  double cost_ratio_error = kNone;

  /// The rotation number of a circle map, as in Orbit.
  double rotation = kNone;
};

/// A Cell that holds nothing but the costs at the map's own parameters.
Cell costs(const Map& map);

/// The cells over one or two axes, with the last axis running fastest. Zero steps give the
/// prediction alone.
std::vector<Cell> sweep(const Map& map, const std::vector<Axis>& axes,
                        const Duration& duration = {}, const Execution& execution = {});

/// Receives consecutive cells, and the index of the first.
using CellConsumer = std::function<void(std::size_t first, const std::vector<Cell>& cells)>;

/// The same cells, handed over in order, in memory that does not grow with the grid. Finished tiles
/// are kept in the file `checkpoint`. If that is there already the sweep goes on from it, or throws
/// an InputError that names a setting that differs. Returns how many tiles were there.
std::size_t resumable_sweep(const Map& map, const std::vector<Axis>& axes, const Duration& duration,
                            const std::filesystem::path& checkpoint, const CellConsumer& consume,
                            const Execution& execution = {});

}  // namespace stepdyn
