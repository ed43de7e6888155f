// The flags that choose a map, from a rule, a method on an objective or a system, and its axes.
#pragma once

#include <stepdyn/map.hpp>
#include <stepdyn/orbit.hpp>

#include "tasks/objective_flags.hpp"
#include "tasks/quadratic_flags.hpp"
#include "tasks/rule_flags.hpp"

namespace stepdyn::tasks {

/// The map that a command analyses, and the axes over which it does so.
struct Model {
  Map map;
  /// The rule before its parameters got any ranges. Nothing for a system.
  std::optional<Rule> rule{};
  /// Of a system, or of a rule that is written in C++.
  OptionalText checksum{};
  /// The text of --against.
  OptionalText against{};
  std::vector<Axis> axes{};
  /// The end of the default folder's name.
  std::string folder_suffix{};
  /// The rule or system with its fixed parameters, for headings.
  std::string title{};
  /// For the JSON summary.
  Json settings{};
};

/// How many ranges a command takes, and how it makes those that the user does not give.
struct SweepDefaults {
  std::size_t max_ranges = 0;
  /// The number of values of λ, and of the rule's own parameter.
  std::size_t lambda_count = 0;
  std::size_t parameter_count = 0;
  /// Whether the default range of p includes its ends, 1 and 2.
  bool includes_ends = false;

  /// How many more ranges the command could take.
  [[nodiscard]] std::ptrdiff_t free_axes(const std::vector<Assignment>& given) const;
};

/// RuleFlags and --lambda, and further flags according to the Scope.
class ModelFlags : public RuleFlags {
 public:
  /// Each scope includes the flags of those before it.
  enum class Scope : std::uint8_t {
    rules,
    systems,  ///< --system, --start, --box, QuadraticFlags, ObjectiveFlags and the line search.
    costs,    ///< CostFlags and --stop.
  };

  void declare(Flags& flags, Scope scope = Scope::systems);
  [[nodiscard]] bool has_dimensions() const { return quadratic_.given(); }
  [[nodiscard]] Model model(const Invocation& invocation, const SweepDefaults& defaults = {}) const;

 private:
  /// One --box flag. An empty name stands for every variable.
  struct BoxSide {
    std::string name;
    double lo = 0, hi = 0;
  };

  [[nodiscard]] std::vector<Assignment> all_assignments(const Invocation& invocation,
                                                        bool for_system) const;
  [[nodiscard]] Model system_model(const Invocation& invocation) const;
  /// Adds the default ranges to `given`, and sorts it in the order of the map's parameters.
  [[nodiscard]] Model rule_model(const Invocation& invocation, const SweepDefaults& defaults,
                                 std::vector<Assignment>& given) const;
  /// That for a rule on ε or the weights.
  [[nodiscard]] Model gradient_model(const Invocation& invocation, Rule rule,
                                     const SweepDefaults& defaults,
                                     std::vector<Assignment>& given) const;
  /// For a λ that was not given: a range if `may_sweep` and an axis is free, and else a number.
  [[nodiscard]] static Assignment default_lambda(const std::optional<Quadratic>& quadratic,
                                                 const SweepDefaults& defaults,
                                                 const std::vector<Assignment>& given,
                                                 bool may_sweep = true);
  void set_start_and_box(Map& map) const;

  // In method_model.cpp.

  /// Whether the map must be that of the whole method on an objective, which may be a quadratic.
  [[nodiscard]] bool follows_method(const Rule& rule, const std::vector<Assignment>& given) const;
  void refuse_method_flags(const Invocation& invocation, bool is_system) const;
  /// Takes an objective's n out of `given`, and adds a quadratic's default λ.
  [[nodiscard]] Objective objective_of(const Invocation& invocation, const Rule& rule,
                                       const SweepDefaults& defaults,
                                       std::vector<Assignment>& given) const;
  /// Gives a built-in rule with momentum, if it has no coefficients, the best for a quadratic.
  void tune_to_quadratic(Map& map) const;
  /// base_rule(). In a sweep of a whole method, a formula may also read eta and beta without
  /// values.
  [[nodiscard]] Rule swept_rule(const Invocation& invocation, const SweepDefaults& defaults,
                                const std::vector<Assignment>& given) const;
  /// The objective with the start of --start, or with a generic one if it has none of its own.
  [[nodiscard]] Objective started(const Invocation& invocation, const Objective& objective) const;
  /// Refuses parameters that lack values, and warns of a sweep from a stationary point.
  void check_method(const Invocation& invocation, const Model& model) const;
  [[nodiscard]] Model method_model(const Invocation& invocation, Rule rule,
                                   const SweepDefaults& defaults,
                                   std::vector<Assignment>& given) const;

  Scope scope_ = Scope::rules;
  OptionalText system_;
  std::optional<Assignment> lambda_;
  std::vector<double> start_;
  std::vector<BoxSide> box_;
  QuadraticFlags quadratic_;
  CostFlags costs_;
  ObjectiveFlags objectives_;
  SolveOptions method_;
  mutable bool has_noted_start_ = false;
};

/// The default of --steps for a map in n dimensions. Its orbits are mostly chaotic, and with fewer
/// steps a rate at λ = 10⁴ would be largely noise.
constexpr std::int64_t kDefaultStepsInNDimensions = 20000;

/// --transient and --steps.
void declare_duration(Flags& flags, Duration& duration, std::int64_t min_steps);
Json settings_of(const Duration& duration);
/// --digits.
void declare_digits(Flags& flags, int& digits);
/// --period.
void declare_period(Flags& flags, std::size_t& period);
/// "λ from 1.01 to 10000 (512, log) and p from …".
std::string describe(const std::vector<Axis>& axes);

}  // namespace stepdyn::tasks
