#pragma once

namespace stepdyn::bench {

struct PlainCell {
  double lyapunov, rate, rises;
};

/// The baseline: RIGHT's orbit as one would first write it, one cell at a time, normalising the
/// tangent vector and taking logarithms at every measured step. It is compiled with -O3.
PlainCell plain_orbit(double lambda, double p, int transient, int steps);

}  // namespace stepdyn::bench
