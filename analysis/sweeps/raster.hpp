// Reduces the cells of a sweep to the pixels of its figure and the counts of its summary.
#pragma once

#include <array>
#include <map>
#include <vector>

#include <stepdyn/sweep.hpp>

#include "dynamics/orbit_statistics.hpp"
#include "sweeps/divergence_mask.hpp"
#include "sweeps/grid.hpp"

namespace stepdyn::detail::inline sweeps {

/// The cells under one pixel: the most frequent value of each label, and the mean of each number.
struct Pixel {
  /// Indices into `numbers`. `speed_up` is log(rate)/log(reference rate): at most 0 if the norm
  /// does not fall, and kInfiniteSpeedUp if the rate is 0. `noise` is the fraction of cells whose
  /// cost ratio is not significant, and `repelled` the fraction whose orbit stays on a repeller.
  enum Number : std::size_t {
    radius,
    lyapunov,
    speed_up,
    order,
    log_cost,
    log_cost_ratio,
    noise,
    rotation,
    repelled,
    rate,
    count
  };
  static constexpr double kInfiniteSpeedUp = 1e30;

  Stability stability = Stability::none;
  /// Which endpoint the equilibrium is, if any.
  Endpoint end = Endpoint::none;
  Behaviour behaviour = Behaviour::none;
  Certified certified = Certified::none;
  std::uint16_t period = 0;
  std::uint8_t attractor = 0;
  /// Whether the gradient method diverges in any of the cells.
  bool diverges = false;
  /// NaN where most of the cells have none.
  std::array<float, count> numbers{};
};

/// Numbers of cells, indexed by Stability, Behaviour and Certified.
struct LabelCounts {
  std::array<std::size_t, 7> classes{};
  std::array<std::size_t, kBehaviourCount> behaviours{};
  std::array<std::size_t, 4> certified{};
};

/// Counts over all the cells of a stability map.
struct CellTally : LabelCounts {
  std::size_t cells = 0;
  /// The cells in which the gradient method diverges, and their labels.
  DivergenceTally divergence;
  LabelCounts diverging;
  /// The cells with a stable equilibrium 0 < ε < ∞, and those in which it is proved to attract.
  std::size_t stable_interior = 0, attracting_interior = 0;
  /// The orbits that have an order of convergence, and the minimum and maximum of that order.
  std::size_t superlinear = 0;
  std::pair<double, double> orders{kInfinity, 0};
  /// The minimum and the maximum of Cell::cost.
  std::pair<double, double> costs{kInfinity, 0};
  /// The least and the greatest rate of a method on an objective.
  std::pair<double, double> rates{kInfinity, 0};
  /// The orbits of such a method that converge while their step lengths repeat, by that period.
  std::map<std::uint32_t, std::size_t> step_periods;
  /// The orbits that stay on a repelling cycle.
  std::size_t on_repeller = 0;
  /// The undecided orbits that ended early, and the first of those cells.
  std::size_t failed = 0, first_failed = 0;
  /// The cells with a cost, and those whose cost ratio is below 1, above 1, or not significant.
  std::size_t with_cost = 0, cheaper = 0, costlier = 0, within_noise = 0;

  [[nodiscard]] double share(std::size_t count) const {
    return static_cast<double>(count) / static_cast<double>(cells);
  }
};

/// Reduces a stream of cells to at most kMaxPixels along each axis, in memory that does not depend
/// on the size of the grid.
class Raster {
 public:
  static constexpr std::size_t kMaxPixels = 1024;

  /// `steps` is the number of measured steps in each cell.
  Raster(const Map& map, const Grid& grid, std::int64_t steps);

  /// The cells must come in order.
  void add(std::size_t first, const std::vector<Cell>& cells);

  /// The number of pixels along each axis, and the pixels with the last axis fastest.
  [[nodiscard]] const std::vector<std::size_t>& shape() const { return shape_; }
  [[nodiscard]] std::vector<Pixel> take_pixels() { return std::move(pixels_); }

  CellTally tally;

 private:
  /// The Boyer–Moore majority vote, for labels with too many values to count each.
  struct Majority {
    std::uint32_t label = 0, lead = 0;

    void add(std::uint32_t candidate) {
      if (lead == 0) label = candidate;
      label == candidate ? ++lead : --lead;
    }
  };
  /// The running totals of one pixel.
  struct PixelSums : LabelCounts {
    std::array<std::uint32_t, 3> ends{};
    Majority period, attractor;
    std::uint32_t cells = 0;
    bool diverges = false;
    std::array<double, Pixel::count> sums{};
    std::array<std::uint32_t, Pixel::count> terms{};
  };

  void add_to_pixel(PixelSums& totals, const Cell& cell, std::size_t index, bool is_noise);
  void close_column();

  const Grid& grid_;
  const StateSpace& space_;
  std::int64_t steps_;
  std::size_t starts_;
  DivergenceTest divergence_;
  /// The parameters of the cell that is being added.
  std::vector<double> point_;
  std::vector<std::size_t> shape_;
  std::size_t column_ = 0;
  std::vector<PixelSums> column_sums_;
  std::vector<Pixel> pixels_;
};

}  // namespace stepdyn::detail::inline sweeps
