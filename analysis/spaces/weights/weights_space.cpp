#include "spaces/weights/weights_space.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

#include "parse/tokens.hpp"
#include "rules/inputs.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "solver/operator_data.hpp"
#include "spaces/ratio/ratio_space.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

// The indices of a family's parameters in a point.
constexpr std::size_t kKappa = 0;
constexpr std::size_t kSize = 1;

/// Within these limits the moments, and their products in a rule, stay in a double's range.
Parameter eigenvalue_parameter(std::string name) {
  return {
      .name = std::move(name), .lowest = 1e-15, .highest = 1e15, .domain = "from 1e-15 to 1e15"};
}

Parameter size_parameter() {
  constexpr std::size_t kMax = Quadratic::kMaxSize;
  return {.name = "n",
          .lowest = 2,
          .highest = kMax,
          .domain = fmt::format("a whole number from 2 to {}", kMax),
          .whole = true};
}

void check_start(const Quadratic& quadratic) {
  const std::vector<double>& start = quadratic.start;
  for (const double component : start) {
    if (component != 0 && !(std::abs(component) >= 1e-70 && std::abs(component) <= 1e70)) {
      throw InputError(
          fmt::format("a component of the start must be 0, or of a size from 1e-70 to 1e70, not {}",
                      component));
    }
  }
  if (!start.empty() && std::ranges::all_of(start, [](double value) { return value == 0; }))
    throw InputError("the start must have a component that is not zero");
  const double length = quadratic.first_step.value_or(1);
  if (!(length >= 1e-30 && length <= 1e30))
    throw InputError(fmt::format("the first step must be from 1e-30 to 1e30, not {}", length));
}

}  // namespace

std::string describe_matrix(const Quadratic& quadratic) {
  constexpr std::size_t kMaxNamed = 6;
  if (quadratic.eigenvalues.empty()) return to_lower(quadratic.family) + " spectrum";
  if (quadratic.eigenvalues.size() > kMaxNamed)
    return fmt::format("{} given eigenvalues", quadratic.eigenvalues.size());
  std::vector<std::string> entries;
  for (const Quadratic::Eigenvalue& entry : quadratic.eigenvalues) {
    const auto* const name = std::get_if<std::string>(&entry);
    entries.push_back(name != nullptr ? symbol_for(*name) : fmt::format("{}", std::get<0>(entry)));
  }
  return "diag(" + join(entries) + ")";
}

std::vector<Parameter> WeightsSpace::parameters_for(const Rule& rule, const Quadratic& quadratic) {
  std::vector<Parameter> parameters;
  if (quadratic.eigenvalues.empty()) parameters = {lambda_parameter(), size_parameter()};
  std::vector<Parameter> of_eigenvalues;
  for (const Quadratic::Eigenvalue& entry : quadratic.eigenvalues) {
    const auto* const name = std::get_if<std::string>(&entry);
    if (name == nullptr || has_parameter(of_eigenvalues, *name)) continue;
    if (!is_name(*name))
      throw InputError("an eigenvalue must be a number or a name, not " + quote(*name));
    of_eigenvalues.push_back(eigenvalue_parameter(*name));
  }
  // λ comes first, as it does in an ε map.
  if (of_eigenvalues.size() == 1 && of_eigenvalues[0].name == "lambda")
    std::swap(parameters, of_eigenvalues);
  // A name that the rule and the spectrum share is one parameter, with the spectrum's limits.
  for (const Parameter& own : rule.parameters()) {
    if (!has_parameter(parameters, own.name) && !has_parameter(of_eigenvalues, own.name))
      parameters.push_back(own);
  }
  parameters.insert(parameters.end(), of_eigenvalues.begin(), of_eigenvalues.end());
  for (const Parameter& own : rule.parameters()) {
    if (own.value) set_parameter(parameters, own.name, *own.value, rule.name());
  }
  return parameters;
}

WeightsSpace::WeightsSpace(const Rule& source, const Quadratic& quadratic,
                           const std::vector<Parameter>& parameters)
    : rule(source, parameters), quadratic_(quadratic) {
  check_start(quadratic);
  const std::size_t count = quadratic.eigenvalues.size();
  if (count == 1 || count > Quadratic::kMaxSize) {
    throw InputError(
        fmt::format("a map needs from 2 to {} eigenvalues, not {}", Quadratic::kMaxSize, count));
  }
  for (const Quadratic::Eigenvalue& entry : quadratic.eigenvalues) {
    if (const auto* const name = std::get_if<std::string>(&entry)) {
      named_.emplace_back(listed_.size(), parameter_index(parameters, *name, source.name()));
      listed_.push_back(1);
    } else {
      listed_.push_back(std::get<double>(entry));
      eigenvalue_parameter("an eigenvalue").check(listed_.back());
    }
  }

  if (source.kind() == Rule::Kind::ritz_sweeps)
    sweep_length = parameter_index(parameters, source.parameters()[0].name, source.name());
  no_prediction = why_it_needs_memory(source);
  if (no_prediction.empty() && !source.scale_free())
    no_prediction = "it reads the sizes of its steps";

  title = title_of(source) + ", " + describe_matrix(quadratic);
  gradient_method = this;
  coordinates = {{.symbol = "α", .logarithmic = true}};
  first_k = 1;
  alignment_steps = 256;
  targets_eigenvalues = may_terminate_in_2d(source);
}

