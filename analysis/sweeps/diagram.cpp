#include <stepdyn/diagram.hpp>

#include <algorithm>

#include "numbers/constants.hpp"
#include "parallel/jobs.hpp"
#include "sweeps/cell_kernel.hpp"

namespace stepdyn {
namespace detail::inline sweeps {
namespace {

/// The orbit at one value of the parameter.
struct Column {
  Cell cell;
  OrbitDetails details;
  State start{};
};

class DiagramBuilder {
 public:
  DiagramBuilder(const Map& map, const Axis& axis, const DiagramOptions& options,
                 const Execution& execution)
      : map_(map),
        options_(options),
        execution_(execution),
        grid_(map, {axis}, DiagramOptions::kMaxValues),
        kernel_(map, options.duration),
        shown_(std::min(options.variable, map.space().entries_per_step - 1)),
        coordinate_(map.space().coordinates[shown_]) {}

  Diagram make() {
    options_.carry == Carry::none ? run_independently() : run_sequentially();
    Diagram diagram{.axis = grid_.axes()[0], .cells = {}, .extents = {}, .density = {}};
    for (const Column& column : columns_) {
      diagram.cells.push_back(column.cell);
      diagram.has_ends = diagram.has_ends || column.details.at_endpoint;
      Extent extent = column.details.extent;
      if (column.details.at_endpoint)
        extent.lowest[0] = extent.highest[0] = coordinate_.of(column.details.last[0]) * kInfinity;
      diagram.extents.push_back(ended_early(column)
                                    ? std::pair(kMissing, kMissing)
                                    : std::pair(extent.lowest[shown_], extent.highest[shown_]));
    }
    choose_range(diagram);
    diagram.density = gather<float>(grid_.blocks(), execution_,
                                    [&](std::size_t block) { return fill_bins(diagram, block); });
    return diagram;
  }

 private:
  static bool ended_early(const Column& column) {
    return column.cell.behaviour == Behaviour::unbounded ||
           column.cell.behaviour == Behaviour::terminates ||
           has_failed(column.cell.behaviour, column.cell.lyapunov);
  }

  /// A method that has come to rest takes no measured steps, and is drawn at its last point.
  [[nodiscard]] bool is_at_limit(const Column& column) const {
    return has_converged(column.cell.behaviour) ||
           (map_.objective() && column.cell.behaviour == Behaviour::equilibrium);
  }
  [[nodiscard]] bool is_measured(const Column& column) const {
    return !ended_early(column) && !is_at_limit(column);
  }

  std::vector<Column> run_columns(ParameterBatch points, const std::vector<Lanes>& starts) const {
    std::array<Cell, kLanes> cells;
    std::array<OrbitDetails, kLanes> lane_details;
    kernel_.fill(points, starts, cells.data(), lane_details.data());
    std::vector<Column> columns;
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      columns.push_back({cells[lane], lane_details[lane]});
      for (std::size_t i = 0; i < starts.size(); ++i) columns.back().start[i] = starts[i][lane];
    }
    return columns;
  }

  void run_independently() {
    columns_ = gather<Column>(grid_.blocks(), execution_, [&](std::size_t block) {
      return run_columns(grid_.block(block * kLanes, grid_.size()), kernel_.starts());
    });
  }

  /// Starts each orbit where the previous one ended.
  void run_sequentially() {
    columns_.resize(grid_.size());
    std::vector<Lanes> starts = kernel_.starts();
    for (std::size_t done = 0; done < grid_.size(); ++done) {
      const std::size_t at = options_.carry == Carry::up ? done : grid_.size() - 1 - done;
      const Column& column = columns_[at] = run_columns(grid_.block(at, at + 1), starts)[0];
      starts = kernel_.starts();
      // A method whose step is not smooth at its limit cannot start again from there.
      const bool goes_on = !ended_early(column) && !(has_converged(column.cell.behaviour) &&
                                                     !map_.space().method->is_smooth);
      for (std::size_t i = 0; i < starts.size() && goes_on; ++i) {
        // A small perturbation lets the orbit leave a state that has just lost its stability.
        starts[i].fill(map_.space().explicit_map->perturbed(column.details.last[i],
                                                            1e-6 / static_cast<double>(i + 1)));
      }
      if (execution_.progress) execution_.progress(done + 1, grid_.size());
    }
  }

