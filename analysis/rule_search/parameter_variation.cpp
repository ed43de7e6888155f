// The tuning of a rule's parameters, by differential evolution. It works on points of the unit
// cube, whose coordinates are fractions of the parameters' ranges.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "rule_search/variation.hpp"
#include "rules/parameters.hpp"
#include "rules/rule_values.hpp"
#include "solver/problem_parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline rule_search {
namespace {

class ParameterVariation final : public Variation {
 public:
  ParameterVariation(const Rule& rule, std::vector<Axis> ranges)
      : rule_(rule), ranges_(std::move(ranges)) {
    survivors_per_length = 16;
    default_budget = SearchOptions::kDefaultTuningBudget;
    if (ranges_.empty())
      throw InputError("to tune a rule, give a parameter a range, as in --param tau=0.1:0.9");
    for (const Axis& range : ranges_) {
      range.check();
      parameters_.push_back(
          rule.parameters()[parameter_index(rule.parameters(), range.name, rule.name())]);
      parameters_.back().check(range.lo);
      parameters_.back().check(range.hi);
    }
    require_own_values(this->rule(genome_at(std::vector(ranges_.size(), 0.5))));
  }

  [[nodiscard]] std::vector<Genome> initial_population(Random& random) const override {
    std::vector<double> start;
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
      const std::optional<double> value = parameters_[i].value;
      start.push_back(value >= ranges_[i].lo && value <= ranges_[i].hi ? ranges_[i].fraction(*value)
                                                                       : 0.5);
    }
    std::vector<Genome> all{genome_at(start)};
    while (all.size() < survivors_per_length)
      all.push_back(genome_at(random.vector(ranges_.size(), 0, 1)));
    return all;
  }

  [[nodiscard]] Genome offspring(const Selection& select, Random& random) const override {
    std::vector<double> point = unit_point(select());
    const std::vector<double> from = unit_point(select());
    const std::vector<double> to = unit_point(select());
    const double weight = random.uniform(0.3, 1);
    const double jitter = random.log_uniform(0.003, 0.3);
    for (std::size_t i = 0; i < point.size(); ++i) {
      // An integer parameter moves only if the jitter can reach the next integer.
      const double min_step = parameters_[i].whole ? 1 / (ranges_[i].hi - ranges_[i].lo) : 0;
      point[i] += weight * (to[i] - from[i]) + std::max(jitter, min_step) * random.uniform(-1, 1);
      if (random.below(10 * point.size()) == 0) point[i] = random.uniform();
    }
    return genome_at(point);
  }

  [[nodiscard]] Rule rule(const Genome& genome) const override {
    Rule result = rule_;
    const auto& values = std::get<std::vector<double>>(genome);
    for (std::size_t i = 0; i < values.size(); ++i)
      result = result.with(ranges_[i].name, values[i]);
    return result;
  }

  [[nodiscard]] std::string display_text(const Genome& genome) const override {
    return describe_rule_values(rule(genome).parameters()).substr(2);
  }

  /// The mean is far less affected by noise in the costs than any one survivor.
  [[nodiscard]] std::optional<Genome> mean(const std::vector<Genome>& population) const override {
    std::vector<double> centre(ranges_.size());
    for (const Genome& genome : population) {
      const std::vector<double> point = unit_point(genome);
      for (std::size_t i = 0; i < centre.size(); ++i)
        centre[i] += point[i] / static_cast<double>(population.size());
    }
    return genome_at(centre);
  }

  [[nodiscard]] std::string serialise(const Genome& genome) const override {
    return fmt::format("{}", fmt::join(std::get<std::vector<double>>(genome), " "));
  }
  [[nodiscard]] Genome deserialise(std::string_view text) const override {
    std::vector<double> values;
    for (const std::string_view word : split_words(text))
      values.push_back(finite_number(word, "a value"));
    if (values.size() != ranges_.size()) throw InputError("a candidate's text is damaged");
    return values;
  }

 private:
  /// The values at a point, rounded because noise in the costs hides any finer difference.
  [[nodiscard]] Genome genome_at(const std::vector<double>& point) const {
    constexpr double kResolution = 5e-4;
    std::vector<double> values;
    for (std::size_t i = 0; i < point.size(); ++i) {
      const Axis& range = ranges_[i];
      const double t = std::clamp(point[i], 0.0, 1.0);
      double value = std::round(range.at(t));
      for (int digits = 1; !parameters_[i].whole && digits <= 17; ++digits) {
        value = *to_number(fmt::format("{:.{}g}", range.at(t), digits));
        if (std::abs(range.fraction(value) - t) < kResolution) break;
      }
      values.push_back(std::clamp(value, range.lo, range.hi));
    }
    return values;
  }

  [[nodiscard]] std::vector<double> unit_point(const Genome& genome) const {
    std::vector<double> point = std::get<std::vector<double>>(genome);
    for (std::size_t i = 0; i < point.size(); ++i) point[i] = ranges_.at(i).fraction(point[i]);
    return point;
  }

  Rule rule_;
  std::vector<Axis> ranges_;
  /// The rule's parameter for each range.
  std::vector<Parameter> parameters_;
};

}  // namespace

std::unique_ptr<Variation> parameter_variation(const Rule& rule, const std::vector<Axis>& ranges) {
  return std::make_unique<ParameterVariation>(rule, ranges);
}

}  // namespace stepdyn::detail::inline rule_search
