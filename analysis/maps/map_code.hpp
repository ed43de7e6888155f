#pragma once

#include <string>
#include <vector>

#include <stepdyn/map.hpp>

#include "expr/program.hpp"

namespace stepdyn::detail {

/// A Map's equations. Every program takes the state first and the parameters after it.
///
/// The analyses work in a chart: log ε for an ε map, and the variables themselves for a system.
struct MapCode {
  std::size_t dimension = 0;
  std::size_t parameters = 0;
  /// One step in the chart.
  Program step;
  /// The next state, then the Jacobian row by row.
  Program linearised;
  /// kink_distances() of the step.
  Program kinks;

  /// For a system: its auxiliary quantities.
  Program auxiliaries;
  std::vector<std::string> auxiliary_names;

  /// For an ε map: α as a function of the state in ε itself.
  Program alpha;
  /// The same with each ε given as a pair (high, low) of squared components.
  Program alpha_of_components;

  [[nodiscard]] std::size_t inputs() const { return dimension + parameters; }
};

/// The moments of a gradient with squared components `high` and `low` on diag(λ, 1).
template <class T>
Moments<T> model_moments(const T& lambda, const T& high, const T& low) {
  return {high + low, lambda * high + low, lambda * lambda * high + low,
          (lambda - 1) * (lambda - 1) * high * low};
}

/// `count` copies of `value`, then the parameters: the inputs for a constant state.
Exprs constant_state(const Expr& value, std::size_t count, std::span<const Expr> parameters);
/// The step applied `period` times.
Program iterate(const MapCode& code, std::size_t period);

std::vector<double> to_chart(const Map& map, std::vector<double> state);
std::vector<double> from_chart(const Map& map, std::vector<double> state);
std::vector<double> start_of(const Map& map);

/// The rule or system with the parameters that have values and are not swept, for titles.
std::string describe(const Map& map, const std::vector<Axis>& swept = {});

}  // namespace stepdyn::detail
