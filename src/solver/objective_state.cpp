#include "solver/objective_state.hpp"

#include "rules/code.hpp"
#include "rules/parameters.hpp"
#include "solver/flat_step.hpp"
#include "solver/stop_rule.hpp"

namespace stepdyn::detail::inline solver {
namespace {

constexpr double kMinAlpha = 1e-30, kMaxAlpha = 1e30;

// f counts as unbounded after x has been running off beyond kInfinitelyFar for kRunningSteps steps.
constexpr double kInfinitelyFar = 1e15;
constexpr int kRunningSteps = 20;

double as_double(const ScaledNorm<double>& norm) {
  return times_two_to_the(norm.mantissa, norm.exponent);
}

}  // namespace

ObjectiveState::ObjectiveState(const Objective& objective, const Rule& rule, const RunSettings& run,
                               const Problem* quadratic)
    : objective_(objective),
      quadratic_(quadratic),
      evaluator_(evaluator_of(objective)),
      search_(line_search_of(run.options, is_quadratic()), run.options.backtrack),
      max_step_(run.options.max_step.value_or(kInfinity)),
      with_gram_(run.observer || rule.code().reads.gram),
      vectors_(9, objective.size(), run.isa),
      points_{{{vectors_[0], vectors_[1]}, {vectors_[2], vectors_[3]}, {vectors_[4], vectors_[5]}}},
      s_(vectors_[6]),
      y_(vectors_[7]),
      p_(vectors_[8]) {
  if (rule.kind() == Rule::Kind::lbfgs) {
    lbfgs_.emplace(static_cast<std::size_t>(parameter_values(rule.parameters())[0]),
                   objective.size(), run.isa);
  }
  Point& start = points_[0];
  std::ranges::copy(objective.start(), start.x);
  first_f_ = start.f = evaluator_->evaluate(x(), vectors_.entries(start.g));
  const Sums squares = vectors_.sums(start.x, start.g);
  start_size_ = 1 + as_double(vectors_.norm(start.x, squares.gg));
  start.norm = vectors_.norm(start.g, squares.ww);
  search_.record(start.f);
  if (is_quadratic()) {
    extremes_ = extreme_indices(quadratic_->a);
    check_scale(gradient_moments().moments);
  } else {
    count_ = {.gradients = 1, .values = 1};
  }
  if (!std::isfinite(start.f) || !std::isfinite(start.norm.mantissa))
    failure_ = Status::objective_not_finite;
}

ScaledVector<double> ObjectiveState::gradient() const {
  return in_own_unit(std::vector(g().begin(), g().end()));
}

ScaledMoments<double> ObjectiveState::gradient_moments() {
  if (!is_quadratic() || has_moved_) ++count_.gradients;
  std::ranges::copy(g(), s_);
  const int shift = rescale(vectors_.entries(s_));
  if (is_quadratic()) {
    quadratic_->a.apply(vectors_.entries(s_), vectors_.entries(y_));
  } else {
    // A forward difference along −g, which is where the run is going.
    const Sums squares = vectors_.sums(here().x, s_);
    const double h =
        0x1p-26 * (1 + as_double(vectors_.norm(here().x, squares.gg))) / std::sqrt(squares.ww);
    vectors_.subtract(here().x, h, s_, p_);
    evaluator_->evaluate(vectors_.entries(p_), vectors_.entries(y_));
    for (std::size_t i = 0; i < objective_.size(); ++i) y_[i] = (here().g[i] - y_[i]) / h;
  }
  ScaledMoments<double> result = rescaled_moments();
  result.exponent += shift;
  if (is_quadratic() && result.moments.sy <= 0)
    failure_ = nonpositive_curvature_status(quadratic_->a);
  if (!is_quadratic() && !std::isfinite(result.moments.sy)) failure_ = Status::objective_not_finite;
  return result;
}

PointValues<double> ObjectiveState::point_values() {
  const std::int64_t exponent = here().norm.exponent;
  compute_differences();
  if (exponent != 0) {
    vectors_.multiply_by_two_to_the(-2 * exponent, s_);
    vectors_.multiply_by_two_to_the(-2 * exponent, y_);
  }
  return {.gs = vectors_.sums(here().g, s_).gw,
          .gy = vectors_.sums(here().g, y_).gw,
          .exponent = exponent,
          .f = f(),
          .cut = was_cut_};
}

double ObjectiveState::safe_alpha() const {
  if (was_flat_) return as_double(here().norm) / (kFlatGrowth * last_length_);
  return has_moved_ ? std::sqrt(last_step_.yy / last_step_.ss) : as_double(here().norm);
}

ObjectiveState::Point& ObjectiveState::spare_point() {
  std::size_t index = 0;
  while (index == current_ || index == best_) ++index;
  return points_.at(index);
}

ObjectiveState::Direction ObjectiveState::direction_of(const Move<double>& move) {
  const double length = 1 / move.alpha;
  const double norm = as_double(here().norm);
  const Direction plain{here().g, length, std::abs(length * norm), -(length * norm) * norm};
  if (lbfgs_ && !lbfgs_->empty()) {
    lbfgs_->multiply(here().g, move.alpha, p_);
  } else if (has_moved_ && (move.along_s != 0 || move.along_y != 0)) {
    compute_differences();
    for (std::size_t i = 0; i < objective_.size(); ++i)
      p_[i] = length * here().g[i] - move.along_s * s_[i] - move.along_y * y_[i];
  } else {
    return plain;
  }
  const Sums sums = vectors_.sums(p_, here().g);
  // Where gᵀp has underflowed to 0, its sign is not known.
  if (has_line_search() && sums.gw <= 0 && (sums.gw < 0 || plain.slope < 0)) {
    was_cut_ = true;
    return plain;
  }
  return {p_, 1, as_double(vectors_.norm(p_, sums.gg)), -sums.gw};
}

ScaledMoments<double> ObjectiveState::move(const Move<double>& move) {
  Move<double> held = move;
  if (!is_quadratic()) {
    held.alpha = std::clamp(std::abs(move.alpha), kMinAlpha, kMaxAlpha);
    if (move.alpha < 0) held.alpha = -held.alpha;
  }
  was_cut_ = held.alpha != move.alpha;
  const Direction direction = direction_of(held);
  has_moved_ = false;
  if (!std::isfinite(direction.norm)) {
    failure_ = Status::diverged;
    return {};
  }
  Point& trial = spare_point();
  const std::optional<double> t =
      search_along(direction, direction.norm > max_step_ ? max_step_ / direction.norm : 1, trial);
  if (!t) return {};
  was_cut_ = was_cut_ || *t != 1;
  last_alpha_ = held.alpha / *t;
  return accept(trial);
}

ScaledMoments<double> ObjectiveState::move_to(std::span<const double> point) {
  Point& trial = spare_point();
  std::ranges::copy(point, trial.x);
  trial.f = evaluator_->evaluate(point, vectors_.entries(trial.g));
  ++count_.values;
  if (!measure(trial)) failure_ = Status::objective_not_finite;
  const double norm = as_double(here().norm);
  const ScaledMoments<double> step = accept(trial);
  last_alpha_ = norm / last_length_;
  return step;
}

std::optional<double> ObjectiveState::search_along(const Direction& direction, double t,
                                                   Point& trial) {
  const auto fail = [&](Status status) {
    failure_ = status;
    return std::nullopt;
  };
  const std::span<const double> point = vectors_.entries(trial.x);
  const std::span<double> gradient = vectors_.entries(trial.g);
  const double first_t = t;
  bool saw_finite_value = false;
  for (int trials = 0; trials == 0 || trials < search_.max_trials(); ++trials) {
    vectors_.subtract(here().x, t * direction.length, direction.p, trial.x);
    if (is_here(trial)) {
      // A run that met its tolerance only by running off ends here, once x is too large to change.
      if (trials == 0)
        return fail(was_denied_ && is_running_off(RunProgress::kFar) ? Status::unbounded_below
                                                                     : Status::stalled);
      break;
    }
    // The first trial is usually accepted, so its gradient is computed along with its value.
    const std::optional<double> alone = trials > 0 ? evaluator_->value_alone(point) : std::nullopt;
    trial.f = alone ? *alone : evaluator_->evaluate(point, gradient);
    if (!is_quadratic() || has_line_search()) ++count_.values;
    if (trial.f == -kInfinity)
      return fail(is_quadratic() ? Status::diverged : Status::unbounded_below);

    if (!has_line_search()) {
      if (measure(trial)) return t;
      const bool overflowed = is_quadratic() || t * direction.norm > kInfinitelyFar * start_size_;
      return fail(overflowed ? Status::diverged : Status::objective_not_finite);
    }
    const double predicted = t * direction.slope;
    if (search_.accepts(trial.f, predicted)) {
      // f rose at every length, until the rise passed for rounding. A wrong gradient does this.
      if (trial.f > search_.reference() && t < 1e-8 * first_t)
        return fail(Status::line_search_failed);
      if (alone) evaluator_->evaluate(point, gradient);
      if (measure(trial)) return t;
      trial.f = kMissing;
    }
    saw_finite_value = saw_finite_value || std::isfinite(trial.f);
    t *= search_.reduction(trial.f - f(), predicted);
  }
  return fail(saw_finite_value ? Status::line_search_failed : Status::objective_not_finite);
}

bool ObjectiveState::measure(Point& trial) {
  ++count_.gradients;
  sums_ = vectors_.step_sums(here().x, here().g, trial.x, trial.g);
  trial.norm = vectors_.norm(trial.g, sums_.gg);
  return std::isfinite(trial.f) && std::isfinite(trial.norm.mantissa);
}

bool ObjectiveState::is_here(const Point& trial) const {
  return std::ranges::equal(x(), vectors_.entries(trial.x));
}

ScaledMoments<double> ObjectiveState::accept(const Point& trial) {
  previous_ = std::exchange(current_, static_cast<std::size_t>(&trial - points_.data()));
  has_moved_ = true;
  search_.record(f());

  const auto [ss, sy, yy, gg] = sums_;
  ScaledMoments<double> step{{ss, sy, yy, ss * yy - sy * sy}};
  const bool is_accurate = is_safe_sum(ss) && is_safe_sum(yy) && (sy > 0 || !is_quadratic()) &&
                           !(with_gram_ && gram_has_cancelled(step.moments));
  if (!is_accurate || lbfgs_) compute_differences();
  if (!is_safe_sum(ss) || !is_safe_sum(yy)) {
    step = rescaled_moments();
  } else if (!is_accurate) {
    step.moments.gram = ss * squared_residual(sy / ss);
  }
  last_step_ = step.moments;
  last_length_ = times_two_to_the(std::sqrt(last_step_.ss), step.exponent);
  const ScaledNorm<double> change{std::sqrt(last_step_.yy) / kFlatChange, step.exponent};
  was_flat_ = !is_quadratic() && !exceeds(change, here().norm);
  if (lbfgs_) lbfgs_->record(s_, y_, was_flat_ ? 0 : last_step_.sy);

  if (!is_quadratic()) {
    path_length_ += last_length_;
    steps_running_off_ = is_running_off(kInfinitelyFar) ? steps_running_off_ + 1 : 0;
    if (steps_running_off_ >= kRunningSteps) failure_ = Status::unbounded_below;
  } else if (last_step_.sy <= 0) {
    // y is a difference of rounded gradients, so only sᵀAs ≤ 0 shows that A is not definite.
    quadratic_->a.apply(vectors_.entries(s_), vectors_.entries(y_));
    failure_ = vectors_.sums(s_, y_).gw <= 0 ? nonpositive_curvature_status(quadratic_->a)
                                             : Status::stalled;
  }
  return step;
}

void ObjectiveState::compute_differences() {
  vectors_.subtract(here().x, 1, points_.at(previous_).x, s_);
  vectors_.subtract(here().g, 1, points_.at(previous_).g, y_);
}

double ObjectiveState::squared_residual(double mu) {
  vectors_.subtract(y_, mu, s_, p_);
  return vectors_.sums(p_, p_).gg;
}

ScaledMoments<double> ObjectiveState::rescaled_moments() {
  const int shift = rescale(vectors_.entries(s_));
  if (shift != 0) vectors_.multiply_by_two_to_the(-shift, y_);
  const auto [ss, sy, yy] = vectors_.sums(s_, y_);
  Moments<double> m{ss, sy, yy, ss * yy - sy * sy};
  if (with_gram_ && gram_has_cancelled(m)) m.gram = ss * squared_residual(sy / ss);
  return {m, 1, shift};
}

RunProgress ObjectiveState::progress() const {
  double squares = 0;
  double slope = 0;
  for (std::size_t i = 0; i < objective_.size(); ++i) {
    const double moved = here().x[i] - objective_.start()[i];
    squares += moved * moved;
    slope += moved * here().g[i];
  }
  return {std::sqrt(squares) / start_size_, f() < first_f_ ? slope / (f() - first_f_) : 0};
}

bool ObjectiveState::is_running_off(double min_distance) const {
  if (path_length_ < min_distance * start_size_) return false;
  return progress().is_running_off(min_distance);
}

bool ObjectiveState::may_converge(StopRule stop) {
  if (!std::isfinite(f()) || !std::isfinite(here().norm.mantissa)) return false;
  if (is_quadratic() || here().norm.mantissa == 0) return true;
  const bool is_denied = progress().denies_convergence(stop, f());
  was_denied_ = was_denied_ || is_denied;
  return !is_denied;
}

double ObjectiveState::stop_measure(StopRule stop) const {
  return stop == StopRule::infinity ? infinity_norm(g())
                                    : scaled_gradient(here().norm, f(), first_f_);
}

Status ObjectiveState::divergence_status() const {
  const bool is_falling = !is_quadratic() && current_ == best_ && f() < std::min(first_f_, 0.0);
  return is_falling ? Status::unbounded_below : Status::diverged;
}

void ObjectiveState::mark_best(bool has_smallest_gradient) {
  const double best_f = points_.at(best_).f;
  const bool by_gradient = is_quadratic() || f() == best_f;
  if (by_gradient ? has_smallest_gradient : f() < best_f) best_ = current_;
}

double ObjectiveState::component_ratio() const {
  if (!extremes_) return kMissing;
  const double quotient = here().g[extremes_->first] / here().g[extremes_->second];
  return quotient * quotient;
}

void ObjectiveState::save(Solution& solution) const {
  solution.x.assign(x().begin(), x().end());
  if (is_quadratic()) return;
  solution.f = f();
  solution.gradient.assign(g().begin(), g().end());
}

}  // namespace stepdyn::detail::inline solver
