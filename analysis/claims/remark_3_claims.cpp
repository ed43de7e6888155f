// The claims of the paper's Remark 3, on how LEFT depends on p.

#include <fmt/core.h>

#include "claims/left_trials.hpp"
#include "claims/paper.hpp"
#include "claims/proof.hpp"
#include "numbers/special.hpp"

namespace stepdyn::detail {
namespace {

Trial larger(const Trial& trial) { return trial.with_p(rounded(*trial.p + 0.05)); }

Finding remark_3_limit(std::uint64_t /*seed*/) {
  // Each gap is an explicit multiple of 1/λ or less.
  const FreeVariables x;
  const Fraction lambda = 1 + x.a;
  const Fraction p = between(1, 2, x.b);
  return Proof({"left", lambda, p})
      .equal(paper::left_equilibrium(lambda, p) - p / (2 - p),
             4 * (p - 1) / ((2 - p) * (lambda * (2 - p) - p)))
      .equal(paper::q(lambda, p) - 2 * (2 - p),
             -8 * (p - 1) * (p - 1) * lambda / (p * (lambda - 1) * (lambda - 1)))
      .finding();
}

Finding remark_3_rate(std::uint64_t seed) {
  return Survey{
      .samples = 100,
      .scope =
          "2-D, λ from 100 to 200; margin: the rise of log(rate) when p grows by 0.05, less 1e-12",
      .draw = [](Random& random,
                 std::size_t) { return readable_trial(random, 1.1, 100, 200, 2000); },
      .margin =
          [=](const Trial& trial) {
            // Below the band the orbits oscillate, and a fitted rate is too rough to compare.
            return has_stable_equilibrium(trial)
                       ? Trace(larger(trial)).log_rate() - Trace(trial).log_rate() - 1e-12
                       : kInfinity;
          },
      .decisive =
          [=](const Trial& trial) {
            return has_stable_equilibrium(trial) && has_stable_equilibrium(larger(trial));
          },
      .explain =
          [=](const Trial& trial, Finding& finding) {
            Trial fast = trial.with_p(1.2);
            fast.digits = 0;
            finding.note = fmt::format(
                "p = {} and p = {} both have a stable ε*, so both converge at exactly (λ−1)/(λ+1) "
                "= {:.6f}: see "
                "stable-is-slow. Read as a trend from below 1.5 it is right: p = 1.2 gives {:.6f}.",
                *trial.p, *larger(trial).p, std::exp(Trace(trial).log_rate()),
                std::exp(Trace(fast).log_rate()));
            finding.exhibit = {"‖g‖", true, {}};
            for (const Trial& shown : {fast, trial, larger(trial)}) {
              finding.exhibit->series.push_back(
                  Trace(shown).norms(fmt::format("p = {}", *shown.p), 400));
            }
          },
  }
      .run(seed);
}

Finding remark_3_bb1(std::uint64_t seed) {
  const auto predicted = [](const Trial& trial) { return (trial.lambda - 1) / (trial.lambda + 1); };
  return Survey{
      .samples = 100,
      .scope = "2-D; margin: log(rate) − 2·log ξ",
      .draw =
          [](Random& random, std::size_t) {
            return Trial("bb1", {}, rounded(random.log_uniform(100, 1000)), 2, 10, &random);
          },
      .margin =
          [=](const Trial& trial) {
            return Trace(trial).log_rate() - 2 * std::log(predicted(trial));
          },
      // Exactly: u = −1/ε, so log ε obeys x″ = x′ − 2x and swings ever wider unless it is 0.
      .decisive =
          [](const Trial&) {
            const FreeVariables x;
            const Region region{"left", 1 + x.a, 1};
            return Proof(region).equal(ExactStep(region, x.e).factor, -1 / x.e).holds();
          },
      .explain =
          [=](const Trial& trial, Finding& finding) {
            const Exhibit::Series norms = Trace(trial).norms("BB1");
            finding.note =
                "In 2-D, BB1's log ε obeys x″ = x′ − 2x (proved), so it leaves ε* = 1 in ever "
                "wider swings, each of which all but kills a component. The sentence is right for "
                "a run started exactly at ε = 1.";
            finding.exhibit = {
                "‖g‖",
                true,
                {norms},
                {{"rate ξ at ε = 1",
                  geometric_series(norms.values[0], predicted(trial), norms.values.size())}}};
          },
  }
      .run(seed);
}

Finding remark_3_stability(std::uint64_t seed) {
  const auto distances = [](const Trial& trial) {
    std::vector<double> values = Trace(trial).epsilon;
    for (double& value : values)
      value = std::abs(value / paper::left_equilibrium(trial.lambda, *trial.p) - 1);
    return values;
  };
  return Survey{
      .samples = 100,
      .scope =
          "2-D, λ from 100 to 200; margin: the last distance from ε*, less that with p larger by "
          "0.05",
      .draw = [](Random& random,
                 std::size_t) { return readable_trial(random, 1.8, 100, 200, 120); },
      .margin =
          [=](const Trial& trial) {
            return distances(trial).back() - distances(larger(trial)).back();
          },
      // For 0 < q < ¼ the radius is (1 + √(1 − 4q))/2, which grows as q falls.
      .decisive =
          [](const Trial& trial) {
            const auto q = paper::q<Fraction>(trial.lambda, *trial.p);
            const auto next = paper::q<Fraction>(trial.lambda, *larger(trial).p);
            return Proof({"left", trial.lambda, *trial.p})
                .positive(0.25 - q)
                .positive(q - next)
                .positive(next)
                .holds();
          },
      .explain =
          [=](const Trial& trial, Finding& finding) {
            finding.note = fmt::format(
                "With p = {} in place of {}, ε settles more slowly. The claim is right until q "
                "has fallen to ¼, near p = 1.875; beyond that the radius grows again, towards 1.",
                *larger(trial).p, *trial.p);
            finding.exhibit = {"|ε/ε* − 1|", true, {}};
            for (const Trial& shown : {trial, larger(trial)}) {
              finding.exhibit->series.push_back(
                  {fmt::format("p = {}", *shown.p), distances(shown)});
            }
          },
  }
      .run(seed);
}

}  // namespace

std::vector<Claim> remark_3_claims() {
  return {
      {"remark-3-limit", "Remark 3", "As λ grows, LEFT's ε* tends to p/(2−p) and q to 2(2−p).",
       remark_3_limit},
      {"remark-3-rate", "Remark 3",
       "For large λ, LEFT converges more slowly as p grows (our strict reading: for every "
       "increase).",
       remark_3_rate},
      {"remark-3-bb1", "Remark 3",
       "BB1's rate is about ξ at ε* = 1 (our reading: log(rate) is within a factor 2 of log ξ).",
       remark_3_bb1},
      {"remark-3-stability", "Remark 3",
       "LEFT's stability increases with p (our strict reading: ε settles faster for every "
       "increase).",
       remark_3_stability},
      {"left-slower-than-bb1", "Remark 3 and section 4",
       "In 2-D, LEFT with p > 1 converges more slowly than BB1.",
       [](std::uint64_t seed) { return slower_than_at_one("left").run(seed); }},
  };
}

}  // namespace stepdyn::detail
