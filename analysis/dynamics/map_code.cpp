#include "dynamics/map_code.hpp"

#include <fmt/format.h>

#include <stepdyn/error.hpp>

#include "expr/evaluator.hpp"
#include "expr/wraps.hpp"

namespace stepdyn::detail::inline dynamics {
namespace {

/// If the step's images of the two limits of an angle's range differ by less than this share of the
/// period, the step is continuous there.
constexpr double kContinuityTolerance = 1e-9;

/// The distance, in periods, of an angle from where it wraps around; 1 if the step is continuous
/// there.
Expr distance_to_wrap(const MapCode& code, std::size_t angle, const Exprs& in) {
  const Exprs circles = code.circles(in);
  const Expr& low = circles[2 * angle];
  const Expr& period = circles[2 * angle + 1];
  Exprs bottom = in, top = in;
  bottom[angle] = low;
  top[angle] = low + period;
  const Exprs from = code.lifted(bottom), to = code.lifted(top);
  Expr jump = 0;
  for (std::size_t v = 0; v < code.dimension; ++v) {
    const Expr gap = to[v] - from[v];
    jump = jump + abs(code.is_angle[v] ? shortest_way(gap, circles[2 * v + 1]) : gap);
  }
  return select(jump < kContinuityTolerance * period, 1,
                shortest_way(in[angle] - low, period) / period);
}

/// All the slots of a short program of the state and the parameters, with `state` as every
/// variable. This runs for each cell of a sweep, where constructing an Evaluator would take most of
/// the time.
std::vector<double> slot_values(const Program& program, double state,
                                std::span<const double> point) {
  std::vector<double> values(program.slots(), state);
  std::size_t slot = program.inputs();
  std::ranges::copy(point, values.data() + slot - point.size());
  for (const auto& [op, from, value] : program.code()) {
    values[slot++] =
        op == Op::constant ? value : apply(op, values[from[0]], values[from[1]], values[from[2]]);
  }
  return values;
}

}  // namespace

MapCode::MapCode(Program one_step)
    : dimension(one_step.outputs().size()),
      parameters(one_step.inputs() - dimension),
      step(std::move(one_step)),
      linearised(trace(inputs(), [&](const Exprs& in) {
        return concatenate(step(in), step.jacobian(in, dimension));
      })) {
  const Exprs in = symbols(inputs());
  Exprs images = step(in);
  Exprs ranges;
  std::vector<std::size_t> wrapping;
  for (const std::optional<Wrap>& wrap : find_wraps(step, dimension, in)) {
    if (wrap) images[is_angle.size()] = wrap->lifted;
    if (wrap) std::ranges::copy(wrap->slots, std::back_inserter(wrapping));
    ranges.insert(ranges.end(), {wrap ? wrap->low : 0, wrap ? wrap->period : 0});
    is_angle.push_back(wrap.has_value());
  }
  lifted = {inputs(), images};
  circles = {inputs(), ranges};
  Exprs distances = kink_distances(step, wrapping)(in);
  for (std::size_t v = 0; v < dimension; ++v) {
    if (is_angle[v]) distances.push_back(distance_to_wrap(*this, v, in));
  }
  kinks = {inputs(), distances};
}

Circles MapCode::circles_at(std::span<const double> point) const {
  Circles result;
  if (!has_angles()) return result;
  const std::vector<double> values = slot_values(circles, 0, point);
  for (std::size_t v = 0; v < dimension; ++v) {
    result.low[v] = values[circles.outputs()[2 * v]];
    result.period[v] = values[circles.outputs()[2 * v + 1]];
  }
  return result;
}

bool MapCode::is_circle_map(std::span<const double> point) const {
  if (dimension != 1 || !is_angle[0]) return false;
  const Circles circle = circles_at(point);
  const auto image = [&](double x) { return slot_values(lifted, x, point)[lifted.outputs()[0]]; };
  const double turns =
      (image(circle.low[0] + circle.period[0]) - image(circle.low[0])) / circle.period[0];
  // Anything but exactly one turn is a discontinuity at the wrap-around. If that jump is less than
  // a turn, the map still has a lift of degree 1.
  return std::abs(turns - 1) < 1 - kContinuityTolerance;
}

Expr MapCode::move(std::size_t variable, const Expr& image, const Exprs& in) const {
  const Expr change = image - in[variable];
  return is_angle[variable] ? shortest_way(change, circles(in)[2 * variable + 1]) : change;
}

Exprs kinks_along(const MapCode& code, std::size_t period, Exprs inputs) {
  Exprs distances;
  for (std::size_t k = 0; k < period; ++k) {
    distances = concatenate(code.kinks(inputs), distances);
    std::ranges::copy(code.step(inputs), inputs.begin());
  }
  return distances;
}

Exprs constant_state(const Expr& value, std::size_t count, std::span<const Expr> parameters) {
  return concatenate(Exprs(count, value), parameters);
}

Program iterate(const MapCode& code, std::size_t period) {
  constexpr std::size_t kMaxOperations = 1'000'000;
  if (period > 1 && code.linearised.code().size() * period > kMaxOperations) {
    throw InputError(
        fmt::format("{} steps of this map and its Jacobian are past the limit of {} operations",
                    period, kMaxOperations));
  }
  return trace(code.inputs(), [&](const Exprs& in) {
    Exprs state(in.begin(), in.begin() + static_cast<std::ptrdiff_t>(code.dimension));
    for (std::size_t k = 0; k < period; ++k) {
      state = code.step(concatenate(state, std::span(in).subspan(code.dimension)));
    }
    return state;
  });
}

}  // namespace stepdyn::detail::inline dynamics
