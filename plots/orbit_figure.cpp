// The figure of one orbit of a low-dimensional map: two time series and a phase portrait.

#include <algorithm>

#include "figures.hpp"
#include "panel.hpp"
#include "plot_data/states.hpp"

namespace stepdyn::plots {
namespace {

Scale orbit_scale(const Map& map, std::size_t variable, const std::string& suffix = "") {
  Scale scale = Scale::of(map, variable);
  scale.label += suffix;
  scale.range = detail::angle_range(map, variable);
  return scale;
}

Panel time_panel(const Map& map, const std::string& title, std::span<const OrbitPoint> rows) {
  constexpr std::size_t kShown = 100;
  const auto [points, line] = detail::time_series(map, rows.first(std::min(kShown, rows.size())));
  return {
      .title = title,
      .x = Scale::of_steps(),
      .y = orbit_scale(map, 0),
      .series = {{line, {kBlue, Mark::line, 0.8}}, {points, dots(kBlue, 0.45)}},
      .if_empty = rows.empty() ? "the orbit ended during the transient" : "ε is exactly 0 or ∞"};
}

}  // namespace

Figure figure_without_equilibria(const detail::EquilibriaPlotData& data) {
  const std::string sought =
      data.period > 1 ? fmt::format("cycle of period {}", data.period) : "equilibrium";
  return grid_figure("equilibria", detail::with_problem(data.map, detail::describe(data.map)),
                     {time_panel(data.map, "The orbit from the start", data.opening)}, 1,
                     kColumnWidth, 2.3, {},
                     fmt::format("No {} was found. {}", sought, data.divergence));
}

Figure figure_of(const detail::OrbitPlotData& data) {
  if (data.map.objective()) return figure_of_method(data);
  const auto& [map, result, opening, measured, found, caveat, divergence] = data;
  const bool delayed = map.space().entries_per_step == 1;
  Panel phase{"(c) Phase portrait", orbit_scale(map, 0, delayed ? "[k]" : ""),
              orbit_scale(map, delayed ? 0 : 1, delayed ? "[k+1]" : "")};
  const bool is_cycle = result.period.has_value();
  phase.series = {
      {detail::phase_portrait(map, opening, delayed), dots(kGrey, 0.6)},
      {detail::phase_portrait(map, measured, delayed), dots(kBlue, is_cycle ? 0.9 : 0.2)}};
  std::vector<LegendEntry> legend{{"first steps", phase.series[0].style},
                                  {"measured steps", phase.series[1].style}};
  for (const Equilibrium& e : std::span(found).first(std::min<std::size_t>(found.size(), 6))) {
    const Style style = dots(kVermilion, 1.6, std::array{6, 2, 8, 4, 12, 1}.at(legend.size() - 2));
    const double x = phase.x.at(e.state[0]);
    phase.series.push_back({{{x, delayed ? x : e.state[1]}}, style});
    legend.push_back({equilibrium_label(map, e) + (std::isfinite(x) ? "" : " (off scale)"), style});
  }

  const std::string heading = detail::with_problem(map, detail::describe(map)) + ": " +
                              detail::behaviour_text(result, divergence) + caveat;
  std::vector<Panel> panels{time_panel(map, "(a) From the start", opening),
                            time_panel(map, "(b) After the transient", measured), phase};
  if (is_blank(panels[1])) legend.erase(legend.begin() + 1);
  drop_blank_panels(panels);
  if (panels.size() < 3) {
    return grid_figure("orbit", heading, panels, 2, panels.size() == 1 ? kColumnWidth : kFullWidth,
                       2.3, legend, divergence);
  }

  const double legend_width = kFullWidth - kLeftMargin - 0.1;
  const double top = kHeadingHeight + kTitleHeight;
  constexpr double kSide = 2.85;
  constexpr double kStrip = (kSide - kAxisHeight - kTitleHeight) / 2;
  const double note_top = top + kSide + kAxisHeight + legend_height(legend, legend_width);
  FigureBuilder figure = begin_figure("orbit", heading, kFullWidth, note_top, divergence);
  draw(figure, {kLeftMargin + 0.05, top, 2.7, kStrip}, panels[0]);
  draw(figure, {kLeftMargin + 0.05, top + kSide - kStrip, 2.7, kStrip}, panels[1]);
  draw(figure, {kFullWidth - 0.15 - kSide, top, kSide, kSide}, phase);
  figure.legend({kLeftMargin, top + kSide + kAxisHeight, legend_width, 0}, legend);
  return figure.finish();
}

}  // namespace stepdyn::plots
