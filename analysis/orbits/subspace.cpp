#include "orbits/subspace.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orbits/orbit.hpp"

namespace stepdyn::detail::inline orbits {
namespace {

constexpr std::int64_t kTrialSteps = 2000;
constexpr double kPerturbation = 1e-9;
/// A perturbed orbit has left the subspace at this distance, relative to the size of the orbit.
constexpr double kEscapeDistance = 1e-3;

using States = std::vector<std::vector<double>>;

struct TrialOrbit {
  /// The states after the transient, or all of them if the orbit ends early.
  States states;
  bool ends_early = false;
};

TrialOrbit trial_orbit(const Map& map) {
  TrialOrbit trial;
  const auto code = map.space().compile_scalar_orbit();
  const auto orbit = code->start(checked_point(map), start_of(map), 0);
  trial.states.push_back(orbit->state);
  for (std::int64_t k = 0; k < 2 * kTrialSteps && !trial.ends_early; ++k) {
    trial.ends_early = orbit->advance(false) != Behaviour::none;
    if (!trial.ends_early) trial.states.push_back(orbit->state);
  }
  if (!trial.ends_early) trial.states.erase(trial.states.begin(), trial.states.end() - kTrialSteps);
  return trial;
}

template <class Of>
double max_magnitude(const States& states, const Of& of) {
  double result = 0;
  for (const std::vector<double>& state : states) result = std::max(result, std::abs(of(state)));
  return result;
}

}  // namespace

std::optional<std::string> repelling_subspace(const Map& map) {
  const std::size_t n = map.dimension();
  if (!map.space().has_search_box() || n < 2 || map.objective()) return {};
  const TrialOrbit trial = trial_orbit(map);
  if (trial.ends_early) return {};
  const States& original = trial.states;
  std::vector<double> nearby = original.back();
  double size = 0;
  for (std::size_t v = 0; v < n; ++v) {
    nearby[v] =
        map.space().explicit_map->perturbed(nearby[v], kPerturbation * static_cast<double>(v + 1));
    size = std::max(size, max_magnitude(original, [&](const auto& state) { return state[v]; }));
  }
  // Most orbits lie in no such subspace, and need no second run.
  States perturbed;
  const Circles circles = map.space().circles_at(checked_point(map));
  const auto repels = [&](const auto& offset) {
    if (max_magnitude(original, offset) != 0) return false;
    if (perturbed.empty()) perturbed = trial_orbit(map.with_start(nearby)).states;
    return max_magnitude(perturbed, offset) > kEscapeDistance * size;
  };
  for (std::size_t v = 0; v < n; ++v) {
    const std::string& name = map.variables()[v].name;
    if (repels([&](const auto& x) { return circles.difference(v, x[v], original[0][v]); }))
      return fmt::format("{} stays at {:.6g}", name, original[0][v]);
    for (std::size_t u = 0; u < v; ++u) {
      for (const double sign : {1.0, -1.0}) {
        if (repels([&](const auto& x) { return circles.difference(v, x[v], sign * x[u]); }))
          return fmt::format("{} stays equal to {}{}", name, sign < 0 ? "−" : "",
                             map.variables()[u].name);
      }
    }
  }
  return {};
}

}  // namespace stepdyn::detail::inline orbits
