// A quadratic for rules that have momentum, or read gᵀs, gᵀy or f.
#pragma once

#include <utility>

#include "rules/code.hpp"
#include "solver/descent_state.hpp"
#include "solver/operator_data.hpp"

namespace stepdyn::detail::inline solver {

/// Whether the rule needs a MomentumQuadratic, as the other quadratics keep neither s nor y.
inline bool needs_last_step(const Rule& rule) {
  return rule.has_momentum() || rule.code().reads.point_values;
}

/// A quadratic DescentState that keeps s and y, for either Iteration, at one product a step. The
/// recurrence takes y = As and g ← g + y. The direct iteration rounds x, computes g from it, and
/// takes s and y as differences. Every vector but x is stored divided by 2^exponent_. `System`
/// gives the problem in some number type.
template <class System>
class MomentumQuadratic {
 public:
  using Number = typename System::Number;

  MomentumQuadratic(const System& system, const Rule& rule, Iteration iteration, bool with_gram)
      : system_(system),
        problem_(system.problem),
        reads_(rule.code().reads),
        is_direct_(iteration == Iteration::direct),
        carries_product_(!is_direct_ && reads_.gradient),
        with_gram_(with_gram),
        extremes_(extreme_indices(problem_.a)),
        x_{system.start(), system.start()},
        s_(problem_.a.size(), Number(0)),
        y_(s_),
        g_(s_),
        w_(s_),
        old_w_(s_) {
    recompute_gradient();
  }

  [[nodiscard]] ScaledNorm<Number> gradient_norm() const {
    using std::sqrt;
    return {sqrt(sums_.gg), exponent_};
  }
  [[nodiscard]] ScaledVector<Number> gradient() const { return {g_, exponent_}; }

  /// In the direct iteration this counts as a product, except at the start.
  ScaledMoments<Number> gradient_moments() {
    if (!carries_product_ && !std::exchange(has_product_, true)) system_.multiply(g_, w_);
    if (is_direct_ && products_ > 0) ++products_;
    const Moments<Number> m = with_gram(sums_.gg, dot(g_, w_), dot(w_, w_), g_, w_);
    if (!failure_ && m.sy <= 0) failure_ = nonpositive_curvature_status(problem_.a);
    return {m, Number(1), exponent_};
  }

  [[nodiscard]] Number value(const ScaledVector<Number>& g) const {
    return quadratic_value(problem_, x_[current_], g);
  }
  [[nodiscard]] PointValues<Number> point_values() const {
    return {.gs = sums_.gs,
            .gy = sums_.gy,
            .exponent = exponent_,
            .f = reads_.has(PointValue::f) ? value(gradient()) : Number(0)};
  }

  ScaledMoments<Number> step(const Number& alpha) { return move({alpha, Number(0), Number(0)}); }

  ScaledMoments<Number> move(const Move<Number>& move) {
    const bool was_at_rest = sums_.ss == 0;
    // If the run went on after sᵀy < 0, that was rounding, and so is an α < 0 computed from it.
    if (reads_.curvature && sums_.sy < 0 && move.alpha < 0) failure_ = Status::stalled;
    ++products_;
    is_direct_ ? move_directly(move) : move_by_recurrence(move);
    sum();
    if (carries_product_) {
      std::swap(w_, old_w_);
      system_.multiply(g_, w_);
    }
    if (!failure_) failure_ = failure_of_step(was_at_rest);
    return {with_gram(sums_.ss, sums_.sy, sums_.yy, s_, y_), Number(1), exponent_};
  }

  [[nodiscard]] std::optional<Status> failure() const { return failure_; }

  [[nodiscard]] std::vector<Number> true_gradient() const { return system_.residual(x_[current_]); }
  [[nodiscard]] ScaledNorm<Number> true_gradient_norm() const {
    using std::sqrt;
    if (is_direct_) return norms_[current_];
    Vector g = true_gradient();
    const int shift = scale_down(g);
    return {sqrt(dot(g, g)), shift};
  }

