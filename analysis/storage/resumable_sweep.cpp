#include <fmt/format.h>

#include <algorithm>

#include "storage/checkpoint.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::inline storage {
namespace {

// The text below is stored in checkpoints, so it must never change. That is why it shares no code
// with the titles that it resembles. tests/release/identity_test.cpp pins the bytes.

std::string stored_name(const std::string& parameter) {
  return parameter == "lambda" ? "λ" : parameter == "tau" ? "τ" : parameter;
}

std::string stored_title(const Rule& rule) {
  return (rule.is_formula() ? "1/step = α = " : "") + rule.name() +
         (rule.is_adaptive() ? ", p = 1 + sin θ" : "");
}

std::string stored_spectrum(const Quadratic& quadratic) {
  const std::size_t count = quadratic.eigenvalues.size();
  if (count == 0) return to_lower(quadratic.family) + " spectrum";
  if (count > 6) return fmt::format("{} given eigenvalues", count);
  std::vector<std::string> entries;
  for (const Quadratic::Eigenvalue& entry : quadratic.eigenvalues) {
    const auto* const name = std::get_if<std::string>(&entry);
    entries.push_back(name != nullptr ? stored_name(*name) : fmt::format("{}", std::get<0>(entry)));
  }
  return "diag(" + join(entries, ", ") + ")";
}

/// The values of the parameters that are not swept.
std::string stored_values(const std::vector<Parameter>& parameters, const std::vector<Axis>& axes) {
  std::string text;
  for (const Parameter& p : parameters) {
    const auto sweeps = [&](const Axis& axis) { return axis.name == p.name && axis.count > 1; };
    if (p.value && std::ranges::none_of(axes, sweeps))
      text += fmt::format(", {} = {}", stored_name(p.name), *p.value);
  }
  return text;
}

Checkpoint::Settings identity_of(const Map& map, const std::vector<Axis>& axes,
                                 const Duration& duration) {
  std::string model = map.rule() ? stored_title(*map.rule()) : map.name();
  if (map.quadratic()) model += ", " + stored_spectrum(*map.quadratic());
  std::string ranges;
  for (const Axis& axis : axes) ranges += fmt::format("{} {} ", axis.name, stored_range(axis));
  std::string variables;
  for (const Variable& v : map.variables())
    variables += fmt::format("{} {} {}:{} ", v.name, v.start, v.lo, v.hi);
  std::string costs;
  if (const std::optional<Costing>& costing = map.costing()) {
    costs = fmt::format("{} starts, seed {}, to {} within {} steps", costing->starts, costing->seed,
                        costing->tolerance, costing->max_iterations);
    if (const std::optional<Rule>& other = costing->against)
      costs += fmt::format(", against {}{} {}", stored_title(*other),
                           stored_values(other->parameters(), {}), checksum_of(other->program()));
  }
  return {{"the map", model + stored_values(map.parameters(), axes)},
          {"its equations", map.space().identity()},
          {"the axes", ranges},
          {"the start and the box", variables},
          {"the costs", costs},
          {"transient", std::to_string(duration.transient)},
          {"steps", std::to_string(duration.steps)}};
}

}  // namespace
}  // namespace detail::inline storage

std::size_t resumable_sweep(const Map& map, const std::vector<Axis>& axes, const Duration& duration,
                            const std::filesystem::path& checkpoint, const CellConsumer& consume,
                            const Execution& execution) {
  using namespace detail;
  const Grid grid(map, axes);
  const CellKernel kernel(map, duration);
  Checkpoint tiles(checkpoint, identity_of(map, axes, duration), grid.size(),
                   kernel.tile_size(grid), true);
  return run_tiles(kernel, grid, tiles, execution, consume);
}

}  // namespace stepdyn
