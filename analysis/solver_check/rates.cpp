#include "solver_check/rates.hpp"

#include <algorithm>
#include <boost/math/statistics/univariate_statistics.hpp>

#include "numbers/random.hpp"
#include "rules/inputs.hpp"
#include "rules/parameters.hpp"
#include "solver/runs.hpp"
#include "spaces/ratio/ratio_space.hpp"
#include "sweeps/costs.hpp"

namespace stepdyn::detail::inline solver_check {
namespace {

/// Thousands of cells are compared, so a difference must be this many standard errors.
constexpr double kStandardErrors = 5;
/// The two sides weight their steps differently, which matters this much even on a cycle.
constexpr double kMinRelativeError = 1e-4;
/// The size of the ensemble for each start: at first, and to confirm a disagreement.
constexpr std::size_t kFewOrbits = 16;
constexpr std::size_t kManyOrbits = 256;

/// The same rule, with any parameter n renamed so that it does not clash with the dimension.
Rule without_parameter_n(const Rule& rule) {
  if (!has_parameter(rule.parameters(), "n")) return rule;
  std::vector<Parameter> parameters = rule.parameters();
  parameters[parameter_index(parameters, "n", rule.name())].name = "n'";
  return {rule.name(), parameters, rule.variables(),
          [&](const Past& past, const Exprs& /*variables*/, const Exprs& /*values*/) {
            Exprs inputs = past.inputs();
            inputs.resize(rule.program().inputs());
            const Exprs outputs = rule.program()(inputs);
            return Rule::Step{outputs[RuleLayout::kAlphaOutput],
                              {outputs.begin() + RuleLayout::next_variable(0), outputs.end()}};
          }};
}

}  // namespace

RateCheck::RateCheck(const Map& plane, const CrosscheckOptions& options)
    : plane_(plane),
      map_(without_parameter_n(*plane.rule()), Quadratic{}),
      n_(options.n),
      duration_{options.steps - options.steps / 2, options.steps / 2},
      kernel_(map_, duration_) {}

std::vector<double> RateCheck::own_point(const std::vector<double>& point) const {
  std::vector<double> own{point[RatioSpace::kLambda], static_cast<double>(n_)};
  for (std::size_t i = RatioSpace::kLambda + 1; i < plane_.parameters().size(); ++i)
    own.push_back(point[i]);
  return own;
}

NoEvidence RateCheck::why_no_rate(const std::vector<double>& point, const Problem& problem) const {
  ParameterBatch points = ParameterBatch::single(own_point(point));
  Cell cell;
  kernel_.observe(points, ParameterBatch::single(residual(problem, problem.x0)).values, &cell);
  if (cell.behaviour == Behaviour::terminates) return NoEvidence::terminates;
  return std::isnan(cell.order) ? NoEvidence::none : NoEvidence::superlinear;
}

std::vector<double> RateCheck::ensemble(const std::vector<double>& point, const Problem& problem,
                                        std::size_t count) const {
  const std::vector<double> gradient = residual(problem, problem.x0);
  Random random{count};
  std::vector<double> logs;
  for (std::size_t first = 0; first < count; first += kLanes) {
    ParameterBatch points = ParameterBatch::single(point);
    points.count = std::min(kLanes, count - first);
    std::vector<Lanes> starts(n_);
    for (std::size_t i = 0; i < n_; ++i) {
      for (double& component : starts[i]) component = gradient[i] * random.uniform(1, 1 + 1e-9);
    }
    // LMSD has no vector path.
    if (map_.rule()->kind() != Rule::Kind::recorded) {
      std::array<Cell, kLanes> cells;
      kernel_.observe(points, starts, cells.data());
      for (const Cell& cell : std::span(cells).first(points.count)) {
        if (cell.rate > 0) logs.push_back(std::log(cell.rate));
      }
      continue;
    }
    const auto batch = kernel_.start_batch(points, starts);
    BatchRun run(map_.space(), duration_, *batch, points.count);
    const FlushDenormals flush;
    run.run({});
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      const double log_rate = run.statistics(lane).log_factor;
      if (!batch->is_invalid(lane) && std::isfinite(log_rate)) logs.push_back(log_rate);
    }
  }
  return logs;
}

RateComparison RateCheck::compare(const std::vector<double>& point,
                                  const std::vector<UnsettledTrace>& runs,
                                  std::size_t count) const {
  using boost::math::statistics::mean, boost::math::statistics::sample_variance;
  double solver = 0;
  double map = 0;
  double variance = 0;
  bool is_outlier = false;
  for (const auto& [problem, trace] : runs) {
    const std::vector<double> logs = ensemble(point, problem, count);
    // If double precision fails for most orbits, the solver's rate is also mere rounding error.
    if (2 * logs.size() < count) return {};
    const double seen = std::log(trace.rate);
    solver += seen;
    map += mean(logs);
    const double scatter = sample_variance(logs) * (1 + 1 / static_cast<double>(logs.size()));
    // Orbits that are still in a transient drift together, so their scatter understates the error.
    variance += std::max(
        {scatter, std::pow(trace.log_rate_error, 2), std::pow(kMinRelativeError * seen, 2)});
    const auto [lowest, highest] = std::ranges::minmax(logs);
    is_outlier = is_outlier || seen < lowest || seen > highest;
  }
  const auto starts = static_cast<double>(runs.size());
  const double tolerance = kStandardErrors * std::sqrt(variance);
  const Support support = std::abs(solver - map) > tolerance
                              ? (is_outlier ? Support::contradicts : Support::inconclusive)
                          : tolerance < std::abs(map) ? Support::confirms
                                                      : Support::inconclusive;
  return {.support = support,
          .solver_rate = std::exp(solver / starts),
          .map_rate = std::exp(map / starts),
          .error = std::sqrt(variance) / starts};
}

RateComparison RateCheck::compare(const std::vector<double>& point,
                                  const std::vector<UnsettledTrace>& runs) const {
  if (runs.empty()) return {};
  const std::vector<double> own = own_point(point);
  const RateComparison found = compare(own, runs, kFewOrbits);
  // The solver may have hit a rare event, such as an early cycle, that a small ensemble misses.
  return found.support == Support::contradicts ? compare(own, runs, kManyOrbits) : found;
}

}  // namespace stepdyn::detail::inline solver_check
