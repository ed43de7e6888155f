// Measures one orbit on the scalar path, with its whole Lyapunov spectrum.

#include "orbits/orbit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dynamics/orbit_accumulator.hpp"
#include "io/interruption.hpp"
#include "orbits/finite_termination.hpp"
#include "orbits/rotation.hpp"

namespace stepdyn {
namespace detail::inline orbits {
namespace {

/// Measures Orbit::decay: the weighted mean change of log|gᵢ| per step, sampled once per chunk.
class DecayEstimator {
 public:
  /// Call before each measured step k, and with k = steps after the last.
  void sample(const ScalarOrbit& orbit, std::int64_t k, std::int64_t steps) {
    if (k % chunk_length(steps) != 0 && k != steps) return;
    std::vector<double> now = orbit.log_components();
    sums_.resize(now.size());
    if (k > 0) {
      const double weight =
          birkhoff_weight(static_cast<double>(k + last_k_) / static_cast<double>(2 * steps));
      total_ += weight * static_cast<double>(k - last_k_);
      for (std::size_t i = 0; i < now.size(); ++i) sums_[i] += weight * (now[i] - last_[i]);
    }
    last_ = std::move(now);
    last_k_ = k;
  }

  /// NaN for a component that is exactly zero.
  [[nodiscard]] std::vector<double> means() const {
    std::vector<double> result = sums_;
    for (double& value : result) value /= total_;
    return result;
  }

 private:
  std::vector<double> last_, sums_;
  std::int64_t last_k_ = 0;
  double total_ = 0;
};

/// Collects one orbit's OrbitStatistics, and what only the scalar path measures: the remaining
/// Lyapunov exponents, long periods and the rotation number.
class OrbitRecorder {
 public:
  OrbitRecorder(const StateSpace& space, const Duration& duration, const ScalarOrbit& orbit,
                std::size_t period_limit)
      : space_(space),
        orbit_(orbit),
        period_limit_(period_limit),
        accumulator_(duration, space.entries_per_step, false, storage_) {
    add_to_tail(orbit.state.size());
  }

  /// Adds the last `count` entries of the state to the tail.
  void add_to_tail(std::size_t count) {
    Row* row = accumulator_.reserve(count);
    for (const double x : std::span(orbit_.state).last(count)) *row++ = {x};
    accumulator_.commit(count);
    if (period_limit_ <= kMaxSweepPeriod) return;
    const auto kept =
        static_cast<std::ptrdiff_t>((2 * period_limit_ + kTailLength) * space_.entries_per_step);
    if (std::ssize(long_tail_) >= 2 * kept)
      long_tail_.erase(long_tail_.begin(), long_tail_.end() - kept);
    for (const double x : std::span(orbit_.state).last(count)) long_tail_.push_back(x);
  }

  void measure(std::int64_t k) {
    constexpr std::size_t kMaxStates = 1 << 16;
    const std::vector<double>& state = orbit_.state;
    const double weight = accumulator_.add(k, 1, orbit_.stretches.data(), &orbit_.log_shrinkage);
    if (space_.explicit_map == nullptr) accumulator_.add_to_half(k, 1, &orbit_.log_shrinkage);
    for (std::size_t i = 1; i < state.size(); ++i) exponents_[i] += weight * orbit_.stretches[i];
    rises_ += orbit_.norm_grew ? 1 : 0;
    for (std::size_t v = 0; v < space_.entries_per_step; ++v) {
      const double value = state[state.size() - space_.entries_per_step + v];
      if (k == 0) centres_[v] = value;
      const Row x{orbit_.circles.near(v, value, centres_[v])};
      accumulator_.add_extremes(accumulator_.fraction(k, 1) < 0.5 ? 0 : 1, v, x, x);
    }
    if (state.size() > 1 && states_.size() < kMaxStates)
      std::ranges::copy(state, states_.emplace_back().begin());
  }

  [[nodiscard]] OrbitStatistics statistics() const { return accumulator_.statistics(0); }

