#include "tasks/dynamics_report.hpp"

#include "dynamics/state_space.hpp"
#include "orbits/subspace.hpp"
#include "orbits/widening.hpp"
#include "rules/parameters.hpp"
#include "tasks/divergence_warnings.hpp"
#include "tasks/method_report.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

std::string tuple_text(const std::vector<double>& values) {
  std::vector<std::string> parts;
  for (const double value : values) parts.push_back(fmt::format("{:.12g}", value));
  return values.size() == 1 ? parts[0] : "(" + detail::join(parts) + ")";
}

Json to_json(const Equilibrium& e) {
  const auto n = static_cast<std::ptrdiff_t>(e.state.size());
  Json jacobian = Json::array(), eigenvalues = Json::array();
  for (auto row = e.jacobian.begin(); row != e.jacobian.end(); row += n)
    jacobian.push_back(std::vector(row, row + n));
  for (const std::complex<double>& mu : e.eigenvalues)
    eigenvalues.push_back(Json::array({mu.real(), mu.imag()}));
  Json json{{"state", e.state},   {"jacobian", jacobian},       {"eigenvalues", eigenvalues},
            {"radius", e.radius}, {"class", name(e.stability)}, {"kink", e.kink}};
  if (!e.cycle.empty()) json.set("cycle", e.cycle);
  return json;
}

void print_equilibrium(ReportBuilder& report, const Map& map, const Equilibrium& e, bool diverges) {
  // A rule's state holds the last few ε, so one entry of each point of the cycle is printed.
  const bool is_rule = detail::is_in_ratios(map);
  std::vector<double> values{e.state[0]};
  for (std::size_t i = 1; i < e.cycle.size(); ++i) values.push_back(e.cycle[i][0]);
  std::vector<std::string> multipliers;
  for (const std::complex<double>& mu : e.eigenvalues) {
    if (mu.imag() >= 0)
      multipliers.push_back(number_text(mu.real()) +
                            (mu.imag() > 0 ? " ± " + number_text(mu.imag()) + "i" : ""));
  }
  report.print(
      "  {}{}: {}{}, radius {}, multipliers {}", is_rule ? "ε = " : "",
      map.objective() ? position_text(map, e.state, 12) : tuple_text(is_rule ? values : e.state),
      name(e.stability), diverges ? " (diverging)" : "", number_text(e.radius),
      detail::join(multipliers));
  if (const auto& equation = map.space().equation) {
    std::vector<std::string> carried;
    for (std::size_t i = e.state.size() - equation->endpoint_equilibria->carried();
         i < e.state.size(); ++i) {
      const auto& [symbol, logarithmic] = equation->coordinates[i];
      carried.push_back(symbol + " = " + tuple_text({e.state[i]}));
      // In a formula in step lengths, alpha is the inverse of α. A rule's own variables are not
      // logarithmic, and keep the meaning that the formula gives them.
      if (map.rule()->uses_lengths() && logarithmic && symbol.find("α") != std::string::npos)
        carried.back() += " (the inverse of the step length " + tuple_text({1 / e.state[i]}) + ")";
    }
    if (!carried.empty()) report.print("    with {}", detail::join(carried));
  }
  if (e.inner.size() == 1) {
    report.print("    inner multiplier {:.8g} at eigenvalue {}", e.inner[0].second,
                 number_text(e.inner[0].first));
  } else if (!e.inner.empty()) {
    const auto [min, max] = std::ranges::minmax(e.inner, {}, &std::pair<double, double>::second);
    report.print("    inner multipliers from {:.8g} at eigenvalue {} to {:.8g} at {}", min.second,
                 number_text(min.first), max.second, number_text(max.first));
  }
  if (e.stability == Stability::marginal && e.eigenvalues.size() == 2 &&
      e.eigenvalues[0].imag() != 0)
    report.print(
        "    It is elliptic: to first order, orbits near it go round and keep their distance.");
  if (e.kink)
    report.print(
        "    It lies on a kink of a min, max or switch; these are the values on one side.");
}

bool starts_on_a_marginal_point(const Map& map, const Orbit& result) {
  constexpr double kNoGrowth = 1e-12;
  if (!map.space().has_search_box() || result.period != 1 || result.lyapunov.empty() ||
      std::abs(result.lyapunov[0]) > kNoGrowth)
    return false;
  std::vector<double> next;
  orbit(map, {{0, 1}}, [&](const OrbitPoint& row) { next = row.coordinates; });
  return next == detail::start_of(map);
}

