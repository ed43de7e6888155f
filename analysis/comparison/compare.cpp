#include <algorithm>

#include <stepdyn/compare.hpp>

#include "comparison/matrices.hpp"
#include "numbers/constants.hpp"
#include "parallel/jobs.hpp"
#include "solver/problem_lambda.hpp"
#include "solver/runs.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace {

CostTable cost_table(const Comparison& comparison, std::size_t tolerance,
                     const std::function<bool(const Instance&)>& keep, bool in_products) {
  CostTable table{comparison.labels, {}};
  for (std::size_t i = 0; i < comparison.instances.size(); ++i) {
    if (keep && !keep(comparison.instances[i])) continue;
    std::vector<double>& row = table.costs.emplace_back();
    for (std::size_t solver = 0; solver < comparison.labels.size(); ++solver) {
      const auto [iterations, status] = comparison.outcome(i, solver, tolerance);
      const auto cost = in_products ? comparison.product_count(i, solver, tolerance) : iterations;
      row.push_back(status == Status::converged ? static_cast<double>(cost) : detail::kInfinity);
    }
  }
  return table;
}

}  // namespace

const Outcome& Comparison::outcome(std::size_t instance, std::size_t solver,
                                   std::size_t tolerance) const {
  return outcomes.at((instance * labels.size() + solver) * tolerances.size() + tolerance);
}

double Comparison::mean_landed(std::size_t solver, std::size_t tolerance) const {
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < instances.size() && !landed.empty(); ++i) {
    const Outcome& run = outcome(i, solver, tolerance);
    if (run.status != Status::converged) continue;
    sum += landed.at(static_cast<std::size_t>(&run - outcomes.data()));
    ++count;
  }
  return count > 0 ? sum / count : 0;
}

std::int64_t Comparison::product_count(std::size_t instance, std::size_t solver,
                                       std::size_t tolerance) const {
  const Outcome& run = outcome(instance, solver, tolerance);
  if (!gradients.empty()) return gradients.at(static_cast<std::size_t>(&run - outcomes.data()));
  return run.iterations * (solver < products_per_step.size() ? products_per_step[solver] : 1);
}

CostTable Comparison::costs(std::size_t tolerance,
                            const std::function<bool(const Instance&)>& keep) const {
  return cost_table(*this, tolerance, keep, false);
}

CostTable Comparison::products(std::size_t tolerance,
                               const std::function<bool(const Instance&)>& keep) const {
  return cost_table(*this, tolerance, keep, true);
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
  for (const SolverSpec& solver : solvers) {
    if (std::count(result.labels.begin(), result.labels.end(), solver.label) > 0) {
      throw InputError(quote(solver.label) + " is listed twice");
    }
    if (!solver.rule && options.digits != 0)
      throw InputError("cg runs in doubles only, so it cannot be compared with --digits");
    if (solver.rule) require_values_except_lambda(*solver.rule);
    result.labels.push_back(solver.label);
    result.products_per_step.push_back(
        solver.rule ? products_per_step(*solver.rule, options.iteration) : 1);
  }

  const RunSettings settings{options, tolerances};
  const std::size_t count = solvers.size();
  struct RunRecord {
    Outcome outcome;
    std::int64_t gradients;
    double landed;
    /// Set for the first solver only.
    std::size_t matrix_hash = 0;
  };
  const std::vector<RunRecord> records =
      gather<RunRecord>(result.instances.size() * count, execution, [&](std::size_t job) {
        const Problem problem = result.instances[job / count].make();
        const std::optional<Rule>& rule = solvers[job % count].rule;
        const RunResult run = rule ? run_solver(problem, with_lambda_of(*rule, problem), settings)
                                   : run_conjugate_gradients(problem, settings);
        std::vector<RunRecord> each(
            tolerances.size(),
            {{run.solution.iterations, run.solution.status}, run.solution.gradients, 0});
        for (std::size_t i = 0; i < run.reached.size(); ++i) {
          const auto [iterations, evaluations, deflation, f] = run.reached[i];
          each[i] = {{iterations, Status::converged},
                     evaluations.gradients,
                     static_cast<double>(deflation.count) / static_cast<double>(problem.a.size())};
        }
        if (job % count == 0) each[0].matrix_hash = matrix_hash(problem.a);
        return each;
      });
  for (const RunRecord& record : records) {
    result.outcomes.push_back(record.outcome);
    result.gradients.push_back(record.gradients);
    result.landed.push_back(record.landed);
  }
  std::vector<std::size_t> hashes;
  for (std::size_t i = 0; i < records.size(); i += count * tolerances.size())
    hashes.push_back(records[i].matrix_hash);
  result.matrices = renumbered(hashes);
  return result;
}

}  // namespace stepdyn
