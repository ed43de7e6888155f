#include "attractors/method_limits.hpp"

#include <algorithm>

#include "dynamics/spectrum.hpp"
#include "expr/evaluator.hpp"
#include "io/interruption.hpp"
#include "solver/stepped_run.hpp"

namespace stepdyn::detail::inline attractors {

MethodLimits::MethodLimits(const Map& map, const Grid& grid, std::int64_t steps)
    : points(map.space().method->at(checked_point(map)).objective),
      map_(map),
      grid_(grid),
      method_(*map.space().method),
      steps_(steps),
      point_(checked_point(map)),
      corner_(start_at(map, grid, 0)) {
  corner_.resize(method_.size);
  for (const Axis& axis : grid.axes()) {
    if (axis.hi != axis.lo) width_ = std::min(width_, std::abs(axis.hi - axis.lo));
  }
}

double MethodLimits::scale_at(std::span<const double> x) const {
  double size = 1;
  for (const double value : x) size = std::max(size, std::abs(value));
  return std::min(size, std::max(width_, StationaryPoints::distance(corner_, x)));
}

std::vector<double> MethodLimits::at_rest(const BasinRecord& record, const Point& x) const {
  std::vector<double> state(record.last.begin(),
                            record.last.begin() + std::ssize(map_.variables()));
  for (std::size_t v = 0; v < method_.positions; ++v) state[v] = x[v % x.size()];
  return state;
}

double MethodLimits::radius_at(std::vector<double> state) const {
  if (!method_.is_smooth) return kMissing;
  const std::size_t n = state.size();
  state.insert(state.end(), point_.begin(), point_.end());
  const std::vector<double> image = evaluate(map_.space().explicit_map->code.linearised, state);
  const JacobianSpectrum spectrum = spectrum_of(std::span(image).subspan(n), n, 0);
  return spectrum.stability == Stability::none ? kMissing : spectrum.radius;
}

std::function<bool(MethodLimits::Point&)> MethodLimits::continuation(const BasinRecord& record,
                                                                     std::size_t cell) const {
  if (const ExplicitMap* explicit_map = map_.space().explicit_map) {
    const std::size_t n = map_.dimension();
    Evaluator<double> step(explicit_map->code.step);
    step.set(point_, n);
    return [step, n, state = record.last](Point& x) mutable {
      step.set(std::span(state).first(n));
      step.run();
      for (std::size_t v = 0; v < n; ++v) state[v] = step[v];
      std::copy_n(state.begin(), x.size(), x.begin());
      return std::ranges::all_of(x, [](double value) { return std::isfinite(value); });
    };
  }
  // The solver cannot go on from a given state, so it repeats the run up to where that stopped.
  const std::size_t n = method_.size;
  const std::vector<double> start = start_at(map_, grid_, cell);
  const auto [rule, objective, options] = method_.at(point_);
  const std::shared_ptr<SteppedRun> run =
      start_run(objective.with_start({start.begin(), start.begin() + std::ssize(corner_)}), rule,
                options, std::span(start).subspan(n, method_.has_two_points(start) ? n : 0));
  while (static_cast<double>(run->gradients()) < record.cell.cost) {
    if (run->step()) return [](Point& /*x*/) { return false; };
  }
  return [run](Point& x) {
    if (run->step()) return false;
    std::ranges::copy(run->x(), x.begin());
    return true;
  };
}

std::optional<MethodLimits::Point> MethodLimits::limit_of(const BasinRecord& record,
                                                          std::size_t cell) {
  Point x(record.last.begin(), record.last.begin() + std::ssize(corner_));
  std::optional<Point> limit;
  // Newton's method and the run may lead to different points, unless the run is already close.
  const auto is_within = [&](double distance) {
    limit = points.refine(x, scale_at(x));
    return limit && StationaryPoints::distance(x, *limit) <= distance * scale_at(*limit);
  };
  if (is_within(StationaryPoints::kNearby)) return limit;
  Interruption().check();
  const std::function<bool(Point&)> advance = continuation(record, cell);
  Point next = x;
  for (std::int64_t k = 1, check = 4; k <= steps_ && advance(next); ++k) {
    x = next;
    if (k < check) continue;
    if (is_within(StationaryPoints::kNearby)) return limit;
    check *= 2;
  }
  // The approach to a degenerate minimum can be too slow to come any closer.
  return is_within(10 * StationaryPoints::kNearby) ? limit : std::nullopt;
}

}  // namespace stepdyn::detail::inline attractors
