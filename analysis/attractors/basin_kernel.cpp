#include "attractors/basin_kernel.hpp"

#include <algorithm>

namespace stepdyn::detail::inline attractors {

std::vector<double> start_at(const Map& map, const Grid& grid, std::size_t cell) {
  return complete_start_of(map, grid.point(cell));
}

BasinKernel::BasinKernel(const Map& map, const CellKernel& kernel, const Grid& grid)
    : map_(map), kernel_(kernel), grid_(grid), point_(checked_point(map)) {
  ParameterBatch points = ParameterBatch::single(point_);
  kernel.predict(points, &predicted_);
}

std::vector<BasinRecord> BasinKernel::compute(std::size_t first, std::size_t end) const {
  end = std::min(end, grid_.size());
  std::vector<BasinRecord> records;
  for (std::size_t at = first; at < end; at += kLanes) {
    ParameterBatch points = ParameterBatch::single(point_);
    points.count = std::min(kLanes, end - at);
    std::vector<Lanes> starts(map_.dimension());
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::vector<double> start = start_at(map_, grid_, std::min(at + lane, end - 1));
      for (std::size_t i = 0; i < start.size(); ++i) starts[i][lane] = start[i];
    }
    std::array<Cell, kLanes> cells;
    cells.fill(predicted_);
    std::array<OrbitDetails, kLanes> lane_details;
    kernel_.observe(points, starts, cells.data(), lane_details.data());
    kernel_.predict_from_orbits(points, cells.data(), lane_details.data());
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      const OrbitDetails& details = lane_details[lane];
      records.push_back({cells[lane], details.last, details.remaining});
      if (details.at_endpoint) records.back().last.fill(details.last[0] > 1 ? kInfinity : 0);
    }
  }
  return records;
}

}  // namespace stepdyn::detail::inline attractors
