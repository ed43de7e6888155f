#pragma once

#include <mutex>

#include "dynamics/finder.hpp"

namespace stepdyn::detail::inline sweeps {

class Grid;

/// The numbers of rows and columns of a grid. A grid with one axis is one row.
std::array<std::size_t, 2> shape_of(const Grid& grid);

/// Starting points for Newton's method: a system's equilibria on a coarse lattice of a grid's
/// cells. An equilibrium found at one node seeds the search at its neighbours, so each branch is
/// followed over the lattice. The seeds of a cell do not depend on the tile that it is in.
class NewtonSeeds {
 public:
  explicit NewtonSeeds(Map map) : map_(std::move(map)) {}

  /// The equilibria at the four nodes around a cell. The first call solves the whole lattice.
  std::vector<State> near(const Grid& grid, std::size_t cell);
  /// The indices of the nodes along an axis of `count` cells, in increasing order.
  static std::vector<std::size_t> nodes_along(std::size_t count);

 private:
  void solve_lattice(const Grid& grid);

  Map map_;
  std::once_flag is_solved_;
  /// The number of nodes along the first axis and along the last.
  std::array<std::size_t, 2> counts_{};
  std::vector<std::vector<State>> nodes_;
};

}  // namespace stepdyn::detail::inline sweeps
