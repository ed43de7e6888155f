#include "paper/rankings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "paper/experiments.hpp"

namespace stepdyn::detail {
namespace {

using Names = std::vector<std::string>;

/// Each winner beats each loser, at each size and tolerance of one figure's runs.
struct Assertion {
  int figure;
  std::vector<std::size_t> sizes;
  std::vector<double> tolerances;
  Names winners;
  /// Empty for all the other rules.
  Names losers;
};

struct Reading {
  std::string id;
  std::string statement;
  std::vector<Assertion> assertions;
};

std::vector<Reading> readings() {
  const std::vector<double> all{1e-6, 1e-9, 1e-12};
  const std::vector<std::size_t> small{10, 50, 100};
  const std::vector<std::size_t> large{500, 1000, 2000, 5000};
  return {
      {"mr-best-at-10", "MR is best at n = 10", {{6, {10}, all, {"mr"}, {}}}},
      {"mr-best-at-50", "MR is best at n = 50", {{6, {50}, all, {"mr"}, {}}}},
      {"ml-overtakes-mr",
       "MR leads ML at n = 10, and trails it at n = 5000",
       {{6, {10}, all, {"mr"}, {"ml"}}, {7, {5000}, all, {"ml"}, {"mr"}}}},
      {"ml-best-when-coarse",
       "ML is best at tolerance 1e-6 (read for every n)",
       {{6, small, {1e-6}, {"ml"}, {}}, {7, large, {1e-6}, {"ml"}, {}}}},
      {"ml-best-when-coarse-and-large",
       "ML is best at tolerance 1e-6 (read for n ≥ 100)",
       {{6, {100}, {1e-6}, {"ml"}, {}}, {7, large, {1e-6}, {"ml"}, {}}}},
      {"bb2-best-when-fine",
       "BB2 is best for n ≥ 1000 at 1e-9 and 1e-12",
       {{7, {1000, 2000, 5000}, {1e-9, 1e-12}, {"bb2"}, {}}}},
      {"ml-beats-bb1",
       "ML beats BB1 on the geometric spectra",
       {{6, small, all, {"ml"}, {"bb1"}}, {7, large, all, {"ml"}, {"bb1"}}}},
      {"bb2-beats-mr",
       "BB2 beats MR except on small problems (read for n ≥ 100)",
       {{6, {100}, all, {"bb2"}, {"mr"}}, {7, large, all, {"bb2"}, {"mr"}}}},
      {"seven-ml-best", "ML is best on the seven spectra", {{8, {1000}, all, {"ml"}, {}}}},
      {"seven-mr-beats-bb",
       "MR beats BB1 and BB2 on the seven spectra at 1e-6 and 1e-9",
       {{8, {1000}, {1e-6, 1e-9}, {"mr"}, {"bb1", "bb2"}}}},
      {"seven-extended-worst",
       "LEFT and RIGHT are worst on the seven spectra",
       {{8, {1000}, all, {"bb1", "bb2", "ml", "mr"}, {"left", "right"}}}},
      {"two-point-ml-best",
       "ML is best on the boundary value problem",
       {{9, {1000}, {1e-6, 1e-9}, {"ml"}, {}}}},
  };
}

bool contains(const Names& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

void fight(const Assertion& assertion, const Comparison& runs, std::uint64_t seed,
           std::vector<Duel>& duels) {
  const Names& labels = runs.labels;
  for (const std::size_t n : assertion.sizes) {
    for (const double tolerance : assertion.tolerances) {
      const CostTable table = costs_at(runs, n, tolerance);
      for (std::size_t a = 0; a < labels.size(); ++a) {
        for (std::size_t b = 0; b < labels.size() && contains(assertion.winners, labels[a]); ++b) {
          if (assertion.losers.empty() ? a != b : contains(assertion.losers, labels[b])) {
            duels.push_back({n, tolerance, labels[a], labels[b], pair_off(table, a, b, seed)});
          }
        }
      }
    }
  }
}

}  // namespace

std::string Ranking::numbers() const {
  const auto count = [&](int better) {
    return std::count_if(duels.begin(), duels.end(),
                         [&](const Duel& d) { return d.pairing.better == better; });
  };
  const Duel& worst = duels.front();
  const Estimate& cost = worst.pairing.cost_ratio;
  return fmt::format(
      "{} for, {} open, {} against; weakest: {}/{} at n = {}, tol {}: cost ratio {}, "
      "share solved {:+.3f}",
      count(1), count(0), count(-1), worst.winner, worst.loser, worst.n, worst.tolerance,
      std::isnan(cost.value)
          ? "unknown"
          : fmt::format("{:.2f} [{:.2f}, {:.2f}]", cost.value, cost.low, cost.high),
      worst.pairing.solved_difference.value);
}

std::vector<Ranking> judge_rankings(const std::map<int, Comparison>& experiments,
                                    std::uint64_t seed) {
  std::vector<Ranking> rankings;
  for (const auto& [id, statement, assertions] : readings()) {
    const auto was_run = [&](const Assertion& a) { return experiments.contains(a.figure); };
    if (!std::all_of(assertions.begin(), assertions.end(), was_run)) continue;
    std::vector<Duel> duels;
    for (const Assertion& assertion : assertions)
      fight(assertion, experiments.at(assertion.figure), seed, duels);
    const auto favour = [](const Duel& duel) {
      const double ratio = duel.pairing.cost_ratio.value;
      return std::pair(duel.pairing.better, std::isnan(ratio) ? 0 : -ratio);
    };
    std::stable_sort(duels.begin(), duels.end(),
                     [&](const Duel& a, const Duel& b) { return favour(a) < favour(b); });
    const int weakest = duels.front().pairing.better;
    rankings.push_back({id, statement,
                        weakest > 0   ? "reproduced"
                        : weakest < 0 ? "not reproduced"
                                      : "too close to call",
                        duels});
  }
  return rankings;
}

}  // namespace stepdyn::detail
