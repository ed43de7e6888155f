// Finds the boundaries in a window: a scan for neighbouring nodes that differ in stability,
// Newton's method from there, and then the tracing of each new curve.

#include "boundary/search.hpp"

#include <algorithm>
#include <numbers>

#include "boundary/normal_form.hpp"
#include "boundary/tracing.hpp"
#include "maps/map_code.hpp"
#include "numbers/special.hpp"
#include "sweeps/jobs.hpp"

namespace stepdyn {
namespace detail {
namespace {

using Condition = Locus::Condition;
using Node = std::vector<FixedPoint>;

class Search {
 public:
  Search(const Map& map, const std::vector<Axis>& axes, std::size_t period,
         const Execution& execution)
      : map_(map), grid_(map, axes), period_(period), nodes_(grid_.size()) {
    const auto finder = make_finder(map, period, Finder::Effort::sweep);
    sheets_.emplace_back(map, grid_, period);
    if (map.rule() && period == 1) {
      sheets_.emplace_back(map, grid_, 1, Sheet::End::zero);
      sheets_.emplace_back(map, grid_, 1, Sheet::End::infinity);
    }
    for_each_index(grid_.blocks(), execution, [&](std::size_t block) {
      Points points = grid_.block(block * kLanes, grid_.size());
      FixedPoints found;
      finder->find(points, found);
      std::move(found.begin(), found.begin() + static_cast<std::ptrdiff_t>(points.count),
                nodes_.begin() + static_cast<std::ptrdiff_t>(block * kLanes));
    });
  }

  std::vector<BoundaryCurve> run(bool with_coefficients) {
    for (std::size_t axis = grid_.axes().size(); axis-- > 0;) {
      for (std::size_t node = 0; node < grid_.size(); ++node) {
        for (const FixedPoint& point : nodes_[node]) {
          if (is_stable(point.spectrum.stability) && may_lose_stability(node, axis, point)) {
            start_from(node, axis, point);
          }
        }
      }
    }
    std::vector<BoundaryCurve> curves;
    for (auto& [locus, track] : found_) {
      BoundaryCurve& curve = curves.emplace_back(BoundaryCurve{locus.kind(), {}, track.closed});
      for (const Place& z : track.places)
        curve.points.push_back(describe(locus, z, with_coefficients));
    }
    std::stable_sort(curves.begin(), curves.end(), [&](const auto& a, const auto& b) {
      const bool by_kind = grid_.axes().size() == 2 && a.kind != b.kind;
      return by_kind ? a.kind < b.kind : a.points[0].parameters < b.points[0].parameters;
    });
    return curves;
  }

 private:
  [[nodiscard]] std::size_t sheet_of(const FixedPoint& point) const {
    return sheets_.size() == 1 ? 0 : point.state[0] == 0 ? 1 : point.state[0] == kInfinity ? 2 : 0;
  }

  /// The same sheet's fixed point at another node that is most like `point`.
  [[nodiscard]] const FixedPoint* counterpart(const FixedPoint& point, const Node& node) const {
    const FixedPoint* best = nullptr;
    double least = kInfinity;
    for (const FixedPoint& other : node) {
      if (sheet_of(other) != sheet_of(point)) continue;
      if (sheet_of(point) != 0) return &other;
      double distance = 0;
      for (std::size_t i = 0; i < map_.dimension(); ++i) {
        distance += std::abs(map_.rule() ? std::log(other.state[i] / point.state[i])
                                         : other.state[i] - point.state[i]);
      }
      if (distance < least) std::tie(best, least) = std::pair(&other, distance);
    }
    return best;
  }

