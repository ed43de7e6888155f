// Objectives written by hand, so that the solver's tests do not depend on the typed language.
#pragma once

#include <cmath>

#include <stepdyn/solver.hpp>

namespace stepdyn::test {

/// Σ term(i, xᵢ) for i from 1. `term` returns the value and the derivative.
template <class Term>
Objective separable(std::vector<double> start, Term term) {
  return Objective::callable("separable", std::move(start), [term](auto x, auto g) {
    double f = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto [value, slope] = term(static_cast<double>(i + 1), x[i]);
      f += value;
      g[i] = slope;
    }
    return f;
  });
}

/// A function of one variable, with its derivative.
inline Objective curve(double start, double (*f)(double), double (*slope)(double)) {
  return separable({start}, [=](double, double x) { return std::pair(f(x), slope(x)); });
}

inline Objective sconvex2_by_hand(std::size_t n) {
  return separable(std::vector(n, 1.0), [](double i, double x) {
    return std::pair(i / 10 * (std::exp(x) - x), i / 10 * (std::exp(x) - 1));
  });
}

inline Objective diagonal2_by_hand(std::size_t n) {
  std::vector<double> start;
  for (std::size_t i = 1; i <= n; ++i) start.push_back(1 / static_cast<double>(i));
  return separable(start, [](double i, double x) {
    return std::pair(std::exp(x) - x / i, std::exp(x) - 1 / i);
  });
}

inline Objective broydn3d_by_hand(std::size_t n) {
  return Objective::callable("broydn3d", std::vector(n, -1.0), [n](auto x, auto g) {
    std::fill(g.begin(), g.end(), 0);
    double f = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double r =
          (3 - 2 * x[i]) * x[i] - (i > 0 ? x[i - 1] : 0) - 2 * (i + 1 < n ? x[i + 1] : 0) + 1;
      f += r * r;
      g[i] += 2 * r * (3 - 4 * x[i]);
      if (i > 0) g[i - 1] -= 2 * r;
      if (i + 1 < n) g[i + 1] -= 4 * r;
    }
    return f;
  });
}

inline Objective cosine_by_hand(std::size_t n) {
  return Objective::callable("cosine", std::vector(n, 1.0), [n](auto x, auto g) {
    std::fill(g.begin(), g.end(), 0);
    double f = 0;
    for (std::size_t i = 0; i + 1 < n; ++i) {
      const double u = x[i] * x[i] - x[i + 1] / 2;
      f += std::cos(u);
      g[i] -= 2 * x[i] * std::sin(u);
      g[i + 1] += std::sin(u) / 2;
    }
    return f;
  });
}

inline Objective rosenbrock_by_hand() {
  return Objective::callable("rosenbrock", {-1.2, 1}, [](auto x, auto g) {
    const double valley = x[1] - x[0] * x[0];
    g[0] = -400 * valley * x[0] - 2 * (1 - x[0]);
    g[1] = 200 * valley;
    return 100 * valley * valley + (1 - x[0]) * (1 - x[0]);
  });
}

/// A row of a trace, with its own copy of the point.
struct TracedPoint {
  std::vector<double> x;
  double alpha = 0, f = 0;
};

template <class Function>
std::vector<TracedPoint> trace_points(const Function& function, const Rule& rule,
                                      const SolveOptions& options) {
  std::vector<TracedPoint> rows;
  solve(function, rule, options, [&](const Iterate& row) {
    rows.push_back({{row.x.begin(), row.x.end()}, row.alpha, row.f.value_or(0)});
  });
  return rows;
}

}  // namespace stepdyn::test
