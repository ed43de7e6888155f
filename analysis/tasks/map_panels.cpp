#include "tasks/map_panels.hpp"

#include "plot_data/uniform_panels.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using detail::MapPanelKind;

/// In the order of MapPanelKind.
std::vector<std::string> panel_names() {
  return {"class",      "behaviour", "exponent",  "speed-up", "order",  "cost",
          "cost-ratio", "rotation",  "certified", "basins",   "radius", "rate"};
}

/// Why the map cannot have this panel, or null if it can.
const char* why_unavailable(MapPanelKind panel, const PanelFlags::Contents& contents) {
  const detail::StateSpace& space = contents.map.space();
  const std::optional<Costing>& costing = contents.map.costing();
  const auto unless = [](bool has, const char* cause) { return has ? nullptr : cause; };
  switch (panel) {
    case MapPanelKind::stability:
      return unless(space.no_prediction.empty(),
                    "no equilibrium is predicted for this rule, so there is no class panel");
    case MapPanelKind::radius:
      return unless(space.no_prediction.empty(),
                    "no equilibrium is predicted for this rule, so there is no radius panel");
    case MapPanelKind::certified:
      return unless(contents.is_certified, "the certified panel needs --certify");
    case MapPanelKind::basins:
      return unless(contents.has_basins, "the basins panel needs --basins");
    case MapPanelKind::cost:
      return unless(costing || (space.method != nullptr && contents.has_orbits),
                    "the cost panel needs --starts K");
    case MapPanelKind::cost_ratio:
      return unless(costing && costing->against, "the cost-ratio panel needs --against RULE");
    default:
      break;
  }
  if (!space.has_orbits) return "this rule is not scale-free, so it has only the panels of costs";
  if (!contents.has_orbits) return "with --steps 0 there is only the class panel";
  if (panel == MapPanelKind::rotation)
    return unless(space.is_one_angle(), "the rotation panel needs a map of one angle");
  if (panel == MapPanelKind::rate)
    return unless(space.method != nullptr, "the rate panel is for a whole method on an objective");
  if (space.method != nullptr)
    return unless(panel <= MapPanelKind::exponent, "a whole method has no speed-up or order panel");
  return unless(panel <= MapPanelKind::exponent || space.gradient_method != nullptr,
                panel == MapPanelKind::order ? "a system has no order panel"
                                             : "a system has no speed-up panel");
}

std::vector<MapPanelKind> method_panels(const PanelFlags::Contents& contents,
                                        const detail::CellTally& tally) {
  const auto occurs = [&](Behaviour behaviour) {
    return tally.behaviours.at(static_cast<std::size_t>(behaviour)) > 0;
  };
  std::vector<MapPanelKind> panels;
  const auto add = [&](MapPanelKind panel, bool is_telling = true) {
    if (is_telling && why_unavailable(panel, contents) == nullptr) panels.push_back(panel);
  };
  add(MapPanelKind::basins);
  add(MapPanelKind::stability, !contents.has_basins);
  add(MapPanelKind::behaviour,
      !contents.has_basins || occurs(Behaviour::slow) || occurs(Behaviour::wanders));
  add(MapPanelKind::exponent, !contents.has_basins && occurs(Behaviour::chaotic));
  add(MapPanelKind::rate, !contents.has_basins && contents.map.space().method->is_smooth);
  add(MapPanelKind::cost);
  add(MapPanelKind::cost_ratio);
  return panels;
}

}  // namespace

void PanelFlags::declare(Flags& flags) {
  flags.value(
      "--panel LIST", "Any of " + detail::join(panel_names(), ","), "all that apply",
      [this](const std::string& text) {
        for (const std::string_view piece : detail::split(text, ','))
          panels_.push_back(static_cast<MapPanelKind>(parse_choice("panel", piece, panel_names())));
      });
}

void PanelFlags::check(const Contents& contents) const {
  for (const MapPanelKind panel : panels_) {
    if (const char* const cause = why_unavailable(panel, contents)) throw InputError(cause);
  }
}

std::vector<MapPanelKind> PanelFlags::chosen(const Contents& contents,
                                             const detail::CellTally& tally) const {
  if (!panels_.empty()) return panels_;
  if (contents.map.objective() && contents.has_orbits) return method_panels(contents, tally);
  if (contents.has_basins) return {MapPanelKind::basins, MapPanelKind::behaviour};
  std::vector<MapPanelKind> panels;
  for (std::size_t i = 0; i < panel_names().size(); ++i) {
    const auto panel = static_cast<MapPanelKind>(i);
    if (why_unavailable(panel, contents) == nullptr && panel != MapPanelKind::radius &&
        (panel != MapPanelKind::order || tally.superlinear > 0))
      panels.push_back(panel);
  }
  // The certified panel goes next to the class panel.
  if (contents.is_certified) std::rotate(panels.begin() + 1, panels.end() - 1, panels.end());
  return panels;
}

void summarise_uniform_panels(ReportBuilder& report, detail::MapPlotData& plot) {
  const std::vector<std::string> sentences = drop_uniform_panels(plot);
  if (!sentences.empty()) report.print_wrapped(detail::join(sentences, " "), 2);
}

detail::MapPlotData plot_of_cells(const std::string& name, const Map& map,
                                  const std::vector<Axis>& axes, const std::vector<Cell>& cells,
                                  std::int64_t steps) {
  const detail::Grid grid(map, axes);
  detail::Raster raster(map, grid, steps);
  raster.add(0, cells);
  detail::MapPlotData plot{.heading = detail::describe(map, axes),
                           .axes = axes,
                           .shape = raster.shape(),
                           .pixels = raster.take_pixels(),
                           .boundaries = {},
                           .panels = {MapPanelKind::behaviour},
                           .map = map,
                           .name = name};
  if (raster.tally.classes[static_cast<std::size_t>(Stability::none)] < cells.size()) {
    plot.panels.insert(plot.panels.begin(), MapPanelKind::stability);
    // Over one range the class panel shows the radius too.
    if (std::ranges::count_if(axes, [](const Axis& axis) { return axis.count > 1; }) == 2)
      plot.panels.push_back(MapPanelKind::radius);
  }
  drop_uniform_panels(plot);
  return plot;
}

}  // namespace stepdyn::tasks
