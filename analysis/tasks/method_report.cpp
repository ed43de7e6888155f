#include "tasks/method_report.hpp"

#include "dynamics/state_space.hpp"
#include "orbits/orbit.hpp"
#include "rules/parameters.hpp"
#include "spaces/method/curvature.hpp"
#include "spaces/method/method_finder.hpp"
#include "tasks/objective_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

constexpr std::size_t kMaxListedPoints = 8;

std::string count_text(std::int64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// A rate that would round to 1 is given by its distance from 1.
std::string rate_text(double rate) {
  return rate < 1 && number_text(rate) == "1" ? fmt::format("1 − {:.2g}", 1 - rate)
                                              : number_text(rate);
}

std::string value_text(double value, int digits) {
  return std::isnan(value) ? "NaN" : fmt::format("{:.{}g}", value, digits);
}

void print_cycle(ReportBuilder& report, const Map& map,
                 const std::vector<std::vector<double>>& points, std::size_t indent) {
  std::vector<std::string> parts;
  for (const auto& point : std::span(points).first(std::min(points.size(), kMaxListedPoints)))
    parts.push_back(position_text(map, point, 12));
  if (points.size() > kMaxListedPoints) parts.emplace_back("…");
  report.print_wrapped("The cycle visits " + detail::join(parts, "; ") + ".", indent);
}

void print_convergence(ReportBuilder& report, const Map& map, const Orbit& orbit) {
  if (orbit.length == 0) {
    report.print("  The start itself meets the tolerance. Give another with --start.");
  } else {
    report.print("  It meets {} after {} and {}.", stop_text(map.method()),
                 count_text(orbit.length, "step"), count_text(*orbit.cost, "gradient"));
  }
  if (orbit.behaviour == Behaviour::no_minimum)
    report.warn(
        "That point is no minimum: f keeps falling from it, as at a saddle, at an inflection or on "
        "a long slope.");
  if (map.method().stop == StopRule::relative && *orbit.gradient_norm > 1) {
    report.warn(
        fmt::format("‖g‖ is still {:.3g}, since the tolerance is relative to ‖g‖ at the start. "
                    "With --stop infinity it is absolute.",
                    *orbit.gradient_norm));
  }
  if (!orbit.rate) return;
  const bool is_asymptotic = !orbit.lyapunov.empty() && orbit.rate == std::exp(orbit.lyapunov[0]);
  report.print("  rate {}, {}", rate_text(*orbit.rate),
               is_asymptotic ? "from the multipliers there" : "as the mean over the run");
}

std::string behaviour_of(const Cell& cell) {
  Orbit orbit;
  orbit.behaviour = cell.behaviour;
  if (cell.period > 0) orbit.period = cell.period;
  return detail::describe_behaviour(orbit);
}

}  // namespace

std::string position_text(const Map& map, std::span<const double> state, int digits) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < map.space().method->size; ++i)
    parts.push_back(fmt::format("{} = {:.{}g}", map.variables()[i].name, state[i], digits));
  if (parts.size() < map.objective()->size()) parts.emplace_back("…");
  return detail::join(parts);
}

std::vector<double> given_start(const Map& map) {
  const detail::ObjectiveMethod& method = *map.space().method;
  const std::vector<double> state = detail::start_of(map);
  std::vector<double> start;
  for (std::size_t i = method.size; i < method.positions && method.has_two_points(state); ++i)
    start.push_back(state[i]);
  std::ranges::copy(map.objective()->start(), std::back_inserter(start));
  return start;
}

