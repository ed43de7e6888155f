#include "solver_check/crosscheck.hpp"

#include "numbers/constants.hpp"
#include "parallel/jobs.hpp"
#include "rules/inputs.hpp"
#include "solver_check/rates_only.hpp"
#include "spaces/ratio/ratio_space.hpp"
#include "sweeps/costs.hpp"

namespace stepdyn {
namespace detail::inline solver_check {
namespace {

/// Runs the solver from each start, and adds the observations and the verdict to a cell that holds
/// the prediction. Returns the traces that have a rate but no limit. Sets `only_by_no_limit` if the
/// only evidence for the prediction is that the traces have no limit.
std::vector<UnsettledTrace> check_cell(const Prediction& prediction, const Rule& rule,
                                       double lambda, const CrosscheckOptions& options,
                                       std::size_t index, CheckedCell& cell,
                                       bool& only_by_no_limit) {
  std::vector<UnsettledTrace> unsettled;
  only_by_no_limit = true;
  CrosscheckOptions plane = options;
  plane.n = 2;
  bool confirmed = false;
  bool contradicted = false;
  for (std::size_t start = 0; start < options.starts; ++start) {
    const auto trace_of = [&](const CrosscheckOptions& which) {
      return summarise_trace(checked_problem(lambda, which, index, start), rule, options.steps);
    };
    const TraceSummary trace = trace_of(options);
    if (trace.monotone) cell.monotone = cell.monotone.value_or(true) && *trace.monotone;

    // The map's multipliers and orbits are those of the plane of the extreme eigenvalues.
    const TraceSummary in_plane = options.n == 2 ? trace : trace_of(plane);
    double orbit_rate = kMissing;
    const Support limit = prediction.compare_limit(trace);
    const Support dynamics = prediction.compare_limit(in_plane) == Support::confirms
                                 ? prediction.compare_dynamics(in_plane, orbit_rate)
                                 : Support::inconclusive;
    // A 2-D trace that terminates does not weaken the evidence of the n-dimensional one.
    const bool plane_terminates = options.n > 2 && in_plane.observed == Observed::terminates;
    const Support support = plane_terminates ? limit : std::max(limit, dynamics);
    const bool is_followed = !plane_terminates && !prediction.has_hidden_state();
    if (support == Support::confirms && (is_followed || has_limit(trace.observed)))
      only_by_no_limit = false;
    if (trace.observed == Observed::unsettled && trace.rate > 0)
      unsettled.push_back({checked_problem(lambda, options, index, start), trace});

    if (start == 0 || (support == Support::contradicts && !contradicted) ||
        (support == Support::confirms && !contradicted && !confirmed)) {
      cell.start = start;
      cell.observed = trace.observed;
      cell.epsilon = trace.epsilon;
      cell.rate = trace.rate;
      cell.multiplier = in_plane.multiplier.value_or(CheckedCell().multiplier);
      cell.orbit_rate = orbit_rate;
      cell.equilibrium_rate = prediction.equilibrium_rate(trace);
    }
    confirmed = confirmed || support == Support::confirms;
    contradicted = contradicted || support == Support::contradicts;
  }
  const bool decidable = !prediction.is_marginal() && !(contradicted && prediction.is_too_slow());
  if (decidable && (contradicted || confirmed))
    cell.verdict = contradicted ? Agreement::disagree : Agreement::agree;
  return unsettled;
}

/// Adds the comparison of rates in n dimensions. A verdict that rests only on the lack of a limit
/// becomes `undecided` unless the rates agree too.
void add_rates(const RateComparison& found, bool only_by_no_limit, CheckedCell& cell) {
  cell.solver_rate = found.solver_rate;
  cell.map_rate = found.map_rate;
  cell.rate_error = found.error;
  if (found.support == Support::contradicts) cell.verdict = Agreement::disagree;
  if (found.support == Support::inconclusive && only_by_no_limit &&
      cell.verdict == Agreement::agree)
    cell.verdict = Agreement::undecided;
}

/// The same for a rule whose state a trace does not show, from a check of the rates alone.
void add_rates(const CheckedCell& by_rates, bool only_by_no_limit, CheckedCell& cell) {
  constexpr std::array kSupport{Support::confirms, Support::contradicts, Support::inconclusive};
  add_rates({.support = kSupport.at(static_cast<std::size_t>(by_rates.verdict)),
             .solver_rate = by_rates.solver_rate,
             .map_rate = by_rates.map_rate,
             .error = by_rates.rate_error},
            only_by_no_limit, cell);
  if (cell.verdict == Agreement::undecided) cell.no_evidence = by_rates.no_evidence;
}

/// Whether this is the map of weights on diag(λ, 1), which Map(rule) gives if there is no ε map.
bool is_weights_in_plane(const Map& map) {
  return map.quadratic() &&
         map.quadratic()->eigenvalues == std::vector<Quadratic::Eigenvalue>{"lambda", 1.0};
}

}  // namespace

bool compares_only_rates(const Map& map) { return !map.space().no_prediction.empty(); }

std::vector<CheckedCell> crosscheck_with(const Map& map, const Rule& rule, const Grid& grid,
                                         const CrosscheckOptions& options,
                                         const Execution& execution) {
  if (options.n < 2) throw InputError("the cross-check needs n of at least 2");
  if (options.steps < 100) throw InputError("the cross-check needs at least 100 steps");
  if (options.starts < 1) throw InputError("the cross-check needs at least 1 start");
  const auto finder = make_finder(map, 1, Effort::sweep);
  const RateCheck rates(map, options);
  if (compares_only_rates(map)) {
    return gather<CheckedCell>(grid.size(), execution, [&](std::size_t index) {
      const std::vector<double> point = grid.point(index);
      return std::vector{check_rates_only(rates, rule_at(map, rule, point), point, options, index)};
    });
  }
  const CellKernel orbits(map, {0, options.steps / 2});
  const std::size_t per_job = std::clamp<std::size_t>(grid.size() / 128, 1, 8);
  return gather<CheckedCell>(
      (grid.size() + per_job - 1) / per_job, execution, [&](std::size_t job) {
        const std::size_t first = job * per_job;
        ParameterBatch points = grid.block(first, first + per_job);
        FixedPoints found;
        finder->find(points, found);
        std::vector<CheckedCell> cells;
        for (std::size_t lane = 0; lane < points.count; ++lane) {
          CheckedCell& cell = cells.emplace_back(CheckedCell{Stability::none, kMissing, kMissing});
          if (const FixedPoint* const shown = principal_equilibrium(found[lane], map.space()))
            cell = {shown->spectrum.stability, shown->state[0], shown->spectrum.radius};
          const std::vector<double> point = points.at(lane);
          bool only_by_no_limit = false;
          const Prediction prediction(map, orbits, point, found[lane], options);
          const Rule own = rule_at(map, rule, point);
          const std::vector<UnsettledTrace> unsettled =
              check_cell(prediction, own, point[RatioSpace::kLambda], options, first + lane, cell,
                         only_by_no_limit);
          if (prediction.has_hidden_state() && !unsettled.empty()) {
            add_rates(check_rates_only(rates, own, point, options, first + lane), only_by_no_limit,
                      cell);
          } else if (options.n > 2) {
            add_rates(rates.compare(point, unsettled), only_by_no_limit, cell);
          }
          // Every trace ended at a zero gradient. The map's orbit tells why.
          if (cell.verdict == Agreement::undecided && !cell.monotone) {
            cell.no_evidence = rates.why_no_rate(
                point, checked_problem(point[RatioSpace::kLambda], options, first + lane, 0));
            if (cell.no_evidence == NoEvidence::none) cell.no_evidence = NoEvidence::rounding;
          }
        }
        return cells;
      });
}

std::string command_for(const Map& map, const Grid& grid, const CrosscheckOptions& options,
                        std::size_t index, const CheckedCell& cell) {
  const std::vector<double> point = grid.point(index);
  return solve_command(checked_problem(point[RatioSpace::kLambda], options, index, cell.start),
                       rule_at(map, *map.rule(), point),
                       {.tolerance = 0, .max_iterations = options.steps});
}

CrosscheckTally tally(const std::vector<CheckedCell>& cells) {
  return tally(cells, std::vector(cells.size(), true));
}

CrosscheckTally tally(const std::vector<CheckedCell>& cells, const std::vector<bool>& selected) {
  CrosscheckTally counts;
  for (std::size_t i = 0; i < selected.size(); ++i) {
    if (!selected[i]) continue;
    const CheckedCell& cell = cells[i];
    const std::size_t row = is_stable(cell.stability) ? 1 : 0;
    ++counts.verdicts.at(static_cast<std::size_t>(cell.verdict));
    ++(cell.monotone ? counts.stable_by_monotone.at(row).at(*cell.monotone ? 1 : 0)
                     : counts.terminated);
    ++counts.stable_by_settled.at(row).at(has_limit(cell.observed) ? 1 : 0);
  }
  return counts;
}

}  // namespace detail::inline solver_check

std::string_view name(Observed observed) {
  constexpr std::array kNames{"settles", "tends-to-0", "tends-to-inf", "unsettled", "terminates"};
  return kNames.at(static_cast<std::size_t>(observed));
}

std::string_view name(NoEvidence cause) {
  constexpr std::array kNames{"", "superlinear", "terminates", "rounding", "fails"};
  return kNames.at(static_cast<std::size_t>(cause));
}

std::string_view name(Agreement agreement) {
  constexpr std::array kNames{"agree", "disagree", "undecided"};
  return kNames.at(static_cast<std::size_t>(agreement));
}

std::vector<CheckedCell> crosscheck(const Map& map, const std::vector<Axis>& axes,
                                    const CrosscheckOptions& options, const Execution& execution) {
  if (map.objective()) {
    detail::require_gradient_steps(*map.rule(), "the cross-check");
    throw InputError("the cross-check is for a rule on a quadratic, and takes no objective");
  }
  if (!map.rule()) throw InputError("the cross-check needs a step rule, since it runs the solver");
  detail::require_gradient_steps(*map.rule(), "the cross-check");
  if (!map.space().has_orbits) throw InputError("the cross-check needs a rule that is scale-free");
  if (map.quadratic() && !map.space().equation &&
      !(detail::compares_only_rates(map) && detail::is_weights_in_plane(map)))
    throw InputError("the cross-check, which has its own option n, takes no map in n dimensions");
  return detail::crosscheck_with(map, *map.rule(), {map, axes, detail::kMaxCheckedCells}, options,
                                 execution);
}

}  // namespace stepdyn
