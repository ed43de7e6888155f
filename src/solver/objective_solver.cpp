// The solver's entry points for objectives, and for the quadratics that run as objectives.

#include "solver/exact_first_step.hpp"
#include "solver/gradient_descent.hpp"
#include "solver/objective_state.hpp"
#include "solver/problem_parameters.hpp"
#include "solver/stepped_run.hpp"

namespace stepdyn {
namespace detail::inline solver {
namespace {

RunResult run_on_objective(const Objective& objective, const Rule& rule, const RunSettings& run,
                           const Problem* quadratic) {
  ObjectiveState state(objective, rule, run, quadratic);
  return GradientDescent(state, rule, run).minimise();
}

/// Owns all that a run refers to.
class SteppedObjectiveRun final : public SteppedRun {
 public:
  SteppedObjectiveRun(const Objective& objective, const Rule& rule, const SolveOptions& options,
                      std::span<const double> previous)
      : objective_(previous.empty() ? objective
                                    : objective.with_start({previous.begin(), previous.end()})),
        rule_(with_minimum_of(rule, objective)),
        run_{.options = options, .tolerances = {0}},
        state_(objective_, rule_, run_),
        stepper_(state_, rule_, run_) {
    if (!previous.empty()) stepper_.step_to(objective.start());
  }

  std::optional<Status> step() override { return stepper_.step_once(); }
  [[nodiscard]] std::span<const double> x() const override { return state_.x(); }
  [[nodiscard]] std::span<const double> gradient() const override { return state_.g(); }
  [[nodiscard]] double f() const override { return state_.f(); }
  [[nodiscard]] double last_alpha() const override { return state_.last_alpha(); }
  [[nodiscard]] std::int64_t gradients() const override { return state_.evaluations().gradients; }

 private:
  Objective objective_;
  Rule rule_;
  RunSettings run_;
  ObjectiveState state_;
  DescentStepper<ObjectiveState> stepper_;
};

}  // namespace

void check_on_objective(const Rule& rule, const RunSettings& run) {
  check(run);
  check_backtrack(run.options, false);
  if (rule.kind() == Rule::Kind::conjugate_residuals) refuse_on_objective("cr");
  if (run.options.digits != 0)
    throw InputError("high precision is for quadratic problems; an objective runs in doubles");
}

void refuse_on_objective(const std::string& method) {
  throw InputError(method +
                   " solves only quadratic problems; on an objective the baseline is lbfgs");
}

RunResult run_solver(const Objective& objective, const Rule& rule, const RunSettings& run) {
  check_on_objective(rule, run);
  return run_on_objective(objective, with_minimum_of(rule, objective), run, nullptr);
}

RunResult run_as_objective(const Problem& problem, const Rule& rule, const RunSettings& run) {
  const FlushDenormals flush;
  return run_on_objective(Objective::quadratic(problem), rule, run, &problem);
}

std::unique_ptr<SteppedRun> start_run(const Objective& objective, const Rule& rule,
                                      const SolveOptions& options,
                                      std::span<const double> previous) {
  check_on_objective(rule, {.options = options, .tolerances = {}});
  return std::make_unique<SteppedObjectiveRun>(
      objective, rule, previous.empty() ? with_exact_first_step(options, rule, objective) : options,
      previous);
}

}  // namespace detail::inline solver

Solution solve(const Objective& objective, const Rule& rule, const SolveOptions& options,
               const std::function<void(const Iterate&)>& observer) {
  return detail::run_solver(
             objective, rule,
             {.options = options, .tolerances = {options.tolerance}, .observer = observer})
      .solution;
}

}  // namespace stepdyn
