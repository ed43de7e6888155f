// The figure of a parameter map: its panels in rows, each with its own legend.

#include <algorithm>

#include "figures.hpp"
#include "hatching.hpp"
#include "map_panels.hpp"
#include "plot_data/states.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {
namespace {

std::vector<MapPanel> panels_of(const MapPixels& pixels) {
  // In the order of MapPanelKind.
  constexpr std::array kPanelMakers{
      stability_panel,  behaviour_panel, exponent_panel,  speed_up_panel, order_panel,  cost_panel,
      cost_ratio_panel, rotation_panel,  certified_panel, basins_panel,   radius_panel, rate_panel};
  const detail::MapPlotData& data = pixels.data;
  const std::optional<Image> diverging = pixels.diverging();
  std::vector<MapPanel> panels;
  for (const detail::MapPanelKind which : data.panels) {
    MapPanel panel = kPanelMakers.at(static_cast<std::size_t>(which))(pixels);
    panel.hatched = diverging;
    if (diverging) panel.legend.push_back(divergence_entry());
    const std::vector<LegendEntry> lines = add_boundaries(panel, data.boundaries);
    if (panels.empty()) panel.legend.insert(panel.legend.end(), lines.begin(), lines.end());
    if (data.panels.size() > 1)
      panel.title = fmt::format("({:c}) {}", 'a' + static_cast<int>(panels.size()), panel.title);
    panels.push_back(std::move(panel));
  }
  return panels;
}

/// The box of a panel's legend, which is below its axis and its colour bar.
Box legend_box(const MapPanel& panel, const Box& box) {
  const double bar = panel.image && panel.image->scale ? kColourBarHeight : 0;
  // A narrow panel's legend also takes most of the margin on its left.
  const double margin = box.width < inner_width(kColumnWidth) ? 0.3 : 0;
  const double width = box.width + margin + 0.1;
  return {box.left - margin, box.bottom() + kAxisHeight + bar, width,
          legend_height(panel.legend, width)};
}

}  // namespace

Figure figure_of(const detail::MapPlotData& data) {
  const MapPixels pixels(data);
  const std::vector<MapPanel> panels = panels_of(pixels);
  const double width = panels.size() == 1 ? kColumnWidth : kFullWidth;
  std::vector<Box> boxes;
  double top = kHeadingHeight;
  while (boxes.size() < panels.size()) {
    // A row has two panels, or the last three, so that no place stays empty.
    const std::size_t remaining = panels.size() - boxes.size();
    const auto row = std::span(panels).subspan(boxes.size(), remaining <= 3 ? remaining : 2);
    const double column = width / static_cast<double>(row.size());
    Box box{kLeftMargin, top, inner_width(column),
            pixels.is_image() && row.size() < 3 ? 2.25 : 1.6};
    for (const MapPanel& panel : row)
      box.top = std::max(box.top, top + title_height(panel.title, box.width));
    for (const MapPanel& panel : row) {
      boxes.push_back(box);
      top = std::max(top, legend_box(panel, box).bottom() + 0.06);
      box.left += column;
    }
  }

  FigureBuilder figure = begin_figure(data.name, detail::with_problem(data.map, data.heading),
                                      width, top, data.divergence + " " + data.remark);
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const MapPanel& panel = panels[i];
    draw(figure, boxes[i], panel);
    if (panel.image && panel.labels_regions) panel.regions.label_regions(figure, boxes[i], panel);
    figure.legend(legend_box(panel, boxes[i]), panel.legend);
  }
  return figure.finish();
}

}  // namespace stepdyn::plots
