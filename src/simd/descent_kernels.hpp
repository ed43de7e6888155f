// The solver's passes over its vectors. Only kernels.cpp includes this.
#pragma once

#include "simd/batch.hpp"
#include "simd/kernels.hpp"

namespace stepdyn::detail {
namespace {

/// Sums gᵀg, gᵀw and wᵀw, where `entries(i, g, w)` supplies the batches at i.
template <class Entries>
[[gnu::always_inline]] inline Sums sum_products(std::size_t n, Entries entries) {
  constexpr std::size_t kBatches = kPadding / kWidth;
  Batch partial[3][kBatches];
  for (auto& row : partial) {
    for (Batch& sum : row) sum = Batch(0.0);
  }
  for (std::size_t i = 0; i < n; i += kPadding) {
#pragma GCC unroll 8
    for (std::size_t j = 0; j < kBatches; ++j) {
      Batch g;
      Batch w;
      entries(i + j * kWidth, g, w);
      partial[0][j] += g * g;
      partial[1][j] += g * w;
      partial[2][j] += w * w;
    }
  }
  const auto total = [](const Batch* batches) {
    double v[kPadding];
    for (std::size_t j = 0; j < kBatches; ++j) store(v + j * kWidth, batches[j]);
    return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
  };
  return {total(partial[0]), total(partial[1]), total(partial[2])};
}

inline Sums descend_diagonal(const Descent& step, const double* a) {
  const Descent s = step;
  const Batch alpha(s.alpha);
  const Batch length(1 / s.alpha);
  const Batch scaled_step(s.scaled_step);
  return sum_products(s.n, [&](std::size_t i, Batch& g, Batch& w) {
    const Batch old = load(s.g + i);
    const Batch eigenvalue = load(a + i);
    store(s.to + i, load(s.from + i) - scaled_step * old);
    g = old * ((alpha - eigenvalue) * length);
    w = eigenvalue * g;
    store(s.g + i, g);
  });
}

inline void descend(const Descent& step, const double* w) {
  const Descent s = step;
  const Batch length(1 / s.alpha);
  for (std::size_t i = 0; i < s.n; i += kWidth) {
    const Batch g = load(s.g + i);
    store(s.to + i, load(s.from + i) - Batch(s.scaled_step) * g);
    store(s.g + i, g - length * load(w + i));
  }
}

inline Sums sums(std::size_t n, const double* gradient, const double* product) {
  return sum_products(n, [&](std::size_t i, Batch& g, Batch& w) {
    g = load(gradient + i);
    w = load(product + i);
  });
}

inline Sums sums_diagonal(std::size_t n, const double* gradient, const double* a) {
  return sum_products(n, [&](std::size_t i, Batch& g, Batch& w) {
    g = load(gradient + i);
    w = load(a + i) * g;
  });
}

}  // namespace
}  // namespace stepdyn::detail
