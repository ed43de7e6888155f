// Claims about RIGHT: the paper's section 3.2.

#include <fmt/core.h>

#include "claims/paper.hpp"
#include "claims/survey.hpp"
#include "claims/theorems.hpp"

namespace stepdyn::detail {
namespace {

/// Every p > 1, with λ above 2p − 1, or from 1 up to it.
Region above_fold(const FreeVariables& x) { return {"right", 1 + 2 * x.b + x.a, 1 + x.b}; }
Region below_fold(const FreeVariables& x, unsigned closed) {
  return {"right", between(1 + 2 * x.b, 1, x.a), 1 + x.b, closed};
}

Finding right_equilibria(std::uint64_t /*seed*/) {
  const FreeVariables x;
  const Region above = above_fold(x);
  const Region below = below_fold(x, FreeVariables::kA);
  const Fraction star = paper::right_equilibrium(above.lambda, above.p);
  const ExactStep at(above, star);
  return Proof(above)
      .positive(star)
      .equal(at.factor, -1)
      .equal(at.by_older, -2 * paper::gamma(above.lambda, above.p))
      .equal(at.by_newer, 1)
      // v² = 1 needs α = (λ + 1)/2, and α rises with ε, so there is no other.
      .positive(ExactStep(above, x.e).alpha.derivative(2))
      .positive(1 / above.lambda - star)
      .over(below)
      .positive(ExactStep(below, x.e).alpha - (below.lambda + 1) / 2)
      .finding("ε* < 1/λ, so it tends to 0 as λ grows, as Remark 5 says.");
}

Finding lemma_4(std::uint64_t /*seed*/) {
  // While ε ≥ 1, v stays between two bounds inside (−1, 1), so ε shrinks geometrically.
  const FreeVariables x;
  const Region region{"right", 1 + x.a, 1 + x.b, FreeVariables::kE};
  const auto& [rule, lambda, p, closed] = region;
  const Fraction v = ExactStep(region, 1 + x.e).factor;
  const Fraction lowest = paper::v(lambda, p, Fraction(1));
  const Fraction highest = lambda * (p - 1) / (p * lambda - 1);
  return Proof(region)
      .positive(lowest + 1)
      .non_negative(v - lowest)
      .positive(highest - v)
      .positive(1 - highest)
      .finding(
          "It holds for every p > 1, by a different argument from the printed one: |v| is bounded "
          "below 1 on ε ≥ 1.");
}

Finding right_stability(std::uint64_t /*seed*/) {
  const FreeVariables x;
  const Region above = above_fold(x);
  const Region below = below_fold(x, 0);
  const Region edge{"right", 1 + 2 * x.b, 1 + x.b};
  const ExactStep at(above, paper::right_equilibrium(above.lambda, above.p));
  // By the Schur–Cohn test, μ² − μ + 2γ has both roots inside the circle exactly when 0 < 2γ < 1.
  return Proof(above)
      .equal(at.by_older, -2 * paper::gamma(above.lambda, above.p))
      .equal(at.by_newer, 1)
      .positive(paper::gamma(above.lambda, above.p))
      .positive(ExactStep(above, 0).by_newer - 1)
      .over(below)
      .positive(1 - ExactStep(below, 0).by_newer)
      .over(edge)
      .equal(ExactStep(edge, 0).by_newer, 1)
      .finding("At λ = 2p − 1 the multiplier of 0 is exactly 1: see right-zero-at-edge.");
}

/// Exactly: v² < 1 at every ε > 0, so ε falls at every step.
bool zero_attracts(const Region& region) {
  const Fraction v = ExactStep(region, FreeVariables().e).factor;
  return Proof(region).positive(1 - v).positive(1 + v).holds();
}

Finding right_zero_at_edge(std::uint64_t seed) {
  return Survey{
      .samples = 100,
      .scope = "2-D, λ = 2p − 1; margin: log of the last ε over the fourth",
      .draw =
          [](Random& random, std::size_t) {
            const double p = rounded(random.uniform(1.1, 1.9));
            return Trial("right", p, rounded(2 * p - 1), 2, 200, &random);
          },
      .margin =
          [](const Trial& trial) {
            const Trace trace(trial);
            return std::log(trace.epsilon.back() / trace.epsilon[3]);
          },
      .decisive =
          [](const Trial&) {
            const FreeVariables x;
            return zero_attracts({"right", 1 + 2 * x.b, 1 + x.b});
          },
      .explain =
          [](const Trial& trial, Finding& finding) {
            finding.note =
                "At λ = 2p − 1, v² < 1 for every ε > 0 (proved), so 0 attracts, though only like "
                "1/k. "
                "The claim is right for λ > 2p − 1.";
            finding.exhibit = {"ε", true, {{"the solver's ε", Trace(trial).epsilon}}};
          },
  }
      .run(seed);
}

Finding right_never_monotone(std::uint64_t seed) {
  return Survey{
      .samples = 200,
      .scope = "2-D, λ up to 10; margin: the largest rise of log‖g‖",
      .draw =
          [](Random& random, std::size_t) {
            const double p = rounded(random.uniform(1.1, 1.9));
            return Trial("right", p, rounded(random.log_uniform(1.5, 10)), 2, 40, nullptr);
          },
      .margin = [](const Trial& trial) { return Trace(trial).largest_rise(1).first; },
      // If ε never grows, neither does the norm, since 0 ≤ η < 1.
      .decisive =
          [](const Trial& trial) {
            return zero_attracts({"right", trial.lambda, *trial.p});
          },
      .explain =
          [](const Trial& trial, Finding& finding) {
            finding.note =
                "Here ε = 0 attracts every start and the norm falls at every step, as the paper's "
                "own "
                "section 3.2 allows. Read as about the equilibrium, it is right for λ > 2 + √3: "
                "see "
                "right-threshold. The norm can stay monotone somewhat beyond that.";
            finding.exhibit = {"‖g‖", true, {Trace(trial).norms("RIGHT")}};
          },
  }
      .run(seed);
}

Finding remark_5_rate(std::uint64_t seed) {
  const auto predicted = [](const Trial& trial) { return 1 - 1 / (*trial.p * trial.lambda); };
  return Survey{
      .samples = 100,
      .scope = "2-D, λ from 100 to 1000; margin: log(rate) − 2·log(1 − 1/(pλ))",
      .draw =
          [](Random& random, std::size_t) {
            const double p = rounded(random.uniform(1.1, 1.9));
            return Trial("right", p, rounded(random.log_uniform(100, 1000)), 2, 2000, nullptr);
          },
      .margin =
          [=](const Trial& trial) {
            return Trace(trial).log_rate() - 2 * std::log(predicted(trial));
          },
      .explain =
          [=](const Trial& trial, Finding& finding) {
            const FreeVariables x;
            const Region region{"right", 1 + x.a, 1 + x.b};
            const auto& [rule, lambda, p, closed] = region;
            const bool at_fixed_epsilon = Proof(region)
                                              .equal(p * lambda / ExactStep(region, x.e).alpha - 1,
                                                     (lambda - 1) / (lambda * lambda * x.e + 1))
                                              .holds();
            const Trace trace(trial);
            finding.note = fmt::format(
                "The norm falls by {:.3f} a step, against {:.4f}: orbits keep visiting small ε, "
                "where η is far "
                "smaller. Read as the limit of η at a fixed ε, the sentence is {}.",
                std::exp(trace.log_rate()), predicted(trial),
                at_fixed_epsilon ? "right (proved)" : "not proved either");
            const Exhibit::Series norms = trace.norms("RIGHT", 300);
            finding.exhibit = {
                "‖g‖",
                true,
                {norms},
                {{"rate 1 − 1/(pλ)",
                  geometric_series(norms.values[0], predicted(trial), norms.values.size())}}};
          },
  }
      .run(seed);
}

}  // namespace

Finding prove_right_threshold(const Fraction& threshold) {
  const FreeVariables x;
  const Region region{"right", threshold + x.a, between(1, 2, x.b)};
  const bool sharp = (2 * paper::gamma(threshold, Fraction(2)) - 1).is_zero();
  return Proof(region)
      .positive(2 * paper::gamma(region.lambda, region.p) - 1)
      .finding(sharp ? "The threshold is sharp: there γ is exactly ½ at p = 2." : "");
}

std::vector<Claim> right_claims() {
  return {
      {"right-equilibria", "section 3.2",
       "For p > 1, RIGHT has a positive ε* exactly when λ > 2p−1, with the printed ε* and γ.",
       right_equilibria},
      {"lemma-4", "Lemma 4", "RIGHT: after ε > 1, some later ε is at most 1.", lemma_4},
      {"theorem-5", "Theorem 5", "RIGHT converges R-linearly.",
       [](std::uint64_t seed) { return linear_convergence("right", 2).run(seed); }},
      {"remark-4", "Remark 4", "RIGHT converges for every p > 1.",
       [](std::uint64_t seed) { return linear_convergence("right", 20).run(seed); }},
      {"right-stability", "section 3.2",
       "RIGHT's ε = 0 is linearly stable exactly when λ < 2p−1, and ε* exactly when 0 < γ < ½.",
       right_stability},
      {"right-zero-at-edge", "section 3.2",
       "RIGHT's ε = 0 is unstable for λ ≥ 2p−1, equality included.", right_zero_at_edge},
      {"right-threshold", "section 3.2",
       "For λ > 2+√3, RIGHT's ε* is unstable for every p in (1, 2).",
       [](std::uint64_t) { return prove_right_threshold(2 + Fraction::root_three()); }},
      {"right-never-monotone", "abstract",
       "RIGHT \"consistently leads to instability\" (our strict reading: its norm is monotone for "
       "no λ).",
       right_never_monotone},
      {"remark-5-bb2", "Remark 5 and section 4",
       "In 2-D, RIGHT with p > 1 converges more slowly than BB2.",
       [](std::uint64_t seed) { return slower_than_at_one("right").run(seed); }},
      {"remark-5-rate", "Remark 5",
       "RIGHT's rate is about 1 − 1/(pλ) (our reading: the norm's, with its logarithm within a "
       "factor 2).",
       remark_5_rate},
  };
}

}  // namespace stepdyn::detail
