#include "tasks/checkpoint_identity.hpp"

#include <numeric>

#include "dynamics/state_space.hpp"
#include "parallel/jobs.hpp"
#include "solver/runs.hpp"
#include "storage/checkpoint.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

std::string stored_key(const std::string& parameter) {
  return parameter == "p" ? "p" : "param " + parameter;
}

Json stored_rule(const Rule& rule) {
  Json stored{{rule.is_formula() ? "formula" : "rule", rule.name()}};
  if (rule.is_adaptive()) stored.set("p", "adaptive");
  for (const Parameter& parameter : rule.parameters()) {
    if (parameter.value) stored.set(stored_key(parameter.name), parameter.value);
  }
  return stored;
}

/// Of the initial gradients of some training problems. It detects a file whose contents changed.
std::string checksum_of_problems(const SearchOptions& options) {
  constexpr std::uint64_t kSampled = 64;
  std::vector<double> sample;
  for (std::uint64_t i = 0; i < kSampled; ++i) {
    // Objectives come in turn, and quadratics in fours.
    const std::optional<Objective> objective = options.exercises(i).objective;
    const Problem problem = options.exercises(4 * i).problem;
    std::vector<double> gradient = residual(problem, problem.x0);
    if (objective) {
      gradient.resize(objective->size());
      sample.push_back((*objective)(objective->start(), gradient));
    }
    sample.push_back(std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0));
  }
  return crc32_text(to_bytes(sample));
}

}  // namespace

CheckpointHeader::Settings map_identity(const Model& model, const Duration& duration,
                                        DataFormat format,
                                        const Parsed<std::vector<Axis>>& basins) {
  const Map& map = model.map;
  const std::optional<Quadratic>& quadratic = map.quadratic();
  const bool has_family = quadratic && quadratic->eigenvalues.empty();
  Json stored = model.rule ? stored_rule(*model.rule) : Json{{"system", map.name()}};
  if (model.checksum) stored.set(model.rule ? "rule checksum" : "system checksum", model.checksum);
  if (const std::optional<Costing>& costing = map.costing()) {
    stored.update({{"starts", costing->starts},
                   {"tol", costing->tolerance},
                   {"max-iter", costing->max_iterations},
                   {"against", model.against},
                   {"seed", costing->seed}});
    if (costing->against && costing->against->is_formula())
      stored.set("the rule of against", stored_rule(*costing->against));
  }
  for (const Parameter& parameter : map.parameters()) {
    const std::string& name = parameter.name;
    const auto axis = basins ? model.axes.end() : find_named(model.axes, name);
    stored.set(name == "lambda" || (name == "n" && has_family) ? name : stored_key(name),
               axis != model.axes.end() ? Json(stored_range(*axis)) : Json(parameter.value));
  }
  stored.set("start", quadratic ? quadratic->start : start_of(map));
  if (quadratic) {
    if (has_family) stored.set("problem", quadratic->family);
    if (has_family && quadratic->family != "geometric") stored.set("seed", quadratic->seed);
    if (!has_family) stored.set("eigenvalues", to_json(quadratic->eigenvalues));
    stored.set("first-step", quadratic->first_step);
  }
  if (map.objective()) {
    stored.update(
        {{"objective", map.objective()->name()},
         {"line-search", name(*map.method().line_search)},
         {"backtrack", map.method().backtrack},
         {"first-step", map.method().first_step},
         {"stop", name(map.method().stop)},
         {"tol", map.method().tolerance},
         {"the checksums of the rule, the objective and its start", map.space().identity()}});
  }
  if (map.space().has_search_box()) {
    Json box;
    for (const Variable& v : map.variables()) box.set(v.name, Json::array({v.lo, v.hi}));
    stored.set("box", box);
  }
  if (basins) stored.set("basins", basins.text);
  stored.update({{"transient", duration.transient},
                 {"steps", duration.steps},
                 {"data", format == DataFormat::npy ? "npy" : "csv"},
                 {"basins", basins.text.value_or("")},
                 {"the first axis", model.axes[0].name}});
  return stored.members_as_text();
}

CheckpointHeader::Settings search_identity(const SearchOptions& options,
                                           const ProblemOptions& problem, bool has_iteration,
                                           const OptionalText& rivals,
                                           const std::vector<std::string>& test_matrices,
                                           const std::vector<std::string>& test_objectives) {
  Json stored = options.rule ? stored_rule(*options.rule) : Json();
  for (const Axis& range : options.ranges) {
    stored.set(stored_key(range.name),
               fmt::format("{}:{}{}", range.lo, range.hi, range.log ? ":log" : ""));
  }
  // The words for a flag that was not given stay as they are even if its default changes. The
  // checksum of the problems then tells the runs apart.
  const auto text_or = [&](const OptionalText& text, const char* if_varied, const char* if_family) {
    if (problem.is_varied()) return Json(text.value_or(if_varied));
    return problem.families ? Json(text.value_or(if_family)) : Json();
  };
  const SolveOptions& solver = problem.solver;
  stored.update({{"lambda", problem.lambdas.text},
                 {"eigenvalues", problem.eigenvalues.text},
                 {"problem", text_or(problem.families.text, "varied", "")},
                 {"n", text_or(problem.sizes.text, "64,192", "1000")},
                 {"kappa", text_or(problem.kappas.text, "1e3 to 2e5", "1e4")},
                 {"matrix", problem.matrices},
                 {"x0", problem.x0.value_or("the paper's")},
                 {"xstar", problem.rhs ? Json() : Json(problem.xstar.value_or("the paper's"))},
                 {"rhs", problem.rhs},
                 {"tol", problem.tolerances.value},
                 {"max-iter", solver.max_iterations},
                 {"first-step", solver.first_step ? Json(solver.first_step) : Json("exact")},
                 {"digits", solver.digits},
                 {"iteration", !has_iteration                          ? "both"
                               : solver.iteration == Iteration::direct ? "direct"
                                                                       : "recurrence"},
                 {"rotate", problem.rotate},
                 {"budget", options.budget > 0 ? Json(options.budget) : Json()},
                 {"against", rivals},
                 {"test-matrix", test_matrices},
                 {"seed", options.seed},
                 {"the checksum of the problems", checksum_of_problems(options)}});
  // These are stored only if they were given, as release 1.1 did not have them.
  if (problem.objectives.given()) stored.set("objective", problem.objectives.texts());
  if (!test_objectives.empty()) stored.set("test-objective", test_objectives);
  if (solver.line_search) stored.set("line-search", name(*solver.line_search));
  if (solver.backtrack) stored.set("backtrack", solver.backtrack);
  if (solver.max_step) stored.set("max-step", solver.max_step);
  if (solver.stop != StopRule::relative) stored.set("stop", name(solver.stop));
  Json own_rivals;
  for (const SolverSpec& rival : options.rivals) {
    if (!rival.rule || !rival.rule->is_formula()) continue;
    own_rivals.push_back(stored_rule(*rival.rule));
    stored.set("the rules of against", own_rivals);
  }
  return stored.members_as_text();
}

}  // namespace stepdyn::tasks
