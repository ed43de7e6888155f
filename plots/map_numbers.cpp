// The panels of a stability map that show a number.

#include <algorithm>
#include <numbers>

#include "map_panels.hpp"
#include "plot_data/contour.hpp"
#include "plot_data/uniform_panels.hpp"
#include "rate_scale.hpp"
#include "rules/naming.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {
namespace {

using detail::Pixel;

using Ramp = std::vector<std::string>;
Ramp blue_to_red() {
  return {"#2166AC", "#67A9CF", "#D1E5F0", "#F7F7F7", "#FDDBC7", "#EF8A62", "#B2182B"};
}
Ramp reds() { return {"#FDDBC7", "#EF8A62", "#B2182B", "#67001F"}; }
Ramp brown_to_green() {
  return {"#8C510A", "#D8B365", "#F6E8C3", "#F5F5F5", "#C7EAE5", "#5AB4AC", "#01665E"};
}

std::vector<float> to_log10(std::vector<float> logs) {
  for (float& value : logs) value /= std::numbers::ln10_v<float>;
  return logs;
}

/// A colour range for log₁₀ ratios that is symmetric about 0. Outliers, as at a few small n, are
/// left to saturate, so that the other pixels keep their contrast.
Range centred_range(const std::vector<float>& numbers, double min_half_width) {
  const Range bulk = quantiles(numbers, 0.02);
  const Range quartiles = quantiles(numbers, 0.25);
  const double limit = std::max({0.3, -2 * quartiles.first, 2 * quartiles.second});
  const double half_width =
      std::max(std::min(std::max(-bulk.first, bulk.second), limit), min_half_width);
  return {-half_width, half_width};
}

/// Dots on the pixels whose cost ratio is not significant, thinned where there are many.
Points noise_marks(const MapPixels& pixels, const std::vector<float>& ratios) {
  constexpr std::size_t kMaxMarksPerAxis = 48;
  const std::vector<float> noise = pixels.values(Pixel::noise);
  const std::size_t columns = pixels.columns();
  const std::size_t across = pixels.is_image() ? (columns - 1) / kMaxMarksPerAxis + 1 : 1;
  const std::size_t up = (noise.size() / columns - 1) / kMaxMarksPerAxis + 1;
  Points marks;
  for (std::size_t i = 0; i < noise.size(); ++i) {
    const std::size_t column = i % columns;
    const std::size_t row = i / columns;
    if (noise[i] < 0.5F || column % across != 0 || row % up != 0) continue;
    // The outer cells of an image are centred on its frame, so their marks are moved inwards.
    const auto inside = [](std::size_t index, std::size_t count) {
      return std::clamp(static_cast<double>(index), 0.25, static_cast<double>(count) - 1.25);
    };
    marks.push_back(pixels.is_image() ? pixels.position(inside(column, columns),
                                                        inside(row, noise.size() / columns))
                                      : pixels.position(static_cast<double>(column), ratios[i]));
  }
  return marks;
}

void add_cost_bars(MapPanel& panel, const MapPixels& pixels,
                   std::pair<double, double> detail::CostInterval::*which) {
  if (pixels.data.cost_intervals.empty()) return;
  panel.series.push_back(cost_bars(panel, pixels.data.cost_intervals, which));
  panel.legend.push_back(interval_entry());
}

}  // namespace

MapPanel exponent_panel(const MapPixels& pixels) {
  MapPanel panel = pixels.empty_panel("Largest Lyapunov exponent", {"per step"});
  const auto numbers = pixels.values(Pixel::lyapunov);
  const Range bulk = quantiles(numbers, 0.002);
  const double half_width =
      std::clamp(std::max(bulk.second, std::min(-bulk.first, 0.4)), 0.01, 5.0);
  if (!pixels.is_image())
    panel.y.range = {std::clamp(1.15 * bulk.first, -2.0, -0.05),
                     std::max(1.15 * bulk.second, 0.05)};
  // If the exponent is positive everywhere, the colours need not be centred on 0.
  const bool all_chaotic = pixels.is_image() && bulk.first > 0.01 && bulk.second > bulk.first;
  const Scale scale{"per step, clipped to this range", false,
                    all_chaotic ? bulk : Range(-half_width, half_width)};
  pixels.show_numbers(panel, "exponent", numbers, scale, all_chaotic ? reds() : blue_to_red(),
                      "the orbit escapes or ends");
  return panel;
}

