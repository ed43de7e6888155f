// The flags that choose a map in n dimensions, and those that count the solver's steps in each
// cell.
#pragma once

#include <stepdyn/map.hpp>

#include "tasks/rule_flags.hpp"

namespace stepdyn::tasks {

/// --n, --problem, --eigenvalues and --first-step.
class QuadraticFlags {
 public:
  void declare(Flags& flags);

  [[nodiscard]] bool given() const {
    return size_ || has_family_ || !quadratic_.eigenvalues.empty() || quadratic_.first_step;
  }
  /// Nothing if none of the flags was given.
  [[nodiscard]] std::optional<Quadratic> quadratic(const Invocation& invocation) const;
  /// Whether --problem or --eigenvalues was given.
  [[nodiscard]] bool has_spectrum() const { return has_family_ || !quadratic_.eigenvalues.empty(); }
  [[nodiscard]] std::optional<double> first_step() const { return quadratic_.first_step; }
  /// The value of --n, which is a parameter of the map.
  [[nodiscard]] const std::optional<Assignment>& size() const { return size_; }

 private:
  Quadratic quadratic_;
  bool has_family_ = false;
  std::optional<Assignment> size_;
};

Json settings_of(const Quadratic& quadratic);
Json to_json(const std::vector<Quadratic::Eigenvalue>& eigenvalues);
void declare_first_step(Flags& flags, std::optional<double>& first_step);

/// --starts, --tol, --max-iter and --against.
class CostFlags {
 public:
  void declare(Flags& flags);

  /// Nothing if none of the flags was given. The orbits of a whole method end at --tol and have a
  /// cost anyway, so that flag does not count for one.
  [[nodiscard]] std::optional<Costing> costing(const Invocation& invocation, bool is_method) const;
  [[nodiscard]] double tolerance() const { return costing_.tolerance; }
  /// The text of --against.
  [[nodiscard]] const OptionalText& against() const { return against_; }

 private:
  Costing costing_;
  OptionalText against_;
};

}  // namespace stepdyn::tasks
