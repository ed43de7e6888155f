// Finds the stability boundaries in a parameter window: Newton's method from each seed of a scan,
// and then continuation of each new curve.

#include "continuation/boundary.hpp"

#include <algorithm>
#include <numbers>

#include "continuation/curve_tracing.hpp"
#include "continuation/normal_form.hpp"
#include "fixed_points/cycle.hpp"

namespace stepdyn {
namespace detail::inline continuation {
namespace {

using Condition = BifurcationSystem::Condition;

class BoundarySearch {
 public:
  BoundarySearch(const Map& map, const std::vector<Axis>& axes, std::size_t period)
      : map_(map), window_(map, axes), period_(period) {
    families_.emplace_back(window_, period);
    for (const Endpoint end : {Endpoint::zero, Endpoint::infinity}) {
      if (period == 1 && map.space().endpoint_equilibria != nullptr)
        families_.emplace_back(window_, 1, end);
    }
  }

  std::vector<BoundaryCurve> run(bool with_coefficients, const Execution& execution) {
    for (const BoundarySeed& seed : find_seeds(window_, period_, execution)) start_from(seed);
    std::vector<BoundaryCurve> curves;
    for (auto& [system, traced] : found_) {
      BoundaryCurve& curve = curves.emplace_back(BoundaryCurve{system.kind(), {}, traced.closed});
      for (const ExtendedState& z : traced.points) {
        curve.points.push_back(describe(system, z, with_coefficients));
      }
    }
    std::stable_sort(curves.begin(), curves.end(), [&](const auto& a, const auto& b) {
      const bool by_kind = window_.size() == 2 && a.kind != b.kind;
      return by_kind ? a.kind < b.kind : a.points[0].parameters < b.points[0].parameters;
    });
    return curves;
  }

 private:
  /// The systems to try at a seed, starting with the one that its leading multiplier suggests.
  static std::vector<BifurcationSystem> candidates(const FixedPointFamily& family,
                                                   const FixedPoint& point, const State& scales) {
    std::vector<BifurcationSystem> systems;
    if (family.end != Endpoint::none) {
      systems.emplace_back(family, Condition::fold, scales);
      if (family.unknowns > 0) systems.emplace_back(family, Condition::flip, scales);
      if (family.unknowns > 1) systems.emplace_back(family, Condition::neimark_sacker, scales);
      return systems;
    }
    std::vector<Condition> conditions{Condition::exchange, Condition::fold, Condition::flip};
    const std::complex<double> leading = point.spectrum.values[0];
    if (leading.real() < 0) std::rotate(conditions.begin(), conditions.end() - 1, conditions.end());
    if (is_elliptic(point.spectrum, family.jacobian_size)) {
      // Its multipliers are on the circle already.
      if (family.jacobian_size == 4) conditions.push_back(Condition::collision);
    } else if (family.jacobian_size > 1) {
      conditions.insert(leading.imag() != 0 ? conditions.begin() : conditions.end(),
                        Condition::neimark_sacker);
    }
    for (const Condition condition : conditions) systems.emplace_back(family, condition, scales);
    constexpr std::size_t kMaxKinks = 64;
    for (std::size_t kink = 0; kink < std::min(kMaxKinks, family.kinks.outputs().size()); ++kink) {
      if (family.one_sided.outputs().empty()) {
        systems.emplace_back(family, Condition::kink, scales, kink);
        continue;
      }
      for (const bool branch : {false, true})
        systems.emplace_back(family, Condition::kink, scales, kink, branch);
    }
    return systems;
  }

  void start_from(const BoundarySeed& seed) {
    const FixedPointFamily& family = *std::ranges::find(
        families_, map_.space().endpoint_at(seed.point.state[0]), &FixedPointFamily::end);
    const auto axes = static_cast<Eigen::Index>(window_.size());
    const auto unknowns = static_cast<Eigen::Index>(family.unknowns);
    const std::vector<double> whole = map_.space().to_coordinates(
        {seed.point.state.begin(), seed.point.state.begin() + std::ssize(map_.variables())});
    const auto state = std::span(whole).last(family.unknowns);
    const auto variables = std::span(map_.variables()).last(family.unknowns);
    ExtendedState z(unknowns + axes);
    State scales{};
    for (std::size_t i = 0; i < state.size(); ++i) {
      scales[i] = std::max(map_.space().explicit_map->scale_of(variables[i]).stride,
                           4 * std::abs(state[i]));
      z[static_cast<Eigen::Index>(i)] = state[i] / scales[i];
    }
    ExtendedState normal = ExtendedState::Zero(z.size());
    for (std::size_t i = 0; i < window_.size(); ++i) {
      z[unknowns + static_cast<Eigen::Index>(i)] = seed.fractions[i];
      normal[unknowns + static_cast<Eigen::Index>(i)] = i == seed.axis ? 0 : 1;
    }
    for (BifurcationSystem& system : candidates(family, seed.point, scales)) {
      const std::optional<ExtendedState> start = system.correct(z, normal, seed.max_move);
      if (!start || !in_window(system, *start) || !system.changes_stability(*start)) continue;
      if (!is_known(system.kind(), start->tail(axes))) {
        TracedCurve traced =
            axes == 2 ? follow_curve(system, *start, normal) : TracedCurve{{*start}, false};
        if (axes == 1 || traced.points.size() > 1) found_.emplace_back(system, std::move(traced));
      }
      // With two axes, another scan line will find any second boundary nearby. With one there is no
      // other line, so all the systems are tried.
      if (axes == 2) return;
    }
  }