void report_method_orbit(ReportBuilder& report, const Map& map, const Orbit& orbit,
                         std::span<const OrbitPoint> last) {
  report.update({{"gradients", orbit.cost},
                 {"cost", orbit.cost},
                 {"x", orbit.x},
                 {"f", orbit.f},
                 {"gradient_norm", orbit.gradient_norm}});
  if (orbit.behaviour == Behaviour::unbounded) {
    if (orbit.length == 0) {
      report.print("  The method diverges at its first step.");
    } else {
      report.print("  The method diverges, or x runs off. The orbit ends after {}.",
                   count_text(orbit.length, "step"));
    }
    return;
  }
  if (orbit.behaviour == Behaviour::periodic && last.size() >= *orbit.period) {
    std::vector<std::vector<double>> points;
    for (const OrbitPoint& row : last.last(*orbit.period)) {
      points.push_back(row.coordinates);
      points.back().resize(map.space().method->size);
    }
    report.set("cycle", points);
    print_cycle(report, map, points, 2);
  } else {
    report.print_wrapped(
        fmt::format("The last point has {}, with f = {} and ‖g‖ = {}.", position_text(map, orbit.x),
                    value_text(*orbit.f, 9), value_text(*orbit.gradient_norm, 3)),
        2);
  }
  if (orbit.cost) print_convergence(report, map, orbit);
  if (!orbit.failure.empty()) {
    report.print_wrapped(
        fmt::format(
            "The orbit ends {}, as {}.",
            orbit.length == 0 ? "at its start" : "after " + count_text(orbit.length, "step"),
            orbit.failure),
        2);
  } else if (orbit.behaviour == Behaviour::undecided) {
    report.print("  It shows no cycle and no steady trend in {}. More --steps may decide it.",
                 count_text(orbit.length, "step"));
  }
  if (orbit.behaviour == Behaviour::slow) {
    report.print("  It is still descending after {}{}. More --steps follow it further.",
                 count_text(orbit.length, "step"),
                 orbit.rate ? ", at the rate " + rate_text(*orbit.rate) : "");
  }
  if (orbit.behaviour == Behaviour::wanders) {
    report.print_wrapped(
        "It stays bounded, with no cycle and no steady progress. There is no "
        "Lyapunov exponent, as " +
            map.space().no_prediction + ".",
        2);
  }
}

void report_method_cells(ReportBuilder& report, const Map& map, const detail::CellTally& tally) {
  const auto count = [&](Behaviour behaviour) {
    return tally.behaviours.at(static_cast<std::size_t>(behaviour));
  };
  if (tally.with_cost > 0 && !map.costing()) {
    report.set("costs", tally.costs);
    report.print("  gradients to {}: {}", stop_text(map.method()),
                 detail::span_text(tally.costs.first, tally.costs.second, 6));
  }
  if (tally.rates.first <= tally.rates.second) {
    report.set("rates", tally.rates);
    report.print("  rate: {}", detail::span_text(tally.rates.first, tally.rates.second, 6));
  }
  Json periods = Json::object();
  std::vector<std::string> parts;
  for (const auto& [period, cells] : tally.step_periods) {
    periods.set(std::to_string(period), cells);
    parts.push_back(fmt::format("{} in {}", period, detail::percent_text(tally.share(cells))));
  }
  report.set("step_periods", periods);
  if (!parts.empty()) {
    report.print_wrapped("While x converges, the step lengths repeat with the period " +
                             detail::join(parts) + " of the cells.",
                         2);
  }
  if (count(Behaviour::no_minimum) > 0)
    report.print(
        "  no-minimum: the tolerance is met where f keeps falling, as at a saddle or on a long "
        "slope.");
  if (count(Behaviour::slow) > 0)
    report.print(
        "  slow: still descending when the steps run out; more --steps follow it further.");
}

void report_method_intervals(ReportBuilder& report, const Diagram& diagram) {
  constexpr std::size_t kMaxPrinted = 6;
  Json list = Json::array();
  const std::vector<Cell>& cells = diagram.cells;
  for (std::size_t first = 0, end = 0; first < cells.size(); first = end) {
    while (end < cells.size() && cells[end].behaviour == cells[first].behaviour &&
           cells[end].period == cells[first].period)
      ++end;
    const double from = diagram.axis[first], to = diagram.axis[end - 1];
    list.push_back({{"from", from},
                    {"to", to},
                    {"behaviour", name(cells[first].behaviour)},
                    {"period", cells[first].period > 0 ? Json(cells[first].period) : Json()}});
    if (list.size() > kMaxPrinted) continue;
    report.print("  {} = {}: {}", detail::symbol_for(diagram.axis.name),
                 detail::span_text(from, to, 5), behaviour_of(cells[first]));
  }
  if (list.size() > kMaxPrinted)
    report.print("  The JSON summary lists {} more intervals.", list.size() - kMaxPrinted);
  report.set("intervals", list);
}

Json report_method_equilibrium(ReportBuilder& report, const Map& map, const Equilibrium& e) {
  if (!e.cycle.empty()) {
    print_cycle(report, map, e.cycle, 4);
    return Json::object();
  }
  const Objective objective = map.space().method->at(detail::checked_point(map)).objective;
  const auto x = std::span(e.state).first(objective.size());
  std::vector<double> gradient(x.size());
  const double f = objective(x, gradient);
  const bool is_no_minimum =
      !detail::is_stationary(map, e) || detail::is_no_minimum(objective, x, 1);
  report.print("    f = {:.9g}{}", f, is_no_minimum ? ", which is no minimum" : "");
  return {{"f", f}, {"no_minimum", is_no_minimum}};
}

}  // namespace stepdyn::tasks
