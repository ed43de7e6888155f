#include "sweeps/cells.hpp"

#include <algorithm>

#include "numbers/special.hpp"
#include "sweeps/jobs.hpp"

namespace stepdyn {
namespace detail {
namespace {

/// Runs a Stepper through the transient and the measured steps, and gathers every lane's Evidence.
class BlockRun {
 public:
  BlockRun(const Map& map, const Duration& duration, Stepper& stepper, std::size_t count)
      : ratio_(map.rule().has_value()),
        n_(map.dimension()),
        width_(ratio_ ? 1 : n_),
        duration_(duration),
        stepper_(stepper),
        count_(count),
        remaining_(duration.transient + duration.steps),
        tail_(tail_storage()) {
    tail_.clear();
    for (std::size_t i = 0; i < n_ && remaining_ < static_cast<std::int64_t>(kTail); ++i) keep(i);
  }

  void run(const std::function<void(Stepper&)>& visit) {
    const std::int64_t settling =
        ratio_ ? std::min(duration_.transient, kSettlingSteps) : duration_.transient;
    for (std::int64_t k = settling; k < duration_.transient; ++k) {
      stepper_.advance();
      after_step();
      if (k % Stepper::kLongestRun == 0 && all_lost()) return;
    }
    for (std::int64_t k = 0; k < settling; k += Stepper::kLongestRun) {
      if (!measure(std::min(Stepper::kLongestRun, settling - k), {})) return;
    }
    if (settling == 0) stepper_.close();
    stepper_.rises.fill(0);
    take_extremes();

    const std::int64_t steps = duration_.steps;
    const std::int64_t run = std::clamp<std::int64_t>(steps / 64, 1, Stepper::kLongestRun);
    for (std::int64_t k = 0; k < steps; k += run) {
      const auto length = static_cast<double>(std::min(run, steps - k));
      const double t = (static_cast<double>(k) + length / 2) / static_cast<double>(steps);
      if (t >= 0.5 && extremes_.size() == 1) take_extremes();
      if (!measure(std::min(run, steps - k), visit)) return;
      const double weight = birkhoff_weight(t);
      weight_ += weight * length;
      add(exponent_, weight, stepper_.log_stretch);
      add(growth_.at(static_cast<std::size_t>(4 * t)), 1, stepper_.log_stretch);
      if (ratio_) add(log_low_factor_, weight, stepper_.log_low_factor);
    }
    take_extremes();
  }

  /// The least and greatest value of a variable over the whole run, the transient included.
  [[nodiscard]] std::pair<double, double> reach(std::size_t lane, std::size_t variable) const {
    std::pair range(stepper_.lowest[variable][lane], stepper_.highest[variable][lane]);
    for (const auto& [lowest, highest] : extremes_) {
      range = {std::min(range.first, lowest[variable][lane]),
               std::max(range.second, highest[variable][lane])};
    }
    return range;
  }

  /// For a lane that is not lost.
  [[nodiscard]] Evidence evidence(std::size_t lane) const {
    Evidence e;
    e.duration = duration_;
    e.tail = {&tail_[tail_.size() - width_][lane], tail_.size() / width_, width_, width_ * kLanes,
              kLanes, ratio_};
    e.exponent = exponent_[lane] / weight_;
    for (std::size_t i = 0; i < growth_.size(); ++i) e.growth[i] = growth_[i][lane];
    const auto chart = [&](double value) { return ratio_ ? std::log(value) : value; };
    for (std::size_t half = 0; half < 2; ++half) {
      for (std::size_t v = 0; v < width_; ++v) {
        e.extents[half].lowest[v] = chart(extremes_[1 + half].first[v][lane]);
        e.extents[half].highest[v] = chart(extremes_[1 + half].second[v][lane]);
      }
    }
    return e;
  }

  [[nodiscard]] RatioEvidence last_step(std::size_t lane, double lambda) const {
    const double alpha = stepper_.alpha[lane];
    return {lambda,
            n_,
            alpha,
            std::log(tail_[tail_.size() - 2][lane]),
            2 * std::log(std::abs((alpha - lambda) / (alpha - 1))),
            log_low_factor_[lane] / weight_};
  }

 private:
  /// Kept for the thread's life: allocating it anew for every block costs page faults.
  static std::vector<Lanes>& tail_storage() {
    thread_local std::vector<Lanes> storage;
    return storage;
  }

  static void add(Lanes& sum, double weight, const double* terms) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) sum[lane] += weight * terms[lane];
  }

  void keep(std::size_t entry) {
    std::copy_n(stepper_.state(entry), kLanes, tail_.emplace_back().data());
  }

