#pragma once

#include <deque>
#include <map>
#include <mutex>

#include <stepdyn/sweep.hpp>

#include "fixed_points/newton_code.hpp"
#include "sweeps/grid.hpp"
#include "sweeps/newton_seeds.hpp"

namespace stepdyn::detail::inline sweeps {

/// Makes `fixed` the equilibrium that a cell shows.
void set_prediction(const FixedPoint& fixed, Cell& cell);

/// The equilibria of a user's system over a large grid, found by search_patch(). The patches depend
/// only on the grid's shape, so a cell's result does not depend on the tile that it is in. A patch
/// spans several tiles, and the latest ones are kept. Safe to share among threads.
class GridEquilibria {
 public:
  /// A grid of up to this many cells is cheap enough to run the full search in each.
  static constexpr std::size_t kMaxCellsSearchedInFull = 4096;

  GridEquilibria(const Map& map, const Grid& grid);

  /// The extra starts of the full search, on a grid of any size.
  NewtonSeeds seeds;

  /// Fills in the predictions of the cells from `first` on. `finder` is the full search.
  void predict(const Grid& grid, const Finder& finder, const Kernels& kernels, std::size_t first,
               std::span<Cell> cells);

 private:
  struct Solved {
    std::mutex mutex;
    /// Row by row, and empty until the patch has been searched.
    std::vector<Cell> cells;
  };
  /// A patch's row and column among the patches.
  using Place = std::array<std::size_t, 2>;

  /// The first cell of the i-th patch along an axis, and the patch that holds the i-th cell.
  [[nodiscard]] std::size_t edge(std::size_t axis, std::size_t i) const;
  [[nodiscard]] std::size_t patch_of(std::size_t axis, std::size_t i) const;
  std::shared_ptr<Solved> entry(const Place& place);
  std::vector<Cell> solve(const Grid& grid, const Finder& finder, const Kernels& kernels,
                          const Place& place);

  Map map_;
  /// The numbers of cells and of patches along each axis.
  std::array<std::size_t, 2> shape_, counts_{};
  std::once_flag is_compiled_;
  std::optional<NewtonCode> code_;

  std::mutex mutex_;
  std::map<Place, std::shared_ptr<Solved>> kept_;
  std::deque<Place> oldest_first_;
};

}  // namespace stepdyn::detail::inline sweeps
