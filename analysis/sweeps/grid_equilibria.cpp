#include "sweeps/grid_equilibria.hpp"

#include <algorithm>

#include "fixed_points/patch_search.hpp"

namespace stepdyn::detail::inline sweeps {
namespace {

constexpr std::size_t kPatchSide = 32;
constexpr std::size_t kCellsPerPatch = kPatchSide * kPatchSide;
/// On a wide grid the patches are flatter, so that a row of them has at most this many cells.
constexpr std::size_t kCellsPerRowOfPatches = 1 << 16;
/// Enough for two such rows, since tiles are computed nearly in order.
constexpr std::size_t kKeptPatches = 2 * kCellsPerRowOfPatches / kCellsPerPatch + 8;

}  // namespace

void set_prediction(const FixedPoint& fixed, Cell& cell) {
  cell.equilibrium = fixed.state[0];
  cell.mu_re = fixed.spectrum.values[0].real();
  cell.mu_im = fixed.spectrum.values[0].imag();
  cell.radius = fixed.spectrum.radius;
  cell.stability = fixed.spectrum.stability;
}

GridEquilibria::GridEquilibria(const Map& map, const Grid& grid)
    : seeds(map), map_(map), shape_(shape_of(grid)) {
  const std::size_t tallest = std::max(kPatchSide, kCellsPerPatch / shape_[1]);
  const std::size_t height =
      std::clamp<std::size_t>(kCellsPerRowOfPatches / shape_[1], 1, std::min(tallest, shape_[0]));
  const std::size_t width = kCellsPerPatch / height;
  counts_ = {(shape_[0] + height - 1) / height, (shape_[1] + width - 1) / width};
}

std::size_t GridEquilibria::edge(std::size_t axis, std::size_t i) const {
  return (i * shape_[axis] + counts_[axis] - 1) / counts_[axis];
}

std::size_t GridEquilibria::patch_of(std::size_t axis, std::size_t i) const {
  return i * counts_[axis] / shape_[axis];
}

std::shared_ptr<GridEquilibria::Solved> GridEquilibria::entry(const Place& place) {
  const std::scoped_lock lock(mutex_);
  if (const auto kept = kept_.find(place); kept != kept_.end()) return kept->second;
  if (kept_.size() == kKeptPatches) {
    kept_.erase(oldest_first_.front());
    oldest_first_.pop_front();
  }
  oldest_first_.push_back(place);
  return kept_[place] = std::make_shared<Solved>();
}

std::vector<Cell> GridEquilibria::solve(const Grid& grid, const Finder& finder,
                                        const Kernels& kernels, const Place& place) {
  std::call_once(is_compiled_, [&] { code_.emplace(map_, 1, Effort::sweep); });
  const std::size_t top = edge(0, place[0]), left = edge(1, place[1]);
  Patch patch{.rows = edge(0, place[0] + 1) - top, .columns = edge(1, place[1] + 1) - left};
  const auto in_grid = [&](std::size_t cell) {
    return (top + cell / patch.columns) * shape_[1] + left + cell % patch.columns;
  };
  std::vector<Cell> cells(patch.rows * patch.columns);
  std::vector<double> point = grid.point(0);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    for (std::size_t axis = 0; axis < grid.axes().size(); ++axis)
      point[grid.parameter(axis)] = grid.value(in_grid(cell), axis);
    patch.points.insert(patch.points.end(), point.begin(), point.end());
  }
  // The anchors are the corners, and the nodes of the seeds' lattice.
  patch.anchors = {0, patch.columns - 1, cells.size() - patch.columns, cells.size() - 1};
  for (const std::size_t row : NewtonSeeds::nodes_along(shape_[0])) {
    if (patch_of(0, row) != place[0]) continue;
    for (const std::size_t column : NewtonSeeds::nodes_along(shape_[1])) {
      if (patch_of(1, column) == place[1])
        patch.anchors.push_back((row - top) * patch.columns + column - left);
    }
  }
  patch.hints = [&](std::size_t cell) { return seeds.near(grid, in_grid(cell)); };

  const auto roots = search_patch(map_, *code_, finder, kernels, patch);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (const FixedPoint* const shown = principal_equilibrium(roots[cell], map_.space()))
      set_prediction(*shown, cells[cell]);
  }
  return cells;
}

void GridEquilibria::predict(const Grid& grid, const Finder& finder, const Kernels& kernels,
                             std::size_t first, std::span<Cell> cells) {
  // The first pass leaves out the patches that other threads are searching, and the second waits.
  for (const bool waits : {false, true}) {
    for (std::size_t done = 0; done < cells.size();) {
      const std::size_t row = (first + done) / shape_[1], column = (first + done) % shape_[1];
      const Place place{patch_of(0, row), patch_of(1, column)};
      const std::size_t left = edge(1, place[1]), right = edge(1, place[1] + 1);
      const std::span<Cell> run =
          cells.subspan(done, std::min(right - column, cells.size() - done));
      done += run.size();

      const std::shared_ptr<Solved> solved = entry(place);
      std::unique_lock lock(solved->mutex, std::try_to_lock);
      if (!lock && !waits) continue;
      if (!lock) lock.lock();
      if (solved->cells.empty()) solved->cells = solve(grid, finder, kernels, place);
      const std::size_t offset = (row - edge(0, place[0])) * (right - left) + column - left;
      if (waits) std::copy_n(&solved->cells[offset], run.size(), run.begin());
    }
  }
}

}  // namespace stepdyn::detail::inline sweeps