  /// Sets the range of the bins. On a logarithmic scale it leaves out the most extreme 1% of the
  /// orbits on each side, since passing close to a zero or a pole gives huge values.
  void choose_range(Diagram& diagram) const {
    std::vector<double> lows, highs;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const auto [low, high] = diagram.extents[i];
      if (!std::isfinite(high - low)) continue;
      lows.push_back(low);
      highs.push_back(high);
    }
    std::sort(lows.begin(), lows.end());
    std::sort(highs.rbegin(), highs.rend());
    const std::size_t skipped = coordinate_.logarithmic ? lows.size() / 100 : 0;
    const double lo = lows.empty() ? -1 : lows[skipped];
    const double hi = lows.empty() ? 1 : highs[skipped];
    double margin =
        std::max(0.04 * (hi - lo), hi == 0 && lo == 0 ? 1 : 1e-3 * std::max(std::abs(hi), 1e-9));
    // Orbits that stop at a tolerance end a little apart, which must not fill the range.
    for (std::size_t i = 0; map_.objective() && i < map_.space().method->size; ++i)
      margin = std::max(margin, 0.02 * std::abs(map_.variables()[i].start));
    diagram.lo = lo - margin;
    diagram.hi = hi + margin;
  }

  /// Runs the orbits of one batch again, and returns the histogram of each.
  [[nodiscard]] std::vector<float> fill_bins(const Diagram& diagram, std::size_t block) const {
    constexpr auto kBins = static_cast<double>(Diagram::kBins);
    ParameterBatch points = grid_.block(block * kLanes, grid_.size());
    const auto columns = std::span(columns_).subspan(block * kLanes, points.count);
    std::vector<double> counts(columns.size() * Diagram::kBins);
    const auto count = [&](std::size_t lane, double value, double hits = 1) {
      double bin = (value - diagram.lo) / (diagram.hi - diagram.lo) * kBins;
      // An orbit that tends to ε = 0 or ∞ is drawn just inside the edge.
      if (const OrbitDetails& f = columns[lane].details; f.at_endpoint)
        bin = f.last[0] > 1 ? kBins - 6 : 5;
      if (bin >= 0 && bin < kBins)
        counts[lane * Diagram::kBins + static_cast<std::size_t>(bin)] += hits;
    };

    std::vector<Lanes> starts = kernel_.starts();
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      for (std::size_t i = 0; i < starts.size(); ++i)
        starts[i][lane] = columns[std::min(lane, columns.size() - 1)].start[i];
    }
    std::vector<Circles> circles;
    for (std::size_t lane = 0; lane < columns.size(); ++lane)
      circles.push_back(map_.space().circles_at(points.at(lane)));
    std::array<Cell, kLanes> unused;
    kernel_.observe(points, starts, unused.data(), nullptr, [&](std::span<const Lanes> trail) {
      for (std::size_t lane = 0; lane < columns.size(); ++lane) {
        if (!is_measured(columns[lane]) || columns[lane].details.used_scalar_path) continue;
        for (std::size_t row = shown_; row < trail.size(); row += map_.space().entries_per_step)
          count(lane, circles[lane].wrapped(shown_, coordinate_.of(trail[row][lane])));
      }
    });
    for (std::size_t lane = 0; lane < columns.size(); ++lane) {
      Column column = columns[lane];
      if (is_at_limit(column))
        count(lane, column.details.last[shown_], static_cast<double>(options_.duration.steps));
      if (!is_measured(column) || !column.details.used_scalar_path) continue;
      const auto start = std::span(column.start).first(map_.dimension());
      kernel_.observe_scalar(points.at(lane), {start.begin(), start.end()}, column.cell,
                             column.details,
                             [&](const OrbitPoint& row) { count(lane, row.coordinates[shown_]); });
    }
    std::vector<float> shares;
    shares.reserve(counts.size());
    for (const double hits : counts) {
      shares.push_back(
          static_cast<float>(std::min(1.0, hits / static_cast<double>(options_.duration.steps))));
    }
    return shares;
  }

  const Map& map_;
  const DiagramOptions& options_;
  const Execution& execution_;
  Grid grid_;
  CellKernel kernel_;
  std::size_t shown_;
  const Coordinate& coordinate_;
  std::vector<Column> columns_;
};

}  // namespace
}  // namespace detail::inline sweeps

Diagram orbit_diagram(const Map& map, const Axis& axis, const DiagramOptions& options,
                      const Execution& execution) {
  if (options.duration.steps < 1)
    throw InputError("an orbit diagram needs at least 1 measured step");
  if (axis.count < 2) throw InputError("an orbit diagram needs a range of at least 2 values");
  if (options.variable >= map.dimension()) throw InputError("the map has no such variable");
  if (options.carry != Carry::none) map.space().require_explicit_map("carrying an orbit along");
  return detail::DiagramBuilder(map, axis, options, execution).make();
}

}  // namespace stepdyn
