// Claims about the step sizes themselves: the paper's sections 1, 2 and 4, and the start of 3.

#include <algorithm>

#include "claims/paper.hpp"
#include "claims/proof.hpp"
#include "claims/survey.hpp"
#include "numbers/special.hpp"
#include "rules/definitions.hpp"

namespace stepdyn::detail {
namespace {

/// Any step with sᵀy > 0, in any dimension, by ss, sy and sin θ in (0, 1).
struct AnyStep : FreeVariables {
  Fraction sine = between(0, 1, b);
  Fraction yy = e * e / (a * (1 - sine * sine));
  Moments<Fraction> m{a, e, yy, a* yy - e* e};
  Region region{"left", 2, 1 + sine, kB};

  [[nodiscard]] Fraction phi(const Fraction& weight, const Fraction& alpha) const {
    return weight * m.ss * alpha * alpha - (2 * weight - 1) * m.sy * alpha + (weight - 1) * m.yy;
  }
  [[nodiscard]] Fraction discriminant(const Fraction& weight) const {
    return (2 * weight - 1) * (2 * weight - 1) * m.sy * m.sy -
           4 * weight * (weight - 1) * m.ss * m.yy;
  }
};

Finding double_roots(std::uint64_t /*seed*/) {
  const AnyStep s;
  Proof proof(s.region);
  // √(1 + n) is 1/sin θ.
  proof.equal(sin_squared(s.m), s.sine * s.sine)
      .equal(1 + cos_squared(s.m) / (1 - cos_squared(s.m)), 1 / (s.sine * s.sine));
  for (const int sign : {1, -1}) {
    const Fraction weight = (1 + sign / s.sine) / 2;
    const Fraction root = sign > 0 ? left(s.m, s.region.p) : right(s.m, s.region.p);
    proof.equal(s.discriminant(weight), 0).equal(s.phi(weight, root), 0);
  }
  return proof.finding();
}

Finding ordering(std::uint64_t /*seed*/) {
  const AnyStep s;
  const Fraction low = left(s.m, s.region.p);
  const Fraction high = right(s.m, s.region.p);
  return Proof(s.region)
      .non_negative(bb1(s.m) - low)
      .non_negative(bb2(s.m) - bb1(s.m))
      .non_negative(high - bb2(s.m))
      .equal(low * high, bb1(s.m) * bb2(s.m))
      .finding();
}

Finding pbb_range(std::uint64_t /*seed*/) {
  // φ is linear in m, so m is a rational function of the root. As the root runs from BB1 to BB2, m
  // falls from 1 to 0, and the root is the one with the + sign.
  AnyStep s;
  s.region.closed = 0;
  const Fraction root = between(bb1(s.m), bb2(s.m), s.t);
  const Fraction cosine_squared = 1 - s.sine * s.sine;
  const Fraction weight = cosine_squared * (1 + s.t) / (cosine_squared * (1 + 2 * s.t) + s.t * s.t);
  const Fraction radical = 2 * weight * s.m.ss * root - (2 * weight - 1) * s.m.sy;
  return Proof(s.region)
      .equal(s.phi(weight, root), 0)
      .equal(s.phi(1, bb1(s.m)), 0)
      .equal(s.phi(0, bb2(s.m)), 0)
      .positive(-weight.derivative(3))
      .positive(bb2(s.m) - bb1(s.m))
      .positive(radical)
      .finding();
}

Finding recurrence(std::uint64_t /*seed*/) {
  // Two steps of the method written out on vectors: g = (e, 1), and an earlier step of any α = t.
  const FreeVariables x;
  const Fraction lambda = 1 + x.a;
  const Fraction p = x.b;
  const std::array s{-x.e / x.t, -1 / x.t};
  const std::array y{lambda * s[0], s[1]};
  const auto dot = [](const auto& v, const auto& w) { return v[0] * w[0] + v[1] * w[1]; };
  const Moments<Fraction> m{dot(s, s), dot(s, y), dot(y, y), 0};
  const auto factor = [&](const Fraction& alpha) { return (1 - lambda / alpha) / (1 - 1 / alpha); };
  return Proof({"left", lambda, p})
      .equal(factor(left(m, p)), paper::u(lambda, p, x.e * x.e))
      .over({"right", lambda, p})
      .equal(factor(right(m, p)), paper::v(lambda, p, x.e * x.e))
      .finding();
}

/// The least relative distance of α_k, k ≥ 2, from the ends of [lo, hi].
double margin_within(const Trial& trial, double lo, double hi) {
  double margin = kInfinity;
  const Trace trace(trial);
  for (const double alpha : std::span(trace.alpha).subspan(1)) {
    if (!std::isnan(alpha)) margin = std::min({margin, alpha / lo - 1, 1 - alpha / hi});
  }
  return margin;
}

Survey range_survey(const std::array<std::string, 2>& rules,
                    const std::function<double(const Trial&)>& margin) {
  return {.samples = 1500,
          .scope =
              "2-D and n-D, λ up to 1e8, fixed and adaptive p; margin: relative distance of α from "
              "the bounds",
          .draw =
              [=](Random& random, std::size_t index) {
                const std::optional<double> p =
                    index % 4 < 2 ? std::optional(pressing(random, 1, 2)) : std::nullopt;
                const double lambda = any_lambda(random, 1e8);
                return Trial(rules.at(index % 2), p, lambda, any_size(random), 30, &random);
              },
          .margin = margin};
}

Finding property_1(std::uint64_t seed) {
  return range_survey({"left", "right"},
                      [](const Trial& t) {
                        return t.rule.name() == "left" ? margin_within(t, 0.5, t.lambda)
                                                       : margin_within(t, 1, 2 * t.lambda);
                      })
      .run(seed);
}

Finding truncation(std::uint64_t seed) {
  return range_survey({"ml", "mr"}, [](const Trial& t) { return margin_within(t, 1, t.lambda); })
      .run(seed);
}

Finding factor_ranges(std::uint64_t /*seed*/) {
  const FreeVariables x;
  const Region region{"left", 1 + x.a, between(1, 2, x.b), FreeVariables::kB};
  const Region other{"right", region.lambda, region.p, FreeVariables::kB};
  const Fraction xi = 1 - 1 / ExactStep(region, x.e).alpha;
  const Fraction eta = 1 - 1 / ExactStep(other, x.e).alpha;
  return Proof(region)
      .positive(xi + 1)
      .non_negative(1 - 1 / region.lambda - xi)
      .over(other)
      .non_negative(eta)
      .positive(1 - 1 / (2 * region.lambda) - eta)
      .finding();
}

}  // namespace

std::vector<Claim> step_claims() {
  return {
      {"double-roots", "section 2",
       "For 0 < θ < π/2, the discriminant of φ is 0 at m₁ and m₂, and the roots there are αᴸ and "
       "αᴿ.",
       double_roots},
      {"ordering", "section 2", "αᴸ ≤ BB1 ≤ BB2 ≤ αᴿ, and αᴸ·αᴿ = BB1·BB2.", ordering},
      {"pbb-range", "section 1",
       "For 0 < θ < π/2 and 0 < m ≤ 1, PBB lies in [BB1, BB2) and falls as m grows.", pbb_range},
      {"property-1", "Property 1", "αᴸ lies in (λₙ/2, λ₁] and αᴿ in [λₙ, 2λ₁).", property_1},
      {"recurrence", "sections 3.1 and 3.2",
       "In 2-D, the solver's ε follows F for LEFT and G for RIGHT.", recurrence},
      {"factor-ranges", "section 4", "In 2-D, ξ lies in (−1, 1 − 1/λ] and η in [0, 1 − 1/(2λ)).",
       factor_ranges},
      {"truncation", "section 4", "ML and MR stay within the spectrum.", truncation},
  };
}

}  // namespace stepdyn::detail
