#include <algorithm>
#include <cmath>
#include <numeric>

#include <stepdyn/compare.hpp>

#include "numbers/random.hpp"
#include "numbers/special.hpp"

namespace stepdyn {
namespace {

using detail::kInfinity;
using detail::kMissing;

/// The mean with its percentile bootstrap interval.
Estimate bootstrap(const std::vector<double>& sample, std::uint64_t seed) {
  if (sample.empty()) return {kMissing, kMissing, kMissing};
  const auto size = static_cast<double>(sample.size());
  const double mean = std::accumulate(sample.begin(), sample.end(), 0.0) / size;
  constexpr std::size_t kResamples = 2000;
  constexpr std::size_t kLarge = 5000;
  if (sample.size() > kLarge) {
    // By now the resampled means are normal, with a variance that is known without resampling.
    double squares = 0;
    for (const double value : sample) squares += (value - mean) * (value - mean);
    const double reach = 1.959964 * std::sqrt(squares) / size;
    return {mean, mean - reach, mean + reach};
  }
  detail::Random random{seed};
  std::vector<double> means(kResamples);
  for (double& resampled : means) {
    for (std::size_t i = 0; i < sample.size(); ++i)
      resampled += sample[random.below(sample.size())];
    resampled /= size;
  }
  std::sort(means.begin(), means.end());
  return {mean, means[kResamples / 40], means[kResamples - 1 - kResamples / 40]};
}

Estimate geometric_mean(const std::vector<double>& logs, std::uint64_t seed) {
  const Estimate e = bootstrap(logs, seed);
  return {std::exp(e.value), std::exp(e.low), std::exp(e.high)};
}

bool solves(double cost) { return cost < kInfinity; }
bool has_logarithm(double cost) { return cost > 0 && solves(cost); }

void check(const CostTable& table) {
  if (table.costs.empty()) throw InputError("the cost table has no problems");
  for (const std::vector<double>& row : table.costs) {
    if (row.size() != table.solvers.size())
      throw InputError("a row of the cost table has the wrong length");
    if (std::any_of(row.begin(), row.end(), [](double cost) { return cost < 0; })) {
      throw InputError("a cost cannot be negative");
    }
  }
}

}  // namespace

std::vector<Profile> profiles(const CostTable& table, std::uint64_t seed) {
  check(table);
  std::vector<Profile> result;
  for (std::size_t solver = 0; solver < table.solvers.size(); ++solver) {
    std::vector<double> ratios, wins, solved, logs;
    for (const std::vector<double>& row : table.costs) {
      const double cost = row[solver];
      double least = kInfinity;
      for (const double other : row) least = std::min(least, other);
      ratios.push_back(!solves(cost) ? kInfinity : cost == least ? 1 : cost / least);
      wins.push_back(solves(cost) && cost == least ? 1 : 0);
      solved.push_back(solves(cost) ? 1 : 0);
      if (has_logarithm(cost)) logs.push_back(std::log(cost));
    }
    std::sort(ratios.begin(), ratios.end());
    result.push_back({table.solvers[solver], ratios, bootstrap(wins, seed), bootstrap(solved, seed),
                      geometric_mean(logs, seed)});
  }
  return result;
}

Pairing pair_off(const CostTable& table, std::size_t first, std::size_t second,
                 std::uint64_t seed) {
  check(table);
  std::vector<double> logs, differences;
  for (const std::vector<double>& row : table.costs) {
    const double a = row.at(first);
    const double b = row.at(second);
    differences.push_back((solves(a) ? 1 : 0) - (solves(b) ? 1 : 0));
    if (has_logarithm(a) && has_logarithm(b)) logs.push_back(std::log(a) - std::log(b));
  }
  Pairing result{geometric_mean(logs, seed), bootstrap(differences, seed), 0};
  // With fewer problems than this, even winning them all happens by chance more than 5% of the
  // time.
  constexpr std::size_t kFewest = 6;
  const Estimate& cost = result.cost_ratio;
  const Estimate& share = result.solved_difference;
  const int by_cost = logs.size() < kFewest ? 0 : cost.high < 1 ? 1 : cost.low > 1 ? -1 : 0;
  const int by_share = differences.size() < kFewest ? 0
                       : share.low > 0              ? 1
                       : share.high < 0             ? -1
                                                    : 0;
  // Being cheaper on the problems that both solve does not make up for solving clearly fewer.
  const bool solves_fewer = by_share == -by_cost || by_cost * share.value < -0.05;
  result.better = by_cost == 0 ? by_share : solves_fewer ? 0 : by_cost;
  return result;
}

}  // namespace stepdyn
