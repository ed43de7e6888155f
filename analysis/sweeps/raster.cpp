#include "sweeps/raster.hpp"

#include <algorithm>
#include <cmath>

#include "dynamics/orbit_statistics.hpp"
#include "sweeps/costs.hpp"

namespace stepdyn::detail::inline sweeps {
namespace {

template <class Counts>
std::size_t most_frequent(const Counts& counts) {
  return static_cast<std::size_t>(std::max_element(counts.begin(), counts.end()) - counts.begin());
}

void count_labels(LabelCounts& counts, const Cell& cell) {
  ++counts.classes.at(static_cast<std::size_t>(cell.stability));
  ++counts.behaviours.at(static_cast<std::size_t>(cell.behaviour));
  ++counts.certified.at(static_cast<std::size_t>(cell.certified));
}

void add_to_tally(CellTally& tally, const Cell& cell, bool is_noise) {
  if (has_failed(cell.behaviour, cell.lyapunov) && tally.failed++ == 0)
    tally.first_failed = tally.cells;
  ++tally.cells;
  count_labels(tally, cell);
  if (is_stable(cell.stability) && cell.equilibrium > 0 && std::isfinite(cell.equilibrium)) {
    ++tally.stable_interior;
    if (cell.certified == Certified::attracts) ++tally.attracting_interior;
  }
  if (!std::isnan(cell.order)) {
    ++tally.superlinear;
    tally.orders = {std::min(tally.orders.first, cell.order),
                    std::max(tally.orders.second, cell.order)};
  }
  if (has_converged(cell.behaviour) && cell.period > 0) ++tally.step_periods[cell.period];
  if (cell.behaviour >= Behaviour::converges && !std::isnan(cell.rate))
    tally.rates = {std::min(tally.rates.first, cell.rate), std::max(tally.rates.second, cell.rate)};
  if (!std::isnan(cell.cost)) {
    ++tally.with_cost;
    tally.costs = {std::min(tally.costs.first, cell.cost), std::max(tally.costs.second, cell.cost)};
  }
  if (!std::isnan(cell.cost_ratio))
    ++(is_noise ? tally.within_noise : cell.cost_ratio < 1 ? tally.cheaper : tally.costlier);
}

bool has_period(Behaviour behaviour) {
  return behaviour == Behaviour::periodic || behaviour == Behaviour::converges;
}

/// Most of these numbers are NaN in most cells, and the logarithm of NaN is slow.
double log_unless_nan(double value) { return std::isnan(value) ? value : std::log(value); }

}  // namespace

Raster::Raster(const Map& map, const Grid& grid, std::int64_t steps)
    : grid_(grid),
      space_(map.space()),
      steps_(steps),
      starts_(map.costing() ? map.costing()->starts : 0),
      divergence_(map, steps),
      point_(grid.is_of_starts() ? checked_point(map) : grid.point(0)) {
  for (const Axis& axis : grid.axes()) shape_.push_back(std::min(axis.count, kMaxPixels));
  column_sums_.resize(shape_.size() == 2 ? shape_[1] : 1);
  pixels_.reserve(shape_[0] * column_sums_.size());
}

void Raster::add(std::size_t first, const std::vector<Cell>& cells) {
  const auto pixel = [&](std::size_t index, std::size_t axis) {
    const std::size_t count = grid_.axes()[axis].count;
    return count == shape_[axis] ? grid_.index(index, axis)
                                 : grid_.index(index, axis) * shape_[axis] / count;
  };
  for (const Cell& cell : cells) {
    if (pixel(first, 0) != column_) close_column();
    const bool is_noise = starts_ > 0 && is_within_noise(cell, starts_);
    add_to_pixel(column_sums_[shape_.size() == 2 ? pixel(first, 1) : 0], cell, first, is_noise);
    add_to_tally(tally, cell, is_noise);
    if (++first == grid_.size()) close_column();
  }
}

void Raster::add_to_pixel(PixelSums& totals, const Cell& cell, std::size_t index, bool is_noise) {
  ++totals.cells;
  count_labels(totals, cell);
  ++totals.ends.at(static_cast<std::size_t>(space_.endpoint_at(cell.equilibrium)));
  if (has_period(cell.behaviour)) totals.period.add(cell.period);
  totals.attractor.add(cell.attractor);
  const bool is_repelled = is_on_repeller(cell.period, cell.lyapunov, steps_);
  if (is_repelled) ++tally.on_repeller;
  for (std::size_t axis = 0; axis < shape_.size() && !grid_.is_of_starts(); ++axis)
    point_[grid_.parameter(axis)] = grid_.value(index, axis);
  // In a basin map a cell stands for one start, so only its own orbit's divergence counts.
  if (const std::optional<Divergence> found =
          grid_.is_of_starts() && !(cell.rate > 1)
              ? std::nullopt
              : divergence_.at(point_, cell.rate, cell.period)) {
    totals.diverges = true;
    tally.divergence.add(grid_, index, *found);
    count_labels(tally.diverging, cell);
  }
  const std::array numbers{
      cell.radius,
      cell.lyapunov,
      std::isnan(cell.rate) || space_.gradient_method == nullptr
          ? kMissing
          : std::log(cell.rate) / space_.gradient_method->log_reference_rate(point_),
      cell.order,
      log_unless_nan(cell.cost),
      log_unless_nan(cell.cost_ratio),
      is_noise ? 1.0 : 0.0,
      cell.rotation,
      is_repelled ? 1.0 : 0.0,
      cell.rate};
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (std::isnan(numbers[i])) continue;
    // One superstable cell must not take over its pixel's mean.
    totals.sums[i] += std::clamp(numbers[i], -40.0, Pixel::kInfiniteSpeedUp);
    ++totals.terms[i];
  }
}

void Raster::close_column() {
  for (PixelSums& totals : column_sums_) {
    Pixel& pixel = pixels_.emplace_back();
    pixel.stability = static_cast<Stability>(most_frequent(totals.classes));
    pixel.end = static_cast<Endpoint>(most_frequent(totals.ends));
    pixel.behaviour = static_cast<Behaviour>(most_frequent(totals.behaviours));
    pixel.certified = static_cast<Certified>(most_frequent(totals.certified));
    if (has_period(pixel.behaviour)) pixel.period = static_cast<std::uint16_t>(totals.period.label);
    pixel.attractor = static_cast<std::uint8_t>(totals.attractor.label);
    pixel.diverges = totals.diverges;
    for (std::size_t i = 0; i < Pixel::count; ++i) {
      pixel.numbers[i] = static_cast<float>(
          2 * totals.terms[i] >= totals.cells ? totals.sums[i] / totals.terms[i] : kMissing);
    }
    totals = {};
  }
  ++column_;
}

}  // namespace stepdyn::detail::inline sweeps
