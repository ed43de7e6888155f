#include "tasks/map_summary.hpp"

#include "orbits/orbit.hpp"
#include "rules/naming.hpp"
#include "tasks/dynamics_report.hpp"
#include "tasks/method_report.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

template <class Enum, std::size_t kSize>
std::vector<std::string_view> names_of(const std::array<std::size_t, kSize>& /*counts*/) {
  std::vector<std::string_view> names(kSize);
  for (std::size_t i = 0; i < kSize; ++i) names[i] = name(static_cast<Enum>(i));
  return names;
}

using Counts = std::vector<std::pair<std::string, std::size_t>>;

template <class Enum, std::size_t kSize>
Counts by_name(const std::array<std::size_t, kSize>& counts) {
  Counts named;
  for (std::size_t i = 0; i < kSize; ++i) {
    const std::string_view label = name(static_cast<Enum>(i));
    if (!label.empty()) named.emplace_back(label, counts[i]);
  }
  return named;
}

Json object_of(const Counts& counts) {
  Json object = Json::object();
  for (const auto& [label, count] : counts) object.set(label, count);
  return object;
}

/// Splits each count in two: the label itself, and the label with " (diverging)".
Counts split_diverging(const Counts& all, const Counts& diverging) {
  Counts counts;
  for (const auto& [label, count] : all) {
    const auto found = std::ranges::find(diverging, label, &Counts::value_type::first);
    const std::size_t part = found == diverging.end() ? 0 : found->second;
    counts.emplace_back(label, count - std::min(part, count));
    counts.emplace_back(label + " (diverging)", std::min(part, count));
  }
  return counts;
}

/// Prints the percentage of the cells for each count that is not zero.
void print_shares(ReportBuilder& report, const std::string& heading, const Counts& counts,
                  const CellTally& tally) {
  std::vector<std::string> parts;
  for (const auto& [label, count] : counts) {
    if (count > 0) parts.push_back(fmt::format("{} {:.3g}%", label, 100 * tally.share(count)));
  }
  if (!parts.empty()) report.print_wrapped(fmt::format("{}: {}", heading, join(parts)), 2);
}

/// How many of the last Behaviours the map cannot have.
std::size_t unused_behaviours(const Map& map) {
  return map.objective() ? 0 : kBehaviourCount - static_cast<std::size_t>(Behaviour::converges);
}

void summarise_behaviours(ReportBuilder& report, const Map& map, const CellTally& tally) {
  Counts behaviours = by_name<Behaviour>(tally.behaviours);
  behaviours.resize(behaviours.size() - unused_behaviours(map));
  report.set("behaviours", object_of(behaviours));
  report.set("superlinear", tally.superlinear);
  std::ranges::find(behaviours, "unbounded", &Counts::value_type::first)->second -=
      tally.superlinear;
  behaviours.emplace(behaviours.begin(), "superlinear", tally.superlinear);
  print_shares(report, "behaviours",
               split_diverging(behaviours, by_name<Behaviour>(tally.diverging.behaviours)), tally);
  if (tally.superlinear == 0) return;
  report.set("orders", tally.orders);
  report.print("  order of convergence: {}", span_text(tally.orders.first, tally.orders.second, 3));
}

void summarise_costs(ReportBuilder& report, const Costing& costing, const CellTally& tally) {
  Counts counts{{"counted", tally.with_cost},
                {"a run missed the tolerance", tally.cells - tally.with_cost}};
  print_shares(report, costing_text(costing), counts, tally);
  report.set("priced", tally.with_cost);
  if (tally.with_cost > 0) {
    report.set("costs", tally.costs);
    report.print("  mean steps: {}", span_text(tally.costs.first, tally.costs.second, 4));
  } else {
    report.warn(
        "No cell has a cost, as in each some run misses the tolerance. The command solve "
        "shows why; --max-iter and --tol set the limits.");
  }
  if (!costing.against) return;
  report.set("cost_ratios",
             {{"fewer", tally.cheaper}, {"more", tally.costlier}, {"noise", tally.within_noise}});
  counts = {{"fewer steps", tally.cheaper},
            {"more", tally.costlier},
            {"not significant", tally.within_noise},
            {"no ratio", tally.cells - tally.cheaper - tally.costlier - tally.within_noise}};
  print_shares(report, "against " + detail::describe(*costing.against), counts, tally);
}

/// For a map that is mostly undecided: tests its middle cell for slowly widening oscillations.
bool explain_undecided(ReportBuilder& report, const Map& map, const Grid& grid) {
  // The last axis runs fastest.
  std::size_t middle = 0;
  for (const Axis& axis : grid.axes()) middle = middle * axis.count + axis.count / 2;
  return report_widening(report, map_at_cell(map, grid, middle), " at " + cell_text(grid, middle));
}

}  // namespace

std::string summarise_cells(ReportBuilder& report, const Map& map, const Grid& grid,
                            const CellTally& tally) {
  report.set("cells", tally.cells);
  const Counts classes = by_name<Stability>(tally.classes);
  report.set("classes", object_of(classes));
  const std::string unpredicted = report_no_prediction(report, map);
  if (unpredicted.empty() && !grid.is_of_starts())
    print_shares(report, "classes",
                 split_diverging(classes, by_name<Stability>(tally.diverging.classes)), tally);
  summarise_behaviours(report, map, tally);
  if (map.objective()) report_method_cells(report, map, tally);
  const bool widens =
      tally.share(tally.behaviours[static_cast<std::size_t>(Behaviour::undecided)]) > 0.5 &&
      !grid.is_of_starts() && explain_undecided(report, map, grid);
  if (map.costing()) summarise_costs(report, *map.costing(), tally);
  report_angles(report, map);
  std::string repelled = tally.behaviours[0] == tally.cells
                             ? ""
                             : report_repellers(report, map, grid, tally.on_repeller);
  if (!repelled.empty()) return repelled;
  return widens ? "In the middle cell the swings of log ε widen like log k. The order is 1, and "
                  "the rate creeps towards 0, so a longer run shows a greater speed-up."
                : "";
}

