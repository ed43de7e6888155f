// A method without a line search, on a typed objective of a few variables, as a System.
#pragma once

#include <stepdyn/solver.hpp>
#include <stepdyn/system.hpp>

namespace stepdyn::detail::inline spaces {

/// The parameter that holds SolveOptions::max_step, so that it can be swept.
constexpr const char* kMaxStepParameter = "max_step";

/// Whether the next step depends on the last one, so that the state holds the previous x too.
bool is_two_point(const Rule& rule);

/// Whether the step is a smooth function of x at a stationary point. BB's, for one, is 0/0 there.
bool is_smooth_at_rest(const Rule& rule);

/// Why the method is no System, as in "it has a line search". Empty if it is one.
std::string why_no_explicit_map(const Rule& rule, const Objective& objective,
                                const SolveOptions& options);

/// The names of x and, with `has_previous`, of the previous x, all at the objective's start. There
/// are at most System::kMaxVariables.
std::vector<Variable> position_variables(const Objective& objective, bool has_previous);

/// The auxiliary quantities of method_system(), in order. The last two are of the next step.
enum class MethodAuxiliary : std::uint8_t { f, gradient_norm, largest_gradient, alpha, gradients };
constexpr std::size_t kMethodAuxiliaries = 5;

/// One step of the solver. The state is x, the previous x of a two-point method, and what the rule
/// carries. Where the two points are equal, the step is the first of a run. `parameters` begin with
/// the objective's.
System method_system(const Rule& rule, const Objective& objective, const SolveOptions& options,
                     const std::vector<Parameter>& parameters);

}  // namespace stepdyn::detail::inline spaces
