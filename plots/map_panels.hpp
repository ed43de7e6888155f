// The panels of a stability map.
#pragma once

#include "plot_data/plot_data.hpp"
#include "regions.hpp"

namespace stepdyn::plots {

/// A panel with its own legend.
struct MapPanel : Panel {
  Regions regions{};
  std::vector<LegendEntry> legend{};
  /// Whether each region's name is also written inside it.
  bool labels_regions = true;
};

/// Lays a map's pixels out as an image if two parameters vary, and as points if one does.
class MapPixels {
 public:
  explicit MapPixels(const detail::MapPlotData& shown);

  [[nodiscard]] bool is_image() const { return scales_.size() == 2; }
  /// One value for each pixel, with x running fastest as gnuplot requires.
  [[nodiscard]] std::vector<float> values(
      const std::function<float(const detail::Pixel&)>& of) const;
  [[nodiscard]] std::vector<float> values(detail::Pixel::Number number) const;
  /// The coordinates at a column and a row, which need not be integers.
  [[nodiscard]] std::pair<double, double> position(double column, double row) const;
  [[nodiscard]] std::size_t columns() const { return shape_[0]; }

  /// For Panel::hatched: the pixels in which the gradient method diverges, if there are any.
  [[nodiscard]] std::optional<Image> diverging() const;

  /// An empty panel with the map's axes. `y` is the vertical axis if only one parameter varies.
  [[nodiscard]] MapPanel empty_panel(const std::string& title, const Scale& y) const;
  /// Regions as an image, or as coloured points at the heights `y`.
  void show_regions(MapPanel& panel, const char* name, const std::vector<float>& codes,
                    const std::vector<float>& y) const;
  /// Pixels without a number are grey, and `gap` says in the legend what that means.
  void show_numbers(MapPanel& panel, const char* name, std::vector<float> numbers, Scale scale,
                    const std::vector<std::string>& ramp, const std::string& gap) const;

  const detail::MapPlotData& data;

 private:
  std::vector<Scale> scales_;
  std::vector<std::size_t> shape_;
};

// In map_regions.cpp.
MapPanel stability_panel(const MapPixels& pixels);
MapPanel behaviour_panel(const MapPixels& pixels);
MapPanel certified_panel(const MapPixels& pixels);

// In map_numbers.cpp.
MapPanel exponent_panel(const MapPixels& pixels);
MapPanel speed_up_panel(const MapPixels& pixels);
MapPanel order_panel(const MapPixels& pixels);
MapPanel cost_panel(const MapPixels& pixels);
MapPanel cost_ratio_panel(const MapPixels& pixels);
MapPanel rotation_panel(const MapPixels& pixels);
MapPanel radius_panel(const MapPixels& pixels);
MapPanel rate_panel(const MapPixels& pixels);
/// The error bars of the costs, or of their ratios, for a panel that shows those against x.
Series cost_bars(const Panel& panel, const std::vector<detail::CostInterval>& intervals,
                 std::pair<double, double> detail::CostInterval::*which);
inline LegendEntry interval_entry() { return {"95% interval", error_bars({}, kBlue).style}; }

// In map_basins.cpp.
MapPanel basins_panel(const MapPixels& pixels);

}  // namespace stepdyn::plots
