#include "attractors/attractor_mapper.hpp"

#include <algorithm>
#include <numeric>

#include "orbits/finite_termination.hpp"
#include "orbits/orbit.hpp"
#include "orbits/subspace.hpp"
#include "parallel/jobs.hpp"

namespace stepdyn {
namespace detail::inline attractors {
namespace {

constexpr Duration kExploration{10000, 10000};
/// For a curve or a chaotic set: how many states build its covering, and how many are reported.
constexpr std::size_t kStatesForBoxes = 100000;
constexpr std::size_t kStatesKept = 4000;
/// Exploration stops after this many orbits have found nothing new.
constexpr std::size_t kMaxFruitless = 200;
/// After this many neutral sets the map is taken to preserve volume.
constexpr std::size_t kMaxNeutral = 20;
/// Two cycles this close are the same.
constexpr double kSameCycle = 1e-6;
/// An orbit that stays this close to a long cycle is in its basin.
constexpr double kNearLongCycle = 1e-3;
/// The steps for which an orbit is compared with the known attractors.
constexpr std::size_t kComparedSteps = 64;

State state_of(const std::vector<double>& values) {
  State state{};
  std::ranges::copy(values, state.begin());
  return state;
}

/// The orbit's next `count` states, or fewer if it ends.
std::vector<State> next_states(ScalarOrbit& trajectory, std::size_t count) {
  std::vector<State> states;
  while (states.size() < count && trajectory.advance(false) == Behaviour::none)
    states.push_back(state_of(trajectory.state));
  return states;
}

bool has_settled(Behaviour behaviour) {
  return behaviour >= Behaviour::equilibrium && behaviour <= Behaviour::chaotic;
}

}  // namespace

AttractorMapper::AttractorMapper(const Map& map, const Grid& grid, const Duration& duration)
    : map_(map),
      space_(map_.space()),
      grid_(grid),
      transient_(duration.transient),
      steps_(duration.steps),
      point_(checked_point(map)),
      circles_(map.space().circles_at(point_)),
      orbit_code_(map.space().compile_scalar_orbit()) {
  if (duration.steps < 1) throw InputError("a map of basins needs at least 1 measured step");
}

std::vector<Cell> AttractorMapper::add(std::size_t first, const std::vector<BasinRecord>& records) {
  std::vector<Cell> cells;
  for (const BasinRecord& record : records) {
    const Label label = assign(record, first++);
    Cell& cell = cells.emplace_back(record.cell);
    cell.attractor = static_cast<std::uint8_t>(label);
    if (label == 0) continue;
    Attractor& attractor = attractors[label - 1];
    ++attractor.cells;
    if (cell.behaviour == Behaviour::undecided || attractor.orbit.period > kMaxSweepPeriod) {
      cell.behaviour = attractor.orbit.behaviour;
      cell.period = static_cast<std::uint32_t>(attractor.orbit.period.value_or(0));
    }
  }
  return cells;
}

AttractorMapper::Label AttractorMapper::assign(const BasinRecord& record, std::size_t cell) {
  const Cell& seen = record.cell;
  if (has_converged(seen.behaviour)) return assign_to_limit(record, cell);
  if (space_.explicit_map == nullptr) return assign_to_solver_cycle(record, cell);
  const bool is_undecided =
      seen.behaviour == Behaviour::undecided && !has_failed(seen.behaviour, seen.lyapunov);
  if (!(has_settled(seen.behaviour) || is_undecided) ||
      is_on_repeller(seen.period, seen.lyapunov, steps_))
    return 0;
  if (seen.period == 1 && space_.endpoint_at(record.last[0]) != Endpoint::none)
    return assign_to_endpoint(record);
  const std::vector<double> values(record.last.begin(),
                                   record.last.begin() + std::ssize(map_.variables()));
  const State last = state_of(space_.to_coordinates(values));
  if (!std::ranges::all_of(last, [](double x) { return std::isfinite(x); })) {
    if (!is_undecided) ++unassigned;
    return 0;
  }
  const State start = state_of(space_.to_coordinates(start_at(map_, grid_, cell)));
  if (is_undecided) return assign_undecided(values, start, seen.lyapunov);
  // The remaining distance is an estimate, which is too small if the approach is oblique.
  constexpr double kSafety = 4;
  if (const Label known = seen.period > 0 ? cycle_near(last, start, seen.period,
                                                       kSafety * record.remaining + kSameCycle)
                                          : set_containing(last, seen.behaviour))
    return known;
  if (const Label known = long_cycle_followed(values, start)) return known;

  const bool contracts = seen.period > 0 && seen.lyapunov * static_cast<double>(steps_) < -1;
  if (!contracts && found_neutral_ >= kMaxNeutral && (seen.period > 0 || attractors.empty())) {
    ++neutral;
    return 0;
  }
  const auto trajectory = start_scalar_orbit(space_, *orbit_code_, point_, values, 0);
  if (const Label known = seen.period == 0 ? set_visited(*trajectory) : 0) return known;
  if (fruitless_ >= kMaxFruitless || attractors.size() == Attractor::kMaxCount) {
    ++unassigned;
    return 0;
  }
  const std::size_t before = attractors.size();
  const Label found = explore(*trajectory, start);
  if (attractors.size() == before) ++fruitless_;
  return found;
}

AttractorMapper::Label AttractorMapper::assign_undecided(const std::vector<double>& values,
                                                         const State& start, double exponent) {
  if (const Label known = long_cycle_followed(values, start)) return known;
  // An orbit that contracts by more than e⁷ is approaching a cycle, even if it is near a curve.
  constexpr double kContractionOnCurve = 7;
  constexpr double kNearlyAll = 0.95;
  const Label curve =
      set_containing(state_of(space_.to_coordinates(values)), Behaviour::quasiperiodic);
  if (curve > 0 && exponent * static_cast<double>(steps_) > -kContractionOnCurve &&
      set_visited(*orbit_code_->start(point_, values, 0), kNearlyAll) == curve)
    return curve;

  // A map may have very many undecided cells, so ever fewer are explored while none finds anything.
  if (undecided_to_skip_ > 0) {
    --undecided_to_skip_;
    return 0;
  }
  if (found_neutral_ >= kMaxNeutral || attractors.size() == Attractor::kMaxCount) return 0;
  const std::size_t known = attractors.size();
  const std::size_t neutral_cells = neutral;
  const Label found = explore(*start_scalar_orbit(space_, *orbit_code_, point_, values, 0), start);
  neutral = neutral_cells;
  if (found <= known) {
    undecided_to_skip_ = undecided_interval_;
    undecided_interval_ *= 2;
  }
  return found;
}

AttractorMapper::Label AttractorMapper::long_cycle_followed(const std::vector<double>& values,
                                                            const State& start) const {
  const State state = state_of(space_.to_coordinates(values));
  for (std::size_t i = 0; i < geometries_.size(); ++i) {
    const std::size_t period = geometries_[i].cycle.size();
    const auto is_near = [&](const State& point) {
      return cycle_near(point, start, period, kNearLongCycle) == i + 1;
    };
    if (period <= kMaxSweepPeriod || !is_near(state)) continue;
    const std::vector<State> next =
        next_states(*orbit_code_->start(point_, values, 0), kComparedSteps);
    if (next.size() == kComparedSteps && is_near(next.back())) return i + 1;
  }
  return 0;
}

AttractorMapper::Label AttractorMapper::assign_to_endpoint(const BasinRecord& record) {
  const double end = record.last[0];
  for (std::size_t i = 0; i < attractors.size(); ++i) {
    if (attractors[i].orbit.period == 1 && attractors[i].states[0][0] == end) return i + 1;
  }
  if (attractors.size() == Attractor::kMaxCount) {
    ++unassigned;
    return 0;
  }
  Orbit orbit;
  orbit.behaviour = Behaviour::equilibrium;
  orbit.period = 1;
  orbit.lyapunov = {record.cell.lyapunov};
  orbit.rate = record.cell.rate;
  attractors.push_back({orbit, {std::vector(map_.dimension(), end)}});
  geometries_.emplace_back();
  return attractors.size();
}

AttractorMapper::Label AttractorMapper::cycle_near(const State& state, const State& start,
                                                   std::size_t period, double tolerance) const {
  // The same scales as in the orbit's classification. A logarithm is already relative.
  State scales{};
  const std::size_t n = space_.method != nullptr ? space_.method->positions : map_.dimension();
  for (std::size_t v = 0; v < n; ++v) {
    scales[v] = space_.coordinates[v].logarithmic ? 1
                : circles_.is_angle(v)            ? circles_.period[v]
                                       : std::max(std::abs(state[v]), std::abs(start[v]));
  }
  const double min_scale = std::max(1e-6 * std::ranges::max(scales), 1e-300);
  Label nearest = 0;
  for (std::size_t i = 0; i < geometries_.size(); ++i) {
    if (geometries_[i].cycle.size() != period) continue;
    for (const State& point : geometries_[i].cycle) {
      double distance = 0;
      for (std::size_t v = 0; v < n; ++v)
        distance = std::max(distance, std::abs(circles_.difference(v, state[v], point[v])) /
                                          std::max(scales[v], min_scale));
      if (distance <= tolerance) std::tie(tolerance, nearest) = std::pair(distance, i + 1);
    }
  }
  return nearest;
}

AttractorMapper::Label AttractorMapper::set_containing(const State& state,
                                                       Behaviour behaviour) const {
  Label match = 0;
  for (std::size_t i = 0; i < geometries_.size(); ++i) {
    const std::optional<BoxCovering>& covering = geometries_[i].covering;
    if (!covering || !covering->contains(state)) continue;
    if (match > 0 || attractors[i].orbit.behaviour != behaviour) return 0;
    match = i + 1;
  }
  return match;
}

AttractorMapper::Label AttractorMapper::set_visited(ScalarOrbit& trajectory, double share) const {
  const std::vector<State> states = next_states(trajectory, kComparedSteps);
  Label winner = 0;
  auto max_votes = static_cast<std::ptrdiff_t>(share * kComparedSteps);
  for (std::size_t i = 0; i < geometries_.size(); ++i) {
    const std::optional<BoxCovering>& covering = geometries_[i].covering;
    const auto votes = std::ranges::count_if(
        states, [&](const State& state) { return covering && covering->contains(state); });
    if (votes > max_votes) std::tie(max_votes, winner) = std::pair(votes, i + 1);
  }
  return winner;
}

AttractorMapper::Label AttractorMapper::explore(ScalarOrbit& trajectory, const State& start) {
  const Orbit orbit = run_orbit(space_, trajectory, kExploration);
  if (!has_settled(orbit.behaviour) || orbit.on_repeller || orbit.lyapunov.empty()) return 0;
  if (is_neutral(orbit, kExploration.steps)) {
    ++found_neutral_;
    ++neutral;
    return 0;
  }
  if (const Label known =
          orbit.period ? cycle_near(state_of(trajectory.state), start, *orbit.period, kSameCycle)
                       : set_visited(trajectory))
    return known;
  const std::size_t count = orbit.period.value_or(kStatesForBoxes);
  const std::vector<State> states = next_states(trajectory, count);
  if (states.size() < count) return 0;
  if (orbit.period) return add_attractor(orbit, states);
  if (space_.has_search_box() && repelling_subspace(map_.with_start(trajectory.state))) return 0;
  // Chaos that has turned into a cycle by this time was a long transient.
  const Orbit later = run_orbit(space_, trajectory, {0, kExploration.steps});
  if (later.period && !later.on_repeller) return explore(trajectory, start);
  return has_settled(later.behaviour) ? add_attractor(orbit, states) : 0;
}

bool AttractorMapper::is_neutral(const Orbit& orbit, std::int64_t steps) const {
  const std::vector<double>& exponents = orbit.lyapunov;
  const auto stretch = [&](double exponent) { return exponent * static_cast<double>(steps); };
  if (orbit.period) return !(stretch(exponents.at(0)) < -1);
  // A one-dimensional map that fills its whole circle has no transverse direction, and counts as an
  // attractor. In more dimensions a set is neutral if its exponents sum to 0.
  return exponents.size() > 1 &&
         std::abs(stretch(std::accumulate(exponents.begin(), exponents.end(), 0.0))) < 1;
}

AttractorMapper::Label AttractorMapper::add_attractor(Orbit orbit,
                                                      const std::vector<State>& states) {
  Geometry& geometry = geometries_.emplace_back();
  if (orbit.period) {
    geometry.cycle = states;
  } else {
    geometry.covering.emplace(states, map_.dimension(), circles_);
  }
  Attractor& attractor = attractors.emplace_back(Attractor{std::move(orbit), {}});
  const std::size_t kept = attractor.orbit.period.value_or(std::min(states.size(), kStatesKept));
  for (const State& state : std::span(states).first(kept)) {
    std::vector<double> point;
    for (std::size_t v = 0; v < map_.dimension(); ++v)
      point.push_back(circles_.wrapped(v, state[v]));
    attractor.states.push_back(space_.to_values(point));
  }
  return attractors.size();
}

}  // namespace detail::inline attractors

Basins basins(const Map& map, const std::vector<Axis>& starts, const Duration& duration,
              const Execution& execution) {
  using namespace detail;
  const Grid grid = Grid::of_starts(map, starts);
  const CellKernel kernel(map, duration);
  const BasinKernel basin_kernel(map, kernel, grid);
  AttractorMapper mapper(map, grid, duration);
  Basins result;
  const std::size_t size = kernel.tile_size(grid);
  const auto compute = [&](std::size_t tile) {
    return to_bytes(basin_kernel.compute(tile * size, (tile + 1) * size));
  };
  const auto consume = [&](std::size_t tile, const std::string& bytes) {
    std::ranges::copy(mapper.add(tile * size, from_bytes<BasinRecord>(bytes)),
                      std::back_inserter(result.cells));
  };
  run_jobs({.count = (grid.size() + size - 1) / size, .compute = compute, .consume = consume},
           execution);
  result.attractors = std::move(mapper.attractors);
  return result;
}

}  // namespace stepdyn
