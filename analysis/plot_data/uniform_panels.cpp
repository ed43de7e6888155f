#include "plot_data/uniform_panels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rules/naming.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline plot_data {
namespace {

struct PanelContent {
  /// Empty if the panel varies.
  std::string sentence{};
  bool has_values = true;
};

/// The finite values of a quantity over the pixels.
struct PixelRange {
  double min = kInfinity, max = -kInfinity;
  std::size_t count = 0;

  PixelRange(const MapPlotData& data, const std::function<double(const Pixel&)>& of) {
    for (const Pixel& pixel : data.pixels) {
      const double value = of(pixel);
      if (!std::isfinite(value)) continue;
      min = std::min(min, value);
      max = std::max(max, value);
      ++count;
    }
  }
  [[nodiscard]] bool varies(double tolerance) const {
    return count > 0 && max - min > tolerance * std::abs(max);
  }
};

/// A number does not vary if it agrees to three digits, or if less than `min_share` of the pixels
/// have it.
PanelContent number_content(const MapPlotData& data, const std::function<double(const Pixel&)>& of,
                            const std::string& subject, const std::string& if_none,
                            double min_share = 0.005) {
  const PixelRange range(data, of);
  if (range.count == 0) return {if_none, false};
  const std::size_t all = data.pixels.size();
  if (range.varies(5e-3) &&
      static_cast<double>(range.count) >= min_share * static_cast<double>(all))
    return {};
  return {fmt::format("{} is {} {}.", subject, span_text(range.min, range.max, 3),
                      range.count == all ? "in every cell" : "wherever there is one")};
}

/// Whether a label, given as a number, is the same in every pixel.
bool is_uniform(const MapPlotData& data, const std::function<double(const Pixel&)>& label) {
  return !PixelRange(data, label).varies(0);
}

PanelContent class_content(const MapPlotData& data) {
  const auto label = [](const Pixel& pixel) {
    return is_stable(pixel.stability) && pixel.end != Endpoint::none
               ? -static_cast<int>(pixel.end)
               : static_cast<int>(pixel.stability);
  };
  const PixelRange radius(data, [](const Pixel& pixel) { return pixel.numbers[Pixel::radius]; });
  // Over one range, the panel also shows how the radius varies.
  const bool is_curve =
      std::ranges::count_if(data.axes, [](const Axis& axis) { return axis.count > 1; }) < 2;
  if (!is_uniform(data, label) || (is_curve && radius.varies(1e-3))) return {};
  if (radius.count == 0) return {"No cell has an equilibrium.", false};
  return {fmt::format("The predicted class is the same in every cell, with radius {}.",
                      span_text(radius.min, radius.max, 3))};
}

PanelContent behaviour_content(const MapPlotData& data) {
  const auto label = [](const Pixel& pixel) {
    if (pixel.behaviour == Behaviour::unbounded && !std::isnan(pixel.numbers[Pixel::order]))
      return -1;
    if (pixel.numbers[Pixel::repelled] > 0.5F) return -2;
    if (pixel.behaviour == Behaviour::converges)
      return static_cast<int>(kBehaviourCount) + pixel.period;
    return pixel.period > 0 ? -2 - pixel.period : static_cast<int>(pixel.behaviour);
  };
  return {is_uniform(data, label) ? "The behaviour is the same in every cell." : ""};
}

PanelContent content_of(const MapPlotData& data, MapPanelKind panel) {
  const auto number = [](Pixel::Number which) {
    return [which](const Pixel& pixel) { return pixel.numbers[which]; };
  };
  const auto exponential = [](Pixel::Number which) {
    return [which](const Pixel& pixel) { return std::exp(pixel.numbers[which]); };
  };
  switch (panel) {
    case MapPanelKind::stability:
      return class_content(data);
    case MapPanelKind::behaviour:
      return behaviour_content(data);
    case MapPanelKind::exponent:
      // On a family of neutral cycles the exponent is rounding error, which is no variation.
      return number_content(
          data,
          [](const Pixel& pixel) {
            const float exponent = pixel.numbers[Pixel::lyapunov];
            return std::abs(exponent) < 1e-9F ? 0.0F : exponent;
          },
          "The largest Lyapunov exponent", "No orbit has a finite Lyapunov exponent.");
    case MapPanelKind::speed_up:
      return number_content(
          data, finite_speed_up,
          "The speed-up over " + data.map.space().gradient_method->reference_rate_name(),
          std::ranges::any_of(data.pixels, has_zero_rate)
              ? "Convergence is faster than linear, so there is no rate to plot."
              : "No orbit has a rate below 1.");
    case MapPanelKind::order:
      return number_content(data, number(Pixel::order), "The order of convergence",
                            "No orbit is superlinear.", 0.15);
    case MapPanelKind::rate:
      // Rates close to 1 differ in how many steps they take.
      if (PixelRange(data, [](const Pixel& pixel) {
            return 1 - pixel.numbers[Pixel::rate];
          }).varies(5e-3))
        return {};
      return number_content(data, number(Pixel::rate), "The rate", "No orbit has a rate below 1.");
    case MapPanelKind::cost: {
      if (!data.map.costing()) {
        return number_content(data, exponential(Pixel::log_cost), "The number of gradients",
                              "No orbit meets the tolerance.");
      }
      const std::string tolerance = tolerance_text(data.map.costing()->tolerance);
      return number_content(data, exponential(Pixel::log_cost),
                            "The mean number of steps to " + tolerance,
                            "In every cell some run misses " + tolerance + ".");
    }
    case MapPanelKind::cost_ratio:
      return number_content(
          data, exponential(Pixel::log_cost_ratio),
          "The ratio of the steps to those of " + rules::describe(*data.map.costing()->against),
          "No cell has a cost for both rules.");
    case MapPanelKind::rotation:
      return number_content(
          data, number(Pixel::rotation), "The rotation number",
          "The map does not go round once with its angle, so it has no rotation number.");
    case MapPanelKind::certified:
      if (!is_uniform(data, [](const Pixel& pixel) { return static_cast<int>(pixel.certified); }))
        return {};
      return {data.pixels[0].certified == Certified::none ? "Nothing could be proved of any cell."
                                                          : "The same is proved of every cell."};
    case MapPanelKind::basins:
      return {data.attractors.empty() ? "No start reaches an attractor." : "",
              !data.attractors.empty()};
    case MapPanelKind::radius:
      return number_content(data, number(Pixel::radius), "The spectral radius",
                            "No cell has a spectral radius.");
  }
  return {};
}

}  // namespace

