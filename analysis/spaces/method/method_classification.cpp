// What a run of a method comes to: convergence at some cost, a cycle, wandering or divergence.

#include <algorithm>

#include "solver/stop_rule.hpp"
#include "spaces/method/curvature.hpp"
#include "spaces/method/method_map.hpp"
#include "spaces/method/method_space.hpp"

namespace stepdyn::detail::inline spaces {

std::vector<double> MethodSpace::exponents_at(std::span<const double> state,
                                              std::span<const double> point) const {
  std::vector<double> inputs(state.begin(), state.end());
  inputs.insert(inputs.end(), point.begin(), point.end());
  const std::vector<double> image = evaluate(system->code.linearised, inputs);
  const std::size_t n = state.size();
  const JacobianSpectrum spectrum = spectrum_of(std::span(image).subspan(n), n, 0);
  std::vector<double> exponents;
  for (std::size_t i = 0; i < n && spectrum.stability != Stability::none; ++i)
    exponents.push_back(std::log(std::abs(spectrum.values[i])));
  return exponents;
}

Classification MethodSpace::classify(const Ending& ending) const {
  using Outcome = RunMonitor::Outcome;
  const RunMonitor& monitor = ending.monitor;
  if (monitor.outcome == Outcome::converged)
    return is_running_off(ending) ? Classification{Behaviour::unbounded} : classify_limit(ending);
  if (monitor.outcome == Outcome::diverged || monitor.has_escaped()) return {Behaviour::unbounded};
  if (monitor.outcome == Outcome::not_finite) return {.failure = "f or its gradient is not finite"};
  if (monitor.outcome == Outcome::stalled)
    return {.failure = "the step is lost in rounding, short of the tolerance"};
  return ending.statistics != nullptr ? classify_unfinished(ending) : Classification();
}

/// The gradient of −log x tends to 0 as x runs off, and a huge |f| alone meets the scaled stopping
/// rule. The solver does not count that as convergence either.
bool MethodSpace::is_running_off(const Ending& ending) const {
  const double fall = ending.monitor.last.f - ending.monitor.first_f;
  if (!(fall < 0)) return false;
  std::vector<double> g(ending.x.size());
  ending.function(ending.x, g);
  double start_squares = 0, squares = 0, slope = 0;
  for (std::size_t i = 0; i < g.size(); ++i) {
    const double start = i < size ? ending.start[i] : source.objective.start()[i];
    start_squares += start * start;
    squares += (ending.x[i] - start) * (ending.x[i] - start);
    slope += (ending.x[i] - start) * g[i];
  }
  const RunProgress progress{std::sqrt(squares) / (1 + std::sqrt(start_squares)), slope / fall};
  return progress.denies_convergence(source.options.stop, ending.monitor.last.f);
}

/// Whether a smooth method has a multiplier outside the unit circle where it met the tolerance.
/// What the rule carries is left out, as it does not move x from a stationary point.
bool MethodSpace::repels(const Ending& ending) const {
  std::vector<double> inputs(ending.state.begin(), ending.state.end());
  inputs.insert(inputs.end(), ending.point.begin(), ending.point.end());
  const std::vector<double> image = evaluate(system->code.linearised, inputs);
  const std::size_t n = ending.state.size();
  std::vector<double> block;
  for (std::size_t i = 0; i < positions * positions; ++i)
    block.push_back(image[n + i / positions * n + i % positions]);
  const JacobianSpectrum spectrum = spectrum_of(block, positions, 0);
  // Just off a curve of minima, the multiplier along the curve is a little above 1.
  const double margin =
      1e-6 + (ending.monitor.last.gradient_norm > 0 ? std::sqrt(source.options.tolerance) : 0);
  return spectrum.stability != Stability::none && std::abs(spectrum.values[0]) > 1 + margin;
}

Classification MethodSpace::classify_limit(const Ending& ending) const {
  double start = 0;
  for (const double value : ending.start.first(size)) start = std::max(start, std::abs(value));
  Classification result{.behaviour = is_no_minimum(ending.function, ending.x, start)
                                         ? Behaviour::no_minimum
                                         : Behaviour::converges,
                        .rate = ending.monitor.mean_rate(),
                        .cost = ending.monitor.gradients};
  if (!is_smooth) {
    // A fixed step length always repeats, so its period is not reported.
    const bool is_fixed =
        source.options.line_search == LineSearch::none && is_smooth_at_rest(source.rule);
    result.period = is_fixed ? 0 : ending.monitor.step_period();
  } else if (const std::vector<double> exponents = exponents_at(ending.state, ending.point);
             !exponents.empty()) {
    if (result.behaviour == Behaviour::converges && exponents[0] > 0 && repels(ending))
      return {.behaviour = Behaviour::equilibrium, .period = 1, .exponent = exponents[0]};
    // Had the orbit gone on, these would have been its exponents. They give its rate too, unless
    // the largest is nearly 0, as along a curve of minima.
    result.exponent = exponents[0];
    if (result.exponent * static_cast<double>(ending.monitor.steps) < -1)
      result.rate = std::exp(result.exponent);
  }
  return result;
}

Classification MethodSpace::classify_unfinished(const Ending& ending) const {
  const RunMonitor& monitor = ending.monitor;
  // Only x decides what the orbit does. What the rule carries may drift, or be of any size.
  OrbitStatistics statistics = *ending.statistics;
  statistics.tail.variables = positions;
  if (!system) {
    // No exponent is measured, so the approach to a cycle is taken to be as slow as classify()
    // allows.
    statistics.exponent = -3 / static_cast<double>(statistics.duration.steps);
    statistics.growth.fill(-1);
  }
  static const MapCode kNoCode;
  const auto of_positions = [&] {
    return classify_system_orbit(statistics, system ? system->code : kNoCode, ending.point,
                                 ending.start.first(positions));
  };
  Classification result = ending.period ? Classification{.period = *ending.period} : of_positions();
  if (ending.period > 1U) result.behaviour = Behaviour::periodic;
  if (!system) result.exponent = kMissing;
  if (result.period > 1) return result;

  if (monitor.is_descending()) {
    if (falls_without_bound(ending.function, ending.x)) return {Behaviour::unbounded};
    const bool contracts = is_smooth && result.exponent < 0;
    return {.behaviour = Behaviour::slow,
            .exponent = result.exponent,
            .rate = contracts ? std::exp(result.exponent) : monitor.mean_rate()};
  }
  if (result.period == 1)
    return is_smooth ? result : Classification{.failure = "x is at rest, short of the tolerance"};
  if (monitor.is_growing()) return {Behaviour::unbounded};
  // Without an exponent, chaos cannot be told from an invariant curve.
  constexpr std::int64_t kLeastStepsToWander = 500;
  if (!system)
    return {monitor.steps >= kLeastStepsToWander ? Behaviour::wanders : Behaviour::undecided};
  if (result.behaviour != Behaviour::undecided) return result;
  if (monitor.is_rising()) {
    result.failure = "‖g‖ is still rising when the steps run out; more --steps follow it further";
    return result;
  }
  // A step such as Polyak's has poles, so the extent of a chaotic orbit never settles.
  statistics.extents.fill(hull(statistics.extents));
  const Classification regardless = of_positions();
  return regardless.behaviour == Behaviour::chaotic ? regardless : result;
}

}  // namespace stepdyn::detail::inline spaces
