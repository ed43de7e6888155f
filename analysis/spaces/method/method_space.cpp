#include "spaces/method/method_space.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dynamics/finder.hpp"
#include "objectives/objective_code.hpp"
#include "objectives/title.hpp"
#include "rules/code.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "solver/runs.hpp"
#include "spaces/method/diagonal_objective.hpp"
#include "spaces/method/method_finder.hpp"
#include "spaces/method/method_map.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

class NoFixedPoints final : public Finder {
 public:
  void find(ParameterBatch& /*points*/, FixedPoints& found) const override {
    for (std::vector<FixedPoint>& each : found) each.clear();
  }
  [[nodiscard]] std::vector<double> jacobian(const State& /*state*/,
                                             const std::vector<double>& /*point*/) const override {
    return {};
  }
  [[nodiscard]] Equilibrium describe(const Map& /*map*/, const FixedPoint& /*fixed*/,
                                     const std::vector<double>& /*point*/,
                                     std::size_t /*period*/) const override {
    return {};
  }
};

/// The objective's known minimum, unless that depends on its parameters, which may be swept.
std::optional<double> constant_minimum(const Objective& objective) {
  const auto at = [&](double value) {
    return objective.code().minimum(std::vector(objective.parameters().size(), value));
  };
  const std::optional<double> minimum = at(2);
  return minimum == at(3) ? minimum : std::nullopt;
}

std::string method_title(const Rule& rule, const Objective& objective,
                         const SolveOptions& options) {
  std::string title = title_of(rule) + " on " + short_name_of(objective);
  if (!objective.code().has_letter_variables && !has_parameter(objective.parameters(), "n"))
    title += fmt::format(", n = {}", objective.size());
  return options.line_search == LineSearch::none ? title : title + line_search_title(options);
}

}  // namespace

std::vector<Parameter> MethodSpace::parameters_for(const Rule& rule, const Objective& objective,
                                                   const SolveOptions& options) {
  std::vector<Parameter> parameters = objective.parameters();
  for (Parameter own : rule.parameters()) {
    if (own.name == "fmin" && !own.value) own.value = constant_minimum(objective);
    if (!has_parameter(parameters, own.name)) {
      parameters.push_back(own);
    } else if (own.value && !parameters[parameter_index(parameters, own.name, "")].value) {
      set_parameter(parameters, own.name, *own.value, rule.name());
    }
  }
  if (!options.max_step) return parameters;
  if (has_parameter(parameters, kMaxStepParameter)) {
    throw InputError(fmt::format("{} is the bound on the step, so give your parameter another name",
                                 kMaxStepParameter));
  }
  using Limits = std::numeric_limits<double>;
  parameters.push_back({kMaxStepParameter, {}, Limits::min(), Limits::max(), "greater than 0"});
  set_parameter(parameters, kMaxStepParameter, *options.max_step, rule.name());
  return parameters;
}

MethodSpace::MethodSpace(const Rule& rule, const Objective& objective, const SolveOptions& options,
                         const std::vector<Parameter>& parameters)
    : source{rule, objective, options} {
  check_on_objective(rule, {options, {options.tolerance}});
  for (const Parameter& parameter : parameters) parameter_names_.push_back(parameter.name);
  method = this;
  title = method_title(rule, objective, options);
  size = std::min(objective.size(), kMaxDimension);
  positions = is_two_point(rule) && 2 * size <= kMaxDimension ? 2 * size : size;

  no_prediction = why_no_explicit_map(rule, objective, options);
  if (no_prediction.empty()) {
    const System step = method_system(rule, objective, options, parameters);
    variables = step.variables();
    system = std::make_unique<SystemSpace>(step);
    // A method may come back from far away, so only the RunMonitor ends its orbits.
    system->ends_at_escape = false;
    explicit_map = system.get();
    alignment_steps = system->alignment_steps;
    const Program f = *objective.code().program();
    gradient = trace(f.inputs(), [&](const Exprs& in) { return f.jacobian(in, size); });
    is_smooth = is_smooth_at_rest(rule);
    if (!is_smooth) no_prediction = "the method's step is not smooth where the gradient is 0";
  } else {
    variables = position_variables(objective, positions > size);
  }
  entries_per_step = variables.size();
  for (const Variable& variable : variables) coordinates.push_back({variable.name});
}

RunMonitor MethodSpace::monitor(const RunSample& start) const {
  // The solver rescales its sums, so that only f can underflow. An explicit map does not, and a
  // rule may multiply two of them.
  const double underflow = system ? 1e-70 : 1e-140;
  // A line search lets no momentum carry x out of a minimum.
  const bool keeps_momentum = source.rule.has_momentum() &&
                              source.options.line_search == LineSearch::none &&
                              !source.rule.code().reads.curvature;
  return {source.options, is_smooth, keeps_momentum, underflow, start};
}

