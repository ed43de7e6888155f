// The part of ModelFlags that makes the map of a whole method on an objective.

#include <algorithm>
#include <numbers>
#include <utility>

#include "objectives/objective_code.hpp"
#include "rules/inputs.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/tuning.hpp"
#include "solver/problem_parameters.hpp"
#include "solver/stop_rule.hpp"
#include "spaces/method/curvature.hpp"
#include "spaces/method/diagonal_objective.hpp"
#include "spaces/method/method_map.hpp"
#include "tasks/model_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

/// Step lengths up to a little past the longest that can be stable at the start's largest curvature
/// L. That is 2/L, or 4/L if the steps have momentum along s alone.
Axis step_length_range(const Rule& rule, Objective objective, const std::vector<Assignment>& given,
                       std::size_t count) {
  for (const Assignment& each : given) {
    if (!has_parameter(objective.parameters(), each.name)) continue;
    const double value = each.number ? *each.number : each.range->hi;
    objective = resized(objective, each.name, value).value_or(objective).with(each.name, value);
  }
  const double curvature = largest_curvature(objective);
  if (!(curvature > 0) || std::isinf(curvature))
    throw InputError("give eta a value or a range, with --param eta=LO:HI:N");
  const bool is_heavy_ball =
      rule.has_momentum() &&
      constant_value(rule.program()(symbols(rule.program().inputs())).back()) == 0.0;
  const double hi = *to_number(fmt::format("{:.2g}", (is_heavy_ball ? 4.2 : 2.2) / curvature));
  return {"eta", hi / static_cast<double>(count), hi, count};
}

/// Gives ranges to the rule's `eta` and `beta` if they lack values, while axes are free.
void add_default_ranges(const Rule& rule, const Objective& objective, const SweepDefaults& defaults,
                        std::vector<Assignment>& given) {
  const std::size_t count = defaults.parameter_count;
  for (const Parameter& parameter : rule.parameters()) {
    if (parameter.value || find_named(given, parameter.name) != given.end() ||
        defaults.free_axes(given) <= 0)
      continue;
    if (parameter.name == "eta")
      given.push_back({.name = "eta", .range = step_length_range(rule, objective, given, count)});
    if (parameter.name == "beta") {
      const double hi = defaults.includes_ends ? 1.05 : 1 - 1 / static_cast<double>(count);
      given.push_back({.name = "beta", .range = Axis{"beta", 0, hi, count}});
    }
  }
}

/// Values between 0.6 and 0.9 that differ by variable, so that no symmetry or round number of the
/// objective is likely to matter.
std::vector<double> generic_start(std::size_t size) {
  std::vector<double> start;
  for (std::size_t i = 1; i <= size; ++i) {
    const double place = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    start.push_back(std::round(6e5 + 3e5 * place) / 1e6);
  }
  return start;
}

/// Whether --basins gives every variable its start.
bool sweeps_whole_start(const Invocation& invocation, const Objective& objective) {
  const auto basins = invocation.request.options.find("basins");
  if (basins == invocation.request.options.end()) return false;
  std::vector<std::string> names;
  for (const std::string_view axis : split(basins->second, ','))
    names.push_back(name_and_text(axis).first);
  for (std::size_t i = 0; i < objective.size(); ++i) {
    if (std::ranges::count(names, objective.variable_name(i)) == 0) return false;
  }
  return true;
}

/// Whether the gradient at the start is mere rounding, next to that at a point nearby.
bool starts_at_stationary_point(const Objective& objective) {
  const auto steepness = [&](const std::vector<double>& x) {
    std::vector<double> gradient(x.size());
    objective(x, gradient);
    return infinity_norm(gradient);
  };
  return steepness(objective.start()) <= 1e-12 * steepness(objective.perturbed(1).start());
}

}  // namespace

Rule ModelFlags::swept_rule(const Invocation& invocation, const SweepDefaults& defaults,
                            const std::vector<Assignment>& given) const {
  try {
    return base_rule(invocation, given);
  } catch (const InputError&) {
    if (defaults.max_ranges == 0 || !(objectives_.given() || has_line_search_or_bound(method_)))
      throw;
    for (const std::string_view names : {"eta", "beta", "eta,beta"}) {
      std::vector<Assignment> more = given;
      for (const std::string_view name : split(names, ','))
        more.push_back({.name = std::string(name), .range = Axis{std::string(name), 0.1, 0.9, 2}});
      try {
        return base_rule(invocation, more);
      } catch (const InputError&) {
        continue;
      }
    }
    throw;
  }
}

Objective ModelFlags::started(const Invocation& invocation, const Objective& objective) const {
  if (start_.size() == objective.size()) return objective.with_start(start_);
  if (!start_.empty() || !objective.code().lacks_start) return objective;
  const std::vector<double> start = generic_start(objective.size());
  // Only the commands with the scope `costs` follow orbits from the start in a sweep.
  if (scope_ == Scope::costs && !sweeps_whole_start(invocation, objective) &&
      !std::exchange(has_noted_start_, true)) {
    constexpr std::size_t kMaxListed = 3;
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < std::min(start.size(), kMaxListed); ++i)
      parts.push_back(fmt::format("{} = {}", objective.variable_name(i), start[i]));
    if (start.size() > kMaxListed) parts.emplace_back("…");
    invocation.note("the objective gives no start, so a generic one is taken: " + join(parts) +
                    "; see --start");
  }
  return objective.with_start(start);
}

