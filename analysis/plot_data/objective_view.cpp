#include "plot_data/objective_view.hpp"

#include <algorithm>

#include "io/interruption.hpp"
#include "objectives/objective_code.hpp"
#include "plot_data/contour.hpp"

namespace stepdyn::detail::inline plot_data {
namespace {

using ViewRange = std::pair<double, double>;

void include_in(ViewRange& interval, double value) {
  if (!std::isfinite(value)) return;
  interval = {std::min(interval.first, value), std::max(interval.second, value)};
}

ViewRange with_margin(const ViewRange& interval, double fraction) {
  const auto [lo, hi] = interval;
  if (!(lo <= hi)) return {-1, 1};
  const double margin = lo < hi ? fraction * (hi - lo) : std::max(1.0, std::abs(lo));
  return {lo - margin, hi + margin};
}

/// A nonmonotone method can leap far uphill, and a view of such a point would show nothing else.
std::array<ViewRange, 2> extent_of(const std::vector<SolverPath>& paths) {
  constexpr double kMaxRiseOverFall = 3;
  std::array<ViewRange, 2> extent{{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}}};
  for (const auto& [points, values] : paths) {
    if (values.empty()) continue;
    const double highest = values[0] + kMaxRiseOverFall * (values[0] - std::ranges::min(values));
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (k > 1 && !(values[k] <= highest)) continue;
      include_in(extent[0], points[k].first);
      include_in(extent[1], points[k].second);
    }
  }
  return extent;
}

double grid_point(const ViewRange& range, double index, std::size_t count) {
  return std::lerp(range.first, range.second, index / static_cast<double>(count - 1));
}

/// A user's own function may throw where no run went, which only leaves a gap in the figure.
double value_in_view(ObjectiveEvaluator& f, std::span<const double> x) {
  Interruption().check();
  std::array<double, 2> gradient{};
  try {
    return f.evaluate(x, std::span(gradient).first(x.size()));
  } catch (const std::exception&) {
    return NAN;
  }
}

void draw_graph(ObjectiveEvaluator& f, ObjectiveView& view) {
  constexpr std::size_t kPoints = 600;
  for (std::size_t i = 0; i < kPoints; ++i) {
    const std::array x{grid_point(view.ranges[0], static_cast<double>(i), kPoints)};
    view.lines.emplace_back(x[0], value_in_view(f, x));
    view.ranges[1].first = std::fmin(view.ranges[1].first, view.lines.back().second);
  }
  view.ranges[1] = with_margin(view.ranges[1], 0.1);
}

/// The levels are quantiles of f over the view, so the lines are spread over it at any scale of f.
void draw_contours(ObjectiveEvaluator& f, std::size_t side, ObjectiveView& view) {
  constexpr int kLevels = 12;
  const auto point_at = [&](double column, double row) {
    return std::array{grid_point(view.ranges[0], column, side),
                      grid_point(view.ranges[1], row, side)};
  };
  std::vector<double> values;
  std::vector<double> sorted;
  for (std::size_t row = 0; row < side; ++row) {
    for (std::size_t column = 0; column < side; ++column) {
      values.push_back(
          value_in_view(f, point_at(static_cast<double>(column), static_cast<double>(row))));
      if (std::isfinite(values.back())) sorted.push_back(values.back());
    }
  }
  std::ranges::sort(sorted);
  for (int i = 1; i <= kLevels && !sorted.empty(); ++i) {
    const double share = std::pow(i / (kLevels + 0.5), 2);
    const double level =
        sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size()))];
    const double unit = level > sorted[0] ? level - sorted[0] : 1;
    std::vector<float> above;
    for (const double value : values) above.push_back(static_cast<float>((value - level) / unit));
    for (const auto& [column, row] : zero_contour(above, side)) {
      const auto [x, y] = point_at(column, row);
      view.lines.emplace_back(x, y);
    }
  }
}

}  // namespace

void SolverPath::add(const Iterate& row) {
  if (points.size() == kMaxPoints) {
    points.pop_back();
    values.pop_back();
  }
  values.push_back(row.f.value_or(NAN));
  points.emplace_back(row.x[0], row.x.size() == 1 ? values.back() : row.x[1]);
}

ObjectiveView view_of(const Objective& objective, const std::vector<SolverPath>& paths) {
  const bool is_graph = objective.size() == 1;
  const std::array<ViewRange, 2> extent = extent_of(paths);
  ObjectiveView view{
      {objective.variable_name(0), is_graph ? "f" : objective.variable_name(1)},
      {with_margin(extent[0], 0.2), is_graph ? extent[1] : with_margin(extent[1], 0.2)},
      {},
      is_graph};
  const std::unique_ptr<ObjectiveEvaluator> f = evaluator_of(objective);
  // A user's own function may be slow.
  const std::size_t side = objective.code().has_own_gradient ? 81 : 241;
  is_graph ? draw_graph(*f, view) : draw_contours(*f, side, view);
  return view;
}

}  // namespace stepdyn::detail::inline plot_data
