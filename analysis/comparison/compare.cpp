#include <algorithm>

#include <stepdyn/compare.hpp>

#include "comparison/instances.hpp"
#include "comparison/matrices.hpp"
#include "comparison/solver_spec.hpp"
#include "numbers/constants.hpp"
#include "parallel/jobs.hpp"
#include "solver/problem_parameters.hpp"
#include "solver/runs.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace {

/// `cost` gives that of a converged run, from its instance and its solver.
CostTable cost_table(const Comparison& comparison, std::size_t tolerance,
                     const std::function<bool(const Instance&)>& keep,
                     const std::function<std::int64_t(std::size_t, std::size_t)>& cost) {
  CostTable table{comparison.labels, {}};
  for (std::size_t i = 0; i < comparison.instances.size(); ++i) {
    if (keep && !keep(comparison.instances[i])) continue;
    std::vector<double>& row = table.costs.emplace_back();
    for (std::size_t solver = 0; solver < comparison.labels.size(); ++solver) {
      const bool solved = comparison.outcome(i, solver, tolerance).status == Status::converged;
      row.push_back(solved ? static_cast<double>(cost(i, solver)) : detail::kInfinity);
    }
  }
  return table;
}

/// One run at one tolerance, as the processes exchange it.
struct RunRecord {
  Outcome outcome;
  detail::Evaluations evaluations;
  double f = 0;
  double landed = 0;
  /// Set for the first solver and tolerance only.
  std::size_t matrix_hash = 0;
  std::int64_t safeguarded = 0;
};

std::vector<RunRecord> run_instance(const Instance& instance, const std::optional<Rule>& rule,
                                    const detail::RunSettings& settings, bool with_hash) {
  using namespace detail;
  RunResult run;
  std::size_t hash = 0;
  std::size_t n = 1;
  if (instance.make_objective) {
    const Objective objective = instance.make_objective();
    run = run_solver(objective, *rule, settings);
    hash = objective_hash(objective);
  } else {
    const Problem problem = instance.make();
    run = rule ? run_solver(problem, with_spectrum_of(*rule, problem), settings)
               : run_conjugate_gradients(problem, settings);
    n = problem.a.size();
    if (with_hash) hash = matrix_hash(problem.a);
  }
  const Solution& last = run.solution;
  std::vector<RunRecord> records(
      settings.tolerances.size(),
      {{last.iterations, last.status}, {last.gradients, last.values}, last.f.value_or(kMissing)});
  for (std::size_t i = 0; i < run.reached.size(); ++i) {
    const ToleranceReached& reached = run.reached[i];
    records[i] = {{reached.iterations, Status::converged},
                  reached.evaluations,
                  reached.f.value_or(kMissing),
                  static_cast<double>(reached.deflation.count) / static_cast<double>(n)};
  }
  records[0].matrix_hash = hash;
  for (RunRecord& record : records) record.safeguarded = last.safeguarded;
  return records;
}

}  // namespace

std::size_t Comparison::index(std::size_t instance, std::size_t solver,
                              std::size_t tolerance) const {
  return (instance * labels.size() + solver) * tolerances.size() + tolerance;
}

const Outcome& Comparison::outcome(std::size_t instance, std::size_t solver,
                                   std::size_t tolerance) const {
  return outcomes.at(index(instance, solver, tolerance));
}

double Comparison::mean_landed(std::size_t solver, std::size_t tolerance) const {
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < instances.size() && !landed.empty(); ++i) {
    const Outcome& run = outcome(i, solver, tolerance);
    if (run.status != Status::converged) continue;
    sum += landed.at(index(i, solver, tolerance));
    ++count;
  }
  return count > 0 ? sum / count : 0;
}

std::int64_t Comparison::product_count(std::size_t instance, std::size_t solver,
                                       std::size_t tolerance) const {
  const Outcome& run = outcome(instance, solver, tolerance);
  if (!gradients.empty()) return gradients.at(index(instance, solver, tolerance));
  return run.iterations * (solver < products_per_step.size() ? products_per_step[solver] : 1);
}

CostTable Comparison::costs(std::size_t tolerance,
                            const std::function<bool(const Instance&)>& keep) const {
  return cost_table(*this, tolerance, keep, [&](std::size_t i, std::size_t solver) {
    return outcome(i, solver, tolerance).iterations;
  });
}

CostTable Comparison::products(std::size_t tolerance,
                               const std::function<bool(const Instance&)>& keep) const {
  return cost_table(*this, tolerance, keep, [&](std::size_t i, std::size_t solver) {
    return product_count(i, solver, tolerance);
  });
}

CostTable Comparison::function_values(std::size_t tolerance,
                                      const std::function<bool(const Instance&)>& keep) const {
  return cost_table(*this, tolerance, keep, [&](std::size_t i, std::size_t solver) {
    return values.at(index(i, solver, tolerance));
  });
}

Comparison compare(const std::vector<SolverSpec>& solvers, std::vector<Instance> instances,
                   std::vector<double> tolerances, const SolveOptions& options,
                   const Execution& execution) {
  using namespace detail;
  if (solvers.empty() || instances.empty() || tolerances.empty()) {
    throw InputError("a comparison needs at least one rule, one problem and one tolerance");
  }
  check(RunSettings{options, tolerances});
  std::sort(tolerances.rbegin(), tolerances.rend());
  tolerances.erase(std::unique(tolerances.begin(), tolerances.end()), tolerances.end());
  Comparison result{{}, std::move(instances), tolerances, {}};
  const bool has_objective = has_objectives(result.instances);
  for (const SolverSpec& solver : solvers) {
    if (std::count(result.labels.begin(), result.labels.end(), solver.label) > 0) {
      throw InputError(quote(solver.label) + " is listed twice");
    }
    if (!solver.rule && options.digits != 0)
      throw InputError("cg runs in doubles only, so it cannot be compared with --digits");
    if (has_objective) require_objective_solver(solver);
    if (solver.rule) require_own_values(*solver.rule);
    result.labels.push_back(solver.label);
    result.products_per_step.push_back(
        solver.rule ? products_per_step(*solver.rule, options.iteration) : 1);
  }

  const RunSettings settings{options, tolerances};
  const std::size_t count = solvers.size();
  const std::vector<RunRecord> records =
      gather<RunRecord>(result.instances.size() * count, execution, [&](std::size_t job) {
        return run_instance(result.instances[job / count], solvers[job % count].rule, settings,
                            job % count == 0);
      });
  for (const RunRecord& record : records) {
    result.outcomes.push_back(record.outcome);
    result.gradients.push_back(record.evaluations.gradients);
    result.values.push_back(record.evaluations.values);
    result.f.push_back(record.f);
    result.safeguarded.push_back(record.safeguarded);
    result.landed.push_back(record.landed);
  }
  std::vector<std::size_t> hashes;
  for (std::size_t i = 0; i < records.size(); i += count * tolerances.size())
    hashes.push_back(records[i].matrix_hash);
  result.matrices = renumbered(hashes);
  return result;
}

}  // namespace stepdyn
