#include "dynamics/finder.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stepdyn::detail::inline dynamics {

std::unique_ptr<Finder> make_finder(const Map& map, std::size_t period, Effort effort, Isa isa) {
  if (period < 1 || period > kMaxSearchedPeriod)
    throw InputError(
        fmt::format("the period must be from 1 to {}, not {}", kMaxSearchedPeriod, period));
  return map.space().finder(map, period, effort, isa);
}

const FixedPoint* principal_equilibrium(std::span<const FixedPoint> points,
                                        const StateSpace& space) {
  const auto rank = [&](const FixedPoint& point) {
    const bool is_endpoint = space.endpoint_at(point.state[0]) != Endpoint::none;
    return std::tuple(!is_stable(point.spectrum.stability), is_endpoint, point.spectrum.radius);
  };
  const auto best =
      std::min_element(points.begin(), points.end(),
                       [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  if (best == points.end()) return nullptr;
  // Symmetric equilibria of a system have the same radius, and rounding must not choose among them.
  constexpr double kSameRadius = 1e-10;
  const FixedPoint* shown = &*best;
  for (const FixedPoint& point : points) {
    if (space.has_search_box() &&
        point.spectrum.radius <= best->spectrum.radius * (1 + kSameRadius) &&
        is_stable(point.spectrum.stability) == is_stable(best->spectrum.stability) &&
        point.state < shown->state)
      shown = &point;
  }
  return shown;
}

}  // namespace stepdyn::detail::inline dynamics
