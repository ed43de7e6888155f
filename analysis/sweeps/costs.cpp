#include "sweeps/costs.hpp"

#include <fmt/format.h>

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/statistics/univariate_statistics.hpp>

#include "dynamics/state_space.hpp"
#include "numbers/random.hpp"
#include "parallel/jobs.hpp"
#include "rules/parameters.hpp"
#include "solver/exact_first_step.hpp"
#include "solver/runs.hpp"
#include "sweeps/grid.hpp"

namespace stepdyn {
namespace detail::inline sweeps {
namespace {

/// The logarithm of the iteration count from each start. Empty if any run misses the tolerance.
std::vector<double> log_costs(Problem problem, const Rule& rule, const Costing& costing) {
  // The gradient is never recomputed from x, whose rounding would add steps at a fine tolerance.
  const RunSettings run{{.max_iterations = costing.max_iterations}, {costing.tolerance}, false};
  std::ranges::fill(problem.solution, 0);
  std::vector<double> logs;
  for (std::size_t start = 0; start < costing.starts; ++start) {
    problem.x0 = Random{costing.seed, start}.vector(problem.a.size(), -1, 1);
    const RunResult result = run_solver(problem, rule, run);
    if (result.reached.empty()) return {};
    logs.push_back(std::log(static_cast<double>(result.reached[0].evaluations.gradients)));
  }
  return logs;
}

/// The same for a method on an objective, whose start is perturbed as in a comparison.
std::vector<double> log_costs(const MethodInstance& method, const Rule& rule,
                              const Costing& costing) {
  SolveOptions options = method.options;
  options.max_iterations = costing.max_iterations;
  options.tolerance = costing.tolerance;
  std::vector<double> logs;
  for (std::size_t start = 0; start < costing.starts; ++start) {
    const Objective objective =
        method.objective.perturbed(costing.seed * Costing::kMaxStarts + start);
    const Solution solution =
        solve(objective, rule, with_exact_first_step(options, rule, objective));
    if (solution.status != Status::converged) return {};
    logs.push_back(std::log(static_cast<double>(solution.gradients)));
  }
  return logs;
}

/// Those of the map's own rule at this point, or else of `other`.
std::vector<double> log_costs(const Map& map, const std::vector<double>& point,
                              const std::optional<Rule>& other) {
  if (map.objective()) {
    const MethodInstance method = map.space().method->at(point);
    return log_costs(method, other.value_or(method.rule), *map.costing());
  }
  return log_costs(Problem(Operator::diagonal(map.space().gradient_method->eigenvalues(point))),
                   other ? *other : rule_at(map, *map.rule(), point), *map.costing());
}

/// The half-width of a 95% interval for the mean of `count` values, in standard errors.
double t_factor(std::size_t count) {
  return boost::math::quantile(boost::math::students_t(static_cast<double>(count - 1)), 0.975);
}

/// Fills the cell's costs, and returns the standard error of the logarithm of its cost.
double fill_costs(const Map& map, const std::vector<double>& point, Cell& cell) {
  using boost::math::statistics::mean, boost::math::statistics::sample_variance;
  const auto standard_error = [](const std::vector<double>& values) {
    if (values.size() < 2) return Cell::kNone;
    return std::sqrt(sample_variance(values) / static_cast<double>(values.size()));
  };
  const Costing& costing = *map.costing();
  cell.cost = Cell::kNone;
  std::vector<double> logs = log_costs(map, point, {});
  if (logs.empty()) return Cell::kNone;
  cell.cost = std::exp(mean(logs));
  const double error = standard_error(logs);
  if (!costing.against) return error;
  const std::vector<double> others = log_costs(map, point, costing.against);
  if (others.empty()) return error;
  for (std::size_t i = 0; i < logs.size(); ++i) logs[i] -= others[i];
  cell.cost_ratio = std::exp(mean(logs));
  cell.cost_ratio_error = standard_error(logs);
  return error;
}

}  // namespace

void check(const Costing& costing) {
  if (costing.starts < 1 || costing.starts > Costing::kMaxStarts) {
    throw InputError(fmt::format("the number of starts must be from 1 to {}, not {}",
                                 Costing::kMaxStarts, costing.starts));
  }
  if (!(costing.tolerance > 0 && costing.tolerance < 1))
    throw InputError(
        fmt::format("the tolerance must be between 0 and 1, not {}", costing.tolerance));
  if (costing.max_iterations < 1) throw InputError("the iteration limit must be at least 1");
  if (costing.against) parameter_values(costing.against->parameters());
}

void count_costs(const Map& map, const std::vector<double>& point, Cell& cell) {
  if (map.costing()) fill_costs(map, point, cell);
}

bool is_within_noise(const Cell& cell, std::size_t starts) {
  if (std::isnan(cell.cost_ratio)) return false;
  return starts < 2 ||
         std::abs(std::log(cell.cost_ratio)) <= t_factor(starts) * cell.cost_ratio_error;
}

std::vector<CostInterval> cost_intervals(const Map& map, const std::vector<Axis>& axes,
                                         const Execution& execution) {
  constexpr std::size_t kMaxIntervals = 64;
  if (!map.costing() || map.costing()->starts < 2) return {};
  const Grid grid(map, axes);
  const auto swept = std::ranges::find(axes, grid.size(), &Axis::count);
  if (swept == axes.end()) return {};
  const auto around = [factor = t_factor(map.costing()->starts)](double value, double error) {
    return std::pair(value * std::exp(-factor * error), value * std::exp(factor * error));
  };
  const std::size_t stride = (grid.size() - 1) / kMaxIntervals + 1;
  std::vector<CostInterval> intervals((grid.size() - 1) / stride + 1);
  for_each_index(intervals.size(), execution, [&](std::size_t i) {
    Cell cell;
    const double error = fill_costs(map, grid.point(i * stride), cell);
    intervals[i] = {grid.value(i * stride, static_cast<std::size_t>(swept - axes.begin())),
                    around(cell.cost, error), around(cell.cost_ratio, cell.cost_ratio_error)};
  });
  return intervals;
}

Rule rule_at(const Map& map, Rule rule, const std::vector<double>& point) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    const std::string& name = map.parameters()[i].name;
    if (has_parameter(rule.parameters(), name)) rule = rule.with(name, point[i]);
  }
  return rule;
}

}  // namespace detail::inline sweeps

Cell costs(const Map& map) {
  Cell cell;
  detail::count_costs(map, detail::checked_point(map), cell);
  return cell;
}

}  // namespace stepdyn
