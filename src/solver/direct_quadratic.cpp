#include "solver/direct_quadratic.hpp"

namespace stepdyn::detail::inline solver {
namespace {

/// s must be scaled so that its largest entry is near 1.
Moments<double> moments_of(const std::vector<double>& s, const std::vector<double>& y) {
  Moments<double> m{};
  for (std::size_t i = 0; i < s.size(); ++i) {
    m.ss += s[i] * s[i];
    m.sy += s[i] * y[i];
    m.yy += y[i] * y[i];
  }
  const double mu = m.sy / m.ss;
  for (std::size_t i = 0; i < s.size(); ++i) m.gram += (y[i] - mu * s[i]) * (y[i] - mu * s[i]);
  m.gram *= m.ss;
  return m;
}

}  // namespace

DirectQuadratic::DirectQuadratic(const Problem& problem, Isa isa, bool with_gram)
    : problem_(problem),
      kernels_(kernels(isa)),
      with_gram_(with_gram),
      is_rhs_(!problem.rhs.empty()),
      n_(problem.a.size()),
      diagonal_(problem.a.data().diagonal),
      extremes_(extreme_indices(problem.a)) {
  const auto with_padding = [&](const std::vector<double>& values) {
    Vector result(padded(n_));
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  };
  target_ = with_padding(is_rhs_ ? problem.rhs : problem.solution);
  x_ = {with_padding(problem.x0), with_padding({}), with_padding({})};
  if (diagonal_.empty()) {
    g_ = with_padding(residual(problem, problem.x0));
    old_g_ = work_ = with_padding({});
  }
  best_norm_ = norm_ = norm_of(gradient_vector());
  check_scale(gradient_moments().moments);
}

std::vector<double> DirectQuadratic::gradient_vector(bool before) const {
  std::vector<double> g(n_);
  const Vector& x = x_[before ? previous_ : current_];
  const Vector& stored = before ? old_g_ : g_;
  for (std::size_t i = 0; i < n_; ++i)
    g[i] = diagonal_.empty() ? stored[i] : diagonal_gradient(x, i);
  return g;
}

ScaledMoments<double> DirectQuadratic::moments_along(std::vector<double> v) const {
  const int shift = rescale(v);
  std::vector<double> product(n_);
  problem_.a.apply(v, product);
  return {moments_of(v, product), 1, shift};
}

ScaledVector<double> DirectQuadratic::gradient() const {
  ScaledVector<double> g{gradient_vector()};
  g.exponent = rescale(g.values);
  return g;
}

std::optional<ScaledMoments<double>> DirectQuadratic::fast_gradient_moments() {
  Sums sums{};
  if (diagonal_.empty()) {
    problem_.a.apply(std::span(g_).first(n_), std::span(work_).first(n_));
    sums = kernels_.sums(g_.size(), g_.data(), work_.data());
  } else {
    const DirectStep here{.n = target_.size(),
                          .length = 0,
                          .from = x_[current_].data(),
                          .to = nullptr,
                          .target = target_.data(),
                          .is_rhs = is_rhs_};
    sums = kernels_.direct_gradient(here, diagonal_.data());
  }
  const auto [gg, gw, ww] = sums;
  const Moments<double> m{gg, gw, ww, gg * ww - gw * gw};
  if (!is_safe_sum(gg) || !is_safe_sum(ww) || (with_gram_ && gram_has_cancelled(m))) return {};
  return ScaledMoments<double>{m};
}

ScaledMoments<double> DirectQuadratic::gradient_moments() {
  // At the start the rescaled path is always used, so that the first step is the same for all
  // rules.
  if (!gradient_moments_ && previous_ != current_) {
    ++products_;
    gradient_moments_ = fast_gradient_moments();
  }
  if (!gradient_moments_) gradient_moments_ = moments_along(gradient_vector());
  if (!failure_ && gradient_moments_->moments.sy <= 0)
    failure_ = nonpositive_curvature_status(problem_.a);
  return *gradient_moments_;
}

ScaledMoments<double> DirectQuadratic::step(double alpha) {
  previous_ = current_;
  current_ = 0;
  while (current_ == previous_ || current_ == best_) ++current_;
  gradient_moments_.reset();
  ++products_;

  const DirectStep move{.n = target_.size(),
                        .length = 1 / alpha,
                        .from = x_[previous_].data(),
                        .to = x_[current_].data(),
                        .target = target_.data(),
                        .is_rhs = is_rhs_};
  StepSums sums{};
  if (diagonal_.empty()) {
    std::swap(g_, old_g_);
    kernels_.direct_move(move, old_g_.data(), work_.data());
    problem_.a.apply(std::span(work_).first(n_), std::span(g_).first(n_));
    sums = kernels_.direct_sums(move, old_g_.data(), g_.data());
  } else {
    sums = kernels_.direct_diagonal(move, diagonal_.data());
  }

  const auto [ss, sy, yy, gg] = sums;
  norm_ = is_safe_sum(gg) ? ScaledNorm<double>{std::sqrt(gg), 0} : norm_of(gradient_vector());
  if (!is_safe_sum(ss) || !is_safe_sum(yy) || sy <= 0) return rescaled_step_moments();
  Moments<double> m{ss, sy, yy, ss * yy - sy * sy};
  if (with_gram_ && gram_has_cancelled(m)) m.gram = ss * squared_residual(sy / ss);
  return {m};
}

double DirectQuadratic::squared_residual(double mu) const {
  const std::span<const double> from = x_[previous_];
  const std::span<const double> to = x_[current_];
  double squares = 0;
  for (std::size_t i = 0; i < n_; ++i) {
    const double y = diagonal_.empty() ? g_[i] - old_g_[i]
                                       : diagonal_gradient(to, i) - diagonal_gradient(from, i);
    const double r = y - mu * (to[i] - from[i]);
    squares += r * r;
  }
  return squares;
}

ScaledMoments<double> DirectQuadratic::rescaled_step_moments() {
  std::vector<double> s =
      difference(std::vector(x_[current_].data(), x_[current_].data() + n_), x_[previous_]);
  std::vector<double> y = difference(gradient_vector(), gradient_vector(true));
  const int shift = rescale(s);
  const double factor = std::ldexp(1.0, -shift);
  for (double& value : y) value *= factor;
  const Moments<double> m = moments_of(s, y);

  if (!std::isfinite(m.ss + m.yy)) {
    failure_ = Status::diverged;
  } else if (m.sy <= 0) {
    // y is a difference of rounded gradients, so only sᵀAs ≤ 0 shows that A is not definite.
    const bool is_indefinite = m.ss > 0 && moments_along(s).moments.sy <= 0;
    failure_ = is_indefinite ? nonpositive_curvature_status(problem_.a) : Status::stalled;
  }
  return {m, 1, shift};
}

double DirectQuadratic::component_ratio() const {
  if (!extremes_) return kMissing;
  const double quotient = diagonal_gradient(x_[current_], extremes_->first) /
                          diagonal_gradient(x_[current_], extremes_->second);
  return quotient * quotient;
}

Deflation DirectQuadratic::deflation() const {
  Deflation found;
  for (std::size_t i = 0; i < n_ && !diagonal_.empty(); ++i) {
    if (diagonal_gradient(x_[current_], i) != 0) {
      found.largest_remaining = std::max(found.largest_remaining, diagonal_[i]);
    } else if (diagonal_gradient(problem_.x0, i) != 0) {
      ++found.count;
    }
  }
  return found;
}

void DirectQuadratic::save(Solution& solution) const {
  solution.x.assign(x_[current_].data(), x_[current_].data() + n_);
}

}  // namespace stepdyn::detail::inline solver
