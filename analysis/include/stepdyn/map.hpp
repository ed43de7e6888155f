// Map: the dynamical system, made from a step rule or from a user's equations, that the analyses
// take.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <stepdyn/rule.hpp>
#include <stepdyn/solver.hpp>
#include <stepdyn/system.hpp>

namespace stepdyn {
namespace detail::inline dynamics {
class StateSpace;
}

/// The diagonal matrix and the start of a map in n dimensions.
struct Quadratic {
  /// A number, or the name of a parameter.
  using Eigenvalue = std::variant<double, std::string>;
  static constexpr std::size_t kMaxSize = 10000;
  static constexpr std::size_t kLargestSize = kMaxSize;  ///< An alias.

  /// The name of a diagonal family from test_families(). The map's first parameters are then
  /// `lambda`, the condition number, and `n`.
  std::string family = "geometric";
  std::uint64_t seed = 1;
  /// The eigenvalues themselves. If not empty, `family` is ignored.
  std::vector<Eigenvalue> eigenvalues{};
  /// The components of the first gradient, or one value for all. By default their squares increase
  /// geometrically with the eigenvalue from 1 to e, or to 2 if there are only two distinct
  /// eigenvalues. Copies of the smallest or largest eigenvalue divide its square among them.
  std::vector<double> start{};
  /// The length 1/α₁ of the first step. By default, the exact line search.
  std::optional<double> first_step = std::nullopt;
};

/// Options for counting the solver's iterations to a tolerance, from random starts whose errors
/// have components uniform in [−1, 1].
struct Costing {
  static constexpr std::size_t kMaxStarts = 10000;
  static constexpr std::size_t kMostStarts = kMaxStarts;  ///< An alias.

  std::size_t starts = 16;
  double tolerance = 1e-9;
  std::int64_t max_iterations = 20000;
  std::uint64_t seed = 1;
  /// A second rule to run from the same starts.
  std::optional<Rule> against = std::nullopt;
};

/// A difference equation with values for its parameters and a start. Every analysis takes one.
class Map {
 public:
  /// The ε map of a rule on A = diag(λ, 1), where ε is the squared ratio of the gradient's
  /// components: ε[k+2] = ((α − λ)/(α − 1))² ε[k+1]. Its state is the last few ε, oldest first,
  /// and its first parameter is `lambda`. Throws an InputError if α depends on the gradient's size.
  /// A rule with memory gets the map below on that matrix. Unless it reads k, it still has
  /// equilibria() and a boundary(), whose states hold the last few ε and then what it carries.
  /// A rule that has momentum, or reads f, gs, gy or cut, gets the map of its whole method on the
  /// objective (λx² + y²)/2.
  explicit Map(const Rule& rule);
  /// The map of the normalised gradient in n dimensions. The analyses observe its state through one
  /// variable, `alpha`. It has no boundary(), and no cycles in equilibria(). Those same rules get
  /// the map of their method on ½xᵀAx, and Quadratic::start is then x₀, by default 1.
  Map(const Rule& rule, const Quadratic& quadratic);
  explicit Map(const System& system);
  /// The whole method on an objective, with the line search, bound on the step, first step and
  /// stopping rule of `method`. There is no line search unless it names one. The parameters are the
  /// objective's, the rule's and any bound, `max_step`. The first variables are the objective's, up
  /// to 8 of them. An orbit ends where it meets the tolerance.
  Map(const Rule& rule, const Objective& objective, const SolveOptions& method = {});
  /// For a rule whose α depends on the size of the gradient: a map on diag(λ, 1), or on
  /// `quadratic`, whose sweeps hold only the solver's costs. It has no equilibria, and orbits
  /// throw.
  static Map of_costs(const Rule& rule, const std::optional<Quadratic>& quadratic = std::nullopt,
                      const Costing& costing = {});

  /// Returns a copy with a parameter set. The other with_ functions also return copies.
  [[nodiscard]] Map with(std::string_view parameter, double value) const;
  /// Sets the start, with one value for each variable. An ε map also takes the two values (ε₂, ε₃),
  /// by default (2, ½). In n dimensions this sets Quadratic::start. A method on an objective
  /// takes x₀, or x₋₁ and then x₀ if it uses its last step.
  [[nodiscard]] Map with_start(const std::vector<double>& start) const;
  /// Sets the interval of a System's variable in which equilibria are sought.
  [[nodiscard]] Map with_box(std::string_view variable, double lo, double hi) const;
  /// Makes sweeps count the solver's iterations in every Cell. Only for the map of a rule.
  [[nodiscard]] Map with_costs(const Costing& costing) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t dimension() const { return variables_.size(); }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  /// Empty for a System.
  [[nodiscard]] const std::optional<Rule>& rule() const { return rule_; }
  [[nodiscard]] const std::optional<Quadratic>& quadratic() const { return quadratic_; }
  [[nodiscard]] const std::optional<Objective>& objective() const { return objective_; }
  [[nodiscard]] const SolveOptions& method() const { return method_; }
  [[nodiscard]] const std::optional<Costing>& costing() const { return costing_; }
  /// For the library's own use.
  [[nodiscard]] const detail::StateSpace& space() const { return *space_; }
  /// For the library's own use: the map in whose variables the equilibria are given. That is this
  /// one, except for a rule with memory in two dimensions.
  [[nodiscard]] Map equation() const;

 private:
  Map() = default;
  /// Gives the first parameter, an eigenvalue, the limits of λ in diag(λ, 1).
  void limit_lambda();

  std::string name_;
  std::vector<Variable> variables_;
  std::vector<Parameter> parameters_;
  std::optional<Rule> rule_;
  std::optional<Quadratic> quadratic_;
  std::optional<Objective> objective_;
  SolveOptions method_;
  std::optional<Costing> costing_;
  std::shared_ptr<const detail::StateSpace> space_;
};

}  // namespace stepdyn