MapPanel speed_up_panel(const MapPixels& pixels) {
  const detail::MapPlotData& data = pixels.data;
  const std::string title =
      "Speed-up over " + data.map.space().gradient_method->reference_rate_name();
  MapPanel panel = pixels.empty_panel(title, {"speed-up", true});
  std::vector<float> numbers =
      pixels.values([](const Pixel& pixel) { return std::log10(detail::finite_speed_up(pixel)); });
  const auto zero_rates = pixels.values(detail::has_zero_rate);
  const bool has_zero_rates = std::ranges::any_of(data.pixels, detail::has_zero_rate);
  Scale scale{"times fewer steps (clipped)", true};
  // In n dimensions the reference is a bound that a rule can beat only if the spectrum has gaps.
  const bool is_limit = data.map.quadratic().has_value();
  const Range bulk = quantiles(numbers, 0.01);
  scale.range = is_limit ? centred_range(numbers, 0.15)
                         : Range(std::clamp(bulk.first, -1.0, 0.0), std::max(bulk.second, 0.31));
  for (std::size_t i = 0; i < numbers.size() && pixels.is_image(); ++i) {
    if (zero_rates[i] > 0) numbers[i] = static_cast<float>(scale.range->second);
  }
  const Ramp ramp = is_limit ? brown_to_green() : viridis();
  pixels.show_numbers(panel, "speed-up", numbers, scale, ramp,
                      has_zero_rates && !pixels.is_image() ? "no rate between 0 and 1"
                                                           : "no rate below 1 was measured");
  if (has_zero_rates && pixels.is_image())
    panel.legend.push_back({"also where the rate is 0", area(ramp.back())});
  return panel;
}

MapPanel order_panel(const MapPixels& pixels) {
  MapPanel panel = pixels.empty_panel("Order of superlinear convergence", {"order"});
  const auto numbers = pixels.values(Pixel::order);
  pixels.show_numbers(panel, "order", numbers, {"order", false, quantiles(numbers, 0, {1, 2})},
                      viridis(), "not superlinear");
  return panel;
}

MapPanel rotation_panel(const MapPixels& pixels) {
  MapPanel panel = pixels.empty_panel("Rotation number", {"turns per step"});
  // The colours are cyclic, because the rotation number is defined modulo 1.
  const Ramp cyclic{"#E2D9E2", "#7BA1C2", "#5E43A5", "#2F1436", "#8E2C50", "#C6896C", "#E2D9E2"};
  pixels.show_numbers(panel, "rotation", pixels.values(Pixel::rotation),
                      {"turns per step", false, Range(0, 1)}, cyclic, "no rotation number");
  return panel;
}

MapPanel radius_panel(const MapPixels& pixels) {
  MapPanel panel = pixels.empty_panel("Spectral radius at the equilibrium", {"spectral radius"});
  const auto numbers = pixels.values(Pixel::radius);
  pixels.show_numbers(panel, "radius", numbers,
                      {"stable below 1", false, quantiles(numbers, 0.01, {0, 1})}, viridis(),
                      "no equilibrium");
  return panel;
}