bool has_zero_rate(const Pixel& pixel) {
  // The pixel holds the mean over its cells.
  return pixel.numbers[Pixel::speed_up] > Pixel::kInfiniteSpeedUp * 1e-15;
}

float finite_speed_up(const Pixel& pixel) {
  const float value = pixel.numbers[Pixel::speed_up];
  return value > 1e-6F && !has_zero_rate(pixel) ? value : NAN;
}

bool has_varying_panel(const MapPlotData& data) {
  return std::ranges::any_of(
      data.panels, [&](MapPanelKind panel) { return content_of(data, panel).sentence.empty(); });
}

std::vector<std::string> drop_uniform_panels(MapPlotData& data) {
  const bool diverges_in_part = !is_uniform(data, &Pixel::diverges);
  std::vector<MapPanelKind> varying, with_values;
  std::vector<std::string> sentences;
  for (const MapPanelKind panel : data.panels) {
    const auto [sentence, has_values] = content_of(data, panel);
    if (has_values) with_values.push_back(panel);
    // The first panel is drawn even if it has one value, to show which cells diverge.
    if (sentence.empty() || (diverges_in_part && panel == data.panels.front())) {
      varying.push_back(panel);
    } else {
      sentences.push_back(sentence);
    }
  }
  if (with_values.empty()) with_values.push_back(data.panels.front());
  data.panels = varying.empty() ? with_values : varying;
  return sentences;
}

}  // namespace stepdyn::detail::inline plot_data
