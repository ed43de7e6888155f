// What all objectives share: their starts and parameters.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numbers/random.hpp"
#include "objectives/parameter_hints.hpp"
#include "rules/parameters.hpp"

namespace stepdyn {

std::unique_ptr<detail::ObjectiveEvaluator> detail::objectives::evaluator_of(
    const Objective& objective) {
  return objective.code().evaluator(parameter_values_of(objective));
}

Objective::Objective(std::string name, std::vector<double> start, std::vector<Parameter> parameters,
                     std::shared_ptr<const detail::ObjectiveCode> code)
    : name_(std::move(name)),
      start_(std::move(start)),
      parameters_(std::move(parameters)),
      code_(std::move(code)) {
  if (start_.empty() || start_.size() > kMaxSize) {
    throw InputError(fmt::format("an objective must have from 1 to {} variables, not {}", kMaxSize,
                                 start_.size()));
  }
  if (!std::ranges::all_of(start_, [](double value) { return std::isfinite(value); }))
    throw InputError("the start must be finite");
}

Objective Objective::with(std::string_view parameter, double value) const {
  Objective copy = *this;
  detail::set_parameter(copy.parameters_, parameter, value, "the objective");
  return copy;
}

Objective Objective::with_start(std::vector<double> start) const {
  if (start.size() == 1) start.resize(size(), double{start[0]});
  if (start.size() != size()) {
    throw InputError(fmt::format("the start has {} entries, but the objective has {} variable{}",
                                 start.size(), size(), size() == 1 ? "" : "s"));
  }
  return {name_, std::move(start), parameters_, code_};
}

Objective Objective::perturbed(std::uint64_t seed) const {
  detail::Random random{seed};
  Objective copy = *this;
  for (double& x : copy.start_) {
    const double change = 0.1 * random.uniform(-1, 1);
    x = x == 0 ? change : x * (1 + change);
  }
  return copy;
}

std::string Objective::variable_name(std::size_t i) const {
  return code_->has_letter_variables ? std::string(1, static_cast<char>('x' + i))
                                     : fmt::format("x{}", i + 1);
}

std::optional<double> Objective::minimum() const {
  return code_->minimum(detail::parameter_values_of(*this));
}

double Objective::operator()(std::span<const double> x, std::span<double> gradient) const {
  if (x.size() != size() || gradient.size() != size()) {
    throw InputError(fmt::format("the objective has {} variables, but x has {} and the gradient {}",
                                 size(), x.size(), gradient.size()));
  }
  return detail::evaluator_of(*this)->evaluate(x, gradient);
}

}  // namespace stepdyn
