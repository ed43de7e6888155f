// The flags that choose objectives, and the line search and safeguards of the method.
#pragma once

#include <stepdyn/solver.hpp>

#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

/// --objective, --dataset, --label-column and --ridge.
class ObjectiveFlags {
 public:
  /// With `takes_lists`, --objective may be a list, or `standard`.
  void declare(Flags& flags, bool takes_lists);

  [[nodiscard]] bool given() const { return !texts_.empty(); }
  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }
  /// A copy that chooses other objectives, as if they were the values of --objective.
  [[nodiscard]] ObjectiveFlags choosing(std::vector<std::string> texts) const;
  /// Each objective at each of `sizes`, which are the values of --n and may be empty. Of their
  /// parameters, only --ridge is set. Warns of a user's gradient that disagrees with differences.
  [[nodiscard]] std::vector<Objective> objectives(const Invocation& invocation,
                                                  const std::vector<std::size_t>& sizes) const;
  /// Throws an InputError if a flag that needs --objective was given without it.
  void check_unused() const;
  [[nodiscard]] Json settings() const;

 private:
  /// Whether --n cannot apply to it, so that in a list it keeps its own size.
  [[nodiscard]] bool has_fixed_size(const Invocation& invocation, const std::string& text) const;
  [[nodiscard]] Objective logistic(const Invocation& invocation) const;
  [[nodiscard]] Objective objective(const Invocation& invocation, const std::string& text,
                                    std::optional<std::size_t> n) const;

  bool takes_lists_ = false;
  std::vector<std::string> texts_;
  OptionalText dataset_, label_column_;
  std::optional<double> ridge_;
};

/// --line-search, --backtrack and --max-step. `default_text` describes the default line search.
void declare_line_search(Flags& flags, SolveOptions& options, std::string_view default_text);
/// --stop.
void declare_stop_rule(Flags& flags, StopRule& stop);
/// Whether any of those three flags changes the method from plain gradient steps.
bool has_line_search_or_bound(const SolveOptions& options);
/// The line search, the bound on the step and the safeguard, for a summary's settings and for a
/// heading, where the text begins with a comma. A `line_search` that is not set counts as none.
Json line_search_settings(const SolveOptions& options);
std::string line_search_text(const SolveOptions& options);
/// The stopping rule with its tolerance, as in "‖g‖/‖g₁‖ = 1e-06".
std::string stop_text(const SolveOptions& options);
/// What a stopping rule holds against the tolerance, as in "‖g‖/‖g₁‖".
const char* stop_quantity(StopRule stop);

/// Ends a warning that a run converged above the known minimum.
constexpr const char* kAdviceAboveMinimum =
    "That is either a local minimum, or the tolerance is too loose, as a relative one is where the "
    "first gradient is huge. Try --stop infinity.";

}  // namespace stepdyn::tasks
