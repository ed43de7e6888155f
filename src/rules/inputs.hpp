// Which inputs a rule reads, and helpers that fill them.
#pragma once

#include "expr/program.hpp"
#include "rules/layout.hpp"

namespace stepdyn::detail::inline rules {

/// In the order of RuleLayout::moment().
template <class T>
std::array<T, kMomentCount> flatten(const Moments<T>& m) {
  return {m.ss, m.sy, m.yy, m.gram};
}

/// The moments after s and y are both multiplied by √factor.
template <class T>
Moments<T> scaled_by(const Moments<T>& m, const T& factor) {
  return {factor * m.ss, factor * m.sy, factor * m.yy, factor * factor * m.gram};
}

/// The moments of this age in a History, const or not.
template <class H>
auto& moments_at(H& history, std::size_t age) {
  return age == 0 ? history.gradient : history.steps.at(age - 1);
}

/// The inputs of the Past that a rule's program depends on.
struct UsedInputs {
  /// With the default layout, the PointValues and variables are not looked at.
  explicit UsedInputs(const Program& program, const RuleLayout& layout = kPastLayout);

  /// The greatest age of any input, of an α (0 if none is read), and of a gᵀg.
  std::size_t memory = 0;
  std::size_t max_alpha_age = 0;
  std::optional<std::size_t> max_gg_age;
  bool counter = false;
  /// The current gradient's moments, which cost the direct iteration a second product with A.
  bool gradient = false;
  /// The current gradient's gᵀg.
  bool gradient_gg = false;
  /// Moments::gram, which can cost the solver a second pass over its vectors.
  bool gram = false;
  /// Any of gᵀs, gᵀy, f and cut, at any age; and each of them, in the order of PointValue.
  bool point_values = false;
  std::array<bool, kPointValueCount> point_value{};
  /// sᵀy or Moments::gram of any step.
  bool curvature = false;
  /// Whether it compares the last step's sᵀy with 0.
  bool tests_curvature = false;
  /// Anything of an earlier step, the counter k, or a variable. A rule that reads none of these
  /// can take a run's first step.
  bool past = false;

  [[nodiscard]] bool has(PointValue which) const {
    return point_value.at(static_cast<std::size_t>(which));
  }
};

/// Whether the solver keeps a step with sᵀy ≤ 0 from the rule. One with momentum that tests sᵀy
/// restarts by itself.
inline bool needs_safeguard(const Rule& rule, const UsedInputs& reads) {
  return reads.curvature && !(rule.has_momentum() && reads.tests_curvature);
}

/// The name of a PointValue in formulas.
const char* name_of(PointValue which);

/// What takes a rule outside the theory of the ε equation and the map of weights, in which each
/// step is along g and α depends on the gradients alone: "momentum", or "rules that read f" and the
/// like. Empty if nothing does.
std::string beyond_gradient_steps(const Rule& rule);
/// For such a rule, throws the InputError "`analysis` does not cover momentum".
void require_gradient_steps(const Rule& rule, std::string_view analysis);

/// Why α is not a function of a History alone, such as "it reads the counter k". Empty if it is.
std::string why_it_needs_memory(const Rule& rule);

/// α of a rule that is a function of a History alone.
Expr alpha_of(const Rule& rule, const History<Expr>& history, const Exprs& parameters);

}  // namespace stepdyn::detail::inline rules
