// The rankings that the paper's section 5 draws from its experiments.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <stepdyn/compare.hpp>

namespace stepdyn::detail {

/// One paired comparison that a ranking implies.
struct Duel {
  std::size_t n = 0;
  double tolerance = 0;
  std::string winner;
  std::string loser;
  Pairing pairing;
};

struct Ranking {
  std::string id;
  std::string statement;
  /// "reproduced" if every duel goes the paper's way, "not reproduced" if any goes the other way,
  /// and else "too close to call".
  std::string verdict;
  /// The least favourable to the paper first.
  std::vector<Duel> duels;

  /// The counts of duels won, open and lost, and the least favourable one in full.
  [[nodiscard]] std::string numbers() const;
};

/// Judges each ranking whose figures are among `experiments`.
std::vector<Ranking> judge_rankings(const std::map<int, Comparison>& experiments,
                                    std::uint64_t seed);

}  // namespace stepdyn::detail