MapPanel rate_panel(const MapPixels& pixels) {
  // Rates very near 0 or 1 would stretch the scale without end.
  static constexpr float kLeastRate = 1e-3F, kGreatestRate = 0.9999F;
  std::vector<float> numbers = pixels.values([](const Pixel& pixel) {
    return std::log(std::clamp(pixel.numbers[Pixel::rate], kLeastRate, kGreatestRate));
  });
  const auto [best, worst] = quantiles(numbers, 0, {-1, -0.1});
  const RateScale scale({best, std::min(worst, quantiles(numbers, 0.02, {0, worst}).second)});
  for (float& value : numbers) value = static_cast<float>(scale.clamped(value));
  const Scale axis = scale.axis("‖g[k+1]‖/‖g[k]‖", 5);
  MapPanel panel = pixels.empty_panel("Rate of convergence", axis);
  pixels.show_numbers(panel, "rate", numbers, axis, viridis(), "no convergence");
  return panel;
}

Series cost_bars(const Panel& panel, const std::vector<detail::CostInterval>& intervals,
                 std::pair<double, double> detail::CostInterval::*which) {
  std::vector<std::array<double, 3>> bars;
  for (const detail::CostInterval& interval : intervals) {
    const auto [low, high] = interval.*which;
    bars.push_back({panel.x.at(interval.parameter), panel.y.at(low), panel.y.at(high)});
  }
  return error_bars(bars, kBlue);
}

MapPanel cost_panel(const MapPixels& pixels) {
  const auto numbers = to_log10(pixels.values(Pixel::log_cost));
  if (!pixels.data.map.costing()) {
    MapPanel panel = pixels.empty_panel(
        "Gradients to " + detail::tolerance_text(pixels.data.map.method().tolerance),
        {"gradients", true});
    pixels.show_numbers(panel, "cost", numbers,
                        {"gradients", true, quantiles(numbers, 0.001, {0, 1})}, viridis(),
                        "the tolerance is not met");
    return panel;
  }
  const Costing& costing = *pixels.data.map.costing();
  const std::string mean =
      fmt::format("geometric mean of {} start{}", costing.starts, costing.starts == 1 ? "" : "s");
  MapPanel panel =
      pixels.empty_panel("Steps to " + detail::tolerance_text(costing.tolerance), {"steps", true});
  pixels.show_numbers(panel, "cost", numbers, {mean, true, quantiles(numbers, 0, {0, 1})},
                      viridis(), "a run failed");
  if (!pixels.is_image()) panel.legend.push_back({mean, panel.series[0].style});
  add_cost_bars(panel, pixels, &detail::CostInterval::cost);
  return panel;
}

MapPanel cost_ratio_panel(const MapPixels& pixels) {
  const Rule& other = *pixels.data.map.costing()->against;
  MapPanel panel = pixels.empty_panel(
      "Steps over those of " + display_text(other, detail::describe(other)), {"ratio", true});
  auto numbers = to_log10(pixels.values(Pixel::log_cost_ratio));
  pixels.show_numbers(panel, "cost-ratio", numbers,
                      {"ratio of geometric means", true, centred_range(numbers, 0.05)},
                      blue_to_red(), "a run failed");
  add_cost_bars(panel, pixels, &detail::CostInterval::ratio);

  const Series noise{noise_marks(pixels, numbers),
                     pixels.is_image() ? dots("#222222", pixels.columns() <= 24 ? 0.5 : 0.3)
                                       : dots("#000000", 1.2, 6)};
  if (!noise.points.empty()) panel.legend.push_back({"not significant", noise.style});
  panel.series.push_back(noise);
  if (!pixels.is_image()) return panel;
  // Where the difference is not significant, the data do not say where the costs are equal.
  const std::vector<float> noise_shares = pixels.values(Pixel::noise);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (noise_shares[i] >= 0.5F) numbers[i] = NAN;
  }
  Series level{{}, {"#000000", Mark::line, 1.6}};
  for (const auto& [column, row] : detail::zero_contour(numbers, pixels.columns()))
    level.points.push_back(pixels.position(column, row));
  if (!level.points.empty()) panel.legend.push_back({"equal cost", level.style});
  panel.series.push_back(level);
  return panel;
}

}  // namespace stepdyn::plots
