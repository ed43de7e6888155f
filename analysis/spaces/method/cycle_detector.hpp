#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "dynamics/orbit_statistics.hpp"

namespace stepdyn::detail::inline spaces {

/// Finds the period of a point with too many variables for OrbitStatistics, up to kMaxSweepPeriod.
/// It keeps one earlier point, and waits for the orbit to return to it.
class CycleDetector {
 public:
  void add(std::span<const double> x) {
    if (reference_.empty()) {
      for (const double value : x) first_size_ = std::max(first_size_, std::abs(value));
      reference_.assign(x.begin(), x.end());
      return;
    }
    double gap = 0, size = first_size_;
    for (std::size_t i = 0; i < x.size(); ++i) {
      gap = std::max(gap, std::abs(x[i] - reference_[i]));
      size = std::max(size, std::abs(x[i]));
    }
    ++age_;
    if (near_age_ == 0 && gap <= kDistinct * size) near_age_ = age_;
    const bool has_returned = gap <= kExact * size;
    if (!has_returned && age_ < kMaxSweepPeriod) return;
    period_ = !has_returned ? 0 : age_ % near_age_ == 0 ? near_age_ : age_;
    age_ = near_age_ = 0;
    reference_.assign(x.begin(), x.end());
  }

  /// 0 if the latest points do not repeat.
  [[nodiscard]] std::size_t period() const { return period_; }

 private:
  /// Relative to the size of x: a return is within kExact, and the points of a cycle are further
  /// apart than kDistinct.
  static constexpr double kExact = 1e-12, kDistinct = 1e-9;

  std::vector<double> reference_;
  double first_size_ = 0;
  /// The steps since `reference_`, and the first of them that came within kDistinct of it.
  std::size_t age_ = 0, near_age_ = 0, period_ = 0;
};

}  // namespace stepdyn::detail::inline spaces