MethodInstance MethodSpace::at(std::span<const double> point) const {
  MethodInstance result = source;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const std::string& name = parameter_names_[i];
    if (i < source.objective.parameters().size())
      result.objective = result.objective.with(name, point[i]);
    if (has_parameter(source.rule.parameters(), name))
      result.rule = result.rule.with(name, point[i]);
  }
  if (source.options.max_step) result.options.max_step = point.back();
  return result;
}

bool MethodSpace::has_two_points(std::span<const double> state) const {
  return positions > size && !std::ranges::equal(state.first(size), state.subspan(size, size));
}

std::vector<Parameter> MethodSpace::start_variables(const std::vector<Variable>& current) const {
  if (size < source.objective.size()) {
    throw InputError(fmt::format("a map of basins takes at most {} variables, not {}", size,
                                 source.objective.size()));
  }
  std::vector<double> state;
  for (const Variable& variable : current) state.push_back(variable.start);
  std::vector<Parameter> all;
  for (std::size_t i = size; i < positions; ++i)
    all.push_back({current[i].name, has_two_points(state) ? state[i] : kMissing});
  for (std::size_t i = 0; i < size; ++i) all.push_back({current[i].name, state[i]});
  return all;
}

std::vector<double> MethodSpace::complete_start(const std::vector<double>& given,
                                                const std::string& map) const {
  const std::size_t n = source.objective.size();
  const bool has_previous = positions > size && given.size() == positions;
  if (given.size() != 1 && given.size() != n && !has_previous) {
    throw InputError(fmt::format(
        "the start of {} needs {} value{}{}, not {}{}", quote(map), n, n == 1 ? "" : "s",
        positions > size ? fmt::format(", or {} for x₋₁ and then x₀", positions) : "", given.size(),
        positions > size || given.size() != 2 * n ? ""
        : is_two_point(source.rule)
            ? fmt::format(". Two points take at most {} variables", kMaxDimension / 2)
            : ". The rule reads nothing of the last step, so it starts from one point"));
  }
  const std::span<const double> x = std::span(given).subspan(has_previous ? size : 0);
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (std::isinf(given[i]) || (std::isnan(given[i]) && !(has_previous && i < size)))
      throw InputError(fmt::format("the start must be finite, not {}", given[i]));
  }
  std::vector<double> state;
  for (const Variable& variable : variables) state.push_back(variable.start);
  for (std::size_t i = 0; i < positions; ++i) {
    const bool is_given = i >= size && has_previous && !std::isnan(given[i - size]);
    state[i] = is_given ? given[i - size] : x[i % size % x.size()];
  }
  return state;
}

void MethodSpace::check(std::span<const double> point) const {
  check_diagonal(source.objective, point);
}

std::string MethodSpace::identity() const {
  const auto& [rule, objective, options] = source;
  // Only a Program has a checksum, so the start is put into one as constants.
  return fmt::format(
      "{} {} on {} from {}, {} {} first step {}, {} {} {}", static_cast<int>(rule.kind()),
      checksum_of(rule.program()), objective.code().identity(),
      checksum_of({0, {objective.start().begin(), objective.start().end()}}),
      name(*options.line_search), options.backtrack.value_or(0), options.first_step.value_or(0),
      name(options.stop), options.tolerance, options.divergence);
}

std::vector<std::string> MethodSpace::columns(const std::vector<Parameter>& /*parameters*/) const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < size; ++i) names.push_back(variables[i].name);
  names.insert(names.end(), {"f", "gradient_norm", "alpha"});
  return names;
}

std::unique_ptr<Finder> MethodSpace::finder(const Map& map, std::size_t period, Effort effort,
                                            Isa isa) const {
  if (!has_fixed_points(period)) return std::make_unique<NoFixedPoints>();
  return make_method_finder(*this, map, period, effort, isa);
}

Objective::Function MethodSpace::gradient_function(Evaluator<double>& evaluator,
                                                   std::span<const double> point) const {
  evaluator.set(point.first(gradient.inputs() - size), size);
  return [&evaluator](std::span<const double> x, std::span<double> g) {
    evaluator.set(x);
    evaluator.run();
    for (std::size_t i = 0; i < g.size(); ++i) g[i] = evaluator[i];
    return kMissing;
  };
}

}  // namespace stepdyn::detail::inline spaces
