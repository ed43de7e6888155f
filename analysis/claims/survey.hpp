// Claims about the real solver, tested by a seeded search for a counterexample.
#pragma once

#include <stepdyn/solver.hpp>

#include "claims/claim.hpp"
#include "numbers/random.hpp"

namespace stepdyn::detail {

/// One run on a diagonal problem with eigenvalues from λ down to 1 and minimiser 0.
struct Trial {
  /// Without a value, p is 1 + sin θ if the rule has one. A null `random` gives the paper's own
  /// problem: a geometric spectrum, from an error of −1 in every component.
  Trial(const std::string& rule_name, std::optional<double> p_value, double condition,
        std::size_t n, std::int64_t length, Random* random);

  [[nodiscard]] Trial with_p(double other) const;

  Rule rule;
  std::optional<double> p;
  double lambda;
  Problem problem;
  std::int64_t steps;
  /// 0 for doubles.
  int digits = 0;
};

/// Each vector is indexed by k − 1.
struct Trace {
  explicit Trace(const Trial& trial);

  /// The slope of log‖g‖ over the second half, by least squares; −∞ if the gradient vanished.
  [[nodiscard]] double log_rate() const;
  /// The largest log(‖g[k+1]‖/‖g[k]‖) from k = first on, and the k + 1 at which it occurs.
  [[nodiscard]] std::pair<double, std::size_t> largest_rise(std::size_t first) const;
  [[nodiscard]] Exhibit::Series norms(const std::string& label, std::size_t most = 2000) const;

  std::vector<double> log_norm, alpha, epsilon;
};

struct Survey {
  std::size_t samples = 0;
  /// The problems that are drawn, and what the margin measures, for the report.
  std::string scope;
  std::function<Trial(Random& random, std::size_t index)> draw;
  /// Negative where the claim fails.
  std::function<double(const Trial&)> margin;
  /// For a claim about the long run, which no finite trace can refute alone: whether a failing
  /// trial is decisive. One that is not is run for longer, and is `undecided` if it still fails.
  std::function<bool(const Trial&)> decisive{};
  /// Completes a refutation with its note and exhibit.
  std::function<void(const Trial&, Finding&)> explain{};

  /// A counterexample counts only if it fails again with 50 digits.
  [[nodiscard]] Finding run(std::uint64_t seed) const;
};

/// R-linear convergence of `rule` for p up to `highest_p`, and for p = 1 + sin θ: a bound C·rᵏ with
/// r < 1 is fitted to each trace.
Survey linear_convergence(const std::string& rule, double highest_p);

/// In 2-D, `rule` has a larger rate for 1 < p < 2 than for p = 1.
Survey slower_than_at_one(const std::string& rule);

/// In (lo, hi), within a hundredth of an edge half of the time, and as near as `closest` of the
/// width.
double pressing(Random& random, double lo, double hi, double closest = 1e-6);
/// λ from just above 1 to `highest`.
double any_lambda(Random& random, double highest);
/// 2 half of the time, and else up to 30.
std::size_t any_size(Random& random);
/// To three digits, so that a witness is easy to read.
double rounded(double value);
/// Multiplies `first` by `factor` at each of `count` steps.
std::vector<double> geometric_series(double first, double factor, std::size_t count);

}  // namespace stepdyn::detail
