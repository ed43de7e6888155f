#include "plain_loop.hpp"

#include <cmath>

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

}  // namespace stepdyn::bench