/// An angle whose period is a rounded 2π, such as 6.2832, makes the map discontinuous where the
/// angle wraps around.
void warn_of_rounded_periods(ReportBuilder& report, const Map& map) {
  std::vector<double> point;
  for (const Parameter& parameter : map.parameters()) point.push_back(parameter.value.value_or(0));
  for (const double period : map.space().circles_at(point).period) {
    const double turns = std::round(period / std::numbers::pi);
    const double error = std::abs(period / (turns * std::numbers::pi) - 1);
    if (turns < 1 || turns > 2 || error < 1e-9 || error > 1e-3) continue;
    const char* const exact = turns == 1 ? "pi" : "2*pi";
    report.warn(fmt::format(
        "The period {} is nearly {}. If that is meant, write {}: the map now jumps a little "
        "at the seam, which can split a fixed point and change the rotation number.",
        period, exact, exact));
    return;
  }
}

constexpr const char* kAdviceOnRepellers =
    "No typical orbit does that. Try another --start; if rounding led there, the map's numbers "
    "may be too round, like the slope 2 of a tent.";

}  // namespace

Map map_at_cell(Map map, const detail::Grid& grid, std::size_t cell) {
  if (grid.is_of_starts()) return map.with_start(grid.point(cell));
  for (std::size_t axis = 0; axis < grid.axes().size(); ++axis)
    map = map.with(grid.axes()[axis].name, grid.value(cell, axis));
  return map;
}

std::string cell_text(const detail::Grid& grid, std::size_t cell, int digits) {
  std::vector<std::string> parts;
  for (std::size_t axis = 0; axis < grid.axes().size(); ++axis) {
    parts.push_back(fmt::format("{} = {:.{}g}", detail::symbol_for(grid.axes()[axis].name),
                                grid.value(cell, axis), digits));
  }
  return detail::join(parts);
}

std::vector<std::string> report_angles(ReportBuilder& report, const Map& map) {
  std::vector<std::string> names;
  if (!map.space().has_angles()) return names;
  const std::vector<bool>& is_angle = map.space().explicit_map->code.is_angle;
  for (std::size_t v = 0; v < is_angle.size(); ++v) {
    if (is_angle[v]) names.push_back(map.variables()[v].name);
  }
  report.set("angles", names);
  report.print("  {} {} on a circle.", detail::join(names, " and "),
               names.size() == 1 ? "lives" : "each live");
  warn_of_rounded_periods(report, map);
  return names;
}

std::string report_repellers(ReportBuilder& report, const Map& map, const detail::Grid& grid,
                             std::size_t count) {
  report.set("on_repeller", count);
  if (count > 0) {
    std::string finding = fmt::format(
        "{} of the {} orbits rest{} on an equilibrium or cycle that repels, from the start or by "
        "rounding.",
        count, grid.size(), count == 1 ? "s" : "");
    report.warn(grid.is_of_starts() ? finding + " They belong to no basin."
                                    : finding + " " + kAdviceOnRepellers);
    return finding;
  }
  // Multiples of the golden ratio modulo 1 sample the cells evenly, on one axis or two.
  constexpr std::size_t kSamples = 32;
  for (std::size_t i = 0; i < std::min(kSamples, grid.size()) && !grid.is_of_starts(); ++i) {
    const double place = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    const std::size_t cell =
        grid.size() <= kSamples
            ? i
            : static_cast<std::size_t>(place * static_cast<double>(grid.size()));
    if (const std::optional<std::string> subspace =
            detail::repelling_subspace(map_at_cell(map, grid, cell))) {
      std::string finding =
          fmt::format("From this start {}, which repels for some parameters, such as {}.",
                      *subspace, cell_text(grid, cell));
      report.warn(finding + " " + kAdviceOnRepellers);
      return finding;
    }
  }
  return "";
}

void report_failures(ReportBuilder& report, const Map& map, const detail::Grid& grid,
                     const Duration& duration, std::size_t count, std::size_t first) {
  if (count == 0) return;
  const Orbit sample = orbit(map_at_cell(map, grid, first), {duration});
  if (sample.failure.empty() && !sample.lacks_digits) return;
  report.set("failed", count);
  report.print_wrapped(
      fmt::format("{} of the {} orbits cannot be continued, and {} undecided. At {}, {} "
                  "after {} step{}.",
                  count, grid.size(), count == 1 ? "is" : "are", cell_text(grid, first),
                  sample.lacks_digits ? "α is nearer to an eigenvalue than the digits can tell"
                                      : sample.failure,
                  sample.length, sample.length == 1 ? "" : "s"),
      2);
}

