#include "map_panels.hpp"

#include <algorithm>

#include "rules/parameters.hpp"

namespace stepdyn::plots {

MapPixels::MapPixels(const detail::MapPlotData& shown) : data(shown) {
  const std::vector<Axis>& axes = data.axes;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    if (axes[i].count > 1 || (scales_.empty() && i + 1 == axes.size())) {
      scales_.push_back(Scale::of(axes[i]));
      if (data.map.rule() && !detail::has_parameter(data.map.parameters(), axes[i].name))
        scales_.back().label += data.map.objective() ? " of the start" : " ε of the start";
      shape_.push_back(data.shape[i]);
    }
  }
}

std::vector<float> MapPixels::values(const std::function<float(const detail::Pixel&)>& of) const {
  const std::vector<detail::Pixel>& pixels = data.pixels;
  std::vector<float> result(pixels.size());
  const std::size_t rows = is_image() ? shape_[1] : 1;
  for (std::size_t i = 0; i < pixels.size(); ++i)
    result[i % rows * shape_[0] + i / rows] = of(pixels[i]);
  return result;
}

std::vector<float> MapPixels::values(detail::Pixel::Number number) const {
  return values([number](const detail::Pixel& pixel) { return pixel.numbers[number]; });
}

std::pair<double, double> MapPixels::position(double column, double row) const {
  const auto along = [&](std::size_t axis, double index) {
    const auto [lo, hi] = *scales_[axis].range;
    return lo + (hi - lo) * index / std::max(1.0, static_cast<double>(shape_[axis] - 1));
  };
  return {along(0, column), is_image() ? along(1, row) : row};
}

std::optional<Image> MapPixels::diverging() const {
  if (std::ranges::none_of(data.pixels, &detail::Pixel::diverges)) return {};
  const auto mask = values([](const detail::Pixel& pixel) { return pixel.diverges ? 1.0F : 0.0F; });
  return Image{"", shape_[0], is_image() ? shape_[1] : 1, mask, {}};
}

MapPanel MapPixels::empty_panel(const std::string& title, const Scale& y) const {
  MapPanel panel{{title, scales_[0], is_image() ? scales_[1] : y}};
  // The frame would hide the outer points and their error bars. Hatching needs the exact range.
  if (!is_image() && !diverging()) {
    auto& [low, high] = *panel.x.range;
    const double margin = 0.03 * (high - low);
    panel.x.range = {low - margin, high + margin};
  }
  return panel;
}

void MapPixels::show_regions(MapPanel& panel, const char* name, const std::vector<float>& codes,
                             const std::vector<float>& y) const {
  panel.legend = panel.regions.legend();
  if (is_image()) {
    panel.image = {name, shape_[0], shape_[1], codes, panel.regions.colours()};
    return;
  }
  // Dark dots underneath give the pale colours an edge.
  panel.series.push_back({{}, dots("#555555", 1.25)});
  for (const std::string& colour : panel.regions.colours())
    panel.series.push_back({{}, dots(colour, 0.95)});
  for (std::size_t i = 0; i < codes.size(); ++i) {
    const auto point = position(static_cast<double>(i), y[i]);
    panel.series[0].points.push_back(point);
    panel.series[1 + static_cast<std::size_t>(codes[i])].points.push_back(point);
  }
}

void MapPixels::show_numbers(MapPanel& panel, const char* name, std::vector<float> numbers,
                             Scale scale, const std::vector<std::string>& ramp,
                             const std::string& gap) const {
  const auto is_gap = [](float value) { return std::isnan(value); };
  if (std::ranges::any_of(numbers, is_gap)) panel.legend.push_back({gap, area(kPaleGrey)});
  auto& [low, high] = *scale.range;
  if (is_image()) {
    // A colour bar needs a range even for one value.
    if (high - low < 1e-3 * std::abs(high) + 1e-9) scale.range = {low - 0.1, high + 0.1};
    panel.image = {name, shape_[0], shape_[1], std::move(numbers), ramp, scale};
    return;
  }
  for (std::size_t i = 0; i < numbers.size() && numbers.size() > 1; ++i) {
    if (!is_gap(numbers[i])) continue;
    const auto column = static_cast<double>(i);
    if (i == 0 || !is_gap(numbers[i - 1]))
      panel.shaded.emplace_back(position(std::max(column - 0.5, 0.0), 0).first, 0);
    panel.shaded.back().second = position(i + 1 < numbers.size() ? column + 0.5 : column, 0).first;
  }
  if (low <= 0) panel.horizontals.emplace_back(0, guide());
  constexpr std::size_t kFewPoints = 100;
  panel.series.push_back({{}, dots(kBlue, numbers.size() < kFewPoints ? 0.7 : 0.4)});
  for (std::size_t i = 0; i < numbers.size(); ++i)
    panel.series[0].points.push_back(position(static_cast<double>(i), numbers[i]));
}

}  // namespace stepdyn::plots
