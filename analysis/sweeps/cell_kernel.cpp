#include "sweeps/cell_kernel.hpp"

#include <algorithm>

#include "orbits/finite_termination.hpp"
#include "orbits/orbit.hpp"
#include "parallel/jobs.hpp"
#include "sweeps/costs.hpp"
#include "sweeps/grid_equilibria.hpp"

namespace stepdyn {
namespace detail::inline sweeps {
namespace {

/// An orbit whose perturbations have shrunk by e²⁰ is on a stable equilibrium, and is not merely
/// passing slowly through the bottleneck near a fold.
constexpr double kDecisiveContraction = 20;

/// Reduces the extent of each angle to the angle's range. An extent that wraps around becomes the
/// whole range, unless the orbit is a cycle, whose points can be read from `tail`.
void wrap_angles(Extent& extent, const Circles& circles, const Tail& tail, std::size_t period) {
  for (std::size_t v = 0; v < tail.variables; ++v) {
    if (!circles.is_angle(v)) continue;
    double& lowest = extent.lowest[v];
    double& highest = extent.highest[v];
    const double length = highest - lowest;
    lowest = circles.wrapped(v, period > 0 ? tail.back(0, v) : lowest);
    highest = period > 0 ? lowest : lowest + length;
    for (std::size_t k = 1; k < period; ++k) {
      lowest = std::min(lowest, circles.wrapped(v, tail.back(k, v)));
      highest = std::max(highest, circles.wrapped(v, tail.back(k, v)));
    }
    const double top = circles.low[v] + circles.period[v];
    if (highest > top) std::tie(lowest, highest) = std::pair(circles.low[v], top);
  }
}

}  // namespace

CellKernel::CellKernel(const Map& map, const Duration& duration, Isa isa, bool tuned)
    : map_(map),
      space_(map_.space()),
      duration_(duration),
      kernels_(kernels(isa)),
      finder_(make_finder(map_, 1, Effort::sweep, isa)),
      batch_code_(map.space().compile_batch_orbit(tuned)),
      scalar_code_(map.space().compile_scalar_orbit()) {
  check_duration(duration);
}

std::vector<Lanes> CellKernel::starts() const {
  return ParameterBatch::single(start_of(map_)).values;
}

std::vector<Cell> CellKernel::compute(const Grid& grid, std::size_t first, std::size_t end) const {
  end = std::min(end, grid.size());
  std::vector<Cell> cells(end - first);
  GridEquilibria* const equilibria = grid.equilibria();
  if (equilibria != nullptr) equilibria->predict(grid, *finder_, kernels_, first, cells);
  for (std::size_t at = first; at < end; at += kLanes) {
    ParameterBatch points = equilibria != nullptr ? grid.points(at, end) : grid.block(at, end);
    const ExpectedRepeats repeats((grid.size() - at) / points.count - 1);
    if (equilibria == nullptr) predict(points, &cells[at - first]);
    std::array<OrbitDetails, kLanes> lane_details;
    measure(points, starts(), &cells[at - first], lane_details.data());
  }
  return cells;
}

void CellKernel::fill(ParameterBatch& points, const std::vector<Lanes>& starts, Cell* cells,
                      OrbitDetails* lane_details) const {
  predict(points, cells);
  measure(points, starts, cells, lane_details);
}

void CellKernel::measure(ParameterBatch& points, const std::vector<Lanes>& starts, Cell* cells,
                         OrbitDetails* lane_details) const {
  if (duration_.steps > 0 && space_.has_orbits) {
    observe(points, starts, cells, lane_details);
    predict_from_orbits(points, cells, lane_details);
  }
  for (std::size_t lane = 0; map_.costing() && lane < points.count; ++lane)
    count_costs(map_, points.at(lane), cells[lane]);
}

void CellKernel::predict_from_orbits(ParameterBatch& points, Cell* cells,
                                     const OrbitDetails* lane_details) const {
  for (std::size_t lane = 0; lane < points.count && space_.has_search_box(); ++lane) {
    Cell& cell = cells[lane];
    const bool is_at_rest = cell.period == 1 || has_converged(cell.behaviour);
    if (!is_at_rest || !(cell.lyapunov < 0) || is_stable(cell.stability)) continue;
    ParameterBatch again = ParameterBatch::single(points.at(lane));
    again.hints = {{lane_details[lane].last}};
    predict(again, &cell);
    if (is_stable(cell.stability) ||
        !(cell.lyapunov * static_cast<double>(duration_.steps) < -kDecisiveContraction))
      continue;
    // The search merged this equilibrium with another that is very close, relative to the box.
    const State& last = lane_details[lane].last;
    const JacobianSpectrum spectrum =
        spectrum_of(finder_->jacobian(last, points.at(lane)), map_.dimension(), 0);
    if (is_stable(spectrum.stability)) set_prediction({last, spectrum}, cell);
  }
}

void CellKernel::predict(ParameterBatch& points, Cell* cells) const {
  thread_local FixedPoints found;
  finder_->find(points, found);
  for (std::size_t lane = 0; lane < points.count; ++lane) {
    const FixedPoint* const shown = principal_equilibrium(found[lane], space_);
    if (shown != nullptr) set_prediction(*shown, cells[lane]);
  }
}

void CellKernel::add_order(const std::vector<double>& point, Cell& cell) const {
  if (cell.behaviour != Behaviour::unbounded || space_.gradient_method == nullptr) return;
  OrbitDetails unused;
  observe_scalar(point, start_of(map_), cell, unused);
}

void CellKernel::add_predictions(const Grid& grid, std::size_t first,
                                 std::vector<Cell>& cells) const {
  const auto is_predicted = [](const Cell& cell) { return cell.stability != Stability::none; };
  if (!space_.equation || std::ranges::any_of(cells, is_predicted)) return;
  for (std::size_t at = 0; at < cells.size(); at += kLanes) {
    ParameterBatch points = grid.block(first + at, first + cells.size());
    predict(points, &cells[at]);
  }
}

void CellKernel::observe(ParameterBatch& points, const std::vector<Lanes>& starts, Cell* cells,
                         OrbitDetails* lane_details, const TrailVisitor& visit) const {
  const auto batch = start_batch(points, starts);
  BatchRun run(space_, duration_, *batch, points.count);
  {
    const FlushDenormals flush;
    run.run(visit);
  }

  for (std::size_t lane = 0; lane < points.count; ++lane) {
    Cell& cell = cells[lane];
    OrbitDetails details;
    const OrbitStatistics statistics = run.statistics(lane);
    const std::optional<Classification> classified =
        batch->classify(lane, statistics, run.full_extent(lane));
    // Finite termination is hidden by rounding, so only a ScalarOrbit can detect it.
    if (classified && !space_.may_terminate(points.at(lane))) {
      cell.behaviour = classified->behaviour;
      cell.period = static_cast<std::uint32_t>(classified->period);
      cell.lyapunov = classified->exponent;
      cell.rate = classified->rate;
      cell.cost = classified->cost;
      if (space_.gradient_method != nullptr)
        cell.rises = batch->rises[lane] / static_cast<double>(duration_.steps);
      details.at_endpoint = classified->at_endpoint;
      cell.rotation = classified->rotation;
      details.remaining = classified->remaining;
      details.extent = hull(statistics.extents);
      if (space_.has_angles())
        wrap_angles(details.extent, space_.circles_at(points.at(lane)), statistics.tail,
                    classified->period);
      for (std::size_t i = 0; i < starts.size(); ++i) details.last[i] = batch->state(i)[lane];
      if (is_on_repeller(cell.period, cell.lyapunov, duration_.steps) && !details.at_endpoint)
        correct_late_arrival(points.at(lane), details.last, cell);
    } else {
      observe_scalar(points.at(lane), ParameterBatch{starts}.at(lane), cell, details);
    }
    if (has_converged(cell.behaviour) ||
        (map_.objective() && cell.behaviour == Behaviour::equilibrium))
      details.extent = {details.last, details.last};
    if (lane_details != nullptr) lane_details[lane] = details;
  }
}

void CellKernel::correct_late_arrival(const std::vector<double>& point, const State& last,
                                      Cell& cell) const {
  if (space_.explicit_map == nullptr) return;
  const auto scalar_orbit =
      scalar_code_->start(point, {last.begin(), last.begin() + std::ssize(map_.variables())}, 0);
  cell.lyapunov = exponent_if_stable(*scalar_orbit, cell.period).value_or(cell.lyapunov);
}

void CellKernel::observe_scalar(const std::vector<double>& point, const std::vector<double>& start,
                                Cell& cell, OrbitDetails& details,
                                const std::function<void(const OrbitPoint&)>& observer) const {
  const auto scalar_orbit = start_scalar_orbit(space_, *scalar_code_, point, start, 0);
  const Orbit result =
      run_orbit(space_, *scalar_orbit, duration_, observer, &details.extent, kMaxSweepPeriod);
  cell.behaviour = result.behaviour;
  cell.period = static_cast<std::uint32_t>(result.period.value_or(0));
  cell.lyapunov = result.lyapunov.empty() ? kMissing : result.lyapunov.front();
  cell.rate = result.rate.value_or(kMissing);
  cell.rises = result.rises.value_or(kMissing);
  cell.order = result.order.value_or(kMissing);
  if (result.cost) cell.cost = static_cast<double>(*result.cost);
  std::copy_n(space_.to_values(scalar_orbit->state).begin(), start.size(), details.last.begin());
  details.at_endpoint = space_.explicit_map != nullptr &&
                        result.behaviour == Behaviour::equilibrium &&
                        !(details.extent.highest[0] - details.extent.lowest[0] < 1);
  details.used_scalar_path = true;
}

std::size_t CellKernel::tile_size(const Grid& grid) const {
  constexpr std::size_t kStepsPerTile = 1 << 23;
  // Costs come from solver runs, one cell at a time. They outweigh the time lost to idle lanes.
  constexpr std::size_t kCellsPerTileWithCosts = 16;
  const std::size_t block =
      grid.is_of_starts() ? kLanes : space_.cells_in_cache(grid.point(grid.size() - 1));
  if (map_.costing()) return std::min(block, kCellsPerTileWithCosts);
  if (space_.explicit_map == nullptr) return block;
  const auto steps =
      static_cast<std::size_t>(duration_.steps > 0 ? duration_.transient + duration_.steps : 1);
  const std::size_t cells = std::min(kStepsPerTile / steps, grid.size() / 64);
  return std::clamp<std::size_t>(cells / kLanes, 1, 64) * kLanes;
}

}  // namespace detail::inline sweeps

std::vector<Cell> sweep(const Map& map, const std::vector<Axis>& axes, const Duration& duration,
                        const Execution& execution) {
  using namespace detail;
  const Grid grid(map, axes);
  const CellKernel kernel(map, duration);
  const std::size_t size = kernel.tile_size(grid);
  return gather<Cell>((grid.size() + size - 1) / size, execution, [&](std::size_t tile) {
    return kernel.compute(grid, tile * size, (tile + 1) * size);
  });
}

}  // namespace stepdyn
