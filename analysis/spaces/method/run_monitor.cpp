#include "spaces/method/run_monitor.hpp"

#include <algorithm>
#include <cmath>

#include "solver/stop_rule.hpp"
#include "spaces/system/system_space.hpp"

namespace stepdyn::detail::inline spaces {

RunMonitor::RunMonitor(const SolveOptions& options, bool is_smooth, bool keeps_momentum,
                       double underflow, const RunSample& start)
    : last(start),
      gradients(start.gradients),
      first_f(start.f),
      stop_(options.stop),
      tolerance_(options.tolerance),
      divergence_(options.divergence),
      first_norm_(start.gradient_norm),
      escape_(escape_bound(std::array{start.size})),
      underflow_(underflow),
      is_smooth_(is_smooth),
      keeps_momentum_(keeps_momentum),
      // Only a start of two points costs two gradients.
      is_moving_(keeps_momentum && start.gradients > 1) {
  const bool is_finite = std::isfinite(start.f) && std::isfinite(first_norm_);
  outcome = is_finite ? outcome_at(start) : Outcome::not_finite;
}

bool RunMonitor::meets(const RunSample& sample, double tolerance) const {
  if (stop_ == StopRule::relative) return sample.gradient_norm <= tolerance * first_norm_;
  if (stop_ == StopRule::infinity) return sample.largest_gradient <= tolerance;
  return scaled_gradient<double>({sample.gradient_norm, 0}, sample.f, first_f) <= tolerance;
}

void RunMonitor::stop() {
  if (outcome == Outcome::running && meets(last, tolerance_)) outcome = Outcome::converged;
}

RunMonitor::Outcome RunMonitor::outcome_at(const RunSample& sample) const {
  const auto& [f, norm, largest, size, alpha, step, cost] = sample;
  if (std::isinf(f) || std::isinf(size) || norm > divergence_ * first_norm_)
    return Outcome::diverged;
  if (std::isnan(f) || std::isnan(norm))
    return has_escaped() || size > escape_ ? Outcome::diverged : Outcome::not_finite;
  if (meets(sample, tolerance_) && (!is_moving_ || step == 0)) return Outcome::converged;
  if (step != 0 || is_smooth_) return Outcome::running;
  return size > escape_ ? Outcome::diverged : Outcome::stalled;
}

/// Whether α is still decided by the objective, and not by rounding or underflow.
bool RunMonitor::is_resolved(const RunSample& sample) const {
  constexpr double kLeastRelativeStep = 1e-10;
  constexpr std::size_t kMaxStepsPastTolerance = 1000;
  return sample.step > kLeastRelativeStep * sample.size && std::isfinite(sample.gradient_norm) &&
         std::min(sample.gradient_norm, sample.step) > underflow_ &&
         alpha_count_ < static_cast<std::size_t>(steps) + kMaxStepsPastTolerance;
}

void RunMonitor::add(const RunSample& sample) {
  alphas_[alpha_count_++ % kKeptAlphas] = sample.alpha;
  if (outcome == Outcome::running) {
    // The slack lets an orbit that spirals in end where the solver does.
    constexpr double kSlack = 100;
    if (first_norm_ == 0) first_norm_ = sample.gradient_norm;
    is_moving_ =
        keeps_momentum_ && !meets(last, std::min(kSlack * tolerance_, std::sqrt(tolerance_)));
    outcome = outcome_at(sample);
    last = sample;
    ++steps;
    gradients += sample.gradients;
    add_to_stretches(sample);
  }
  is_following_ = outcome == Outcome::converged && !is_smooth_ && is_resolved(sample);
}

void RunMonitor::Extremes::include(const Extremes& other) {
  least_f = std::min(least_f, other.least_f);
  greatest_f = std::max(greatest_f, other.greatest_f);
  least_norm = std::min(least_norm, other.least_norm);
  greatest_norm = std::max(greatest_norm, other.greatest_norm);
  greatest_size = std::max(greatest_size, other.greatest_size);
}

void RunMonitor::add_to_stretches(const RunSample& sample) {
  stretches_[full_stretches_].include(
      {sample.f, sample.f, sample.gradient_norm, sample.gradient_norm, sample.size});
  if (++in_stretch_ < stretch_length_) return;
  in_stretch_ = 0;
  if (++full_stretches_ < stretches_.size()) return;
  for (std::size_t i = 0; i < kComparedStretches; ++i) {
    stretches_[i] = stretches_[2 * i];
    stretches_[i].include(stretches_[2 * i + 1]);
  }
  std::fill(stretches_.begin() + kComparedStretches, stretches_.end(), Extremes());
  full_stretches_ = kComparedStretches;
  stretch_length_ *= 2;
}

// Without a trend, eight numbers are in decreasing order once in 40320 times.
bool RunMonitor::keeps_falling(double Extremes::*member, double sign) const {
  if (full_stretches_ < kComparedStretches) return false;
  for (std::size_t i = full_stretches_ - kComparedStretches + 1; i < full_stretches_; ++i) {
    if (!(sign * (stretches_[i].*member) < sign * (stretches_[i - 1].*member))) return false;
  }
  return true;
}

bool RunMonitor::is_descending() const {
  if (keeps_falling(&Extremes::greatest_f) || keeps_falling(&Extremes::least_f) ||
      keeps_falling(&Extremes::greatest_norm) || keeps_falling(&Extremes::least_norm))
    return true;
  // A method such as BB descends too irregularly for that. Its last quarter is then far better than
  // its first half in the least ‖g‖, and also better than its second quarter in the greatest.
  constexpr double kFarBetter = 1e-2;
  const std::size_t quarter = full_stretches_ / 4;
  Extremes first, early, late;
  for (std::size_t i = 0; i < quarter; ++i) {
    first.include(stretches_[i]);
    early.include(stretches_[quarter + i]);
    late.include(stretches_[full_stretches_ - 1 - i]);
  }
  return late.least_norm < kFarBetter * std::min(first.least_norm, early.least_norm) &&
         late.greatest_norm < early.greatest_norm;
}

bool RunMonitor::is_growing() const {
  constexpr double kLeastGrowth = 1.5;
  return keeps_falling(&Extremes::greatest_size, -1) &&
         stretches_[full_stretches_ - 1].greatest_size >
             kLeastGrowth * stretches_[full_stretches_ - kComparedStretches].greatest_size;
}

double RunMonitor::mean_rate() const {
  if (!(last.gradient_norm < first_norm_)) return kMissing;
  return std::pow(last.gradient_norm / first_norm_, 1 / static_cast<double>(steps));
}

double RunMonitor::alpha_gap(std::size_t period, std::size_t count, std::size_t age) const {
  const auto back = [&](std::size_t k) { return alphas_[(alpha_count_ - 1 - k) % kKeptAlphas]; };
  double gap = 0;
  for (std::size_t k = age; k < age + count; ++k) {
    const double difference = std::abs(back(k + period) / back(k) - 1);
    gap = std::isnan(difference) ? kInfinity : std::max(gap, difference);
  }
  return gap;
}

std::size_t RunMonitor::step_period() const {
  constexpr double kSameAlpha = 1e-4, kNearAlpha = 1e-2, kClosing = 0.9;
  constexpr std::size_t kLeastCompared = 16, kPeriodsCompared = 3;
  for (std::size_t period = 1;; ++period) {
    const std::size_t compared = std::max(kLeastCompared, kPeriodsCompared * period);
    if (compared + period > std::min(alpha_count_, kKeptAlphas)) return 0;
    if (alpha_gap(period, 1) > kSameAlpha || alpha_gap(period, compared) > kSameAlpha) continue;
    // On the way into a cycle with a negative multiplier, twice its period matches first.
    const std::size_t half = period / 2;
    const double gap = period % 2 == 0 ? alpha_gap(half, period) : kInfinity;
    const bool is_closing =
        gap < kNearAlpha && gap < kClosing * alpha_gap(half, period, compared - half);
    return is_closing ? half : period;
  }
}

}  // namespace stepdyn::detail::inline spaces
