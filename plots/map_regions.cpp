// The panels of a stability map that show named regions.

#include <algorithm>
#include <map>

#include "map_panels.hpp"
#include "orbits/orbit.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {
namespace {

using detail::Pixel;

/// The commonest periods, in increasing order. Each gets a colour of its own.
std::vector<std::uint16_t> main_periods(const std::vector<Pixel>& pixels, std::size_t max_count) {
  std::map<std::uint16_t, std::size_t> counts;
  for (const Pixel& pixel : pixels) {
    if (pixel.behaviour == Behaviour::periodic) ++counts[pixel.period];
  }
  std::vector<std::uint16_t> periods;
  for (const auto& [period, count] : counts) periods.push_back(period);
  std::stable_sort(periods.begin(), periods.end(),
                   [&](auto a, auto b) { return counts[a] > counts[b]; });
  periods.resize(std::min(max_count, periods.size()));
  std::sort(periods.begin(), periods.end());
  return periods;
}

}  // namespace

MapPanel stability_panel(const MapPixels& pixels) {
  MapPanel panel = pixels.empty_panel("Predicted class of the equilibrium", {"spectral radius"});
  const auto codes = pixels.values([&](const Pixel& pixel) {
    // The legend lists ε → 0, ε → ∞, then the classes, with Stability::none last.
    if (is_stable(pixel.stability) && pixel.end != detail::Endpoint::none) {
      return pixel.end == detail::Endpoint::zero ? panel.regions.define(0, "ε → 0", "#AACC88")
                                                 : panel.regions.define(1, "ε → ∞", "#66C2A5");
    }
    const std::size_t order = 2 + (static_cast<std::size_t>(pixel.stability) + 6) % 7;
    if (panel.regions.is_defined(order)) return static_cast<float>(order);
    return panel.regions.define(order, label_for(pixel.stability), colour_of(pixel.stability));
  });
  if (!pixels.is_image()) panel.horizontals.emplace_back(1, guide());
  pixels.show_regions(panel, "class", codes, pixels.values(Pixel::radius));
  return panel;
}

MapPanel behaviour_panel(const MapPixels& pixels) {
  constexpr std::array kPeriodColours{"#332288", "#117733", "#44AA99", "#999933"};
  constexpr std::array kColours{"",        "#B5DBF2", "#AA4499", "#EEDD99", "#DD8090", "#882255",
                                "#222222", kPaleGrey, "#B5DBF2", "#E8A06A", "#E3F0FA", "#DD8090"};
  constexpr std::array kStepPeriodColours{"#7FB8DD", "#88CCAA", "#C4BCE8", "#F7CE8A", "#D3B9A0"};
  const std::vector<std::uint16_t> periods =
      main_periods(pixels.data.pixels, kPeriodColours.size());
  MapPanel panel = pixels.empty_panel("What the orbit does", {""});
  const auto codes = pixels.values([&](const Pixel& pixel) {
    const auto kind = static_cast<std::size_t>(pixel.behaviour);
    const auto rank = static_cast<std::size_t>(
        std::find(periods.begin(), periods.end(), pixel.period) - periods.begin());
    // The legend lists the equilibrium, the main periods, the other behaviours, then these two.
    constexpr std::size_t kEnd = kColours.size() + kPeriodColours.size();
    if (pixel.behaviour == Behaviour::unbounded && !std::isnan(pixel.numbers[Pixel::order]))
      return panel.regions.define(kEnd, "superlinear", "#88CCAA");
    if (pixel.numbers[Pixel::repelled] > 0.5F)
      return panel.regions.define(kEnd + 1, "stuck on a repeller", kVermilion);
    if (pixel.behaviour == Behaviour::converges && pixel.period > 0) {
      const std::size_t shade = std::min<std::size_t>(pixel.period, kStepPeriodColours.size());
      if (panel.regions.is_defined(kEnd + 1 + shade)) return static_cast<float>(kEnd + 1 + shade);
      return panel.regions.define(kEnd + 1 + shade,
                                  shade < kStepPeriodColours.size()
                                      ? detail::convergence_text(pixel.behaviour, pixel.period)
                                      : "converges, steps of a longer period",
                                  kStepPeriodColours.at(shade - 1));
    }
    const bool is_main = rank < periods.size();
    const std::size_t other =
        pixel.behaviour == Behaviour::equilibrium ? 0 : kind + kPeriodColours.size();
    const std::size_t order = is_main ? 1 + rank : other;
    if (panel.regions.is_defined(order)) return static_cast<float>(order);
    if (is_main)
      return panel.regions.define(order, fmt::format("period {}", pixel.period),
                                  kPeriodColours.at(rank));
    const std::string label(pixel.period > 0 ? "other periods" : name(pixel.behaviour));
    return panel.regions.define(order, label, kColours.at(kind));
  });
  std::vector<float> heights;
  if (!pixels.is_image()) {
    // One row for each behaviour that occurs, from the top in the legend's order.
    std::vector<float> rows(panel.regions.size());
    float row = 0;
    for (std::size_t order = 0; order < rows.size(); ++order) {
      if (!panel.regions.is_defined(order)) continue;
      rows[order] = --row;
      panel.row_names.emplace_back(row, panel.regions[order].label);
    }
    panel.y = {"", false, Range(row - 0.4, -0.1), {{row - 0.4, " "}}, false};
    for (const float code : codes) heights.push_back(rows[static_cast<std::size_t>(code)]);
  }
  pixels.show_regions(panel, "behaviour", codes, heights);
  if (!pixels.is_image()) panel.legend.clear();
  return panel;
}

MapPanel certified_panel(const MapPixels& pixels) {
  constexpr std::array kColours{"#444444", "#E8A06A", kBlue, "#B5DBF2"};
  MapPanel panel = pixels.empty_panel("Proved over each whole cell", {"", false, Range(-0.5, 3.5)});
  const auto codes = pixels.values([&](const Pixel& pixel) {
    const auto code = static_cast<std::size_t>(pixel.certified);
    if (panel.regions.is_defined(code)) return static_cast<float>(code);
    const std::string label(code == 0 ? "open" : name(pixel.certified));
    return panel.regions.define(code, label, kColours.at(code));
  });
  if (!pixels.is_image()) panel.y.numbered = false;
  pixels.show_regions(panel, "certified", codes, codes);
  return panel;
}

}  // namespace stepdyn::plots
