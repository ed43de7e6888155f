// The equilibria of a user's system in a patch: a rectangle of neighbouring cells of a sweep.
//
// The cells share the work of a multistart search. Each runs a few of its starts, and a root that
// is found in any cell is continued from cell to cell for as far as it exists. The full search runs
// in a few given cells, in each cell with many roots or with fewer than a neighbour, and wherever a
// root has a multiplier near 1.
#pragma once

#include <functional>

#include "fixed_points/newton_code.hpp"

namespace stepdyn::detail::inline fixed_points {

/// Its cells are numbered row by row.
struct Patch {
  std::size_t rows = 0, columns = 0;
  /// The values of all parameters, for each cell in turn.
  std::vector<double> points{};
  /// The cells in which the full search always runs.
  std::vector<std::size_t> anchors{};
  /// Extra starts for the full search in a cell.
  std::function<std::vector<State>(std::size_t cell)> hints{};
};

/// The equilibria of each cell, in no particular order. `finder` is the full search. It and
/// `code` are for period 1 and Effort::sweep.
std::vector<std::vector<FixedPoint>> search_patch(const Map& map, const NewtonCode& code,
                                                  const Finder& finder, const Kernels& kernels,
                                                  const Patch& patch);

}  // namespace stepdyn::detail::inline fixed_points