  [[nodiscard]] Orbit summarise() const {
    const Classification found = classify();
    Orbit result;
    result.behaviour = found.behaviour;
    if (found.period > 0) result.period = found.period;

    result.lyapunov.push_back(found.exponent);
    for (std::size_t i = 1; i < orbit_.state.size(); ++i)
      result.lyapunov.push_back(found.at_endpoint ? -kInfinity
                                                  : exponents_[i] / accumulator_.total_weight());
    if (std::ranges::any_of(result.lyapunov, [](double value) { return std::isnan(value); }))
      result.lyapunov.clear();
    std::sort(result.lyapunov.rbegin(), result.lyapunov.rend());

    const bool rotates =
        found.behaviour == Behaviour::periodic || found.behaviour == Behaviour::quasiperiodic;
    if (rotates && states_.size() > 2) {
      result.rotation = rotation_number(states_, orbit_.circles);
      const auto period = static_cast<double>(found.period);
      if (found.period > 0) result.rotation = std::round(*result.rotation * period) / period;
    }
    if (!std::isnan(found.rotation)) result.rotation = found.rotation;
    result.on_repeller = is_on_repeller(found.period, found.exponent, statistics().duration.steps);
    if (space_.gradient_method != nullptr) {
      if (!std::isnan(found.rate)) result.rate = found.rate;
      result.rises = rises_ / static_cast<double>(statistics().duration.steps);
    }
    return result;
  }

 private:
  using Row = std::array<double, 1>;

  /// Classifies as a sweep does, and then looks for a long period if the orbit is neither periodic
  /// nor chaotic.
  [[nodiscard]] Classification classify() const {
    OrbitStatistics longer = statistics();
    const Classification found = orbit_.classify(longer);
    if (found.period > 0 || found.behaviour == Behaviour::chaotic || long_tail_.empty())
      return found;
    longer.period_limit = period_limit_;
    longer.tail = {.newest = &long_tail_[long_tail_.size() - space_.entries_per_step],
                   .length = long_tail_.size() / space_.entries_per_step,
                   .variables = space_.entries_per_step,
                   .step_stride = space_.entries_per_step};
    const Classification cycle = orbit_.classify(longer);
    return cycle.period > kMaxSweepPeriod ? cycle : found;
  }