std::string report_repeller(ReportBuilder& report, const Map& map, const Orbit& orbit) {
  const std::optional<std::string> subspace =
      orbit.on_repeller ? std::nullopt : detail::repelling_subspace(map);
  report.set("on_repeller", orbit.on_repeller || subspace);
  if (!orbit.on_repeller && !subspace) {
    if (starts_on_a_marginal_point(map, orbit))
      report.warn(
          "The start is itself an equilibrium, and a marginal one, which may repel. Try another "
          "--start.");
    return "";
  }
  report.warn((subspace
                   ? fmt::format("Along this orbit {}, and that repels: a start nearby leaves it. ",
                                 *subspace)
                   : "It repels: the orbit started on it or landed on it exactly, perhaps only "
                     "through rounding. ") +
              kAdviceOnRepellers);
  return ", on a repeller";
}

void report_equilibria(ReportBuilder& report, const Map& map,
                       const std::vector<Equilibrium>& found) {
  if (!map.objective()) report_no_prediction(report, map);
  Json list = Json::array();
  detail::DivergenceTest divergence(map);
  for (const Equilibrium& e : found) {
    const double rate = divergence.rate_at(e);
    const bool diverges = divergence.diverges_at(e);
    Json entry = to_json(e);
    if (map.quadratic()) entry.set("inner", e.inner);
    if (map.space().gradient_method != nullptr)
      entry.update({{"rate", rate}, {"diverges", diverges}});
    print_equilibrium(report, map, e, diverges);
    if (map.objective()) entry.update(report_method_equilibrium(report, map, e));
    list.push_back(entry);
    if (diverges) report.print("    There {}.", growth_text(rate, rate));
  }
  report.set("equilibria", list);
  if (!map.space().equation && !map.objective()) return;
  std::vector<std::string> names;
  const Map equation = map.equation();
  for (const detail::Coordinate& coordinate : equation.space().coordinates)
    names.push_back(coordinate.symbol);
  report.set("state_variables", names);
}

std::string report_no_prediction(ReportBuilder& report, const Map& map) {
  const std::string& cause = map.space().no_prediction;
  if (cause.empty()) return "";
  std::string sentence =
      map.objective() ? "No equilibrium is predicted, as " + cause + "."
      : map.space().has_orbits
          ? "No equilibrium is predicted for this rule, as " + cause + "."
          : "This rule is not scale-free (" + cause +
                "), so it has no equilibria or orbits, and its costs depend on the size of the "
                "start: here each component of x₁ − x* is uniform in [−1, 1].";
  report.set("no_prediction", sentence);
  report.print_wrapped(sentence, 2);
  return sentence;
}

bool report_widening(ReportBuilder& report, const Map& map, const std::string& where) {
  const std::optional<detail::Widening> found = detail::slow_widening(map);
  if (!found) return false;
  const auto& [swings, rates] = *found;
  report.set("widening",
             {{"steps", detail::Widening::kSteps}, {"swings", swings}, {"rates", rates}});
  report.print_wrapped(
      fmt::format("The swings of log ε keep widening{}, but only like log k, so the order is 1 "
                  "and no run settles. After 10³, 10⁴ and 10⁵ steps they span {:.3g}, {:.3g} "
                  "and {:.3g}, while the rate creeps towards 0: {:.2g}, {:.2g} and {:.2g}.",
                  where, swings[0], swings[1], swings[2], rates[0], rates[1], rates[2]),
      2);
  return true;
}

bool report_short_run(ReportBuilder& report, const Map& map, const std::vector<double>& point,
                      std::int64_t steps) {
  if (!map.quadratic()) return false;
  // ‖g‖ oscillates by a factor of up to κ. To outweigh that, the Chebyshev rate must lower log ‖g‖
  // by this much over the run.
  constexpr double kMinLogReduction = 100;
  const double needed = kMinLogReduction / -map.space().gradient_method->log_reference_rate(point);
  if (static_cast<double>(steps) >= needed) return false;
  const auto [smallest, largest] =
      std::ranges::minmax(map.space().gradient_method->eigenvalues(point));
  report.print_wrapped(
      fmt::format("At a condition number of {:g} the norm's swings can outweigh its trend over {} "
                  "steps, so the rate "
                  "of a chaotic orbit is largely noise. It takes --steps {:.0f} or more.",
                  largest / smallest, steps, needed),
      2);
  return true;
}

std::string costing_text(const Costing& costing) {
  return fmt::format("steps to {}, from {} start{}", detail::tolerance_text(costing.tolerance),
                     costing.starts, costing.starts == 1 ? "" : "s");
}

}  // namespace stepdyn::tasks
