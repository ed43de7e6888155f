// The inner loops. The build compiles this file once for each instruction set, and names the
// result through STEPDYN_KERNELS.

#include "simd/kernels.hpp"

#include "simd/batch.hpp"

namespace stepdyn::detail {
namespace {

// ---- Expressions over a block of cells ----

template <class Function>
[[gnu::always_inline]] inline void each_batch(double* to, const double* a, const double* b,
                                              const double* c, Function function) {
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kLanes; i += kWidth) {
    store(to + i, function(load(a + i), load(b + i), load(c + i)));
  }
}

// xsimd's trigonometric functions choose their method by looking at all lanes, which would make a
// cell depend on its neighbours. The C library's are used lane by lane instead.
void each_lane(double* to, const double* a, double (*function)(double)) {
  for (std::size_t i = 0; i < kLanes; ++i) to[i] = function(a[i]);
}

void each_batch(double* to, const double* a, Batch (*function)(Batch)) {
  for (std::size_t i = 0; i < kLanes; i += kWidth) store(to + i, function(load(a + i)));
}

void power(double* to, const double* a, const double* b) {
  double positive[kLanes];
  for (std::size_t i = 0; i < kLanes; i += kWidth) {
    store(positive + i, exponential(load(b + i) * logarithm(load(a + i))));
  }
  for (std::size_t i = 0; i < kLanes; ++i) to[i] = a[i] > 0 ? positive[i] : std::pow(a[i], b[i]);
}

void run(const BlockInstruction* code, std::size_t length, double* const* slots) {
  using B = Batch;
  const B zero(0.0);
  const B one(1.0);
  for (const BlockInstruction* at = code; at != code + length; ++at) {
    double* const to = slots[at->to];
    const double* const a = slots[at->a];
    const double* const b = slots[at->b];
    const double* const c = slots[at->c];
    const auto each = [&](auto function) { each_batch(to, a, b, c, function); };
    // clang-format off
    switch (at->op) {
      case Op::add: each([](B x, B y, B) { return x + y; }); break;
      case Op::subtract: each([](B x, B y, B) { return x - y; }); break;
      case Op::multiply: each([](B x, B y, B) { return x * y; }); break;
      case Op::divide: each([](B x, B y, B) { return x / y; }); break;
      case Op::multiply_add: each([](B x, B y, B z) { return x * y + z; }); break;
      case Op::multiply_subtract: each([](B x, B y, B z) { return z - x * y; }); break;
      case Op::copy: each([](B x, B, B) { return x; }); break;
      case Op::negate: each([](B x, B, B) { return -x; }); break;
      case Op::abs: each([](B x, B, B) { return magnitude(x); }); break;
      case Op::sqrt: each([](B x, B, B) { return root(x); }); break;
      case Op::min: each([](B x, B y, B) { return lesser(x, y); }); break;
      case Op::max: each([](B x, B y, B) { return greater(x, y); }); break;
      case Op::less: each([&](B x, B y, B) { return choose(x < y, one, zero); }); break;
      case Op::less_equal: each([&](B x, B y, B) { return choose(x <= y, one, zero); }); break;
      case Op::equal: each([&](B x, B y, B) { return choose(x == y, one, zero); }); break;
      case Op::select: each([&](B x, B y, B z) { return choose(x == zero, z, y); }); break;
      case Op::exp: each_batch(to, a, exponential); break;
      case Op::log: each_batch(to, a, logarithm); break;
      case Op::pow: power(to, a, b); break;
      case Op::floor: each_lane(to, a, std::floor); break;
      case Op::sin: each_lane(to, a, std::sin); break;
      case Op::cos: each_lane(to, a, std::cos); break;
      case Op::tan: each_lane(to, a, std::tan); break;
      case Op::asin: each_lane(to, a, std::asin); break;
      case Op::acos: each_lane(to, a, std::acos); break;
      case Op::atan: each_lane(to, a, std::atan); break;
      case Op::sinh: each_lane(to, a, std::sinh); break;
      case Op::cosh: each_lane(to, a, std::cosh); break;
      case Op::tanh: each_lane(to, a, std::tanh); break;
      case Op::erf: each_lane(to, a, std::erf); break;
      case Op::atan2:
        for (std::size_t i = 0; i < kLanes; ++i) to[i] = std::atan2(a[i], b[i]);
        break;
      case Op::constant: case Op::input: break;
    }
    // clang-format on
  }
}

// ---- One step of an ε map: ε' = ((α − λ)/(α − 1))² ε ----

template <bool kMeasure>
void ratio_step(const RatioStep& pointers) {
  const RatioStep s = pointers;
  const Batch one(1.0);
  const Batch two(2.0);
  // A norm that is constant up to rounding does not count as rising.
  const Batch just_over_two(2 + 4e-15);
  for (std::size_t i = 0; i < kLanes; i += kWidth) {
    const Batch lambda = load(s.lambda + i);
    const Batch alpha = load(s.alpha + i);
    const Batch epsilon = load(s.epsilon + i);
    const Batch high = alpha - lambda;
    const Batch low = alpha - one;
    const Batch inverse = one / (high * low);
    const Batch u = high * high * inverse;
    const Batch next =
        lesser(Batch(kLargestRatio), greater(Batch(kSmallestRatio), u * u * epsilon));
    store(s.next_epsilon + i, next);
    store(s.lowest + i, lesser(next, load(s.lowest + i)));
    store(s.highest + i, greater(next, load(s.highest + i)));
    store(s.closest + i, greater(magnitude(alpha * inverse), load(s.closest + i)));
    if constexpr (kMeasure) {
      // In log ε the step adds log u², whose derivative in α is 2(λ − 1)/((α − λ)(α − 1)).
      store(s.next_tangent + i,
            load(s.tangent + i) + two * (lambda - one) * load(s.slope + i) * inverse);
      store(s.shifted + i, load(s.shifted + i) * low);
      store(s.unshifted + i, load(s.unshifted + i) * alpha);
      // The norm rises exactly when gᵀA²g > 2α·gᵀAg.
      const Batch weighted = lambda * epsilon;
      const auto rises = lambda * weighted + one > just_over_two * alpha * (weighted + one);
      store(s.rises + i, load(s.rises + i) + choose(rises, one, Batch(0.0)));
    }
  }
}

// ---- The solver's passes over its vectors ----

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

Sums descend_diagonal(const Descent& step, const double* a) {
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

void descend(const Descent& step, const double* w) {
  const Descent s = step;
  const Batch length(1 / s.alpha);
  for (std::size_t i = 0; i < s.n; i += kWidth) {
    const Batch g = load(s.g + i);
    store(s.to + i, load(s.from + i) - Batch(s.scaled_step) * g);
    store(s.g + i, g - length * load(w + i));
  }
}

Sums sums(std::size_t n, const double* gradient, const double* product) {
  return sum_products(n, [&](std::size_t i, Batch& g, Batch& w) {
    g = load(gradient + i);
    w = load(product + i);
  });
}

Sums sums_diagonal(std::size_t n, const double* gradient, const double* a) {
  return sum_products(n, [&](std::size_t i, Batch& g, Batch& w) {
    g = load(gradient + i);
    w = load(a + i) * g;
  });
}

}  // namespace

const Kernels STEPDYN_KERNELS{run,     ratio_step<false>, ratio_step<true>, descend_diagonal,
                              descend, sums, sums_diagonal};

}  // namespace stepdyn::detail
