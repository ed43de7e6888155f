#include "sweeps/block_run.hpp"

#include <algorithm>

#include "numbers/special.hpp"

namespace stepdyn::detail {
namespace {

constexpr auto kLongestRun = static_cast<std::int64_t>(Stepper::kLongestRun);

/// Kept for the thread's life: allocating it anew for every block costs page faults.
std::vector<Lanes>& tail_storage(std::size_t size) {
  thread_local std::vector<Lanes> storage;
  storage.resize(std::max(storage.size(), size));
  return storage;
}

void add(Lanes& sum, double weight, const double* __restrict terms) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) sum[lane] += weight * terms[lane];
}

}  // namespace

BlockRun::BlockRun(const Map& map, const Duration& duration, Stepper& stepper, std::size_t count)
    : ratio_(map.rule().has_value()),
      n_(map.dimension()),
      width_(ratio_ ? 1 : n_),
      duration_(duration),
      stepper_(stepper),
      count_(count),
      remaining_(duration.transient + duration.steps),
      tail_(tail_storage(n_ + (kTail + Stepper::kLongestRun) * width_)) {
  while (tail_size_ < n_ && remaining_ < static_cast<std::int64_t>(kTail)) {
    std::copy_n(stepper_.state(tail_size_), kLanes, tail_[tail_size_].data());
    ++tail_size_;
  }
}

bool BlockRun::take(std::int64_t steps, bool measuring, const TrailVisitor& visit) {
  remaining_ -= steps;
  const bool in_tail = remaining_ < static_cast<std::int64_t>(kTail);
  const auto count = static_cast<std::size_t>(steps);
  Lanes* const trail = in_tail || visit ? &tail_[tail_size_] : nullptr;
  measuring ? stepper_.measure(count, trail) : stepper_.advance(count, trail);
  if (visit) visit({trail, count * width_});
  if (in_tail) tail_size_ += count * width_;
  for (std::size_t lane = 0; lane < count_; ++lane) {
    if (!stepper_.lost(lane)) return true;
  }
  return false;
}

void BlockRun::take_extremes() {
  extremes_.emplace_back(stepper_.lowest, stepper_.highest);
  for (Lanes& lanes : stepper_.lowest) lanes.fill(kInfinity);
  for (Lanes& lanes : stepper_.highest) lanes.fill(-kInfinity);
}

void BlockRun::run(const TrailVisitor& visit) {
  for (std::int64_t left = duration_.transient; left > 0; left -= kLongestRun) {
    if (!take(std::min(kLongestRun, left), left <= kSettlingSteps)) return;
  }
  stepper_.rises.fill(0);
  take_extremes();

  // The weight changes once a run, so a short orbit takes short runs.
  const std::int64_t steps = duration_.steps;
  const std::int64_t run = std::clamp<std::int64_t>(steps / 64, 1, kLongestRun);
  for (std::int64_t k = 0; k < steps; k += run) {
    const std::int64_t length = std::min(run, steps - k);
    const double t =
        (static_cast<double>(k) + static_cast<double>(length) / 2) / static_cast<double>(steps);
    if (t >= 0.5 && extremes_.size() == 1) take_extremes();
    if (!take(length, true, visit)) return;
    const double weight = birkhoff_weight(t);
    weight_ += weight * static_cast<double>(length);
    add(exponent_, weight, stepper_.log_stretch);
    add(growth_.at(static_cast<std::size_t>(4 * t)), 1, stepper_.log_stretch);
    if (ratio_) add(log_shrinkage_, weight, stepper_.log_shrinkage);
  }
  take_extremes();
}

std::pair<double, double> BlockRun::reach(std::size_t lane, std::size_t variable) const {
  std::pair range(stepper_.lowest[variable][lane], stepper_.highest[variable][lane]);
  for (const auto& [lowest, highest] : extremes_) {
    range = {std::min(range.first, lowest[variable][lane]),
             std::max(range.second, highest[variable][lane])};
  }
  return range;
}

Evidence BlockRun::evidence(std::size_t lane) const {
  Evidence e;
  e.duration = duration_;
  e.tail = {&tail_[tail_size_ - width_][lane],
            tail_size_ / width_,
            width_,
            width_ * kLanes,
            kLanes,
            ratio_};
  e.exponent = exponent_[lane] / weight_;
  for (std::size_t i = 0; i < e.growth.size(); ++i) e.growth[i] = growth_[i][lane];
  const auto chart = [&](double value) { return ratio_ ? std::log(value) : value; };
  for (std::size_t half = 0; half < 2; ++half) {
    for (std::size_t v = 0; v < width_; ++v) {
      e.extents[half].lowest[v] = chart(extremes_[1 + half].first[v][lane]);
      e.extents[half].highest[v] = chart(extremes_[1 + half].second[v][lane]);
    }
  }
  return e;
}

RatioEvidence BlockRun::last_step(std::size_t lane, Evaluator<double>& rule) const {
  for (std::size_t i = 0; i < n_; ++i) rule.input(i) = tail_[tail_size_ - 1 - n_ + i][lane];
  const double alpha = rule.run()[0];
  const double lambda = rule.input(n_);
  return {lambda,
          n_,
          alpha,
          std::log(rule.input(n_ - 1)),
          2 * std::log(std::abs((alpha - lambda) / (alpha - 1))),
          -log_shrinkage_[lane] / weight_};
}

}  // namespace stepdyn::detail