  void after_step() {
    if (--remaining_ >= static_cast<std::int64_t>(kTail)) return;
    for (std::size_t entry = n_ - width_; entry < n_; ++entry) keep(entry);
  }

  /// False once every lane is lost.
  bool measure(std::int64_t steps, const std::function<void(Stepper&)>& visit) {
    for (std::int64_t k = 0; k < steps; ++k) {
      stepper_.measure();
      after_step();
      if (visit) visit(stepper_);
    }
    stepper_.close();
    return !all_lost();
  }

  [[nodiscard]] bool all_lost() const {
    for (std::size_t lane = 0; lane < count_; ++lane) {
      if (!stepper_.lost(lane)) return false;
    }
    return true;
  }

  void take_extremes() {
    extremes_.emplace_back(stepper_.lowest, stepper_.highest);
    for (Lanes& lanes : stepper_.lowest) lanes.fill(kInfinity);
    for (Lanes& lanes : stepper_.highest) lanes.fill(-kInfinity);
  }

  bool ratio_;
  std::size_t n_;
  std::size_t width_;
  Duration duration_;
  Stepper& stepper_;
  std::size_t count_;
  std::int64_t remaining_;
  std::vector<Lanes>& tail_;
  /// Of the transient, and of each half of the measured steps.
  std::vector<std::pair<std::vector<Lanes>, std::vector<Lanes>>> extremes_;
  double weight_ = 0;
  Lanes exponent_{}, log_low_factor_{};
  std::array<Lanes, 4> growth_{};
};

void record(const Judgement& judged, Cell& cell) {
  cell.behaviour = judged.behaviour;
  cell.period = static_cast<std::uint32_t>(judged.period);
  cell.lyapunov = judged.exponent;
}

/// False if the lane needs the scalar path.
bool conclude_ratio(const BlockRun& run, std::size_t lane, double lambda, Cell& cell,
                    Footprint& footprint) {
  const Evidence evidence = run.evidence(lane);
  const RatioEvidence last = run.last_step(lane, lambda);
  const Judgement judged = judge_ratio(evidence, last);
  const auto [lowest, highest] = run.reach(lane, 0);
  const bool cut_off = lowest <= kSmallestRatio || highest >= kLargestRatio;
  if (!judged.at_end && (cut_off || !std::isfinite(evidence.exponent + last.log_low_factor))) {
    return false;
  }
  record(judged, cell);
  cell.rate = judged.rate;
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
  evidence.scale = system_scale(evidence, start);
  record(judge(evidence), cell);
  footprint.extent = hull(evidence.extents);
}

}  // namespace

CellKernel::CellKernel(const Map& map, const Duration& duration, Isa isa)
    : duration_(duration),
      kernels_(kernels(isa)),
      finder_(make_finder(map, 1, Finder::Effort::sweep, isa)),
      stepper_(map),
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
                         Footprint* footprints, const std::function<void(Stepper&)>& visit) const {
  const Map& map = stepper_.map;
  const auto stepper = make_stepper(stepper_, kernels_, points, starts);
  BlockRun run(map, duration_, *stepper, points.count);
  {
    const FlushDenormals flush;
    run.run(visit);
  }
  std::vector<double> start(map.dimension());
  for (std::size_t lane = 0; lane < points.count; ++lane) {
    Cell& cell = cells[lane];
    Footprint footprint;
    for (std::size_t i = 0; i < start.size(); ++i) {
      start[i] = starts[i][lane];
      footprint.last[i] = stepper->state(i)[lane];
    }
    const bool lost = stepper->lost(lane);
    if (!map.rule()) {
      conclude_system(run, lane, lost, start, cell, footprint);
    } else if (!lost && conclude_ratio(run, lane, points.values[0][lane], cell, footprint)) {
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
  const Orbit result = follow(walker_.map, point[0], *walker, duration_, observer, &footprint.extent);
  cell.behaviour = result.behaviour;
  cell.period = static_cast<std::uint32_t>(result.period.value_or(0));
  cell.lyapunov = result.lyapunov.empty() ? kMissing : result.lyapunov.front();
  cell.rate = result.rate.value_or(kMissing);
  cell.rises = result.rises.value_or(kMissing);
  std::copy_n(from_chart(walker_.map, walker->state).begin(), start.size(), footprint.last.begin());
  footprint.rerun = true;
}

std::size_t tile_size(const Grid& grid, const Duration& duration) {
  constexpr std::size_t kStepsPerTile = 1 << 23;
  const auto steps = static_cast<std::size_t>(duration.steps > 0 ? duration.transient + duration.steps : 1);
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
