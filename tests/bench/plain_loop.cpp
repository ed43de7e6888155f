#include "plain_loop.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace stepdyn::bench {

PlainCell plain_orbit(double lambda, double p, int transient, int steps) {
  double older = 2;
  double newer = 0.5;
  double tangent_older = 0.8;
  double tangent_newer = 0.6;
  PlainCell sums{};
  for (int k = -transient; k < steps; ++k) {
    const double sy = lambda * older + 1;
    const double alpha = p * (lambda * lambda * older + 1) / sy;
    const double v = (alpha - lambda) / (alpha - 1);
    const double next = v * v * newer;

    const double slope = p * lambda * (lambda - 1) * older / (sy * sy);
    const double tangent_next =
        tangent_newer + 2 * (lambda - 1) * slope / ((alpha - lambda) * (alpha - 1)) * tangent_older;
    const double length = std::sqrt(tangent_newer * tangent_newer + tangent_next * tangent_next);
    tangent_older = tangent_newer / length;
    tangent_newer = tangent_next / length;
    if (k >= 0) {
      const double eta = 1 - 1 / alpha;
      const double squared_ratio = eta * eta * (1 + next) / (1 + newer);
      sums.lyapunov += std::log(length);
      sums.rate += 0.5 * std::log(squared_ratio);
      sums.rises += squared_ratio > 1 ? 1 : 0;
    }
    older = newer;
    newer = next;
  }
  return {sums.lyapunov / steps, std::exp(sums.rate / steps), sums.rises / steps};
}

double plain_rate(std::size_t n, double lambda, double p, int steps) {
  std::vector<double> eigenvalues(n);
  for (std::size_t i = 0; i < n; ++i)
    eigenvalues[i] = std::pow(lambda, static_cast<double>(i) / static_cast<double>(n - 1));
  std::vector<double> g(n, 1);
  double last = 0;
  double before_last = 0;
  double sum = 0;
  for (int k = 0; k < steps; ++k) {
    double gg = 0;
    double gag = 0;
    for (std::size_t i = 0; i < n; ++i) {
      gg += g[i] * g[i];
      gag += g[i] * g[i] * eigenvalues[i];
    }
    if (k == 0) before_last = last = gag / gg;
    const double length = 1 / std::max(before_last, last / p);
    const double scale = 1 / std::sqrt(gg);
    for (std::size_t i = 0; i < n; ++i) g[i] *= scale * (1 - eigenvalues[i] * length);
    sum += 0.5 * std::log(gg);
    before_last = last;
    last = gag / gg;
  }
  return std::exp(sum / steps);
}

double plain_henon(double a, double b, int steps) {
  double x = 0.1, y = 0.1, dx = 0.8, dy = 0.6, sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double next_dx = dy - 2 * a * x * dx;
    const double next_dy = b * dx;
    const double next_x = 1 - a * x * x + y;
    y = b * x;
    x = next_x;
    const double length = std::sqrt(next_dx * next_dx + next_dy * next_dy);
    dx = next_dx / length;
    dy = next_dy / length;
    sum += std::log(length);
  }
  return sum / steps;
}

double plain_circle(double w, double k, int steps) {
  constexpr double kTurn = 2 * std::numbers::pi;
  double x = 0.23, sum = 0;
  for (int i = 0; i < steps; ++i) {
    sum += std::log(std::abs(1 - k * std::cos(kTurn * x)));
    x += w - k / kTurn * std::sin(kTurn * x);
    x -= std::floor(x);
  }
  return sum / steps;
}

double plain_ikeda(double u, double c, int steps) {
  double x = 0.1, y = 0.1, dx = 0.8, dy = 0.6, sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double r = 1 / (1 + x * x + y * y);
    const double cosine = u * std::cos(c - 6 * r);
    const double sine = u * std::sin(c - 6 * r);
    const double d_phase = 12 * r * r * (x * dx + y * dy);
    const double turned_x = x * cosine - y * sine;
    const double turned_y = x * sine + y * cosine;
    const double next_dx = dx * cosine - dy * sine - turned_y * d_phase;
    const double next_dy = dx * sine + dy * cosine + turned_x * d_phase;
    x = 1 + turned_x;
    y = turned_y;
    const double length = std::sqrt(next_dx * next_dx + next_dy * next_dy);
    dx = next_dx / length;
    dy = next_dy / length;
    sum += std::log(length);
  }
  return sum / steps;
}

}  // namespace stepdyn::bench
