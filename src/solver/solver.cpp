// The solver in doubles, on the vector kernels.

#include <fmt/core.h>

#include <numbers>
#include <numeric>

#include "numbers/special.hpp"
#include "solver/descent.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn {
namespace detail {
namespace {

class DoubleSpace {
 public:
  using Number = double;

  DoubleSpace(const Problem& problem, Isa isa)
      : problem_(problem),
        kernels_(kernels(isa)),
        n_(problem.a.size()),
        diagonal_(problem.a.data().diagonal),
        extremes_(extreme_indices(problem.a)),
        g_(padded(n_)),
        w_(diagonal_.empty() ? g_.size() : 0),
        x_{Vector(g_.size()), Vector(g_.size())} {
    std::copy(problem_.x0.begin(), problem_.x0.end(), x_[0].begin());
    refresh();
    const double quotient = std::sqrt(sums_.ww / sums_.gg);
    if (sums_.gg != 0 && (!(quotient < 1e140) || (quotient < 1e-140 && sums_.gw > 0))) {
      throw InputError(
          "the problem's scale is past the limit of 1e±140; divide A and b by a constant");
    }
  }

  void refresh() {
    const std::vector<double> g = residual(problem_, std::span(x_[current_]).first(n_));
    std::copy(g.begin(), g.end(), g_.begin());
    set_exponent(rescale(g_));
    multiply();
  }

  [[nodiscard]] ScaledNorm<double> residual_norm() const {
    std::vector<double> g = residual(problem_, std::span(x_[current_]).first(n_));
    const int shift = rescale(g);
    return {std::sqrt(std::inner_product(g.begin(), g.end(), g.begin(), 0.0)), shift};
  }

  [[nodiscard]] std::int64_t exponent() const { return exponent_; }

  [[nodiscard]] Moments<double> moments(bool with_gram) const {
    const auto [gg, gw, ww] = sums_;
    double gram = gg * ww - gw * gw;
    if (with_gram && gram < 1e-4 * gg * ww) {
      // g is nearly an eigenvector and the difference has cancelled. Sum ‖Ag − μg‖² instead.
      const double mu = gw / gg;
      gram = 0;
      for (std::size_t i = 0; i < n_; ++i) {
        const double r = diagonal_.empty() ? w_[i] - mu * g_[i] : (diagonal_[i] - mu) * g_[i];
        gram += r * r;
      }
      gram *= gg;
    }
    return {gg, gw, ww, gram};
  }

  void step(double alpha) {
    // The best point is never overwritten, so keeping it costs no copy.
    const std::size_t next = 1 - best_;
    const Descent descent{g_.size(),           alpha,          scale_ / alpha, g_.data(),
                          x_[current_].data(), x_[next].data()};
    current_ = next;
    if (diagonal_.empty()) {
      kernels_.descend(descent, w_.data());
      multiply();
    } else {
      sums_ = kernels_.descend_diagonal(descent, diagonal_.data());
    }
    if (!(sums_.gg > 0x1p-40 && sums_.gg < 0x1p40)) {
      const int shift = rescale(g_);
      set_exponent(exponent_ + shift);
      for (double& value : w_) value = std::ldexp(value, -shift);
      sum();
    }
  }

  void keep() { best_ = current_; }
  void fall_back() { current_ = best_; }

  [[nodiscard]] double ratio() const {
    if (!extremes_) return kMissing;
    const double quotient = g_[extremes_->first] / g_[extremes_->second];
    return quotient * quotient;
  }

  void save(Solution& solution) const {
    solution.x.assign(x_[current_].data(), x_[current_].data() + n_);
  }

 private:
  using Vector = PageAlignedVector;

  /// Brings the largest entry near 1 by a power of two, which rounds nothing.
  static int rescale(std::span<double> g) {
    double largest = 0;
    for (const double value : g) largest = std::max(largest, std::abs(value));
    const int shift = largest > 0 && largest < kInfinity ? std::ilogb(largest) : 0;
    const double factor = std::ldexp(1.0, -shift);
    for (double& value : g) value *= factor;
    return shift;
  }

  void set_exponent(std::int64_t exponent) {
    exponent_ = exponent;
    scale_ = std::ldexp(1.0, static_cast<int>(std::clamp<std::int64_t>(exponent_, -2000, 2000)));
  }

  void multiply() {
    if (diagonal_.empty()) problem_.a.apply(std::span(g_).first(n_), std::span(w_).first(n_));
    sum();
  }

