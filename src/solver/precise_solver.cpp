// The solver in high precision.

#include "numbers/precise.hpp"
#include "numbers/special.hpp"
#include "solver/descent.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn::detail {
namespace {

class PreciseSpace {
 public:
  using Number = Precise;

  PreciseSpace(const Problem& problem, int digits)
      : digits_(digits),
        entries_(problem.a.data().entries()),
        extremes_(extreme_indices(problem.a)),
        x_(convert(problem.x0)) {
    for (const Entry& entry : entries_) values_.push_back(NumberTraits<Precise>::from(entry.value));
    b_ = problem.rhs.empty() ? product(convert(problem.solution)) : convert(problem.rhs);
    best_ = x_;
    refresh();
  }

  void refresh() {
    g_ = residual();
    w_ = product(g_);
  }

  [[nodiscard]] ScaledNorm<Precise> residual_norm() const {
    Precise sum = 0;
    for (const Precise& value : residual()) sum += value * value;
    return {sqrt(sum), 0};
  }
  static std::int64_t exponent() { return 0; }

  [[nodiscard]] Moments<Precise> moments(bool with_gram) const {
    Moments<Precise> m{0, 0, 0, 0};
    for (std::size_t i = 0; i < g_.size(); ++i) {
      m.ss += g_[i] * g_[i];
      m.sy += g_[i] * w_[i];
      m.yy += w_[i] * w_[i];
    }
    const Precise mu = m.sy / m.ss;
    for (std::size_t i = 0; with_gram && i < g_.size(); ++i) {
      const Precise r = w_[i] - mu * g_[i];
      m.gram += m.ss * r * r;
    }
    return m;
  }

  void step(const Precise& alpha) {
    for (std::size_t i = 0; i < g_.size(); ++i) {
      x_[i] -= g_[i] / alpha;
      g_[i] -= w_[i] / alpha;
    }
    w_ = product(g_);
  }

  void keep() { best_ = x_; }
  void fall_back() { x_ = best_; }

  [[nodiscard]] Precise ratio() const {
    if (!extremes_) return kMissing;
    const Precise quotient = g_[extremes_->first] / g_[extremes_->second];
    return quotient * quotient;
  }

  void save(Solution& solution) const {
    solution = {};
    for (const Precise& value : x_) {
      solution.x.push_back(static_cast<double>(value));
      solution.x_digits.push_back(text(value));
    }
  }

  [[nodiscard]] std::string text(const Precise& value) const { return to_text(value, digits_); }

 private:
  using Vector = std::vector<Precise>;

  static Vector convert(const std::vector<double>& values) {
    Vector result;
    for (const double value : values) result.push_back(NumberTraits<Precise>::from(value));
    return result;
  }

  [[nodiscard]] Vector product(const Vector& x) const {
    Vector result(x.size(), Precise(0));
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      result[entries_[i].row] += values_[i] * x[entries_[i].column];
    }
    return result;
  }

  [[nodiscard]] Vector residual() const {
    Vector g = product(x_);
    for (std::size_t i = 0; i < g.size(); ++i) g[i] -= b_[i];
    return g;
  }

  int digits_;
  std::vector<Entry> entries_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;
  Vector values_, x_, best_, b_, g_, w_;
};

}  // namespace

RunResult run_precise_solver(const Problem& problem, const Rule& rule, const Run& run) {
  if (!problem.a.data().entries) {
    throw InputError("high precision needs the matrix's entries, and this operator is matrix-free");
  }
  const Precision precision(run.options.digits);
  PreciseSpace space(problem, run.options.digits);
  RunResult result;
  result.solution = Descender(space, rule, run).descend(result.reached);
  return result;
}

}  // namespace stepdyn::detail
