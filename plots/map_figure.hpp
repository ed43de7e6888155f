#pragma once

#include <stepdyn/boundary.hpp>

#include "figure.hpp"
#include "sweeps/raster.hpp"

namespace stepdyn::plots {

enum class MapPanel : std::uint8_t { stability, behaviour, exponent, speed_up };

/// Images over two ranges, and curves over one.
Figure map_figure(const std::string& heading, const std::vector<Axis>& axes,
                  const detail::Raster& raster, const std::vector<BoundaryCurve>& boundaries,
                  const std::vector<MapPanel>& panels);

}  // namespace stepdyn::plots
