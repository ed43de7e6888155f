// Results that are not in the paper.

#include <fmt/core.h>

#include <stepdyn/boundary.hpp>

#include "claims/paper.hpp"
#include "claims/survey.hpp"
#include "claims/theorems.hpp"
#include "maps/map_code.hpp"
#include "numbers/special.hpp"

namespace stepdyn::detail {
namespace {

Finding stable_is_slow(std::uint64_t /*seed*/) {
  // For any α at all: ε is unchanged only if α = (λ + 1)/2, and then both components shrink alike.
  const FreeVariables x;
  const Fraction lambda = 1 + x.a;
  const auto square = [](const Fraction& f) { return f * f; };
  const Fraction mean = (lambda + 1) / 2;
  return Proof({"left", lambda, 1.5})
      .equal(square(x.t - lambda) - square(x.t - 1), 2 * (lambda - 1) * (mean - x.t))
      .equal((square(1 - lambda / mean) * x.e + square(1 - 1 / mean)) / (x.e + 1),
             square((lambda - 1) / (lambda + 1)))
      .finding();
}

Finding local_is_global(std::uint64_t seed) {
  const auto q_of = [](bool left, double lambda, double p) {
    return left ? paper::q(lambda, p) : 2 * paper::gamma(lambda, p);
  };
  return Survey{
      .samples = 3000,
      .scope =
          "2-D, LEFT and RIGHT with 0.005 < q < 0.995, ε₂ from 1e-8 to 1e8; margin: 1e-6 − the "
          "last |log(ε/ε*)|",
      .draw =
          [=](Random& random, std::size_t index) {
            const bool left = index % 2 == 0;
            while (true) {
              const double lambda = any_lambda(random, left ? 1e4 : 4);
              const double p = pressing(random, 1, 2, 1e-3);
              const double q = q_of(left, lambda, p);
              const auto steps = static_cast<std::int64_t>(200 + 50 / std::min(q, 1 - q));
              if (q > 0.005 && q < 0.995)
                return Trial(left ? "left" : "right", p, lambda, 2, steps, &random);
            }
          },
      .margin =
          [](const Trial& t) {
            const double star = t.rule.name() == "left" ? paper::left_equilibrium(t.lambda, *t.p)
                                                        : paper::right_equilibrium(t.lambda, *t.p);
            return 1e-6 - std::abs(std::log(Trace(t).epsilon.back() / star));
          },
      .decisive = [](const Trial&) { return false; },
  }
      .run(seed);
}

Finding neimark_sacker(std::uint64_t /*seed*/) {
  std::size_t count = 0;
  double worst_gap = 0;
  double largest = -kInfinity;
  bool traced = true;
  for (const bool left : {true, false}) {
    // RIGHT's curve leaves p < 2 at λ = 2 + √3, and then climbs like λ/4.
    const Axis p = left ? Axis{"p", 1, 2, 65} : Axis{"p", 1, 4000, 257, true};
    const auto curves =
        boundary(Map(Rule::named(left ? "left" : "right")), {{"lambda", 1.01, 1e4, 65, true}, p});
    const std::size_t before = count;
    for (const BoundaryCurve& curve : curves) {
      for (std::size_t i = 0; curve.kind == Crossing::neimark_sacker && i < curve.points.size();
           ++i) {
        const BoundaryPoint& point = curve.points[i];
        const double lambda = point.parameters[0];
        const double n = (3 * lambda + 1) * (lambda + 3) +
                         (lambda - 1) * std::sqrt(9 * lambda * lambda + 14 * lambda + 9);
        const double expected = n / (left ? 4 * (lambda + 1) * (lambda + 1) : 16 * lambda);
        worst_gap = std::max(worst_gap, std::abs(point.parameters[1] / expected - 1));
        largest = std::max(largest, point.coefficient.value_or(kInfinity));
        ++count;
      }
    }
    traced = traced && count > before;
  }
  const bool holds = traced && worst_gap < 1e-9 && largest < 0;
  return {holds ? Verdict::supported : Verdict::undecided,
          fmt::format("{} points traced by continuation for λ from 1.01 to 10⁴: within {:.1e} of "
                      "the closed form, "
                      "and the largest first Lyapunov coefficient is {:.4g}",
                      count, worst_gap, largest),
          "",
          {},
          {},
          count,
          -largest};
}

}  // namespace

Finding prove_adaptive_left(double bound) {
  // From (ε, λ): BB1, sin²θ and their derivatives in log ε.
  const Program step = trace(2, [](const Exprs& in) {
    const Moments<Expr> m = model_moments(in[1], in[0], Expr(1));
    return Exprs{bb1(m), sin_squared(m)};
  });
  const Program slopes = trace(
      2, [&](const Exprs& in) { return concatenate(step(in), step.derivative(in, {in[0]})); });
  // α = BB1/(1 + s) is (λ + 1)/2 at this ε, which is an equilibrium if s is its sin θ.
  const auto at_equilibrium = [&](const Fraction& lambda, const Fraction& s) {
    const Fraction mean = (lambda + 1) / 2 * (1 + s);
    return evaluate<Fraction>(slopes, {(mean - 1) / (lambda - mean), lambda});
  };
  const auto square = [](const Fraction& f) { return f * f; };
  const FreeVariables x;

  // That is so exactly when k²(1 − s) = 2s², with k = (λ − 1)/(λ + 1). Since k < 1, s < ½.
  const Fraction lambda = 1 + x.a;
  const Fraction k = x.a / (lambda + 1);
  Proof proof({"left", lambda, 1 + x.b});
  proof.equal((at_equilibrium(lambda, x.b)[1] - square(x.b)) * (1 + 2 * x.b + square(k)),
              (1 + x.b) * (square(k) * (1 - x.b) - 2 * square(x.b)));

  // Every point of that curve has s = 1 − 2w² and k = s/w, for w = s/k. Along it q = 2 − s.
  const Fraction s = 1 - 2 * square(x.t);
  const Fraction on_curve = (x.t + s) / (x.t - s);
  const std::vector<Fraction> v = at_equilibrium(on_curve, s);
  const Fraction slope = v[2] / (1 + s) - v[0] * v[3] / (2 * s * square(1 + s));
  proof.equal(v[1], square(s)).equal(8 * slope / (on_curve - 1), 2 - s);

  return proof
      .positive_between([&](const Expr& sine) { return 2 - sine - bound; }, 0, 0.5,
                        [](double sine) {
                          const double ratio = sine * std::sqrt(2 / (1 - sine));
                          return Region{"left", (1 + ratio) / (1 - ratio), 1 + sine};
                        })
      .finding(
          "q = 2 − sin θ at the equilibrium, and sin θ < ½ there, so q falls from 2 to 3/2 as λ "
          "grows.");
}

std::vector<Claim> own_claims() {
  return {
      {"stable-is-slow", "ours",
       "At a positive equilibrium of any rule, the norm falls by exactly (λ−1)/(λ+1) a step.",
       stable_is_slow},
      {"adaptive-left-unstable", "ours",
       "With p = 1 + sin θ, LEFT's ε* is unstable for every λ > 1.",
       [](std::uint64_t) { return prove_adaptive_left(1); }},
      {"local-is-global", "ours",
       "Where ε* of LEFT or RIGHT is stable, it attracts almost every start.", local_is_global},
      {"neimark-sacker", "ours",
       "ε* loses stability softly, on p = N/(4(λ+1)²) for LEFT and p = N/(16λ) for RIGHT, where "
       "N = (3λ+1)(λ+3) + (λ−1)√(9λ²+14λ+9).",
       neimark_sacker},
  };
}

}  // namespace stepdyn::detail
