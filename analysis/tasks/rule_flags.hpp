// The flags that choose a rule and its parameters.
#pragma once

#include <algorithm>

#include <stepdyn/compare.hpp>

#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

/// The ranges or lists that a command accepts in place of a parameter's value.
enum class RangeSyntax : std::uint8_t {
  list,    ///< A,B,C.
  grid,    ///< LO:HI:N[:log].
  tuning,  ///< LO:HI[:log].
  open,    ///< LO:HI, where an end may be infinite. The Axis has no meaningful count.
};

/// What a flag gives a parameter: a number, a range, a list, or none, which means p = 1 + sin θ.
struct Assignment {
  std::string name;
  /// As typed.
  std::string text{};
  std::optional<double> number{};
  std::optional<Axis> range{};
  std::vector<double> list{};

  static Assignment parse(const std::string& name, const std::string& text, RangeSyntax syntax);
  [[nodiscard]] bool is_adaptive() const { return !number && !range && list.empty(); }
};

/// --rule, --formula, --step-length, --name, --p and --param.
class RuleFlags {
 public:
  static constexpr std::size_t kMaxVariants = 100;

  void declare(Flags& flags, RangeSyntax syntax);

  [[nodiscard]] bool given(const Invocation& invocation) const {
    return rule_ || formula_ || step_length_ || invocation.request.rule;
  }
  [[nodiscard]] bool has_parameters() const { return p_ || !parameters_.empty(); }
  /// For a command that was given no rule. `advice` ends the message about --p and --param.
  void refuse_values_without_rule(std::string_view advice = {}) const;
  /// Gives the objectives the values of --p and --param for their parameters. From then on, a rule
  /// need not have those parameters.
  void set_parameters_of(std::vector<Objective>& objectives) const;
  /// The rule with its parameters' values. `lambda` is for a formula that mentions λ. Parameters
  /// that were given ranges are left as they are, and the ranges are returned too.
  [[nodiscard]] std::pair<Rule, std::vector<Axis>> rule_and_ranges(
      const Invocation& invocation, std::optional<double> lambda) const;
  /// The same for RangeSyntax::list: one rule for each combination of the values in lists.
  [[nodiscard]] std::vector<Rule> variants(const Invocation& invocation,
                                           std::optional<double> lambda) const;

 protected:
  /// Parses --p, --param and the values after a rule's name or file. The names of a system's
  /// parameters are converted to lower case.
  [[nodiscard]] std::vector<Assignment> assignments(const Invocation& invocation,
                                                    bool for_system = false) const;
  /// The rule before any values are set, but with p = 1 + sin θ if that was asked for. Every
  /// command gets its rule here, so this also warns of a formula that looks mistaken.
  [[nodiscard]] Rule base_rule(const Invocation& invocation,
                               const std::vector<Assignment>& given) const;

 private:
  /// A file is read only once, as it may be a pipe.
  const detail::RuleSource& source(const Invocation& invocation) const;
  [[nodiscard]] Rule rule_with_numbers(const Invocation& invocation,
                                       const std::vector<Assignment>& given,
                                       std::optional<double> lambda) const;

  RangeSyntax syntax_ = RangeSyntax::list;
  OptionalText rule_, formula_, step_length_, label_, p_;
  std::vector<std::string> parameters_;
  mutable std::optional<detail::RuleSource> source_;
  /// The names that set_parameters_of() has found in an objective.
  mutable std::set<std::string> objective_parameters_;
};

/// Reads a comma-separated list such as "bb1,left:p=1.5,@mine.rule:m=10,cg".
std::vector<SolverSpec> parse_solvers(const Invocation& invocation, std::string_view text);

/// The end of the default folder's name: the rule's name without punctuation, or "formula".
std::string folder_suffix_of(const Rule& rule);
Json settings_of(const Rule& rule);
/// A parameter's key in the summary's settings: "p", or else "param NAME".
std::string setting_key(const std::string& parameter);

/// Splits `NAME=TEXT`. The name is empty if there is no '='.
std::pair<std::string, std::string> name_and_text(std::string_view given);

template <class List>
auto find_named(const List& list, std::string_view name) {
  return std::find_if(list.begin(), list.end(),
                      [&](const auto& item) { return item.name == name; });
}

}  // namespace stepdyn::tasks
