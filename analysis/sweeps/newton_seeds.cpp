#include "sweeps/newton_seeds.hpp"

#include <set>

#include "sweeps/grid.hpp"

namespace stepdyn::detail::inline sweeps {
namespace {

constexpr std::size_t kNodesPerAxis = 17;
/// The seeds of four nodes must fit in one batch of kLanes.
constexpr std::size_t kMaxSeedsPerNode = 15;

}  // namespace

std::array<std::size_t, 2> shape_of(const Grid& grid) {
  return {grid.size() / grid.axes().back().count, grid.axes().back().count};
}

std::vector<std::size_t> NewtonSeeds::nodes_along(std::size_t count) {
  std::vector<std::size_t> indices(std::min(count, kNodesPerAxis));
  for (std::size_t i = 1; i < indices.size(); ++i)
    indices[i] = i * (count - 1) / (indices.size() - 1);
  return indices;
}

void NewtonSeeds::solve_lattice(const Grid& grid) {
  const std::array<std::size_t, 2> shape = shape_of(grid);
  const std::vector<std::size_t> rows = nodes_along(shape[0]), columns = nodes_along(shape[1]);
  counts_ = {rows.size(), columns.size()};
  nodes_.resize(counts_[0] * counts_[1]);
  const auto neighbours = [&](std::size_t node) {
    std::vector<std::size_t> all;
    if (node % counts_[1] > 0) all.push_back(node - 1);
    if ((node + 1) % counts_[1] > 0) all.push_back(node + 1);
    if (node >= counts_[1]) all.push_back(node - counts_[1]);
    if (node + counts_[1] < nodes_.size()) all.push_back(node + counts_[1]);
    return all;
  };
  const std::unique_ptr<Finder> finder = make_finder(map_, 1, Effort::sweep);
  std::set<std::size_t> pending;
  for (std::size_t node = 0; node < nodes_.size(); ++node) pending.insert(node);
  // When a node gains an equilibrium, its neighbours are solved again. This terminates, because the
  // number of equilibria at a node only grows, and is bounded.
  while (!pending.empty()) {
    const std::size_t node = pending.extract(pending.begin()).value();
    ParameterBatch points = ParameterBatch::single(
        grid.point(rows[node / counts_[1]] * shape[1] + columns[node % counts_[1]]));
    points.hints = {nodes_[node]};
    for (const std::size_t other : neighbours(node))
      std::ranges::copy(nodes_[other], std::back_inserter(points.hints[0]));
    FixedPoints found;
    finder->find(points, found);
    std::ranges::stable_sort(found[0], {},
                             [](const FixedPoint& fixed) { return fixed.spectrum.radius; });
    found[0].resize(std::min(found[0].size(), kMaxSeedsPerNode));
    if (found[0].size() <= nodes_[node].size()) continue;
    nodes_[node].clear();
    for (const FixedPoint& fixed : found[0]) nodes_[node].push_back(fixed.state);
    for (const std::size_t other : neighbours(node)) pending.insert(other);
  }
}

std::vector<State> NewtonSeeds::near(const Grid& grid, std::size_t cell) {
  std::call_once(is_solved_, [&] { solve_lattice(grid); });
  const std::array<std::size_t, 2> shape = shape_of(grid);
  const auto below = [&](std::size_t axis, std::size_t i) {
    return i * (counts_[axis] - 1) / std::max<std::size_t>(shape[axis] - 1, 1);
  };
  const std::size_t row = below(0, cell / shape[1]);
  const std::size_t column = below(1, cell % shape[1]);
  std::vector<State> states;
  for (std::size_t i = row; i < std::min(row + 2, counts_[0]); ++i) {
    for (std::size_t j = column; j < std::min(column + 2, counts_[1]); ++j)
      std::ranges::copy(nodes_[i * counts_[1] + j], std::back_inserter(states));
  }
  return states;
}

}  // namespace stepdyn::detail::inline sweeps