  void sum() {
    sums_ = diagonal_.empty() ? kernels_.sums(g_.size(), g_.data(), w_.data())
                              : kernels_.sums_diagonal(g_.size(), g_.data(), diagonal_.data());
  }

  const Problem& problem_;
  const Kernels& kernels_;
  std::size_t n_;
  std::span<const double> diagonal_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;
  Vector g_, w_;
  std::array<Vector, 2> x_;
  std::size_t current_ = 0;
  std::size_t best_ = 0;
  Sums sums_{};
  std::int64_t exponent_ = 0;
  double scale_ = 1;
};

}  // namespace

void check(const Problem& problem) {
  const auto check_vector = [&](const std::vector<double>& values, const char* what) {
    if (values.size() != problem.a.size()) {
      throw InputError(fmt::format("{} has {} entries, but the matrix has size {}", what,
                                   values.size(), problem.a.size()));
    }
    if (!std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); })) {
      throw InputError(fmt::format("{} must be finite", what));
    }
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    const double size = std::max(-*least, *most);
    if (size != 0 && (size < 1e-150 || size > 1e150)) {
      throw InputError(fmt::format("the size of {} is past the limit of 1e±150; rescale it", what));
    }
  };
  check_vector(problem.x0, "x0");
  problem.rhs.empty() ? check_vector(problem.solution, "the solution")
                      : check_vector(problem.rhs, "the right-hand side");
}

void check(const Run& run) {
  for (const double tolerance : run.tolerances) {
    if (!(tolerance >= 0) || std::isinf(tolerance)) {
      throw InputError(
          fmt::format("the tolerance must be finite and at least 0, not {}", tolerance));
    }
  }
  if (run.options.max_iterations < 0) throw InputError("the iteration limit must be at least 0");
  const double length = run.options.first_step.value_or(1);
  if (!(length > 0) || std::isinf(length)) {
    throw InputError(fmt::format("the first step must be positive and finite, not {}", length));
  }
}

std::vector<double> residual(const Problem& problem, std::span<const double> x) {
  std::vector<double> g(x.size());
  if (problem.rhs.empty()) {
    std::vector<double> error(x.size());
    std::transform(x.begin(), x.end(), problem.solution.begin(), error.begin(), std::minus<>());
    problem.a.apply(error, g);
  } else {
    problem.a.apply(x, g);
    std::transform(g.begin(), g.end(), problem.rhs.begin(), g.begin(), std::minus<>());
  }
  return g;
}

std::optional<std::pair<std::size_t, std::size_t>> extreme_indices(const Operator& matrix) {
  if (matrix.data().diagonal.empty()) return {};
  const auto a = std::span(matrix.data().diagonal).first(matrix.size());
  const auto [smallest, largest] = std::minmax_element(a.begin(), a.end());
  if (*smallest == *largest) return {};
  return std::pair(static_cast<std::size_t>(largest - a.begin()),
                   static_cast<std::size_t>(smallest - a.begin()));
}

Run trace_run(std::int64_t steps, std::function<void(const Iterate&)> observer) {
  return {{.max_iterations = steps, .divergence = kInfinity}, {0}, false, std::move(observer)};
}

RunResult run_solver(const Problem& problem, const Rule& rule, const Run& run) {
  check(problem);
  check(run);
  if (run.options.digits != 0) return run_precise_solver(problem, rule, run);
  const FlushDenormals flush;
  DoubleSpace space(problem, run.isa);
  RunResult result;
  result.solution = Descender(space, rule, run).descend(result.reached);
  return result;
}

}  // namespace detail

std::string_view name(Status status) {
  constexpr std::array kNames{"converged", "max-iterations", "diverged", "not-positive-definite"};
  return kNames.at(static_cast<std::size_t>(status));
}

double Iterate::gradient_norm() const {
  return std::ldexp(norm_mantissa,
                    static_cast<int>(std::clamp<std::int64_t>(norm_exponent, -4000, 4000)));
}

double Iterate::log_gradient_norm() const {
  return std::log(norm_mantissa) + static_cast<double>(norm_exponent) * std::numbers::ln2;
}

Solution solve(const Problem& problem, const Rule& rule, const SolveOptions& options,
               const std::function<void(const Iterate&)>& observer) {
  return detail::run_solver(problem, rule, {options, {options.tolerance}, true, observer}).solution;
}

}  // namespace stepdyn
