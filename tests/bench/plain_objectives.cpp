#include "plain_objectives.hpp"

#include <cmath>

namespace stepdyn::bench {

double plain_chainros(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  double f = 0;
  double from_previous = 0;
  for (std::size_t i = 0; i + 1 < n; ++i) {
    const double r = x[i + 1] - x[i] * x[i];
    const double s = 1 - x[i];
    f += 100 * r * r + s * s;
    gradient[i] = from_previous - 400 * r * x[i] - 2 * s;
    from_previous = 200 * r;
  }
  gradient[n - 1] = from_previous;
  return f;
}

double plain_sconvex2(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  double f = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double weight = static_cast<double>(i + 1) / 10;
    const double e = std::exp(x[i]);
    f += weight * (e - x[i]);
    gradient[i] = weight * (e - 1);
  }
  return f;
}

double plain_srosenbr(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  double f = 0;
  for (std::size_t i = 0; i < n; i += 2) {
    const double r = x[i + 1] - x[i] * x[i];
    const double s = 1 - x[i];
    f += 100 * r * r + s * s;
    gradient[i] = -400 * r * x[i] - 2 * s;
    gradient[i + 1] = 200 * r;
  }
  return f;
}

double plain_woods(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  double f = 0;
  for (std::size_t i = 0; i < n; i += 4) {
    const double a = x[i];
    const double b = x[i + 1];
    const double c = x[i + 2];
    const double d = x[i + 3];
    const double p = b - a * a;
    const double q = d - c * c;
    const double r = b + d - 2;
    const double s = b - d;
    f +=
        100 * p * p + (1 - a) * (1 - a) + 90 * q * q + (1 - c) * (1 - c) + 10 * r * r + 0.1 * s * s;
    gradient[i] = -400 * p * a - 2 * (1 - a);
    gradient[i + 1] = 200 * p + 20 * r + 0.2 * s;
    gradient[i + 2] = -360 * q * c - 2 * (1 - c);
    gradient[i + 3] = 180 * q + 20 * r - 0.2 * s;
  }
  return f;
}

double plain_penalty1(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  double distance = 0;
  double squares = -0.25;
  for (std::size_t i = 0; i < n; ++i) {
    distance += (x[i] - 1) * (x[i] - 1);
    squares += x[i] * x[i];
  }
  for (std::size_t i = 0; i < n; ++i) gradient[i] = 2e-5 * (x[i] - 1) + 4 * squares * x[i];
  return 1e-5 * distance + squares * squares;
}

double plain_broydn3d(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  double f = 0;
  double previous = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double r =
        (3 - 2 * x[i]) * x[i] - (i > 0 ? x[i - 1] : 0) - 2 * (i + 1 < n ? x[i + 1] : 0) + 1;
    f += r * r;
    gradient[i] = 2 * r * (3 - 4 * x[i]) - 4 * previous;
    if (i > 0) gradient[i - 1] -= 2 * r;
    previous = r;
  }
  return f;
}

double plain_arwhead(std::size_t n, const double* __restrict x, double* __restrict gradient) {
  const double last = x[n - 1];
  double f = 0;
  double total = 0;
  for (std::size_t i = 0; i + 1 < n; ++i) {
    const double r = x[i] * x[i] + last * last;
    f += r * r - 4 * x[i] + 3;
    gradient[i] = 4 * r * x[i] - 4;
    total += r;
  }
  gradient[n - 1] = 4 * total * last;
  return f;
}

}  // namespace stepdyn::bench
