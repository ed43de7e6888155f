// The solver in high precision.

#include "numbers/big_float.hpp"
#include "solver/conjugate_residuals.hpp"
#include "solver/gradient_descent.hpp"
#include "solver/momentum_quadratic.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn::detail::inline solver {
namespace {

using PreciseVector = std::vector<BigFloat>;

PreciseVector convert(const std::vector<double>& values) {
  PreciseVector result;
  for (const double value : values) {
    Interruption().check();
    result.push_back(NumberTraits<BigFloat>::from(value));
  }
  return result;
}

/// An Operator whose products are computed in high precision.
class PreciseMatrix {
 public:
  explicit PreciseMatrix(const Operator& matrix) {
    const std::shared_ptr<const Rotation>& rotation = matrix.data().rotation;
    const OperatorData& listed = rotation ? rotation->diagonal.data() : matrix.data();
    if (!listed.entries) {
      throw InputError(
          "high precision needs the matrix's entries, and this operator is matrix-free");
    }
    entries_ = listed.entries();
    std::vector<double> values;
    for (const Entry& entry : entries_) values.push_back(entry.value);
    values_ = convert(values);
    for (std::size_t j = 0; rotation && j < kReflections; ++j)
      normals_.push_back(convert(rotation->normals.at(j)));
  }

  PreciseVector operator*(PreciseVector x) const {
    for (std::size_t j = normals_.size(); j-- > 0;) reflect(normals_[j], x);
    PreciseVector result(x.size(), BigFloat(0));
    const Interruption interruption;
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      interruption.check();
      result[entries_[i].row] += values_[i] * x[entries_[i].column];
    }
    for (const PreciseVector& normal : normals_) reflect(normal, result);
    return result;
  }

 private:
  static void reflect(const PreciseVector& normal, PreciseVector& x) {
    const BigFloat multiple = 2 * dot(normal, x) / dot(normal, normal);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] -= multiple * normal[i];
  }

  std::vector<Entry> entries_;
  PreciseVector values_;
  std::vector<PreciseVector> normals_;
};

/// A Problem in high precision. It is also the System of ConjugateResiduals and MomentumQuadratic.
class PreciseProblem {
 public:
  using Number = BigFloat;

  PreciseProblem(const Problem& given, int digits)
      : problem(given),
        digits_(digits),
        a_(given.a),
        b_(given.rhs.empty() ? a_ * convert(given.solution) : convert(given.rhs)) {}

  [[nodiscard]] PreciseVector start() const { return convert(problem.x0); }
  [[nodiscard]] PreciseVector product(const PreciseVector& v) const { return a_ * v; }
  [[nodiscard]] PreciseVector residual(const PreciseVector& x) const {
    return difference(a_ * x, b_);
  }
  void multiply(const PreciseVector& v, PreciseVector& result) const { result = product(v); }
  void residual(const PreciseVector& x, PreciseVector& /*work*/, PreciseVector& result) const {
    result = residual(x);
  }
  [[nodiscard]] std::string to_string(const BigFloat& value) const {
    return to_text(value, digits_);
  }

  void save(const PreciseVector& x, Solution& solution) const {
    solution = {};
    for (const BigFloat& value : x) {
      Interruption().check();
      solution.x.push_back(static_cast<double>(value));
      solution.x_digits.push_back(to_string(value));
    }
    if (!problem.rhs.empty()) return;
    const PreciseVector exact = convert(problem.solution);
    const PreciseVector error = difference(x, exact);
    if (const BigFloat size = dot(exact, exact); size > 0)
      solution.error = static_cast<double>(sqrt(dot(error, error) / size));
  }

  const Problem& problem;

 private:
  int digits_;
  PreciseMatrix a_;
  PreciseVector b_;
};

/// A quadratic DescentState in high precision, for either Iteration. It computes Ag at every point,
/// but the direct iteration counts that product only if the rule reads it, as in doubles.
class PreciseQuadratic {
 public:
  using Number = BigFloat;

  PreciseQuadratic(const PreciseProblem& system, Iteration iteration, bool with_gram)
      : system_(system),
        problem_(system.problem),
        is_direct_(iteration == Iteration::direct),
        with_gram_(with_gram),
        extremes_(extreme_indices(problem_.a)),
        x_(system.start()),
        best_(x_) {
    recompute_gradient();
  }

  [[nodiscard]] ScaledVector<BigFloat> gradient() const { return {g_}; }
  [[nodiscard]] ScaledNorm<BigFloat> gradient_norm() const { return {sqrt(moments_.ss), 0}; }
  ScaledMoments<BigFloat> gradient_moments() {
    if (is_direct_ && products_ > 0) ++products_;
    return {moments_};
  }