  /// Keeps s and y, so that the momentum carries on.
  void recompute_gradient() {
    g_ = true_gradient();
    change_unit(scale_down(g_) - exponent_);
    sum();
    if (!carries_product_) return;
    // w − old_w must stay Ay.
    const Vector product_of_y = difference(w_, old_w_);
    system_.multiply(g_, w_);
    old_w_ = difference(w_, product_of_y);
  }

  void mark_best(bool is_best) { best_ = is_best ? current_ : best_; }
  void restore_best() { current_ = best_; }

  [[nodiscard]] Number component_ratio() const {
    if (!extremes_) return Number(kMissing);
    const Number quotient = g_[extremes_->first] / g_[extremes_->second];
    return quotient * quotient;
  }

  [[nodiscard]] Deflation deflation() const {
    Deflation found;
    for (std::size_t i = 0; is_direct_ && problem_.a.is_diagonal() && i < g_.size(); ++i) {
      // Momentum moves a component on, unless it is also at rest.
      if (g_[i] != 0 || s_[i] != 0) {
        found.largest_remaining = std::max(found.largest_remaining, problem_.a.data().diagonal[i]);
      } else if (x_[current_][i] != NumberTraits<Number>::from(problem_.x0[i])) {
        ++found.count;
      }
    }
    return found;
  }

  [[nodiscard]] Evaluations evaluations() const { return {.gradients = products_}; }
  void save(Solution& solution) const { system_.save(x_[current_], solution); }
  [[nodiscard]] std::string to_string(const Number& value) const {
    return system_.to_string(value);
  }

 private:
  using Vector = std::vector<Number>;
  static constexpr bool kIsDouble = std::is_same_v<Number, double>;

  struct InnerProducts {
    Number ss{0}, sy{0}, yy{0}, gg{0}, gs{0}, gy{0};
  };

  static int scale_down(Vector& v) {
    if constexpr (kIsDouble) return rescale(v);
    return 0;
  }

  /// Gives s its new value and x its next buffer, which is never that of the best point.
  template <bool kRoundsStep>
  void advance(const Move<Number>& move) {
    const Number length = 1 / move.alpha;
    const Number beta = move.along_s;
    const Number gamma = move.along_y;
    const Number unit = times_two_to_the(Number(1), exponent_);
    const Number per_unit = times_two_to_the(Number(1), -exponent_);
    const Vector& from = x_[current_];
    current_ = 1 - best_;
    Vector& to = x_[current_];
    for (std::size_t i = 0; i < s_.size(); ++i) {
      const Number s = beta * s_[i] + gamma * y_[i] - length * g_[i];
      const Number x = from[i] + unit * s;
      s_[i] = kRoundsStep ? Number((x - from[i]) * per_unit) : s;
      to[i] = x;
    }
  }

  void move_directly(const Move<Number>& move) {
    advance<true>(move);
    system_.residual(x_[current_], old_w_, w_);
    const Number per_unit = times_two_to_the(Number(1), -exponent_);
    for (std::size_t i = 0; i < g_.size(); ++i) {
      const Number g = w_[i] * per_unit;
      y_[i] = g - g_[i];
      g_[i] = g;
    }
  }

  void move_by_recurrence(const Move<Number>& move) {
    advance<false>(move);
    if (carries_product_) {
      const Number length = 1 / move.alpha;
      for (std::size_t i = 0; i < y_.size(); ++i) {
        y_[i] = move.along_s * y_[i] - length * w_[i] + move.along_y * (w_[i] - old_w_[i]);
      }
    } else {
      system_.multiply(s_, y_);
    }
    for (std::size_t i = 0; i < g_.size(); ++i) g_[i] += y_[i];
  }

