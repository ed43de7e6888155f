// The panel of a map of basins.

#include <algorithm>
#include <numeric>

#include "map_panels.hpp"
#include "orbits/orbit.hpp"
#include "plot_data/states.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {
namespace {

/// A pale colour for a basin, and a dark one of the same hue for its attractor.
struct Shades {
  const char* basin;
  const char* attractor;
};
constexpr std::array<Shades, 7> kShades{{{"#B5DBF2", "#003A66"},
                                         {"#F7CE8A", "#8A3000"},
                                         {"#A9DDB8", "#004D29"},
                                         {"#EBB3D3", "#771155"},
                                         {"#F3EE9A", "#5C5400"},
                                         {"#C4BCE8", "#332288"},
                                         {"#D3B9A0", "#442200"}}};

/// What a method does, and at which point or on which set.
std::string limit_label(const Attractor& attractor) {
  constexpr std::size_t kMaxShown = 3;
  const Orbit& orbit = attractor.orbit;
  std::vector<std::string> values;
  for (const double value : std::span(orbit.x).first(std::min(orbit.x.size(), kMaxShown)))
    values.push_back(fmt::format("{:.5g}", value));
  if (orbit.x.size() > kMaxShown) values.emplace_back("…");
  const std::string place =
      attractor.states.size() > 1
          ? "a set of points"
          : fmt::format(fmt::runtime(values.size() > 1 ? "({})" : "{}"), detail::join(values));
  return (orbit.behaviour == Behaviour::converges ? "converges to " : "no minimum at ") + place +
         (orbit.period > 1 ? fmt::format(", steps of period {}", *orbit.period) : "");
}

std::string label_of(const detail::MapPlotData& data, std::size_t index) {
  const Attractor& attractor = data.attractors[index];
  double cells = 1;
  for (const Axis& axis : data.axes) cells *= static_cast<double>(axis.count);
  const detail::Endpoint end = data.map.space().endpoint_at(attractor.states[0][0]);
  const std::size_t period = attractor.orbit.period.value_or(0);
  return fmt::format("{}: {}, {}", index + 1,
                     detail::has_converged(attractor.orbit.behaviour) ? limit_label(attractor)
                     : period == 1 && end != detail::Endpoint::none
                         ? (end == detail::Endpoint::zero ? "ε → 0" : "ε → ∞")
                     : period > 1 ? fmt::format("period {}", period)
                                  : std::string(name(attractor.orbit.behaviour)),
                     detail::percent_text(static_cast<double>(attractor.cells) / cells));
}

}  // namespace

MapPanel basins_panel(const MapPixels& pixels) {
  const detail::MapPlotData& data = pixels.data;
  const std::vector<Attractor>& attractors = data.attractors;
  // The largest basins get shades of their own.
  std::vector<std::size_t> shaded(attractors.size());
  std::iota(shaded.begin(), shaded.end(), 0);
  std::ranges::stable_sort(shaded, std::greater(),
                           [&](std::size_t i) { return attractors[i].cells; });
  shaded.resize(std::min(shaded.size(), kShades.size()));
  std::ranges::sort(shaded);
  const auto rank_of = [&](std::size_t index) {
    return static_cast<std::size_t>(std::ranges::find(shaded, index) - shaded.begin());
  };

  const std::size_t others = shaded.size();
  MapPanel panel = pixels.empty_panel(
      "Attractors on their basins",
      {"",
       false,
       Range(-0.7, static_cast<double>(others) + (data.map.objective() ? 3.7 : 2.7)),
       {},
       false});
  panel.labels_regions = false;
  for (std::size_t rank = 0; rank < others; ++rank)
    panel.regions.define(rank, label_of(data, shaded[rank]), kShades.at(rank).basin);
  const auto codes = pixels.values([&](const detail::Pixel& pixel) {
    const bool escapes = pixel.behaviour == Behaviour::unbounded;
    const std::size_t code = pixel.attractor > 0
                                 ? rank_of(pixel.attractor - 1U)
                                 : others + (escapes                                  ? 1
                                             : detail::has_converged(pixel.behaviour) ? 3
                                                                                      : 2);
    if (!panel.regions.is_defined(code)) {
      constexpr std::array kLabels{"other attractors", "unbounded", "no attractor found",
                                   "stops at no attractor"};
      constexpr std::array kColours{"#CFCFB8", "#F4F4F4", "#999999", "#555555"};
      panel.regions.define(code, kLabels.at(code - others), kColours.at(code - others));
    }
    return static_cast<float>(code);
  });
  pixels.show_regions(panel, "basins", codes, codes);

  for (std::size_t i = 0; i < attractors.size(); ++i) {
    Points points = detail::projection(data, attractors[i]);
    for (auto& [x, y] : points) {
      x = panel.x.at(x);
      y = pixels.is_image() ? panel.y.at(y) : static_cast<double>(rank_of(i)) + 0.35;
    }
    const bool is_limit = detail::has_converged(attractors[i].orbit.behaviour);
    const bool is_set = is_limit && attractors[i].states.size() > 1;
    const bool is_cycle = attractors[i].orbit.period || is_limit;
    if (is_cycle && !is_set) panel.series.push_back({points, dots("#FFFFFF", 1.3)});
    panel.series.push_back(
        {points, dots(rank_of(i) < others ? kShades.at(rank_of(i)).attractor : "#000000",
                      is_set     ? 0.4
                      : is_cycle ? 1.0
                                 : 0.1)});
  }
  return panel;
}

}  // namespace stepdyn::plots