  [[nodiscard]] bool is_known(Crossing kind, const ExtendedState& parameters) const {
    const Eigen::Index axes = parameters.size();
    // A curve is off its chords by up to an eighth of their length times the angle between them.
    const double tolerance = axes == 2 ? 3e-4 : 1e-7;
    for (const auto& [system, traced] : found_) {
      for (std::size_t i = 0; i < traced.points.size() && system.kind() == kind; ++i) {
        const ExtendedState& from = traced.points[i == 0 ? 0 : i - 1];
        if (distance_to_segment(parameters, from.tail(axes), traced.points[i].tail(axes)) <
            tolerance)
          return true;
      }
    }
    return false;
  }

  BoundaryPoint describe(BifurcationSystem& system, const ExtendedState& z,
                         bool with_coefficients) {
    const std::vector<double> parameters = system.point(z);
    std::vector<double> state = system.state(z);
    BoundaryPoint point;
    for (std::size_t axis = 0; axis < window_.size(); ++axis) {
      point.parameters.push_back(parameters[window_.parameter(axis)]);
    }
    point.state = map_.space().to_values(cycle_of(map_, state, parameters, 1)[0]);
    if (!with_coefficients || system.family().end != Endpoint::none) return point;

    for (const std::vector<double>& visited : cycle_of(map_, state, parameters, period_)) {
      point.kink = point.kink || on_kink(map_, visited, parameters, 1e-6);
    }
    const auto values = system.spectrum(z).values;
    // With a further multiplier on the circle, one coefficient does not tell what happens.
    const auto critical = std::count_if(values.begin(), values.end(),
                                        [](const auto& mu) { return std::abs(mu) > 1 - 2e-4; });
    std::complex<double> multiplier = -1;
    if (system.kind() == Crossing::neimark_sacker) {
      multiplier =
          *std::find_if(values.begin(), values.end(), [](const auto& mu) { return mu.imag() > 0; });
      point.angle = std::arg(multiplier);
      for (const int q : {1, 2, 3, 4}) {
        // Near 1:1 and 1:2 the angle goes like a square root, and the curve ends.
        const double gap = std::abs(*point.angle - (q == 1 ? 0 : 2 * std::numbers::pi / q));
        if (gap < (q <= 2 ? 1e-3 : 1e-7)) point.resonance = q;
      }
    }
    const bool simple =
        point.angle ? critical == 2 : system.kind() == Crossing::flip && critical == 1;
    if (simple && !point.kink && !point.resonance) {
      if (!iterated_) iterated_ = iterate(map_.space().explicit_map->code, period_);
      state.insert(state.end(), parameters.begin(), parameters.end());
      const EndpointEquilibria* const endpoints = map_.space().endpoint_equilibria;
      const double coefficient = normal_form_coefficient(
          *iterated_, state, multiplier, endpoints != nullptr ? endpoints->carried() : 0);
      // Steepest descent is linear in log ε, so all the terms of its flip's coefficient are
      // rounding errors. A logarithm has no unit, so they can be told by their size.
      constexpr double kRounding = 1e-11;
      const bool is_zero = !point.angle && map_.space().coordinates[0].logarithmic &&
                           std::abs(coefficient) < kRounding;
      if (std::isfinite(coefficient)) point.coefficient = is_zero ? 0 : coefficient;
    }
    return point;
  }

  const Map& map_;
  ParameterWindow window_;
  std::size_t period_;
  std::vector<FixedPointFamily> families_;
  std::vector<std::pair<BifurcationSystem, TracedCurve>> found_;
  std::optional<Program> iterated_;
};

/// Checks the axes, and sets the number of scan nodes along each. The limits apply to two axes.
std::vector<Axis> with_scan_counts(std::vector<Axis> axes, std::size_t min_count,
                                   std::size_t max_count) {
  for (Axis& axis : axes) {
    axis.check();
    if (axis.count < 2)
      throw InputError("a boundary needs a range of " + axis.name + ", not one value");
    axis.count = axes.size() == 1 ? std::clamp<std::size_t>(axis.count, 1025, 65537)
                                  : std::clamp(axis.count, min_count, max_count);
  }
  return axes;
}

}  // namespace

std::vector<BoundaryCurve> coarse_boundary(Map map, const std::vector<Axis>& axes,
                                           const Execution& execution) {
  std::vector<Axis> ranges;
  for (const Axis& axis : axes) {
    if (axis.count > 1) ranges.push_back(axis);
    if (axis.count == 1) map = map.with(axis.name, axis.lo);
  }
  map = map.equation();
  if (ranges.empty() || map.space().explicit_map == nullptr || !map.space().has_fixed_points(1))
    return {};
  return BoundarySearch(map, with_scan_counts(ranges, 49, 49), 1).run(false, execution);
}

}  // namespace detail::inline continuation

std::string_view name(Crossing crossing) {
  constexpr std::array kNames{"fold", "flip", "neimark-sacker", "kink"};
  return kNames.at(static_cast<std::size_t>(crossing));
}

std::optional<bool> is_soft(Crossing kind, const BoundaryPoint& point) {
  // A linear or conservative map has a coefficient of zero, and is neither.
  if (point.coefficient.value_or(0) == 0) return {};
  return (*point.coefficient > 0) == (kind == Crossing::flip);
}

std::vector<BoundaryCurve> boundary(const Map& map, const std::vector<Axis>& axes,
                                    std::size_t period, const Execution& execution) {
  const Map equation = map.equation();
  equation.space().require_fixed_points(period);
  equation.space().require_explicit_map("the search for boundaries");
  return detail::BoundarySearch(equation, detail::with_scan_counts(axes, 65, 257), period)
      .run(true, execution);
}

}  // namespace stepdyn
