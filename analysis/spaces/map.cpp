// The members of Map. Its constructors choose the implementation of StateSpace.

#include <fmt/format.h>

#include <cmath>

#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/scale.hpp"
#include "spaces/carried/carried_space.hpp"
#include "spaces/costs/costs_space.hpp"
#include "spaces/method/diagonal_objective.hpp"
#include "spaces/method/method_map.hpp"
#include "spaces/method/method_space.hpp"
#include "spaces/ratio/ratio_space.hpp"
#include "spaces/system/system_space.hpp"
#include "spaces/weights/weights_space.hpp"
#include "sweeps/costs.hpp"
#include "text/strings.hpp"

namespace stepdyn {

namespace {

void refuse_conjugate_residuals(const Rule& rule) {
  if (rule.kind() == Rule::Kind::conjugate_residuals)
    throw InputError("cr is no gradient method, so it has no map. solve and compare run it");
}

/// Whether ε and the weights cannot describe the rule, so that a map must follow x itself.
bool needs_whole_method(const Rule& rule) { return !detail::beyond_gradient_steps(rule).empty(); }

/// Returns the rule, or throws an InputError if it defines no map.
const Rule& require_map(const Rule& rule) {
  refuse_conjugate_residuals(rule);
  if (needs_whole_method(rule)) return rule;
  if (!detail::ignores_common_scale(rule)) detail::refuse_scale_dependent(detail::name_of(rule));
  return rule;
}

/// Gives the map of weights on diag(λ, 1) its rule's difference equation, or the reason for none.
void add_equation(detail::WeightsSpace& space, const Rule& rule,
                  const std::vector<Parameter>& parameters) {
  if (rule.kind() != Rule::Kind::recorded) return;
  if (!rule.scale_free()) {
    space.no_prediction = "it reads the sizes of its steps";
    return;
  }
  detail::CarriedRule carried(rule, parameters);
  space.no_prediction = carried.obstacle;
  if (carried.obstacle.empty())
    space.equation = std::make_shared<detail::CarriedSpace>(std::move(carried), space.title);
}

}  // namespace

Map::Map(const Rule& rule) : name_(detail::name_of(rule)), rule_(require_map(rule)) {
  if (needs_whole_method(rule)) {
    *this = Map(rule, Quadratic{.eigenvalues = {"lambda", 1.0}});
    return;
  }
  if (!detail::why_it_needs_memory(rule).empty() || !rule.scale_free()) {
    quadratic_ = {.eigenvalues = {"lambda", 1.0}};
    variables_ = {{"alpha"}};
    parameters_ = detail::WeightsSpace::parameters_for(rule, *quadratic_);
    const auto space = std::make_shared<detail::WeightsSpace>(rule, *quadratic_, parameters_);
    add_equation(*space, rule, parameters_);
    space_ = space;
    limit_lambda();
    return;
  }
  parameters_.push_back(detail::lambda_parameter());
  for (const Parameter& own : rule.parameters()) {
    if (own.name != "lambda") {
      parameters_.push_back(own);
    } else if (own.value) {
      detail::set_parameter(parameters_, own.name, *own.value, name_);
    }
  }
  space_ = std::make_shared<detail::RatioSpace>(rule, parameters_);
  variables_.assign(space_->coordinates.size(), Variable{"epsilon"});
  *this = with_start({detail::kDefaultRatios.begin(), detail::kDefaultRatios.end()});
}

Map::Map(const Rule& rule, const Quadratic& quadratic)
    : name_(detail::name_of(rule)),
      variables_{{"alpha"}},
      parameters_(detail::WeightsSpace::parameters_for(rule, quadratic)),
      rule_(require_map(rule)),
      quadratic_(quadratic) {
  if (needs_whole_method(rule)) {
    *this = Map(rule, detail::diagonal_objective(quadratic), {.first_step = quadratic.first_step});
  } else {
    space_ = std::make_shared<detail::WeightsSpace>(rule, quadratic, parameters_);
  }
}

Map::Map(const Rule& rule, const Objective& objective, const SolveOptions& method)
    : name_(detail::name_of(rule)), rule_(rule), objective_(objective), method_(method) {
  refuse_conjugate_residuals(rule);
  method_.line_search = method.line_search.value_or(LineSearch::none);
  parameters_ = detail::MethodSpace::parameters_for(rule, objective, method_);
  const auto space = std::make_shared<detail::MethodSpace>(rule, objective, method_, parameters_);
  variables_ = space->variables;
  space_ = space;
}

Map::Map(const System& system)
    : name_(system.name()),
      variables_(system.variables()),
      parameters_(system.parameters()),
      space_(std::make_shared<detail::SystemSpace>(system)) {
  // The search box of an angle is its whole range.
  std::vector<double> point;
  for (const Parameter& parameter : parameters_) point.push_back(parameter.value.value_or(1));
  const detail::Circles circles = space_->circles_at(point);
  for (std::size_t v = 0; v < variables_.size(); ++v) {
    if (!circles.is_angle(v) || std::isinf(circles.period[v])) continue;
    variables_[v].lo = circles.low[v];
    variables_[v].hi = circles.low[v] + circles.period[v];
  }
}

Map Map::of_costs(const Rule& rule, const std::optional<Quadratic>& quadratic,
                  const Costing& costing) {
  if (needs_whole_method(rule))
    return (quadratic ? Map(rule, *quadratic) : Map(rule)).with_costs(costing);
  Map map;
  map.name_ = detail::name_of(rule);
  map.variables_ = {{"alpha"}};
  map.rule_ = rule;
  map.quadratic_ = quadratic.value_or(Quadratic{.eigenvalues = {"lambda", 1.0}});
  if (!map.quadratic_->start.empty() || map.quadratic_->first_step) {
    throw InputError(detail::quote(map.name_) +
                     " is not scale-free, so map has only its costs. Those are from random starts "
                     "and an exact first step, so neither --start nor --first-step applies");
  }
  map.parameters_ = detail::WeightsSpace::parameters_for(rule, *map.quadratic_);
  map.space_ = std::make_shared<detail::CostsSpace>(rule, *map.quadratic_, map.parameters_);
  if (!quadratic) map.limit_lambda();
  return map.with_costs(costing);
}

void Map::limit_lambda() {
  const std::optional<double> lambda = parameters_[0].value;
  parameters_[0] = detail::lambda_parameter();
  if (lambda) *this = with("lambda", *lambda);
}

Map Map::equation() const {
  if (!space_->equation) return *this;
  Map copy = *this;
  copy.space_ = space_->equation;
  copy.quadratic_.reset();
  copy.variables_.clear();
  for (const detail::Coordinate& coordinate : copy.space_->coordinates)
    copy.variables_.push_back({coordinate.symbol});
  return copy;
}

Map Map::with(std::string_view parameter, double value) const {
  Map copy = *this;
  detail::set_parameter(copy.parameters_, parameter, value, name_);
  if (rule_ && detail::has_parameter(rule_->parameters(), parameter)) {
    copy.rule_ = rule_->with(parameter, value);
  }
  if (!objective_) return copy;
  if (method_.max_step && parameter == detail::kMaxStepParameter) copy.method_.max_step = value;
  if (const std::optional<Objective> other = detail::resized(*objective_, parameter, value)) {
    const std::vector<Parameter> values = copy.parameters_;
    copy = Map(*rule_, other->with(parameter, value), method_);
    copy.costing_ = costing_;
    for (const Parameter& each : values) {
      if (each.value) copy = copy.with(each.name, *each.value);
    }
  } else if (detail::has_parameter(objective_->parameters(), parameter)) {
    copy.objective_ = objective_->with(parameter, value);
  }
  return copy;
}

Map Map::with_start(const std::vector<double>& start) const {
  Map copy = *this;
  if (quadratic_) {
    copy.quadratic_->start = start;
    if (!space_->has_orbits) return of_costs(*rule_, copy.quadratic_);
    const auto space =
        std::make_shared<detail::WeightsSpace>(*rule_, *copy.quadratic_, parameters_);
    space->equation = space_->equation;
    space->no_prediction = space_->no_prediction;
    copy.space_ = space;
    return copy;
  }
  const std::vector<double> full = detail::complete_start_of(*this, start);
  if (objective_) {
    // The variables past the eighth are in no state, so the space keeps their start.
    const auto n = static_cast<std::ptrdiff_t>(std::min(start.size(), objective_->size()));
    copy.objective_ = objective_->with_start({start.end() - n, start.end()});
    copy.space_ =
        std::make_shared<detail::MethodSpace>(*rule_, *copy.objective_, method_, parameters_);
  }
  for (std::size_t i = 0; i < full.size(); ++i) copy.variables_[i].start = full[i];
  return copy;
}

Map Map::with_costs(const Costing& costing) const {
  if (!rule_) throw InputError("a system has no steps to count: that needs a step rule");
  detail::check(costing);
  Map copy = *this;
  copy.costing_ = costing;
  return copy;
}

Map Map::with_box(std::string_view variable, double lo, double hi) const {
  if (objective_) space_->require_explicit_map("a search box");
  if (!space_->has_search_box())
    throw InputError("an ε map needs no box: all of ε from 0 to ∞ is searched");
  if (!(lo < hi) || !std::isfinite(hi - lo)) {
    throw InputError(fmt::format("the box {}:{} must be finite, with LO below HI", lo, hi));
  }
  Map copy = *this;
  std::vector<std::string> names;
  for (Variable& candidate : copy.variables_) {
    if (candidate.name == variable) {
      candidate.lo = lo;
      candidate.hi = hi;
      const std::size_t i = names.size();
      if (const auto* const method = space_->method; method && i + method->size < method->positions)
        return copy.with_box(variables_[i + method->size].name, lo, hi);
      return copy;
    }
    names.push_back(candidate.name);
  }
  throw InputError(detail::unknown_name_message("variable", variable, names));
}

}  // namespace stepdyn