  /// All six in one pass, each in two partial sums that the compiler can keep in one register.
  [[nodiscard]] InnerProducts inner_products() const {
    using Pair = std::array<Number, 2>;
    Pair ss{}, sy{}, yy{}, gg{}, gs{}, gy{};
    const auto add = [&](std::size_t lane, const Number& s, const Number& y, const Number& g) {
      ss[lane] += s * s;
      sy[lane] += s * y;
      yy[lane] += y * y;
      gg[lane] += g * g;
      gs[lane] += g * s;
      gy[lane] += g * y;
    };
    const std::size_t n = g_.size();
    for (std::size_t i = 0; i + 1 < n; i += 2) {
      for (std::size_t lane = 0; lane < 2; ++lane)
        add(lane, s_[i + lane], y_[i + lane], g_[i + lane]);
    }
    if (n % 2 == 1) add(0, s_.back(), y_.back(), g_.back());
    return {ss[0] + ss[1], sy[0] + sy[1], yy[0] + yy[1],
            gg[0] + gg[1], gs[0] + gs[1], gy[0] + gy[1]};
  }

  /// Computes the inner products of a new g, in a new unit if it is far from the present one.
  void sum() {
    sums_ = inner_products();
    if (kIsDouble && !(sums_.gg > 0x1p-40 && sums_.gg < 0x1p40)) {
      change_unit(scale_down(g_));
      sums_ = inner_products();
    }
    has_product_ = false;
    if (is_direct_) norms_[current_] = gradient_norm();
  }

  /// Brings the other vectors to the unit of a g that has been divided by 2^shift.
  void change_unit(std::int64_t shift) {
    exponent_ += shift;
    for (Vector* const v : {&s_, &y_, &w_, &old_w_}) {
      for (Number& entry : *v) entry = times_two_to_the(entry, -shift);
    }
  }

  /// The moments of (u, v). If they nearly align, gram = uᵀu·‖v − μu‖² with μ = uᵀv/uᵀu.
  [[nodiscard]] Moments<Number> with_gram(const Number& uu, const Number& uv, const Number& vv,
                                          const Vector& u, const Vector& v) const {
    Moments<Number> m{uu, uv, vv, uu * vv - uv * uv};
    if constexpr (kIsDouble) {
      if (!gram_has_cancelled(m)) return m;
    }
    if (!with_gram_) return m;
    const Number mu = uv / uu;
    Number squares(0);
    for (std::size_t i = 0; i < u.size(); ++i) {
      const Number r = v[i] - mu * u[i];
      squares += r * r;
    }
    m.gram = uu * squares;
    return m;
  }

  /// With momentum s need not be along a gradient, but sᵀAs > 0 still holds if A is definite.
  [[nodiscard]] std::optional<Status> failure_of_step(bool was_at_rest) const {
    using std::isfinite;
    if (!isfinite(Number(sums_.ss + sums_.yy + sums_.gg))) return Status::diverged;
    if (sums_.sy > 0) return {};
    if (sums_.ss > 0) {
      // y may be a difference of rounded gradients, so only sᵀAs ≤ 0 shows that A is not definite.
      Vector product = s_;
      system_.multiply(s_, product);
      if (dot(s_, product) <= 0) return nonpositive_curvature_status(problem_.a);
    }
    // The momentum can cancel a step exactly. The run then goes on, unless the rule reads that
    // step.
    const bool is_stuck = sums_.ss == 0 && was_at_rest;
    if (is_stuck || (sums_.sy == 0 && reads_.memory > 0)) return Status::stalled;
    return {};
  }

  const System& system_;
  const Problem& problem_;
  UsedInputs reads_;
  bool is_direct_;
  /// For a rule that reads Ag, the recurrence spends its product on w = Ag, and derives y from it.
  bool carries_product_;
  bool with_gram_;
  std::optional<std::pair<std::size_t, std::size_t>> extremes_;
  std::array<Vector, 2> x_;
  /// In the direct iteration, ‖g‖ at those two points.
  std::array<ScaledNorm<Number>, 2> norms_;
  std::size_t current_ = 0, best_ = 0;
  Vector s_, y_, g_;
  /// Ag now and a step ago if carries_product_, and otherwise work space.
  Vector w_, old_w_;
  /// Whether that work space holds Ag.
  bool has_product_ = false;
  InnerProducts sums_;
  std::optional<Status> failure_;
  std::int64_t exponent_ = 0, products_ = 0;
};

}  // namespace stepdyn::detail::inline solver
