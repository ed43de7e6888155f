#include "sweeps/raster.hpp"

#include <algorithm>
#include <cmath>

#include "numbers/special.hpp"

namespace stepdyn::detail {
namespace {

template <class Counts>
std::size_t commonest(const Counts& counts) {
  return static_cast<std::size_t>(std::max_element(counts.begin(), counts.end()) - counts.begin());
}

}  // namespace

double speed_up(double rate, double lambda) {
  return std::log(rate) / std::log1p(-2 / (lambda + 1));
}

Raster::Raster(const Map& map, const Grid& grid) : grid_(grid), ratio_(map.rule().has_value()) {
  for (std::size_t axis = 0; axis < grid.axes().size(); ++axis) {
    shape_.push_back(std::min(grid.axes()[axis].count, kMostPixels));
    if (grid.parameter(axis) == 0) lambda_axis_ = axis;
  }
  if (ratio_) fixed_lambda_ = grid.point(0)[0];
  votes_.resize(shape_.size() == 2 ? shape_[1] : 1);
  pixels_.reserve(shape_[0] * votes_.size());
}

void Raster::add(std::size_t first, const std::vector<Cell>& cells) {
  const auto pixel = [&](std::size_t index, std::size_t axis) {
    const std::size_t count = grid_.axes()[axis].count;
    return count == shape_[axis] ? grid_.index(index, axis)
                                 : grid_.index(index, axis) * shape_[axis] / count;
  };
  for (const Cell& cell : cells) {
    if (pixel(first, 0) != column_) close_column();
    vote(votes_[shape_.size() == 2 ? pixel(first, 1) : 0], cell, first);
    ++classes.at(static_cast<std::size_t>(cell.stability));
    ++behaviours.at(static_cast<std::size_t>(cell.behaviour));
    if (++first == grid_.size()) close_column();
  }
}

void Raster::vote(Votes& votes, const Cell& cell, std::size_t index) const {
  ++votes.cells;
  ++votes.classes.at(static_cast<std::size_t>(cell.stability));
  ++votes.ends.at(ratio_ && cell.equilibrium == 0           ? 0
                  : ratio_ && cell.equilibrium == kInfinity ? 2
                                                            : 1);
  ++votes.behaviours.at(static_cast<std::size_t>(cell.behaviour));
  if (cell.behaviour == Behaviour::periodic) {
    if (votes.period_lead == 0) votes.period = cell.period;
    votes.period == cell.period ? ++votes.period_lead : --votes.period_lead;
  }
  const double lambda = lambda_axis_ ? grid_.value(index, *lambda_axis_) : fixed_lambda_;
  const std::array numbers{cell.radius, cell.lyapunov,
                           std::isnan(cell.rate) ? kMissing : speed_up(cell.rate, lambda)};
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (std::isnan(numbers[i])) continue;
    // One superstable cell must not take over its pixel's mean.
    votes.sums[i] += std::clamp(numbers[i], -40.0, 1e30);
    ++votes.terms[i];
  }
}

void Raster::close_column() {
  for (Votes& votes : votes_) {
    Pixel& pixel = pixels_.emplace_back();
    pixel.stability = static_cast<Stability>(commonest(votes.classes));
    pixel.end = static_cast<std::int8_t>(static_cast<int>(commonest(votes.ends)) - 1);
    pixel.behaviour = static_cast<Behaviour>(commonest(votes.behaviours));
    if (pixel.behaviour == Behaviour::periodic)
      pixel.period = static_cast<std::uint8_t>(votes.period);
    for (std::size_t i = 0; i < Pixel::count; ++i) {
      pixel.numbers[i] = static_cast<float>(
          2 * votes.terms[i] >= votes.cells ? votes.sums[i] / votes.terms[i] : kMissing);
    }
    votes = {};
  }
  ++column_;
}

}  // namespace stepdyn::detail
