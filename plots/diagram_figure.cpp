// The bifurcation diagram, with a strip below it for each measured quantity.

#include <algorithm>

#include "figures.hpp"
#include "hatching.hpp"
#include "map_panels.hpp"
#include "plot_data/states.hpp"
#include "regions.hpp"

namespace stepdyn::plots {
namespace {

Panel field_panel(const Diagram& diagram, const Scale& x, const Scale& y, double Cell::*field,
                  std::optional<double> level) {
  constexpr std::size_t kFewValues = 100;
  Panel panel{"", x, y, {{{}, dots(kBlue, diagram.cells.size() < kFewValues ? 0.8 : 0.25)}}};
  if (level) panel.horizontals = {{y.at(*level), guide()}};
  Points& points = panel.series[0].points;
  for (std::size_t i = 0; i < diagram.cells.size(); ++i)
    points.emplace_back(x.at(diagram.axis[i]), y.at(diagram.cells[i].*field));
  // The exponent tends to −∞ at each superstable orbit, so the range leaves out the lowest values.
  if (const auto bulk = quantile_range(heights_of(points), 0.02);
      bulk && field == &Cell::lyapunov) {
    const double high = std::max(quantiles(heights_of(points), 0).second, 0.0);
    const double low = std::min(bulk->first, 0.0);
    panel.y.range = {low - 0.08 * (high - low), high + 0.08 * (high - low)};
  }
  return panel;
}

/// The period of a method's step lengths, where they repeat while x converges.
Panel step_period_panel(const Diagram& diagram, const Scale& x) {
  Panel panel{"", x, {"period of steps", true}, {{{}, dots(kBlue, 0.5)}}};
  for (std::size_t i = 0; i < diagram.cells.size(); ++i) {
    const Cell& cell = diagram.cells[i];
    if (detail::has_converged(cell.behaviour) && cell.period > 0)
      panel.series[0].points.emplace_back(x.at(diagram.axis[i]), panel.y.at(cell.period));
  }
  return panel;
}

constexpr const char* kStepLengths = "last step lengths";

Panel step_length_panel(const detail::DiagramPlotData& data, const Scale& x) {
  Panel panel{"", x, {kStepLengths, true}, {{{}, dots(kBlue, 0.5)}}};
  for (const auto& [value, length] : detail::step_length_points(data))
    panel.series[0].points.emplace_back(x.at(value), panel.y.at(length));
  return panel;
}

}  // namespace

Figure figure_of(const detail::DiagramPlotData& data) {
  const auto& [map, diagram, options, points, remark, diverging, divergence, intervals] = data;
  constexpr std::size_t kBins = Diagram::kBins;
  constexpr std::size_t kMaxColumns = 2048;
  const std::size_t count = diagram.cells.size();
  const std::size_t columns = std::min(count, kMaxColumns);
  const Scale x = Scale::of(diagram.axis);
  Panel density{"", x, Scale::of(map, options.variable)};
  const double unit = detail::unit_of(map, options.variable);
  density.y.range = {diagram.lo / unit, diagram.hi / unit};
  // Darkness follows the logarithm of the density, so that both cycles and chaotic bands show.
  constexpr float kFaintest = -3.8F;
  density.image = {"density",
                   columns,
                   kBins,
                   std::vector<float>(columns * kBins, kFaintest),
                   {"#FFFFFF", "#B8CCE4", "#4F81BD", "#17375E", "#000000"},
                   Scale{"", false, Range(kFaintest, -1.3)},
                   false};
  const double width = (x.range->second - x.range->first) / static_cast<double>(count - 1);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t bin = 0; bin < kBins; ++bin) {
      // A bin that holds much of an orbit is a branch of a cycle, and is thickened to be visible.
      const float share = diagram.density[i * kBins + bin];
      const std::size_t half_height = share > 0.04F ? 1 : 0;
      for (std::size_t row = bin - std::min(bin, half_height);
           row <= std::min(bin + half_height, kBins - 1); ++row) {
        float& shade = density.image->values[row * columns + i * columns / count];
        shade = std::max(shade, std::log10(share));
      }
    }
    if (!std::isnan(diagram.extents[i].first)) continue;
    const double centre = x.at(diagram.axis[i]);
    const double from = std::max(centre - width / 2, x.range->first);
    if (i == 0 || !std::isnan(diagram.extents[i - 1].first))
      density.shaded.emplace_back(from, from);
    density.shaded.back().second = std::min(centre + width / 2, x.range->second);
  }

  const auto count_with = [&, &cells = diagram.cells](double Cell::*field) {
    return static_cast<std::size_t>(
        std::ranges::count_if(cells, [&](const Cell& cell) { return !std::isnan(cell.*field); }));
  };
  const std::size_t superlinear = count_with(&Cell::order);
  const auto is_gap = [](const auto& extent) { return std::isnan(extent.first); };
  std::vector<Panel> panels;
  // If no orbit stays bounded, the order and the costs are all there is to show.
  if (superlinear < count && !std::ranges::all_of(diagram.extents, is_gap)) {
    panels = {density, field_panel(diagram, x, {"largest exponent"}, &Cell::lyapunov, 0)};
    if (map.space().gradient_method != nullptr)
      panels.push_back(field_panel(diagram, x, {"convergence rate"}, &Cell::rate, 1));
    if (map.objective())
      panels.insert(panels.end(), {step_length_panel(data, x), step_period_panel(diagram, x)});
  } else {
    density.shaded.clear();
  }
  // A single order among other orbits would leave its panel all but empty. The summary gives it.
  if (superlinear > (panels.empty() ? 0U : 1U))
    panels.push_back(field_panel(diagram, x, {"order"}, &Cell::order, 1));
  if (count_with(&Cell::rotation) > 0)
    panels.push_back(field_panel(diagram, x, {"rotation number"}, &Cell::rotation, {}));
  const auto add_costs = [&, &diagram = diagram, &intervals = intervals](
                             const Scale& y, double Cell::*field, std::optional<double> level,
                             std::pair<double, double> detail::CostInterval::*interval) {
    Panel& panel = panels.emplace_back(field_panel(diagram, x, y, field, level));
    panel.series.push_back(cost_bars(panel, intervals, interval));
  };
  if (map.costing() || map.objective()) {
    add_costs({map.objective() ? "gradients" : "steps", true}, &Cell::cost, {},
              &detail::CostInterval::cost);
  }
  if (count_with(&Cell::cost_ratio) > 0)
    add_costs({"cost ratio"}, &Cell::cost_ratio, 1, &detail::CostInterval::ratio);
  // If every orbit converges to one point, a strip is enough for x.
  const auto is_at_the_limit = [&, &diagram = diagram](const auto& extent) {
    return std::abs(extent.first - diagram.extents[0].first) < (diagram.hi - diagram.lo) / kBins;
  };
  const bool has_one_limit = map.objective() && !map.costing() &&
                             count_with(&Cell::cost) == count &&
                             std::ranges::all_of(diagram.extents, is_at_the_limit);
  if (has_one_limit) {
    Panel strip{"", x, density.y, {{{}, dots(kBlue, 0.5)}}};
    for (std::size_t i = 0; i < count; ++i)
      strip.series[0].points.emplace_back(x.at(diagram.axis[i]), diagram.extents[i].first);
    panels[0] = strip;
  }
  drop_blank_panels(panels);
  std::vector<LegendEntry> legend;
  for (Panel& panel : panels) {
    legend = add_boundaries(panel, points);
    panel.shaded = density.shaded;
    panel.hatched = hatched_cells(diverging);
    panel.x.numbered = &panel == &panels.back();
    if (!panel.x.numbered) panel.x.label.clear();
  }
  if (panels[0].hatched) legend.push_back(divergence_entry());
  if (!intervals.empty()) legend.push_back(interval_entry());
  Series on_repeller{detail::repeller_points(data), dots(kVermilion, 0.7)};
  for (auto& point : on_repeller.points) point.first = x.at(point.first);
  panels[0].series.push_back(on_repeller);
  if (!on_repeller.points.empty()) legend.push_back({"stuck on a repeller", on_repeller.style});
  if (diagram.has_ends)
    legend.push_back({"along the top or bottom: ε tends to ∞ or 0", {"#000000", Mark::line, 3}});
  if (!density.shaded.empty())
    legend.push_back(
        {superlinear > 0 ? "the orbit is superlinear, or ends" : "the orbit escapes or ends",
         area(kPaleGrey)});

  constexpr double kMain = 2.7;
  constexpr double kStrip = 1.05;
  constexpr double kGap = 0.13;
  const auto height_of = [&](const Panel& panel) {
    return panel.image || (has_one_limit && panel.y.label == kStepLengths) ? kMain : kStrip;
  };
  double total =
      (panels[0].image ? kMain : kStrip) + static_cast<double>(panels.size() - 1) * (kGap + kStrip);
  for (const Panel& panel : std::span(panels).subspan(1)) total += height_of(panel) - kStrip;
  const Box frame{kLeftMargin + 0.05, kHeadingHeight, kFullWidth - kLeftMargin - 0.25, total};
  const double note_top = frame.bottom() + kAxisHeight + legend_height(legend, frame.width);
  constexpr std::array kCarried{"", ", carried upwards", ", carried downwards"};
  const std::string heading = detail::with_problem(map, detail::describe(map, {diagram.axis})) +
                              kCarried.at(static_cast<std::size_t>(options.carry)) +
                              (superlinear == count ? ", superlinear at every value" : "");
  FigureBuilder figure =
      begin_figure("bifurcation", heading, kFullWidth, note_top, divergence + " " + remark);
  double top = frame.top;
  for (const Panel& panel : panels) {
    const double height = height_of(panel);
    draw(figure, {frame.left, top, frame.width, height}, panel);
    top += height + kGap;
  }
  figure.legend({frame.left, frame.bottom() + kAxisHeight, frame.width, 0}, legend);
  return figure.finish();
}

}  // namespace stepdyn::plots
