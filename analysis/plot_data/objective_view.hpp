// A picture of a function of one or two variables, behind the paths of solvers.
#pragma once

#include <array>

#include "plot_data/thinning.hpp"

namespace stepdyn::detail::inline plot_data {

/// The first points of a run and its last, as (x, f) for one variable or (x, y) for two.
struct SolverPath {
  static constexpr std::size_t kMaxPoints = 2000;

  void add(const Iterate& row);

  PlanePoints points;
  /// The value of f at each.
  std::vector<double> values;
};

struct ObjectiveView {
  /// The labels and the ranges of the two axes.
  std::array<std::string, 2> labels;
  std::array<std::pair<double, double>, 2> ranges;
  /// The graph of f, or its contour lines.
  PlanePoints lines;
  bool is_graph = false;
};

/// The view holds the start, and the points of the paths at which f is not far above its first
/// value. The objective must have one or two variables.
ObjectiveView view_of(const Objective& objective, const std::vector<SolverPath>& paths);

}  // namespace stepdyn::detail::inline plot_data
