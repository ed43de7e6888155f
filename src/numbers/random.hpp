#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>
#include <vector>

namespace stepdyn::detail {

/// Seeded numbers that are the same with every standard library: the standard fixes the engine
/// and the seed sequence but not the distributions, so those are written here.
class Random {
 public:
  /// Different keys give independent streams.
  Random(std::initializer_list<std::uint64_t> key) {
    std::vector<std::uint32_t> words;
    for (const std::uint64_t part : key) {
      words.push_back(static_cast<std::uint32_t>(part));
      words.push_back(static_cast<std::uint32_t>(part >> 32U));
    }
    std::seed_seq sequence(words.begin(), words.end());
    engine_.seed(sequence);
  }

  /// Uniform in the open interval.
  double uniform(double lo = 0, double hi = 1) {
    return lo + (hi - lo) * ((static_cast<double>(engine_() >> 12U) + 0.5) * 0x1p-52);
  }
  double log_uniform(double lo, double hi) { return lo * std::pow(hi / lo, uniform()); }
  std::size_t below(std::size_t count) { return engine_() % count; }

  std::vector<double> vector(std::size_t n, double lo, double hi) {
    std::vector<double> values(n);
    for (double& value : values) value = uniform(lo, hi);
    return values;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace stepdyn::detail
