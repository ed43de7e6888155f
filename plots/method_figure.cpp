// The figure of one orbit of a method on an objective.

#include <algorithm>

#include "figures.hpp"
#include "panel.hpp"
#include "plot_data/states.hpp"

namespace stepdyn::plots {
namespace {

/// A quantity of each row against k.
Panel method_series(const std::string& title, const Scale& y, std::span<const OrbitPoint> rows,
                    const std::function<double(const OrbitPoint&)>& of) {
  constexpr std::size_t kFewRows = 150;
  Points points;
  for (const OrbitPoint& row : rows) points.emplace_back(static_cast<double>(row.k), y.at(of(row)));
  Panel panel{title, Scale::of_steps(), y, {{points, {kBlue, Mark::line, 0.8}}}};
  if (rows.size() <= kFewRows) panel.series.push_back({points, dots(kBlue, 0.45)});
  return panel;
}

}  // namespace

Figure figure_of_method(const detail::OrbitPlotData& data) {
  const Map& map = data.map;
  const std::size_t n = map.space().method->size;
  const bool delayed = n == 1;
  Scale across = Scale::of(map, 0), up = Scale::of(map, delayed ? 0 : 1);
  if (delayed) across.label += "[k]";
  if (delayed) up.label += "[k+1]";
  const Points first = detail::phase_portrait(map, data.opening, delayed);
  Panel path{delayed ? "(b) Phase portrait" : "(b) The path", across, up};
  if (!delayed) path.series.push_back({first, {kGrey, Mark::line, 0.6}});
  path.series.push_back({first, dots(kGrey, 0.6)});
  std::vector<LegendEntry> legend{{"first steps", path.series.back().style}};
  if (data.result.cost) {
    const std::vector<double>& x = data.result.x;
    path.series.push_back({{{x[0], x[delayed ? 0 : 1]}}, dots(kVermilion, 1.6, 6)});
    legend.push_back({"where it meets the tolerance", path.series.back().style});
  } else if (!data.measured.empty() && data.measured[0].k > 0) {
    path.series.push_back({detail::phase_portrait(map, data.measured, delayed),
                           dots(kBlue, data.result.period ? 0.9 : 0.2)});
    legend.push_back({"after the transient", path.series.back().style});
  }

  // A row holds x, f, ‖g‖ and α.
  const auto column = [](std::size_t i) {
    return [i](const OrbitPoint& row) { return row.values[i]; };
  };
  Panel lengths = method_series("(d) The step length", {"1/α", true}, data.opening,
                                [n](const OrbitPoint& row) { return 1 / row.values[n + 2]; });
  // A constant step length is in the heading already.
  if (const Range range = quantiles(heights_of(lengths.series[0].points), 0);
      range.second - range.first < 1e-6)
    lengths = method_series("(d) The objective", {"f"}, data.opening, column(n));
  std::vector<Panel> panels{
      method_series("(a) From the start", Scale::of(map, 0), data.opening, column(0)), path,
      method_series("(c) The gradient", {"‖g‖", true}, data.opening, column(n + 1)), lengths};
  drop_blank_panels(panels);
  return grid_figure(
      "orbit", detail::describe(map) + ": " + detail::behaviour_text(data.result) + data.caveat,
      panels, 2, kFullWidth, 1.7, legend);
}

}  // namespace stepdyn::plots
