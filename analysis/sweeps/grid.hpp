#pragma once

#include <vector>

#include "dynamics/finder.hpp"

namespace stepdyn::detail::inline sweeps {

class GridEquilibria;

/// A map's parameter values over one or two axes. Cells are numbered with the last axis fastest.
class Grid {
 public:
  static constexpr std::size_t kMaxCells = std::size_t{1} << 32U;

  /// Throws an InputError for a bad axis, a value out of range, or a parameter with no value.
  Grid(const Map& map, std::vector<Axis> axes, std::size_t max_cells = kMaxCells);
  /// A grid over the variables of the initial state, which for an ε map are `older` and `newer`.
  static Grid of_starts(const Map& map, std::vector<Axis> axes);

  [[nodiscard]] bool is_of_starts() const { return is_of_starts_; }
  /// The name of each entry of a point().
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
  [[nodiscard]] std::vector<std::size_t> shape() const {
    std::vector<std::size_t> sides;
    for (const Axis& axis : axes_) sides.push_back(axis.count);
    return sides;
  }
  /// Which of the map's parameters an axis sweeps.
  [[nodiscard]] std::size_t parameter(std::size_t axis) const { return swept_[axis]; }

  /// A cell's index along one axis, and the parameter's value there.
  [[nodiscard]] std::size_t index(std::size_t cell, std::size_t axis) const {
    return axis + 1 == axes_.size() ? cell % axes_.back().count : cell / axes_.back().count;
  }
  [[nodiscard]] double value(std::size_t cell, std::size_t axis) const {
    return along(axis, index(cell, axis));
  }
  /// The i-th value of an axis, rounded if its parameter is an integer.
  [[nodiscard]] double along(std::size_t axis, std::size_t i) const {
    return i < values_[axis].size() ? values_[axis][i] : compute(axis, i);
  }
  /// All the parameters at one cell.
  [[nodiscard]] std::vector<double> point(std::size_t cell) const;
  /// The points of the cells from `first` up to `end`, or the first kLanes of them.
  [[nodiscard]] ParameterBatch points(std::size_t first, std::size_t end) const;
  /// The same, with seeds for Newton's method if the map is a user's system.
  [[nodiscard]] ParameterBatch block(std::size_t first, std::size_t end) const;
  [[nodiscard]] std::size_t blocks() const { return (size_ + kLanes - 1) / kLanes; }
  /// Null unless the map is a user's system and the grid is too large to search every cell in full.
  [[nodiscard]] GridEquilibria* equilibria() const;

 private:
  Grid(std::vector<Parameter> parameters, const std::string& owner, std::vector<Axis> axes,
       std::size_t max_cells);

  [[nodiscard]] double compute(std::size_t axis, std::size_t i) const;

  bool is_of_starts_ = false;
  std::vector<std::string> names_;
  std::vector<Axis> axes_;
  std::vector<std::size_t> swept_;
  std::vector<bool> is_integer_;
  std::vector<double> fixed_;
  /// The cached values of each axis; empty for a very long axis.
  std::vector<std::vector<double>> values_;
  std::size_t size_ = 1;
  /// Null unless the map is a user's system.
  std::shared_ptr<GridEquilibria> equilibria_;
};

}  // namespace stepdyn::detail::inline sweeps