void summarise_proofs(ReportBuilder& report, const CellTally& tally) {
  Counts counts = by_name<Certified>(tally.certified);
  counts.emplace_back("open", tally.certified[0]);
  report.set("certified", object_of(counts));
  print_shares(report, "certified",
               split_diverging(counts, by_name<Certified>(tally.diverging.certified)), tally);
  if (tally.stable_interior == 0) return;
  const double share = tally.share(tally.attracting_interior) / tally.share(tally.stable_interior);
  report.set("attracting_share", share);
  report.print(
      "  ε* is proved to attract in {} of the cells where it is stable.\n  That covers every orbit "
      "on which α never equals an eigenvalue.",
      percent_text(share));
}

void summarise_basins(ReportBuilder& report, const Map& map, const AttractorMapper& mapper,
                      const CellTally& tally, std::int64_t steps) {
  constexpr std::size_t kMaxPrinted = 20;
  std::vector<std::string> header{"attractor"};
  const std::size_t shown = map.objective() ? map.space().method->size : map.dimension();
  for (const Variable& variable : std::span(map.variables()).first(shown))
    header.push_back(distinct_name(variable.name, header));
  CsvWriter csv = report.csv(header, "map-attractors");
  Json list = Json::array();
  std::vector<std::vector<std::string>> rows{
      {"attractor", "share", "behaviour", "exponent", "through"}};
  DivergenceTest divergence(map, steps);
  for (const auto& [orbit, states, cells] : mapper.attractors) {
    const bool diverges = divergence.diverges_on(orbit);
    const std::size_t number = list.size() + 1;
    Json entry{{"attractor", number},         {"behaviour", name(orbit.behaviour)},
               {"period", orbit.period},      {"cells", cells},
               {"share", tally.share(cells)}, {"lyapunov", orbit.lyapunov},
               {"rotation", orbit.rotation},  {"rate", orbit.rate},
               {"state", states[0]}};
    if (map.space().gradient_method != nullptr) entry.set("diverges", diverges);
    if (orbit.period && !has_converged(orbit.behaviour)) entry.set("cycle", states);
    const bool is_set = has_converged(orbit.behaviour) && states.size() > 1;
    if (has_converged(orbit.behaviour)) {
      entry.set("f", orbit.f);
      entry.set("isolated", !is_set);
    }
    list.push_back(entry);
    for (const std::vector<double>& state : states) {
      csv.integer(static_cast<std::int64_t>(number));
      for (const double value : std::span(state).first(shown)) csv.number(value);
      csv.end_row();
    }
    std::vector<std::string> values;
    for (const double value : std::span(states[0]).first(shown))
      values.push_back(number_text(value));
    if (number <= kMaxPrinted)
      rows.push_back(
          {std::to_string(number), percent_text(tally.share(cells)),
           detail::describe_behaviour(orbit) + (diverges ? " (diverging)"
                                                : is_set ? " (not isolated)"
                                                         : ""),
           orbit.lyapunov.empty() ? number_text({}) : fmt::format("{:.4g}", orbit.lyapunov[0]),
           join(values)});
  }
  csv.close();
  report.set("attractors", list);
  report.set("neutral", mapper.neutral);
  report.print("  {} attractor{} found{}", list.size(), list.size() == 1 ? "" : "s",
               list.size() == 0            ? "."
               : list.size() > kMaxPrinted ? ", of which the first are:"
                                           : ":");
  if (list.size() > 0) report.add_line(aligned_table(rows));
  if (mapper.neutral > 0)
    report.print(
        "  {} of the orbits end on neutral sets, such as invariant curves or a line of equilibria.",
        percent_text(tally.share(mapper.neutral)));
  if (map.objective()) {
    report.set("repelled", mapper.repelled);
    report.set("without_limit", mapper.without_limit);
  }
  if (mapper.repelled > 0)
    report.print("  {} of the runs stop at a stationary point that repels, which is no attractor.",
                 percent_text(tally.share(mapper.repelled)));
  if (mapper.without_limit > 0)
    report.print(
        "  {} of the runs meet the tolerance, but come near no stationary point when they go on.",
        percent_text(tally.share(mapper.without_limit)));
  const std::size_t undecided =
      tally.behaviours[static_cast<std::size_t>(Behaviour::undecided)] - tally.failed;
  if (undecided > 0)
    report.print(
        "  {} are undecided, and may hide attractors; try a longer --transient and --steps.",
        percent_text(tally.share(undecided)));
  if (mapper.unassigned > 0)
    report.warn(fmt::format("{} of the orbits were given no attractor: {}.",
                            percent_text(tally.share(mapper.unassigned)),
                            list.size() == Attractor::kMaxCount
                                ? fmt::format("at most {} are told apart", Attractor::kMaxCount)
                                : "they are on a set that repels, or need a longer --transient"));
}

Json npy_codes(const Map& map, bool is_certified) {
  const CellTally tally;
  std::vector<std::string_view> behaviours = names_of<Behaviour>(tally.behaviours);
  behaviours.resize(behaviours.size() - unused_behaviours(map));
  Json codes{{"class", names_of<Stability>(tally.classes)}, {"behaviour", behaviours}};
  if (is_certified) codes.set("certified", names_of<Certified>(tally.certified));
  return codes;
}

}  // namespace stepdyn::tasks
