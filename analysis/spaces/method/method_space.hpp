#pragma once

#include "dynamics/orbit_statistics.hpp"
#include "dynamics/state_space.hpp"
#include "expr/evaluator.hpp"
#include "spaces/method/run_monitor.hpp"
#include "spaces/system/system_space.hpp"

namespace stepdyn::detail::inline spaces {

/// A whole method on an objective. If it is an explicit map of a few numbers, a SystemSpace takes
/// its steps, and gives it exponents, equilibria and cycles. Otherwise the real solver takes them.
/// Either way a RunMonitor ends each orbit where the solver would stop.
class MethodSpace final : public StateSpace, public ObjectiveMethod {
 public:
  /// The objective's parameters, then the rule's, then the bound on the step. A name that two of
  /// them share is one parameter.
  static std::vector<Parameter> parameters_for(const Rule& rule, const Objective& objective,
                                               const SolveOptions& options);

  MethodSpace(const Rule& rule, const Objective& objective, const SolveOptions& options,
              const std::vector<Parameter>& parameters);

  /// The parameters of the rule and the objective may have no values here: see at().
  MethodInstance source;
  std::vector<Variable> variables;
  /// Null unless the method is an explicit map.
  std::unique_ptr<SystemSpace> system;
  /// With `system`: the gradient, from x and the objective's parameters.
  Program gradient;

  [[nodiscard]] RunMonitor monitor(const RunSample& start) const;

  /// What a run has come to. `state` is that of RunMonitor::last, `x` has all its
  /// variables, and `function` is the objective. `statistics` is null if the run ended early.
  struct Ending {
    const RunMonitor& monitor;
    std::span<const double> point, start, state, x;

    const Objective::Function& function;
    const OrbitStatistics* statistics = nullptr;
    /// If `statistics` covers only the first variables: the period of all of x, or 0 for none.
    std::optional<std::size_t> period = std::nullopt;
  };
  [[nodiscard]] Classification classify(const Ending& ending) const;
  /// The logarithms of the moduli of the multipliers at a state, largest first. Needs `system`.
  [[nodiscard]] std::vector<double> exponents_at(std::span<const double> state,
                                                 std::span<const double> point) const;

  /// With `system`: the objective, without its value. It must not outlive `evaluator`, which runs
  /// `gradient`.
  [[nodiscard]] Objective::Function gradient_function(Evaluator<double>& evaluator,
                                                      std::span<const double> point) const;

  [[nodiscard]] MethodInstance at(std::span<const double> point) const override;
  [[nodiscard]] bool has_two_points(std::span<const double> state) const override;
  [[nodiscard]] std::vector<Parameter> start_variables(
      const std::vector<Variable>& current) const override;
  [[nodiscard]] std::vector<double> complete_start(const std::vector<double>& given,
                                                   const std::string& map) const override;

  void check(std::span<const double> point) const override;
  [[nodiscard]] std::string identity() const override;
  [[nodiscard]] std::vector<std::string> columns(
      const std::vector<Parameter>& parameters) const override;
  [[nodiscard]] std::unique_ptr<Finder> finder(const Map& map, std::size_t period, Effort effort,
                                               Isa isa) const override;
  [[nodiscard]] std::unique_ptr<BatchOrbitCode> compile_batch_orbit(bool tuned) const override;
  [[nodiscard]] std::unique_ptr<ScalarOrbitCode> compile_scalar_orbit() const override;

 private:
  [[nodiscard]] bool is_running_off(const Ending& ending) const;
  [[nodiscard]] bool repels(const Ending& ending) const;
  [[nodiscard]] Classification classify_limit(const Ending& ending) const;
  [[nodiscard]] Classification classify_unfinished(const Ending& ending) const;

  std::vector<std::string> parameter_names_;
};

}  // namespace stepdyn::detail::inline spaces