  ScaledMoments<BigFloat> step(const BigFloat& alpha) {
    ++products_;
    const PreciseVector old_x = x_;
    const PreciseVector old_g = g_;
    for (std::size_t i = 0; i < g_.size(); ++i) x_[i] -= g_[i] / alpha;
    if (is_direct_) {
      recompute_gradient();
      const Moments<BigFloat> taken = moments_of(difference(x_, old_x), difference(g_, old_g));
      stalled_ = taken.sy <= 0;
      return {taken};
    }
    ScaledMoments<BigFloat> taken{moments_, 1 / alpha};
    for (std::size_t i = 0; i < g_.size(); ++i) g_[i] -= w_[i] / alpha;
    multiply();
    return taken;
  }

  /// A step goes along a gradient whose curvature was positive, so sᵀy ≤ 0 is rounding.
  [[nodiscard]] std::optional<Status> failure() const {
    if (!isfinite(moments_.yy)) return Status::diverged;
    if (moments_.sy <= 0) return nonpositive_curvature_status(problem_.a);
    return stalled_ ? std::optional(Status::stalled) : std::nullopt;
  }

  [[nodiscard]] BigFloat value(const ScaledVector<BigFloat>& g) const {
    return quadratic_value(problem_, x_, g);
  }
  [[nodiscard]] PreciseVector true_gradient() const { return system_.residual(x_); }
  [[nodiscard]] ScaledNorm<BigFloat> true_gradient_norm() const {
    const PreciseVector g = system_.residual(x_);
    return {sqrt(dot(g, g)), 0};
  }

  void recompute_gradient() {
    g_ = system_.residual(x_);
    multiply();
  }

  void mark_best(bool is_best) {
    if (is_best) best_ = x_;
  }
  void restore_best() { x_ = best_; }

  [[nodiscard]] BigFloat component_ratio() const {
    if (!extremes_) return kMissing;
    const BigFloat quotient = g_[extremes_->first] / g_[extremes_->second];
    return quotient * quotient;
  }

  [[nodiscard]] Deflation deflation() const {
    Deflation found;
    for (std::size_t i = 0; is_direct_ && problem_.a.is_diagonal() && i < g_.size(); ++i) {
      if (g_[i] != 0) {
        found.largest_remaining = std::max(found.largest_remaining, problem_.a.data().diagonal[i]);
      } else if (x_[i] != NumberTraits<BigFloat>::from(problem_.x0[i])) {
        ++found.count;
      }
    }
    return found;
  }

  [[nodiscard]] Evaluations evaluations() const { return {.gradients = products_}; }
  void save(Solution& solution) const { system_.save(x_, solution); }
  [[nodiscard]] std::string to_string(const BigFloat& value) const {
    return system_.to_string(value);
  }

 private:
  void multiply() {
    w_ = system_.product(g_);
    moments_ = moments_of(g_, w_);
  }

  [[nodiscard]] Moments<BigFloat> moments_of(const PreciseVector& s, const PreciseVector& y) const {
    Moments<BigFloat> m{dot(s, s), dot(s, y), dot(y, y), 0};
    const BigFloat mu = m.sy / m.ss;
    for (std::size_t i = 0; with_gram_ && i < s.size(); ++i) {
      const BigFloat r = y[i] - mu * s[i];
      m.gram += m.ss * r * r;
    }
    return m;
  }

  const PreciseProblem& system_;
  const Problem& problem_;
  bool is_direct_;
  bool with_gram_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;
  PreciseVector x_, best_, g_, w_;
  Moments<BigFloat> moments_;
  bool stalled_ = false;
  std::int64_t products_ = 0;
};

}  // namespace

RunResult run_precise_solver(const Problem& problem, const Rule& rule, const RunSettings& run) {
  const PrecisionScope precision(run.options.digits);
  const PreciseProblem system(problem, run.options.digits);
  if (rule.kind() == Rule::Kind::conjugate_residuals) {
    ConjugateResiduals objective(system);
    return GradientDescent(objective, rule, run).minimise();
  }
  if (needs_last_step(rule)) {
    MomentumQuadratic objective(system, rule, run.options.iteration, needs_gram(rule, run));
    return GradientDescent(objective, rule, run).minimise();
  }
  PreciseQuadratic objective(system, run.options.iteration, needs_gram(rule, run));
  return GradientDescent(objective, rule, run).minimise();
}

}  // namespace stepdyn::detail::inline solver