void ModelFlags::check_method(const Invocation& invocation, const Model& model) const {
  std::vector<std::string> missing, flags;
  for (const Parameter& parameter : model.map.parameters()) {
    if (parameter.value || find_named(model.axes, parameter.name) != model.axes.end()) continue;
    missing.push_back(parameter.name);
    flags.push_back("--param " + parameter.name + "=V");
  }
  if (!missing.empty()) {
    throw InputError(fmt::format("the parameter{} {} {} no value; give {}",
                                 missing.size() == 1 ? "" : "s", join(missing, " and "),
                                 missing.size() == 1 ? "has" : "have", join(flags, " ")));
  }
  if (model.axes.empty() || scope_ != Scope::costs) return;
  const auto is_stationary_at = [&](double Axis::*end) {
    Map map = model.map;
    for (const Axis& axis : model.axes) map = map.with(axis.name, axis.*end);
    return starts_at_stationary_point(*map.objective());
  };
  if (is_stationary_at(&Axis::lo) && is_stationary_at(&Axis::hi)) {
    invocation.warnings.insert(
        "The start is a stationary point of f, so the orbits stay there, and say nothing of the "
        "method. Give another with --start.");
  }
}

bool ModelFlags::follows_method(const Rule& rule, const std::vector<Assignment>& given) const {
  const bool sweeps_bound = find_named(given, kMaxStepParameter) != given.end() &&
                            !has_parameter(rule.parameters(), kMaxStepParameter);
  return objectives_.given() || has_line_search_or_bound(method_) || sweeps_bound ||
         !beyond_gradient_steps(rule).empty();
}

void ModelFlags::refuse_method_flags(const Invocation& invocation, bool is_system) const {
  if (is_system && (objectives_.given() || has_line_search_or_bound(method_)))
    throw InputError("a system has no objective, line search or bound: those need a step rule");
  if (invocation.has_option("stop"))
    throw InputError("--stop goes with --objective, a line search, --max-step or momentum");
}

Objective ModelFlags::objective_of(const Invocation& invocation, const Rule& rule,
                                   const SweepDefaults& defaults,
                                   std::vector<Assignment>& given) const {
  if (objectives_.given()) {
    if (quadratic_.has_spectrum())
      throw InputError(
          "--objective is the whole problem, so it takes no --problem or --eigenvalues");
    std::vector<std::size_t> sizes;
    if (const std::optional<Assignment>& n = quadratic_.size()) {
      if (!n->number) throw InputError("n must be one number for an objective, not a range");
      sizes.push_back(
          static_cast<std::size_t>(parse_integer("--n", n->text, 1, Objective::kMaxSize)));
      given.erase(find_named(given, "n"));
    }
    return objectives_.objectives(invocation, sizes).at(0);
  }
  const std::optional<Quadratic> quadratic = quadratic_.has_spectrum() || quadratic_.size()
                                                 ? quadratic_.quadratic(invocation)
                                                 : std::nullopt;
  // λ is swept only if the rule has no step length whose range depends on it.
  const auto eta = find_named(rule.parameters(), "eta");
  const bool needs_eta =
      eta != rule.parameters().end() && !eta->value && find_named(given, "eta") == given.end();
  if (find_named(given, "lambda") == given.end() && (!quadratic || quadratic->eigenvalues.empty()))
    given.push_back(default_lambda(quadratic, defaults, given, !needs_eta));
  return diagonal_objective(quadratic.value_or(Quadratic{.eigenvalues = {"lambda", 1.0}}));
}

void ModelFlags::tune_to_quadratic(Map& map) const {
  if (!map.objective() || objectives_.given() || !needs_tuning(*map.rule())) return;
  // The matrix is diagonal, so the gradient at x = 1 holds its eigenvalues.
  const std::vector<double> ones(map.objective()->size(), 1);
  std::vector<double> eigenvalues = ones;
  (*map.objective())(ones, eigenvalues);
  const auto [smallest, largest] = std::ranges::minmax(eigenvalues);
  const Rule rule = tuned(*map.rule(), smallest, largest);
  for (const Parameter& parameter : rule.parameters())
    map = map.with(parameter.name, *parameter.value);
}

Model ModelFlags::method_model(const Invocation& invocation, Rule rule,
                               const SweepDefaults& defaults,
                               std::vector<Assignment>& given) const {
  if (scope_ == Scope::rules) require_gradient_steps(rule, "the cross-check");
  if (find_named(given, "p") == given.end()) rule = rule.with_defaults();
  const Objective objective = started(invocation, objective_of(invocation, rule, defaults, given));
  add_default_ranges(rule, objective, defaults, given);

  SolveOptions options = method_;
  options.first_step = quadratic_.first_step();
  options.tolerance = costs_.tolerance();
  if (const auto bound = find_named(given, kMaxStepParameter);
      bound != given.end() && !has_parameter(rule.parameters(), kMaxStepParameter) &&
      !has_parameter(objective.parameters(), kMaxStepParameter)) {
    if (options.max_step) throw InputError("give --max-step or --param max_step, not both");
    options.max_step = bound->number ? *bound->number : bound->range->lo;
  }
  Model model{.map = Map(rule, objective, options), .rule = rule};
  if (needs_minimum(rule) && find_named(given, "fmin") == given.end() &&
      !find_named(model.map.parameters(), "fmin")->value) {
    throw InputError(
        fmt::format("{} reads fmin, the minimum of f, which is not known here as a constant. Give "
                    "it a value with --param fmin=V",
                    title_of(rule)));
  }
  model.settings =
      objectives_.given() ? objectives_.settings() : Json{{"matrix", objective.name()}};
  model.settings.update(line_search_settings(options));
  model.settings.update({{"first-step", options.first_step},
                         {"stop", name(options.stop)},
                         {"tol", options.tolerance}});
  return model;
}

}  // namespace stepdyn::tasks
