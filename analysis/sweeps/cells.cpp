#include "sweeps/cells.hpp"

#include <algorithm>

#include "numbers/special.hpp"
#include "sweeps/jobs.hpp"

namespace stepdyn {
namespace detail {
namespace {

void record(const Judgement& judged, Cell& cell) {
  cell.behaviour = judged.behaviour;
  cell.period = static_cast<std::uint32_t>(judged.period);
  cell.lyapunov = judged.exponent;
}

/// False if the lane needs the scalar path.
bool conclude_ratio(const BlockRun& run, std::size_t lane, Evaluator<double>& rule, Cell& cell,
                    Footprint& footprint) {
  const Evidence evidence = run.evidence(lane);
  const RatioEvidence last = run.last_step(lane, rule);
  const Judgement judged = judge_ratio(evidence, last);
  const auto [lowest, highest] = run.reach(lane, 0);
  const bool cut_off = lowest <= kSmallestRatio || highest >= kLargestRatio;
  if (!judged.at_end && (cut_off || !std::isfinite(evidence.exponent + last.log_low_factor))) {
    return false;
  }
  record(judged, cell);
  cell.rate = judged.rate;
  footprint.at_end = judged.at_end;
  footprint.extent = hull(evidence.extents);
  return true;
}

void conclude_system(const BlockRun& run, std::size_t lane, bool lost,
                     const std::vector<double>& start, Cell& cell, Footprint& footprint) {
  const double size = largest_magnitude(start);
  for (std::size_t v = 0; v < start.size(); ++v) {
    const auto [lowest, highest] = run.reach(lane, v);
    if (std::max(-lowest, highest) > kEscape * std::max(1.0, size)) {
      cell.behaviour = Behaviour::unbounded;
      return;
    }
  }
  cell.behaviour = Behaviour::undecided;
  if (lost) return;
  Evidence evidence = run.evidence(lane);
  evidence.scales = system_scales(evidence, start);
  record(judge(evidence), cell);
  footprint.extent = hull(evidence.extents);
}

}  // namespace

CellKernel::CellKernel(const Map& map, const Duration& duration, Isa isa, bool allow_mobius)
    : duration_(duration),
      kernels_(kernels(isa)),
      finder_(make_finder(map, 1, Finder::Effort::sweep, isa)),
      stepper_(map, allow_mobius),
      walker_(map) {
  check(duration);
}

std::vector<Lanes> CellKernel::starts() const {
  return Points::single(start_of(stepper_.map)).values;
}

std::vector<Cell> CellKernel::compute(const Grid& grid, std::size_t first, std::size_t end) const {
  end = std::min(end, grid.size());
  std::vector<Cell> cells(end - first);
  for (std::size_t at = first; at < end; at += kLanes) {
    Points points = grid.block(at, end);
    predict(points, &cells[at - first]);
    if (duration_.steps > 0) observe(points, starts(), &cells[at - first]);
  }
  return cells;
}

void CellKernel::predict(Points& points, Cell* cells) const {
  thread_local FixedPoints found;
  finder_->find(points, found);
  for (std::size_t lane = 0; lane < points.count; ++lane) {
    const FixedPoint* const shown = principal(found[lane], stepper_.map.rule().has_value());
    if (shown == nullptr) continue;
    Cell& cell = cells[lane];
    cell.equilibrium = shown->state[0];
    cell.mu_re = shown->spectrum.values[0].real();
    cell.mu_im = shown->spectrum.values[0].imag();
    cell.radius = shown->spectrum.radius;
    cell.stability = shown->spectrum.stability;
  }
}

void CellKernel::observe(Points& points, const std::vector<Lanes>& starts, Cell* cells,
                         Footprint* footprints, const TrailVisitor& visit) const {
  const Map& map = stepper_.map;
  const auto stepper = make_stepper(stepper_, kernels_, points, starts);
  BlockRun run(map, duration_, *stepper, points.count);
  {
    const FlushDenormals flush;
    run.run(visit);
  }
  Evaluator<double> rule(map.code().alpha);
  std::vector<double> start(map.dimension());
  for (std::size_t lane = 0; lane < points.count; ++lane) {
    Cell& cell = cells[lane];
    Footprint footprint;
    for (std::size_t i = 0; i < start.size(); ++i) {
      start[i] = starts[i][lane];
      footprint.last[i] = stepper->state(i)[lane];
    }
    const bool lost = stepper->lost(lane);
    for (std::size_t i = 0; map.rule() && i < points.values.size(); ++i)
      rule.input(start.size() + i) = points.values[i][lane];
    if (!map.rule()) {
      conclude_system(run, lane, lost, start, cell, footprint);
    } else if (!lost && conclude_ratio(run, lane, rule, cell, footprint)) {
      cell.rises = stepper->rises[lane] / static_cast<double>(duration_.steps);
    } else {
      rerun(points.at(lane), start, cell, footprint);
    }
    if (footprints != nullptr) footprints[lane] = footprint;
  }
}

void CellKernel::rerun(const std::vector<double>& point, const std::vector<double>& start,
                       Cell& cell, Footprint& footprint,
                       const std::function<void(const OrbitPoint&)>& observer) const {
  const auto walker = make_walker(walker_, point, start, 0);
  const Orbit result =
      follow(walker_.map, point[0], *walker, duration_, observer, &footprint.extent);
  cell.behaviour = result.behaviour;
  cell.period = static_cast<std::uint32_t>(result.period.value_or(0));
  cell.lyapunov = result.lyapunov.empty() ? kMissing : result.lyapunov.front();
  cell.rate = result.rate.value_or(kMissing);
  cell.rises = result.rises.value_or(kMissing);
  std::copy_n(from_chart(walker_.map, walker->state).begin(), start.size(), footprint.last.begin());
  footprint.at_end = result.behaviour == Behaviour::equilibrium &&
                     !(footprint.extent.highest[0] - footprint.extent.lowest[0] < 1);
  footprint.rerun = true;
}

std::size_t tile_size(const Grid& grid, const Duration& duration) {
  constexpr std::size_t kStepsPerTile = 1 << 23;
  const auto steps =
      static_cast<std::size_t>(duration.steps > 0 ? duration.transient + duration.steps : 1);
  const std::size_t cells = std::min(kStepsPerTile / steps, grid.size() / 64);
  return std::clamp<std::size_t>(cells / kLanes, 1, 64) * kLanes;
}

}  // namespace detail

std::vector<Cell> sweep(const Map& map, const std::vector<Axis>& axes, const Duration& duration,
                        const Execution& execution) {
  using namespace detail;
  const Grid grid(map, axes);
  const CellKernel kernel(map, duration);
  const std::size_t size = tile_size(grid, duration);
  return gather<Cell>((grid.size() + size - 1) / size, execution, [&](std::size_t tile) {
    return kernel.compute(grid, tile * size, (tile + 1) * size);
  });
}

}  // namespace stepdyn
