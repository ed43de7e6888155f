// Claims about LEFT: the paper's section 3.1, up to Remark 3.

#include <fmt/core.h>

#include <algorithm>

#include "claims/left_trials.hpp"
#include "claims/paper.hpp"
#include "claims/survey.hpp"
#include "claims/theorems.hpp"
#include "numbers/special.hpp"
#include "paper/experiments.hpp"

namespace stepdyn::detail {
namespace {

const FreeVariables& variables() {
  static const FreeVariables x;
  return x;
}

/// 1 < p < 2, for which p/(2 − p) is 1 + 2b, with λ above that or from 1 up to it.
Region above_fold() {
  const auto& x = variables();
  return {"left", 1 + 2 * x.b + x.a, between(1, 2, x.b)};
}

Region below_fold() {
  const auto& x = variables();
  return {"left", between(1 + 2 * x.b, 1, x.a), between(1, 2, x.b), FreeVariables::kA};
}

Finding lemma_1(std::uint64_t seed) {
  const Region region = above_fold();
  const Proof above_one =
      Proof(region).positive(paper::left_equilibrium(region.lambda, region.p) - 1);
  return Survey{
      .samples = 200,
      .scope = "2-D; margin: 1 − the least ε in the second half",
      .draw = [](Random& random, std::size_t) { return readable_trial(random, 1.1, 2, 100, 100); },
      .margin =
          [](const Trial& trial) {
            const Trace trace(trial);
            return 1 -
                   *std::min_element(trace.epsilon.begin() + trial.steps / 2, trace.epsilon.end());
          },
      // The constant sequence at ε* is then an exact counterexample, and it attracts.
      .decisive =
          [&](const Trial& trial) { return above_one.holds() && has_stable_equilibrium(trial); },
      .explain =
          [](const Trial& trial, Finding& finding) {
            finding.note = fmt::format(
                "Instead, ε* > 1 wherever it exists (proved), so an orbit that settles stays above "
                "1. Here it "
                "settles at ε* = {:.6g}, whose stability is exact. The norm still falls, by "
                "(λ−1)/(λ+1) a step.",
                paper::left_equilibrium(trial.lambda, *trial.p));
            const Trace trace(trial);
            finding.exhibit = {"ε",
                               true,
                               {{"the solver's ε", trace.epsilon}},
                               {{"ε = 1", geometric_series(1, 1, trace.epsilon.size())}}};
          },
  }
      .run(seed);
}

Finding norm_follows_epsilon(std::uint64_t seed) {
  // ε_{k+2} belongs to g_{k+1}.
  const auto worst = [](const Trace& trace) {
    std::pair<double, std::size_t> rise(-kInfinity, 0);
    for (std::size_t i = 2; i + 1 < trace.epsilon.size(); ++i) {
      if (trace.epsilon[i + 1] <= 1)
        rise = std::max(rise, {trace.log_norm[i] - trace.log_norm[i - 1], i + 1});
    }
    return rise;
  };
  return Survey{
      .samples = 200,
      .scope = "2-D; margin: the least fall of log‖g‖ on such a step",
      .draw = [](Random& random, std::size_t) { return readable_trial(random, 1.05, 2, 100, 30); },
      .margin = [=](const Trial& trial) { return -worst(Trace(trial)).first; },
      .explain =
          [=](const Trial& trial, Finding& finding) {
            const Trace trace(trial);
            const auto [rise, k] = worst(trace);
            finding.note = fmt::format(
                "The norm grows {:.3g}-fold at k = {}, where the new ε is {:.3g}. It does fall "
                "whenever ε does "
                "not grow, since ‖g‖² changes by ξ²(1 + ε′)/(1 + ε) and ξ² < 1.",
                std::exp(rise), k, trace.epsilon[k]);
            finding.exhibit = {"‖g‖", true, {trace.norms("LEFT")}, {}, k};
          },
  }
      .run(seed);
}

Finding xi_positive(std::uint64_t seed) {
  const auto xi = [](const Trial& trial) {
    std::vector<double> values = Trace(trial).alpha;
    for (double& value : values) value = 1 - 1 / value;
    return values;
  };
  return Survey{
      .samples = 200,
      .scope = "2-D; margin: the least ξ",
      .draw = [](Random& random, std::size_t) { return readable_trial(random, 1.05, 2, 100, 30); },
      .margin = [=](const Trial& trial) { return std::ranges::min(xi(trial)); },
      .explain =
          [=](const Trial& trial, Finding& finding) {
            const std::vector<double> values = xi(trial);
            const auto least = std::min_element(values.begin(), values.end());
            finding.note = fmt::format(
                "Here ξ reaches {:.3g}. The argument needs only |ξ| < 1, which holds: see "
                "factor-ranges.",
                *least);
            finding.exhibit = {"ξ = 1 − 1/α",
                               false,
                               {{"LEFT", values}},
                               {{"ξ = 0", geometric_series(0, 1, values.size())}},
                               static_cast<std::size_t>(least - values.begin()) + 1};
          },
  }
      .run(seed);
}

Finding remark_2(std::uint64_t /*seed*/) {
  const auto& x = variables();
  const Region region{"left", 1 + x.a, 2 + x.b, FreeVariables::kB};
  // The first component is multiplied by 1 − λ/α, which is below 1 − p at every ε.
  return Proof(region)
      .positive(region.lambda / ExactStep(region, x.e).alpha - region.p)
      .finding(
          "The first component grows by more than p − 1 at every step, so it never shrinks at p = "
          "2 and diverges above.");
}

Finding theorem_3(std::uint64_t /*seed*/) {
  const auto& x = variables();
  const Region above = above_fold();
  const Region below = below_fold();
  const Fraction q = paper::q(above.lambda, above.p);
  const Region anywhere{"left", 1 + x.a, x.b};
  const ExactStep at = {anywhere, paper::left_equilibrium(anywhere.lambda, anywhere.p)};
  const Fraction alpha = ExactStep(below, x.e).alpha;
  // By the Schur–Cohn test, μ² − μ + q has both roots inside the circle exactly when 0 < q < 1.
  return Proof(anywhere)
      .equal(at.by_older, -paper::q(anywhere.lambda, anywhere.p))
      .equal(at.by_newer, 1)
      .over(above)
      .positive(q)
      .positive(2 - q)
      .over(below)
      .positive(ExactStep(below, 0).by_newer - 1)
      .positive((alpha - below.lambda) * (alpha - below.lambda) - (alpha - 1) * (alpha - 1))
      .finding(
          "q < 0 never occurs in case 2. In case 3, u² > 1 at every ε, so ε does not oscillate: it "
          "grows at every step, towards ∞.");
}

Survey band_survey(std::size_t samples, std::int64_t steps_per_lambda) {
  return {.samples = samples,
          .scope = "",
          .draw =
              [=](Random& random, std::size_t index) {
                const double lambda = any_lambda(random, 300);
                const double p = index % 8 == 0 ? 1.5 : pressing(random, 1.5, 2, 1e-3);
                const auto steps = 1000 + steps_per_lambda * static_cast<std::int64_t>(lambda);
                return Trial("left", p, lambda, any_size(random), steps, &random);
              },
          .margin = {}};
}

Finding left_monotone(std::uint64_t seed) {
  Survey survey = band_survey(200, 0);
  survey.scope = "the paper's problem, then 2-D and n-D; margin: the least fall of log‖g‖";
  survey.draw = [others = survey.draw](Random& random, std::size_t index) {
    constexpr std::array kOnGrid{1.6, 1.5, 1.7, 1.8, 1.9, 1.98};
    return index < kOnGrid.size() ? Trial("left", kOnGrid.at(index), 1e4, 10, 300, nullptr)
                                  : others(random, index);
  };
  // The first step is the exact line search, and not LEFT's.
  survey.margin = [](const Trial& trial) { return -Trace(trial).largest_rise(2).first; };
  survey.explain = [](const Trial& trial, Finding& finding) {
    const Trace trace(trial);
    const auto [rise, k] = trace.largest_rise(2);
    finding.note = fmt::format(
        "With n = {} the norm grows {:.2g}-fold at k = {}. Read as monotone after a "
        "transient, the claim is left-eventually-monotone.",
        trial.problem.a.size(), std::exp(rise), k);
    finding.exhibit = {"‖g‖", true, {trace.norms("LEFT", std::max<std::size_t>(60, 2 * k))}, {}, k};
  };
  return survey.run(seed);
}

Finding left_eventually_monotone(std::uint64_t seed) {
  Survey survey = band_survey(400, 40);
  survey.scope = "2-D and n-D, λ up to 300; margin: the least fall of log‖g‖ in the last quarter";
  survey.margin = [](const Trial& trial) {
    return -Trace(trial).largest_rise(static_cast<std::size_t>(3 * trial.steps / 4)).first;
  };
  survey.decisive = [](const Trial&) { return false; };
  Finding finding = survey.run(seed);
  std::int64_t last_rise = 0;
  const Solution edge =
      solve(small_problem(), Rule::named("left").with("p", 1.5), {.max_iterations = 1000000},
            [&](const Iterate& row) { last_rise = row.rose ? row.k - 1 : last_rise; });
  finding.note = fmt::format(
      "The transient can outlast a whole run. On the paper's own problem with p = 1.5, "
      "the norm still rises at step {} of {}.",
      last_rise, edge.iterations);
  return finding;
}

}  // namespace

bool has_stable_equilibrium(const Trial& trial) {
  const auto q = paper::q<Fraction>(trial.lambda, *trial.p);
  return Proof({"left", trial.lambda, *trial.p}).positive(q).positive(1 - q).holds();
}

Trial readable_trial(Random& random, double lowest_p, double lowest_lambda, double highest_lambda,
                     std::int64_t steps) {
  const double p = rounded(random.uniform(lowest_p, 1.9));
  return {"left", p, rounded(random.log_uniform(lowest_lambda, highest_lambda)), 2, steps, nullptr};
}

Finding prove_left_equilibria(const ClosedForm& q) {
  const auto& x = variables();
  const Region anywhere{"left", 1 + x.a, between(1, 2, x.b)};
  const auto& [rule, lambda, p, closed] = anywhere;
  const Fraction star = paper::left_equilibrium(lambda, p);
  const ExactStep at(anywhere, star);
  const Region above = above_fold();
  const Region below = below_fold();
  return Proof(anywhere)
      .equal(at.factor, -1)
      .equal(at.by_older, -q(lambda, p))
      .equal(at.by_newer, 1)
      // u² = 1 needs α = (λ + 1)/2, and α rises with ε, so there is no other.
      .positive(ExactStep(anywhere, x.e).alpha.derivative(2))
      .over(above)
      .positive(paper::left_equilibrium(above.lambda, above.p))
      .over(below)
      .positive((below.lambda + 1) / 2 - ExactStep(below, x.e).alpha)
      .finding();
}

Finding prove_left_band(const Fraction& lowest_p) {
  const auto& x = variables();
  const Fraction p = between(lowest_p, 2, x.b);
  const Region region{"left", p / (2 - p) + x.a, p, FreeVariables::kB};
  const Fraction q = paper::q(region.lambda, p);
  return Proof(region).positive(q).positive(1 - q).finding();
}

std::vector<Claim> left_claims() {
  return {
      {"left-equilibria", "section 3.1",
       "For 1 < p < 2, LEFT has a positive ε* exactly when λ > p/(2−p), with the printed ε* and q.",
       [](std::uint64_t) { return prove_left_equilibria(paper::q<Fraction>); }},
      {"norm-follows-epsilon", "section 3.1", "LEFT: ‖g[k+1]‖ decreases when ε[k+2] ≤ 1.",
       norm_follows_epsilon},
      {"lemma-1", "Lemma 1", "LEFT: after ε > 1, some later ε is at most 1.", lemma_1},
      {"theorem-2", "Theorem 2", "LEFT converges R-linearly.",
       [](std::uint64_t seed) {
         Finding finding = linear_convergence("left", 2).run(seed);
         finding.note = "The printed proof rests on Lemma 1.";
         return finding;
       }},
      {"xi-positive", "proof of Theorem 2", "LEFT: every ξ lies in (0, 1).", xi_positive},
      {"remark-2", "Remark 2", "In 2-D, LEFT does not converge for p ≥ 2.", remark_2},
      {"theorem-3", "Theorem 3",
       "LEFT's ε* is stable for 0 < q < 1 and unstable for 1 < q < 2; for λ ≤ p/(2−p), ε = 0 is "
       "unstable.",
       theorem_3},
      {"left-band", "after Theorem 3", "1.5 ≤ p < 2 and λ > p/(2−p) give 0 < q < 1.",
       [](std::uint64_t) { return prove_left_band(1.5); }},
      {"left-monotone", "abstract and conclusions",
       "For 1.5 ≤ p < 2, LEFT's norm falls at every step (our strict reading of \"monotonic\").",
       left_monotone},
      {"left-eventually-monotone", "abstract and conclusions",
       "For 1.5 ≤ p < 2, LEFT's norm falls at every step after a transient (our lenient reading).",
       left_eventually_monotone},
  };
}

}  // namespace stepdyn::detail
