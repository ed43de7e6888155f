#pragma once

#include <cstddef>

namespace stepdyn::bench {

struct PlainCell {
  double lyapunov, rate, rises;
};

/// The baseline: RIGHT's orbit as one would first write it, one cell at a time, normalising the
/// tangent vector and taking logarithms at every measured step. It is compiled with -O3.
PlainCell plain_orbit(double lambda, double p, int transient, int steps);

/// The baseline in n dimensions: ML's rate and nothing else, on the geometric spectrum. One pass
/// forms gᵀg and gᵀAg, a second scales g and steps, and every step takes a logarithm.
double plain_rate(std::size_t n, double lambda, double p, int steps);

/// The baselines for typed maps, from the starts in docs/examples: the largest Lyapunov exponent
/// and nothing else. Every step normalises the tangent vector and takes a logarithm.
double plain_henon(double a, double b, int steps);
double plain_circle(double w, double k, int steps);
double plain_ikeda(double u, double c, int steps);

}  // namespace stepdyn::bench
