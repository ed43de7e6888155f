#include "spaces/system/system_space.hpp"

#include <algorithm>

#include "expr/evaluator.hpp"
#include "fixed_points/newton_search.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

SystemSpace::SystemSpace(const System& system) {
  entries_per_step = system.variables().size();
  const std::size_t inputs = system.program().inputs();
  const Exprs outputs = system.program()(symbols(inputs));
  const auto middle = outputs.begin() + static_cast<std::ptrdiff_t>(entries_per_step);
  code = MapCode({inputs, {outputs.begin(), middle}});
  auxiliaries = {inputs, {middle, outputs.end()}};

  title = system.name();
  explicit_map = this;
  // The exponents may be arbitrarily close, so the batch's advance() turns the tangent vector too.
  // It replaces one that vanishes only at the end of a chunk, and these steps align the new one.
  alignment_steps = entries_per_step > 1 ? kMaxChunkLength : 0;
  for (const Variable& variable : system.variables()) {
    coordinates.push_back({variable.name});
    columns_.push_back(variable.name);
  }
  columns_.insert(columns_.end(), system.auxiliaries().begin(), system.auxiliaries().end());
  measure_sizes(system);
}

void SystemSpace::measure_sizes(const System& system) {
  constexpr double kSmall = 1e-5;
  constexpr int kSteps = 200;
  std::vector<double> in;
  for (const Variable& variable : system.variables()) in.push_back(variable.start);
  for (const Parameter& parameter : system.parameters())
    in.push_back(parameter.value.value_or(kMissing));
  State largest{};
  for (int k = 0; k < kSteps; ++k) {
    for (std::size_t v = 0; v < entries_per_step; ++v)
      largest[v] = std::max(largest[v], std::abs(in[v]));
    std::ranges::copy(evaluate(code.step, in), in.begin());
  }
  for (std::size_t v = 0; v < entries_per_step; ++v) {
    // A variable that decays to 0, or starts there, has no scale of its own.
    const Variable& variable = system.variables()[v];
    if (variable.start != 0 && largest[v] < kSmall && std::abs(in[v]) > 1e-3 * largest[v])
      small_sizes_[variable.name] = largest[v];
  }
}

SearchScale SystemSpace::scale_of(const Variable& variable) const {
  SearchScale scale = ExplicitMap::scale_of(variable);
  if (const auto size = small_sizes_.find(variable.name); size != small_sizes_.end())
    scale = {std::min(scale.resolution, 0.02 * size->second),
             std::min(scale.stride, 4 * size->second)};
  return scale;
}

std::unique_ptr<Finder> SystemSpace::finder(const Map& map, std::size_t period, Effort effort,
                                            Isa isa) const {
  return make_newton_search(map, period, effort, isa);
}

double escape_bound(std::span<const double> start) {
  constexpr double kEscape = 1e12;
  return kEscape * std::max(1.0, largest_magnitude(start));
}

Classification classify_system_orbit(OrbitStatistics statistics, const MapCode& code,
                                     std::span<const double> point, std::span<const double> start) {
  statistics.circles = code.circles_at(point);
  statistics.may_shear = true;
  const Extent extent = hull(statistics.extents);
  State& scales = statistics.scales = {};
  for (std::size_t v = 0; v < start.size(); ++v)
    scales[v] = statistics.circles.is_angle(v)
                    ? statistics.circles.period[v]
                    : largest_magnitude(std::array{start[v], extent.lowest[v], extent.highest[v]});
  // A variable that holds only the rounding error of the others must not be magnified.
  const double min_scale = std::max(1e-9 * largest_magnitude(scales), 1e-300);
  for (double& scale : scales) scale = std::max(scale, min_scale);
  Classification result = classify(statistics);
  if (!code.is_circle_map(point)) return result;
  const auto period = static_cast<double>(result.period);
  const double turns =
      period > 0 ? std::round(-statistics.log_factor * period) / period : -statistics.log_factor;
  result.rotation = turns - std::floor(turns) + 0.0;
  return result;
}

}  // namespace stepdyn::detail::inline spaces