  [[nodiscard]] bool may_lose_stability(std::size_t node, std::size_t axis,
                                        const FixedPoint& point) const {
    const std::size_t stride = axis + 1 == grid_.axes().size() ? 1 : grid_.axes().back().count;
    const std::size_t index = grid_.index(node, axis);
    const auto stable_count = [&](std::size_t at) {
      return std::count_if(nodes_[at].begin(), nodes_[at].end(),
                           [](const FixedPoint& p) { return is_stable(p.spectrum.stability); });
    };
    // A ridge in the radius betrays an exchange of stability, or a sliver between two nodes.
    int below_ridge = 0;
    for (const bool forward : {false, true}) {
      if (forward ? index + 1 == grid_.axes()[axis].count : index == 0) continue;
      const std::size_t next = forward ? node + stride : node - stride;
      const FixedPoint* const other = counterpart(point, nodes_[next]);
      if (stable_count(next) < stable_count(node)) return true;
      // Where an ε map's equilibrium runs into an end, that end's own sheet has the curve.
      if (other == nullptr) return sheets_.size() == 1 || sheet_of(point) != 0;
      if (!is_stable(other->spectrum.stability)) return true;
      below_ridge +=
          other->spectrum.radius <= point.spectrum.radius + (forward ? 1e-12 : -1e-9) ? 1 : 0;
    }
    return below_ridge == 2 && point.spectrum.radius > 0.8;
  }

  /// The conditions to try, the one that the leading multiplier suggests first.
  static std::vector<Locus> candidates(const Sheet& sheet, const FixedPoint& point, double scale) {
    if (sheet.end != Sheet::End::none) return {Locus(sheet, Condition::fold, scale)};
    std::vector<Condition> conditions{Condition::exchange, Condition::fold, Condition::flip};
    const std::complex<double> leading = point.spectrum.values[0];
    if (leading.real() < 0) std::rotate(conditions.begin(), conditions.end() - 1, conditions.end());
    if (sheet.order > 1) {
      conditions.insert(leading.imag() != 0 ? conditions.begin() : conditions.end(),
                        Condition::neimark_sacker);
    }
    std::vector<Locus> loci;
    for (const Condition condition : conditions) loci.emplace_back(sheet, condition, scale);
    constexpr std::size_t kMostKinks = 64;
    for (std::size_t kink = 0; kink < std::min(kMostKinks, sheet.kinks.outputs().size()); ++kink) {
      loci.emplace_back(sheet, Condition::kink, scale, kink);
    }
    return loci;
  }

  void start_from(std::size_t node, std::size_t axis, const FixedPoint& point) {
    const Sheet& sheet = sheets_[sheet_of(point)];
    const auto axes = static_cast<Eigen::Index>(grid_.axes().size());
    const auto unknowns = static_cast<Eigen::Index>(sheet.unknowns);
    const std::vector<double> state =
        to_chart(map_, {point.state.begin(), point.state.begin() + unknowns});
    double scale = map_.rule() ? 20 : 4;
    for (const double value : state) scale = std::max(scale, 4 * std::abs(value));

    Place z(unknowns + axes);
    for (std::size_t i = 0; i < state.size(); ++i)
      z[static_cast<Eigen::Index>(i)] = state[i] / scale;
    Place held = Place::Zero(z.size());
    for (std::size_t i = 0; i < grid_.axes().size(); ++i) {
      const Eigen::Index at = unknowns + static_cast<Eigen::Index>(i);
      z[at] = static_cast<double>(grid_.index(node, i)) /
              static_cast<double>(grid_.axes()[i].count - 1);
      held[at] = i == axis ? 0 : 1;
    }
    const double reach = 2 / static_cast<double>(grid_.axes()[axis].count - 1);
    for (Locus& locus : candidates(sheet, point, scale)) {
      const std::optional<Place> seed = locus.correct(z, held, reach);
      if (!seed || !in_window(locus, *seed) || !locus.changes_stability(*seed)) continue;
      if (!is_known(locus.kind(), seed->tail(axes))) {
        Track track = axes == 2 ? follow_curve(locus, *seed, held) : Track{{*seed}, false};
        if (axes == 1 || track.places.size() > 1) found_.emplace_back(locus, std::move(track));
      }
      // Along one axis no other line of the scan will find a second boundary within reach.
      if (axes == 2) return;
    }
  }

  [[nodiscard]] bool is_known(Crossing kind, const Place& parameters) const {
    const Eigen::Index axes = parameters.size();
    // A curve strays from its chords by up to an eighth of their length times their turn.
    const double tolerance = axes == 2 ? 3e-4 : 1e-7;
    for (const auto& [locus, track] : found_) {
      for (std::size_t i = 0; i < track.places.size() && locus.kind() == kind; ++i) {
        const Place& from = track.places[i == 0 ? 0 : i - 1];
        if (distance_to_segment(parameters, from.tail(axes), track.places[i].tail(axes)) <
            tolerance)
          return true;
      }
    }
    return false;
  }

