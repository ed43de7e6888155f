#include "sweeps/grid.hpp"

#include <fmt/format.h>

#include "rules/parameters.hpp"
#include "sweeps/grid_equilibria.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline sweeps {

Grid::Grid(const Map& map, std::vector<Axis> axes, std::size_t max_cells)
    : Grid(map.parameters(), map.name(), std::move(axes), max_cells) {
  // A space's constraints are bounds, so they hold everywhere if they hold at both corners.
  map.space().check(point(0));
  map.space().check(point(size_ - 1));
  if (map.space().has_search_box() && map.space().has_fixed_points(1))
    equilibria_ = std::make_shared<GridEquilibria>(map, *this);
}

Grid::Grid(std::vector<Parameter> parameters, const std::string& owner, std::vector<Axis> axes,
           std::size_t max_cells)
    : axes_(std::move(axes)) {
  if (axes_.empty() || axes_.size() > 2) {
    throw InputError(
        fmt::format("a sweep needs one or two ranges (LO:HI:N), not {}", axes_.size()));
  }
  if (axes_.size() == 2 && axes_[0].name == axes_[1].name) {
    throw InputError(axes_[0].name + " is swept twice");
  }
  for (const Parameter& parameter : parameters) names_.push_back(parameter.name);
  for (const Axis& axis : axes_) {
    axis.check();
    set_parameter(parameters, axis.name, axis.lo, owner);
    set_parameter(parameters, axis.name, axis.hi, owner);
    swept_.push_back(parameter_index(parameters, axis.name, owner));
    is_integer_.push_back(parameters[swept_.back()].whole);
    size_ *= axis.count;
  }
  if (size_ > max_cells) {
    throw InputError(fmt::format("the grid has {} cells, past the limit of {}", size_, max_cells));
  }
  fixed_ = parameter_values(parameters);

  constexpr std::size_t kMaxCachedValues = 1 << 18;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const std::size_t count = axes_[axis].count;
    std::vector<double>& values = values_.emplace_back(count <= kMaxCachedValues ? count : 0);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = compute(axis, i);
  }
}

Grid Grid::of_starts(const Map& map, std::vector<Axis> axes) {
  const std::vector<Parameter> variables = start_variables_of(map);
  std::vector<std::string> names;
  for (const Parameter& variable : variables) names.push_back(variable.name);
  for (const Axis& axis : axes) {
    if (std::ranges::count(names, axis.name) == 0)
      throw InputError(
          fmt::format("the start has no variable {}; it has {}", quote(axis.name), join(names)));
  }
  Grid grid(variables, map.name(), std::move(axes), kMaxCells);
  grid.is_of_starts_ = true;
  return grid;
}

double Grid::compute(std::size_t axis, std::size_t i) const {
  return is_integer_[axis] ? std::round(axes_[axis][i]) : axes_[axis][i];
}

std::vector<double> Grid::point(std::size_t cell) const {
  std::vector<double> result = fixed_;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) result[swept_[axis]] = value(cell, axis);
  return result;
}

GridEquilibria* Grid::equilibria() const {
  return size_ > GridEquilibria::kMaxCellsSearchedInFull ? equilibria_.get() : nullptr;
}

ParameterBatch Grid::points(std::size_t first, std::size_t end) const {
  ParameterBatch batch = ParameterBatch::single(fixed_);
  batch.count = std::min(kLanes, std::min(end, size_) - first);
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      batch.values[swept_[axis]][lane] = value(first + std::min(lane, batch.count - 1), axis);
    }
  }
  return batch;
}

ParameterBatch Grid::block(std::size_t first, std::size_t end) const {
  ParameterBatch batch = points(first, end);
  for (std::size_t lane = 0; equilibria_ && lane < batch.count; ++lane)
    batch.hints.push_back(equilibria_->seeds.near(*this, first + lane));
  return batch;
}

}  // namespace stepdyn::detail::inline sweeps
