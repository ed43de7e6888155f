// The interface between an Objective and the code that computes it.
#pragma once

#include <stepdyn/objective.hpp>

#include "expr/program.hpp"

namespace stepdyn::detail::inline objectives {

/// One thread's working storage for evaluating an objective at fixed values of its parameters.
class ObjectiveEvaluator {
 public:
  ObjectiveEvaluator() = default;
  ObjectiveEvaluator(const ObjectiveEvaluator&) = delete;
  ObjectiveEvaluator& operator=(const ObjectiveEvaluator&) = delete;
  virtual ~ObjectiveEvaluator() = default;

  /// Returns f(x), and writes the gradient. Both spans have the objective's size.
  virtual double evaluate(std::span<const double> x, std::span<double> gradient) = 0;
  /// f(x) with the same bits, if that is cheaper without the gradient. Otherwise nothing.
  virtual std::optional<double> value_alone(std::span<const double> /*x*/) { return {}; }
};

/// Immutable, so threads can share it. `parameters` holds a value for each of the objective's.
class ObjectiveCode {
 public:
  ObjectiveCode() = default;
  ObjectiveCode(const ObjectiveCode&) = delete;
  ObjectiveCode& operator=(const ObjectiveCode&) = delete;
  virtual ~ObjectiveCode() = default;

  /// This object must outlive the result.
  [[nodiscard]] virtual std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> parameters) const = 0;
  [[nodiscard]] virtual std::optional<double> minimum(
      std::span<const double> /*parameters*/) const {
    return {};
  }
  /// f as a program whose inputs are the variables and then the parameters. Only a typed function
  /// of at most kMaxProgramVariables variables has one.
  [[nodiscard]] virtual std::optional<Program> program() const { return {}; }
  /// Distinguishes, in a checkpoint, objectives with the same name.
  [[nodiscard]] virtual std::string identity() const = 0;

  static constexpr std::size_t kMaxProgramVariables = 8;

  /// Whether the variables are called x, y and z, and not x1, x2 and so on.
  bool has_letter_variables = false;
  /// Whether the gradient is the user's own code, which is worth checking.
  bool has_own_gradient = false;
  /// Whether the start is a default, because the user's text gives none.
  bool lacks_start = false;
  /// Whether it is ½xᵀAx, and stands for a Quadratic in the dynamics of a method.
  bool is_quadratic_form = false;
};

/// An evaluator at the objective's own parameters. Throws an InputError if one has no value.
std::unique_ptr<ObjectiveEvaluator> evaluator_of(const Objective& objective);

}  // namespace stepdyn::detail::inline objectives