  BoundaryPoint describe(Locus& locus, const Place& z, bool with_coefficients) {
    const std::vector<double> parameters = locus.point(z);
    std::vector<double> state = locus.state(z);
    BoundaryPoint point;
    for (std::size_t axis = 0; axis < grid_.axes().size(); ++axis) {
      point.parameters.push_back(parameters[grid_.parameter(axis)]);
    }
    point.state = from_chart(map_, state);
    if (!with_coefficients || locus.sheet().end != Sheet::End::none) return point;

    for (const std::vector<double>& visited : cycle_of(map_, state, parameters, period_)) {
      point.kink = point.kink || on_kink(map_, visited, parameters, 1e-6);
    }
    std::complex<double> multiplier = -1;
    if (locus.kind() == Crossing::neimark_sacker) {
      const auto values = locus.spectrum(z).values;
      multiplier =
          *std::find_if(values.begin(), values.end(), [](const auto& mu) { return mu.imag() > 0; });
      point.angle = std::arg(multiplier);
      for (const int q : {1, 2, 3, 4}) {
        // Near 1:1 and 1:2 the angle goes like a square root, and the curve ends.
        const double gap = std::abs(*point.angle - (q == 1 ? 0 : 2 * std::numbers::pi / q));
        if (gap < (q <= 2 ? 1e-3 : 1e-7)) point.resonance = q;
      }
    }
    if ((point.angle || locus.kind() == Crossing::flip) && !point.kink && !point.resonance) {
      if (!repeated_) repeated_ = iterate(map_.code(), period_);
      state.insert(state.end(), parameters.begin(), parameters.end());
      const double coefficient = normal_form_coefficient(*repeated_, state, multiplier);
      if (std::isfinite(coefficient)) point.coefficient = coefficient;
    }
    return point;
  }

  const Map& map_;
  Grid grid_;
  std::size_t period_;
  std::vector<Node> nodes_;
  std::vector<Sheet> sheets_;
  std::vector<std::pair<Locus, Track>> found_;
  std::optional<Program> repeated_;
};

std::vector<Axis> rescanned(std::vector<Axis> axes, std::size_t fewest, std::size_t most) {
  for (Axis& axis : axes) {
    axis.check();
    if (axis.count < 2)
      throw InputError("a boundary needs a range of " + axis.name + ", not one value");
    axis.count = axes.size() == 1 ? std::clamp<std::size_t>(axis.count, 1025, 65537)
                                  : std::clamp(axis.count, fewest, most);
  }
  return axes;
}

}  // namespace

std::vector<BoundaryCurve> outline(Map map, const std::vector<Axis>& axes,
                                   const Execution& execution) {
  std::vector<Axis> ranges;
  for (const Axis& axis : axes) {
    if (axis.count > 1) ranges.push_back(axis);
    if (axis.count == 1) map = map.with(axis.name, axis.lo);
  }
  if (ranges.empty()) return {};
  return Search(map, rescanned(ranges, 49, 49), 1, execution).run(false);
}

}  // namespace detail

std::string_view name(Crossing crossing) {
  constexpr std::array kNames{"fold", "flip", "neimark-sacker", "kink"};
  return kNames.at(static_cast<std::size_t>(crossing));
}

std::optional<bool> is_soft(Crossing kind, const BoundaryPoint& point) {
  // A linear map has a coefficient of zero, up to rounding, and is neither.
  if (!point.coefficient || std::abs(*point.coefficient) < 1e-12) return {};
  return (*point.coefficient > 0) == (kind == Crossing::flip);
}

std::vector<BoundaryCurve> boundary(const Map& map, const std::vector<Axis>& axes,
                                    std::size_t period, const Execution& execution) {
  return detail::Search(map, detail::rescanned(axes, 65, 257), period, execution).run(true);
}

}  // namespace stepdyn
