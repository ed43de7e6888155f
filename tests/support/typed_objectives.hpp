// Evaluating objectives in tests.
#pragma once

#include <algorithm>
#include <cmath>

#include "objectives/objective_code.hpp"
#include "text/strings.hpp"

namespace stepdyn::test {

struct Evaluation {
  double f;
  std::vector<double> gradient;
};

inline Evaluation evaluate_at(const Objective& objective, const std::vector<double>& x) {
  // The evaluator must overwrite whatever the gradient holds.
  std::vector<double> gradient(x.size(), NAN);
  const double f = objective(x, gradient);
  return {f, gradient};
}

/// The distance between the gradient and differences of order 4, relative to the gradient's norm.
inline double difference_error(const Objective& objective, std::vector<double> x) {
  const std::vector<double> gradient = evaluate_at(objective, x).gradient;
  const auto evaluator = detail::evaluator_of(objective);
  double error = 0;
  double norm = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double centre = x[i];
    const double h = 1e-5 * std::max(1.0, std::abs(centre));
    const auto f = [&](double offset) {
      x[i] = centre + offset;
      return evaluator->value_alone(x).value_or(NAN);
    };
    error =
        std::hypot(error, (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h) - gradient[i]);
    norm = std::hypot(norm, gradient[i]);
    x[i] = centre;
  }
  return error / norm;
}

}  // namespace stepdyn::test
