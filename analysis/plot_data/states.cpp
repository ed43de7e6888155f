#include "plot_data/states.hpp"

#include <fmt/format.h>

#include <numbers>

#include "dynamics/orbit_statistics.hpp"
#include "objectives/objective_code.hpp"
#include "orbits/divergence.hpp"
#include "orbits/orbit.hpp"
#include "rules/parameters.hpp"

namespace stepdyn::detail::inline plot_data {
namespace {

Circles circles_of(const Map& map) { return map.space().circles_at(checked_point(map)); }

/// The map of the same rule and objective, with its start and values, under other options.
Map with_method(const Map& map, const SolveOptions& method) {
  Map result(*map.rule(), *map.objective(), method);
  for (const Parameter& parameter : map.parameters()) {
    if (parameter.value) result = result.with(parameter.name, *parameter.value);
  }
  std::vector<double> start;
  for (const Parameter& variable : start_variables_of(map)) start.push_back(*variable.value);
  return result.with_start(start);
}

}  // namespace

std::string with_problem(const Map& map, const std::string& heading) {
  // In n dimensions the heading names the spectrum already.
  const bool is_2d = map.rule() && !map.quadratic() && map.space().gradient_method != nullptr;
  return is_2d ? heading + " on A = diag(λ, 1)" : heading;
}

std::string equilibrium_text(const Map& map, const Equilibrium& e) {
  const std::string value = std::isinf(e.state[0]) ? "∞" : fmt::format("{:.5g}", e.state[0]);
  return (is_in_ratios(map) ? "ε" : symbol_for(map.space().coordinates[0].symbol)) + " = " + value;
}

std::string divergence_suffix(const Map& map, const Equilibrium& e) {
  return DivergenceTest(map).diverges_at(e) ? " (diverging)" : "";
}

std::string behaviour_text(const Orbit& orbit, const std::string& divergence) {
  return describe_behaviour(orbit) + (!divergence.empty() && orbit.rate > 1 ? " (diverging)" : "");
}

double unit_of(const Map& map, std::size_t variable) {
  return map.space().coordinates[variable].logarithmic ? std::numbers::ln10 : 1;
}

std::optional<std::pair<double, double>> angle_range(const Map& map, std::size_t variable) {
  const Circles circles = circles_of(map);
  if (!circles.is_angle(variable)) return {};
  const double low = circles.low[variable], period = circles.period[variable];
  return std::pair(low - 0.03 * period, low + period + 0.03 * period);
}

std::pair<PlanePoints, PlanePoints> time_series(const Map& map, std::span<const OrbitPoint> rows) {
  const Circles circles = circles_of(map);
  PlanePoints points, line;
  for (const OrbitPoint& row : rows) {
    const auto k = static_cast<double>(row.k);
    const double x = circles.wrapped(0, row.coordinates[0] / unit_of(map, 0));
    const double before = points.empty() ? x : points.back().second;
    // The shorter arc between two angles may leave by one edge and come back by the other.
    if (circles.is_angle(0) && std::abs(x - before) > circles.period[0] / 2) {
      line.insert(
          line.end(),
          {{k, circles.near(0, x, before)}, kLineBreak, {k - 1, circles.near(0, before, x)}});
    }
    points.emplace_back(k, x);
    line.emplace_back(k, x);
  }
  return {points, line};
}

PlanePoints phase_portrait(const Map& map, std::span<const OrbitPoint> rows, bool delayed) {
  const Circles circles = circles_of(map);
  const auto at = [&](std::size_t row, std::size_t v) {
    return circles.wrapped(v, rows[row].coordinates[v] / unit_of(map, v));
  };
  PlanePoints points;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i)
    points.emplace_back(at(i, 0), delayed ? at(i + 1, 0) : at(i, 1));
  return points;
}

PlanePoints projection(const MapPlotData& data, const Attractor& attractor) {
  std::vector<Parameter> variables = start_variables_of(data.map);
  // A method's start has the previous x first, and its state has it second.
  if (data.map.objective()) {
    variables.clear();
    for (const Variable& variable : data.map.variables()) variables.push_back({variable.name});
  }
  std::vector<std::size_t> indices;
  for (const Axis& axis : data.axes) {
    if (axis.count > 1 || data.axes.size() == 1)
      indices.push_back(parameter_index(variables, axis.name, data.map.name()));
  }
  PlanePoints points;
  for (const std::vector<double>& state : attractor.states) {
    // Of a state with a longer history, only the latest entries are shown.
    const auto shown = std::span(state).last(variables.size());
    if (!indices.empty()) points.emplace_back(shown[indices.front()], shown[indices.back()]);
  }
  return points;
}

PlanePoints repeller_points(const DiagramPlotData& data) {
  const Diagram& diagram = data.diagram;
  const double unit = unit_of(data.map, data.options.variable);
  PlanePoints points;
  for (std::size_t i = 0; i < diagram.cells.size(); ++i) {
    const Cell& cell = diagram.cells[i];
    if (is_on_repeller(cell.period, cell.lyapunov, data.options.duration.steps))
      points.emplace_back(diagram.axis[i], diagram.extents[i].first / unit);
  }
  return points;
}

PlanePoints step_length_points(const DiagramPlotData& data) {
  constexpr std::size_t kMaxOrbits = 400, kMaxLengths = 16;
  const std::vector<Cell>& cells = data.diagram.cells;
  const auto repeats = [](const Cell& cell) {
    return has_converged(cell.behaviour) && cell.period > 0;
  };
  if (data.options.carry != Carry::none || std::ranges::none_of(cells, repeats)) return {};
  // On a quadratic, rounding never takes over, so the step lengths can be given time to settle.
  SolveOptions method = data.map.method();
  if (data.map.objective()->code().is_quadratic_form)
    method.tolerance = std::min(method.tolerance, 1e-60);
  const Map map = data.map.space().method->size < data.map.objective()->size()
                      ? data.map
                      : with_method(data.map, method);
  const Duration duration{0, data.options.duration.transient + data.options.duration.steps};
  PlanePoints points;
  for (std::size_t i = 0; i < cells.size(); i += (cells.size() + kMaxOrbits - 1) / kMaxOrbits) {
    if (!has_converged(cells[i].behaviour)) continue;
    const double value = data.diagram.axis[i];
    std::vector<double> lengths;
    orbit(map.with(data.diagram.axis.name, value), {duration},
          [&](const OrbitPoint& row) { lengths.push_back(1 / row.values.back()); });
    const std::size_t count =
        std::min(cells[i].period > 0 ? cells[i].period : kMaxLengths, lengths.size() / 2);
    for (const double length : std::span(lengths).last(count)) points.emplace_back(value, length);
  }
  return points;
}

}  // namespace stepdyn::detail::inline plot_data