std::size_t WeightsSpace::size_at(std::span<const double> point) const {
  return listed_.empty() ? static_cast<std::size_t>(point[kSize]) : listed_.size();
}

void WeightsSpace::check(std::span<const double> point) const {
  const std::size_t n = eigenvalues(point).size();
  if (const std::size_t given = quadratic_.start.size(); given > 1 && given != n) {
    throw InputError(
        fmt::format("the start has {} components, but there are {} eigenvalues", given, n));
  }
}

std::vector<double> WeightsSpace::eigenvalues(std::span<const double> point) const {
  if (listed_.empty())
    return family_eigenvalues(quadratic_.family, size_at(point), point[kKappa], quadratic_.seed);
  std::vector<double> values = listed_;
  for (const auto& [index, parameter] : named_) values[index] = point[parameter];
  return values;
}

std::vector<double> WeightsSpace::first_weights(const std::vector<double>& eigenvalues,
                                                const std::vector<double>& start) const {
  const std::vector<double>& given = start.size() > 1 ? start : quadratic_.start;
  const auto [smallest, largest] = std::ranges::minmax(eigenvalues);
  const auto lowest_count = static_cast<double>(std::ranges::count(eigenvalues, smallest));
  const auto highest_count = static_cast<double>(std::ranges::count(eigenvalues, largest));
  // With two eigenvalues this is the ε map's default start. Equal weights would be an equilibrium,
  // and with rational weights the first α would often equal an inner eigenvalue.
  const bool has_inner = lowest_count + highest_count < static_cast<double>(eigenvalues.size());
  const double top = has_inner ? std::numbers::e : 2;
  std::vector<double> weights(eigenvalues.size(), 1);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (given.size() > 1) {
      weights[i] = given[i] * given[i];
    } else if (given.empty() && largest > smallest) {
      weights[i] = std::pow(top, (eigenvalues[i] - smallest) / (largest - smallest));
      if (eigenvalues[i] == smallest) weights[i] /= lowest_count;
      if (eigenvalues[i] == largest) weights[i] /= highest_count;
    }
  }
  return weights;
}

std::optional<double> WeightsSpace::first_alpha() const {
  return quadratic_.first_step ? std::optional(1 / *quadratic_.first_step) : std::nullopt;
}

std::vector<std::string> WeightsSpace::columns(const std::vector<Parameter>& parameters) const {
  std::vector<std::string> names{"alpha", "log_norm"};
  for (const std::size_t i : listed_components(size_at(parameter_values(parameters))))
    names.push_back(fmt::format("log_weight_{}", i + 1));
  return names;
}

/// The logarithm of (√κ − 1)/(√κ + 1).
double WeightsSpace::log_reference_rate(std::span<const double> point) const {
  const auto log_rate = [](double kappa) { return std::log1p(-2 / (std::sqrt(kappa) + 1)); };
  if (listed_.empty()) return log_rate(point[kKappa]);
  const auto [smallest, largest] = std::ranges::minmax(eigenvalues(point));
  return log_rate(largest / smallest);
}

bool WeightsSpace::is_small(std::span<const double> point) const {
  std::vector<double> values = eigenvalues(point);
  std::ranges::sort(values);
  const auto distinct =
      static_cast<double>(std::unique(values.begin(), values.end()) - values.begin());
  return distinct <= (sweep_length ? point[*sweep_length] : 2);
}

std::string WeightsSpace::identity() const {
  // Only a Program has a checksum, so the numbers are put into one as constants.
  Exprs numbers(listed_.begin(), listed_.end());
  for (const auto& [index, parameter] : named_) numbers[index] = -static_cast<double>(parameter);
  numbers.insert(numbers.end(), quadratic_.start.begin(), quadratic_.start.end());
  return fmt::format("{} {} seed {} first step {}", checksum_of(rule.step),
                     checksum_of({0, numbers}), quadratic_.seed, quadratic_.first_step.value_or(0));
}

std::size_t WeightsSpace::cells_in_cache(std::span<const double> point) const {
  // A step touches 24 bytes per component, so this many fit in a second-level cache.
  constexpr std::size_t kComponents = 16384;
  return std::clamp<std::size_t>(kComponents / size_at(point), 1, kLanes);
}

std::vector<std::size_t> listed_components(std::size_t n) {
  constexpr std::size_t kMaxListed = 32;
  std::vector<std::size_t> indices(std::min(n, kMaxListed));
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = i * (n - 1) / (indices.size() - 1);
  return indices;
}

}  // namespace stepdyn::detail::inline spaces