  const StateSpace& space_;
  const ScalarOrbit& orbit_;
  std::size_t period_limit_;
  /// The last states, for periods that are too long for the accumulator's tail.
  std::vector<double> long_tail_;
  std::vector<Row> storage_;
  OrbitAccumulator<Row> accumulator_;
  /// The weighted sums of the logarithms of the growth of the second and later tangent vectors.
  State exponents_{};
  double rises_ = 0;
  /// The first measured state. The extent of an angle is taken within half a turn of it.
  State centres_{};
  /// The first measured states, for the rotation number.
  std::vector<State> states_;
};

}  // namespace

Orbit run_orbit(const StateSpace& space, ScalarOrbit& orbit, const Duration& duration,
                const std::function<void(const OrbitPoint&)>& observer, Extent* spread,
                std::size_t period_limit) {
  std::int64_t length = 0;
  OrbitPoint row;
  const auto observe = [&](std::size_t age) {
    if (!observer) return;
    row.k = space.first_k + length - static_cast<std::int64_t>(age);
    row.values.clear();
    row.digits.clear();
    const auto newest =
        std::span(orbit.state).first(orbit.state.size() - age).last(space.entries_per_step);
    row.coordinates.assign(newest.begin(), newest.end());
    orbit.append_values(age, row);
    observer(row);
  };

  OrbitRecorder recorder(space, duration, orbit, period_limit);
  DecayEstimator decay;
  const Interruption interruption;
  for (std::int64_t k = -duration.transient; k < duration.steps; ++k) {
    interruption.check();
    if (k == 0) {
      for (std::size_t age = orbit.state.size() / space.entries_per_step; age-- > 0;) observe(age);
    }
    if (k >= 0) decay.sample(orbit, k, duration.steps);
    // A system's exponents may be arbitrarily close, so all steps align its tangent vectors.
    const bool aligns = space.has_search_box() || k >= -space.alignment_steps;
    Behaviour ending =
        length == orbit.termination_step ? Behaviour::terminates : orbit.advance(aligns);
    if (ending != Behaviour::none) {
      if (ending == Behaviour::terminates && length != orbit.termination_step &&
          orbit.confirms_termination && !orbit.confirms_termination(length + 1)) {
        ending = Behaviour::undecided;
        orbit.lacks_digits = true;
      }
      Orbit ended;
      ended.lacks_digits = orbit.lacks_digits;
      ended.failure = orbit.failure;
      ended.behaviour = ending;
      ended.order = orbit.order;
      if (ending == Behaviour::terminates || ended.order) ended.rate = 0;
      ended.length = length;
      orbit.complete(ended);
      return ended;
    }
    ++length;
    recorder.add_to_tail(space.entries_per_step);
    if (k < 0) continue;
    recorder.measure(k);
    observe(0);
  }

  if (spread != nullptr) *spread = hull(recorder.statistics().extents);
  Orbit result = recorder.summarise();
  result.length = length;
  orbit.complete(result);
  decay.sample(orbit, duration.steps, duration.steps);
  for (const double mean : decay.means()) result.decay.emplace_back(kMissing, mean);
  if (const auto exponent =
          result.on_repeller ? exponent_if_stable(orbit, *result.period) : std::nullopt) {
    result.on_repeller = false;
    result.lyapunov = {*exponent};
  }
  return result;
}

std::optional<double> exponent_if_stable(ScalarOrbit& orbit, std::size_t period) {
  constexpr std::size_t kMinSteps = 64;
  constexpr double kReturnTolerance = 1e-6;
  const std::size_t steps = (kMinSteps + period - 1) / period * period;
  const std::vector<double> first = orbit.state;
  double stretch = 0;
  // The first half of the steps aligns the tangent vector with the leading direction.
  for (std::size_t k = 0; k < 2 * steps; ++k) {
    if (orbit.advance(true) != Behaviour::none) return {};
    if (k >= steps) stretch += orbit.stretches[0];
  }
  for (std::size_t v = 0; v < first.size(); ++v) {
    const double moved = orbit.circles.difference(v, orbit.state[v], first[v]);
    if (!(std::abs(moved) <= kReturnTolerance * std::max(1.0, std::abs(first[v])))) return {};
  }
  if (!(stretch < 0)) return {};
  return stretch / static_cast<double>(steps);
}

std::string convergence_text(Behaviour behaviour, std::size_t step_period) {
  return std::string(behaviour == Behaviour::converges ? "converges" : "stops at no minimum") +
         (step_period > 1    ? fmt::format(", steps of period {}", step_period)
          : step_period == 1 ? ", constant steps"
                             : "");
}

std::string describe_behaviour(const Orbit& orbit) {
  if (orbit.order) return fmt::format("superlinear, order {:.4g}", *orbit.order);
  if (has_converged(orbit.behaviour))
    return convergence_text(orbit.behaviour, orbit.period.value_or(0));
  return fmt::format("{}{}", name(orbit.behaviour),
                     orbit.period > 1 ? fmt::format(", period {}", *orbit.period) : "");
}

}  // namespace detail::inline orbits

Orbit orbit(const Map& map, const OrbitOptions& options,
            const std::function<void(const OrbitPoint&)>& observer) {
  using namespace detail;
  check_duration(options.duration);
  if (options.duration.steps == 0) throw InputError("an orbit needs at least 1 measured step");
  const std::vector<double> point = checked_point(map);
  const auto code = map.space().compile_scalar_orbit();
  auto scalar_orbit = start_scalar_orbit(map.space(), *code, point, start_of(map), options.digits);
  Orbit result = run_orbit(map.space(), *scalar_orbit, options.duration, observer);
  if (options.digits != 0 && result.behaviour == Behaviour::terminates &&
      result.length != scalar_orbit->termination_step) {
    // The check needs its own PrecisionScope, so the orbit must release the one that it holds.
    scalar_orbit.reset();
    if (!terminates_within(*code, point, start_of(map), result.length + 1, options.digits)) {
      result.behaviour = Behaviour::undecided;
      result.rate.reset();
      result.lacks_digits = true;
    }
  }
  if (result.decay.empty()) return result;
  const std::vector<double> eigenvalues = map.space().gradient_method->eigenvalues(point);
  for (std::size_t i = 0; i < result.decay.size(); ++i) result.decay[i].first = eigenvalues[i];
  return result;
}

std::vector<std::string> orbit_columns(const Map& map) {
  return map.space().columns(map.parameters());
}

}  // namespace stepdyn
