#include "claims/paper.hpp"
#include "claims/survey.hpp"
#include "claims/theorems.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

TEST(Claims, EachGetsTheVerdictThatTheMathematicsGives) {
  const std::map<Verdict, std::vector<std::string>> expected{
      {Verdict::proved,
       {"double-roots", "ordering", "pbb-range", "recurrence", "factor-ranges", "left-equilibria",
        "remark-2", "theorem-3", "left-band", "remark-3-limit", "right-equilibria", "lemma-4",
        "right-stability", "right-threshold", "stable-is-slow", "adaptive-left-unstable"}},
      {Verdict::supported,
       {"property-1", "truncation", "theorem-2", "left-eventually-monotone", "left-slower-than-bb1",
        "theorem-5", "remark-4", "remark-5-bb2", "local-is-global", "neimark-sacker"}},
      {Verdict::refuted,
       {"norm-follows-epsilon", "lemma-1", "xi-positive", "left-monotone", "remark-3-rate",
        "remark-3-bb1", "remark-3-stability", "right-zero-at-edge", "right-never-monotone",
        "remark-5-rate"}}};
  const std::vector<Claim> claims = select_claims({});
  for (const std::uint64_t seed : {1U, 2U}) {
    const std::vector<Finding> findings = verify(claims, seed, {});
    std::map<Verdict, std::vector<std::string>> found;
    for (std::size_t i = 0; i < claims.size(); ++i) {
      found[findings[i].verdict].push_back(claims[i].id);
      EXPECT_EQ(findings[i].witness && findings[i].exhibit && !findings[i].note.empty(),
                findings[i].verdict == Verdict::refuted);
    }
    EXPECT_EQ(found, expected);
  }
}

TEST(Falsified, AWrongSignInQIsRefuted) {
  const Finding finding = prove_left_equilibria([](const Fraction& lambda, const Fraction& p) {
    return 2 * (p * (lambda + 1) - 2) * (lambda * (2 - p) + p) / (p * (lambda - 1) * (lambda - 1));
  });
  EXPECT_EQ(finding.verdict, Verdict::refuted);
}

TEST(Falsified, ALowerThresholdIsRefutedAtAStablePoint) {
  const Finding finding = prove_right_threshold(3.7);
  ASSERT_EQ(finding.verdict, Verdict::refuted);
  EXPECT_GT(finding.witness->lambda, 3.7);
  EXPECT_LT(paper::gamma(finding.witness->lambda, *finding.witness->p), 0.5);
  EXPECT_EQ(prove_right_threshold(3.732).verdict, Verdict::refuted);
  EXPECT_EQ(prove_right_threshold(3.7321).verdict, Verdict::proved);
}

TEST(Falsified, AWiderBandIsRefutedAtAnUnstablePoint) {
  const Finding finding = prove_left_band(1.49);
  ASSERT_EQ(finding.verdict, Verdict::refuted);
  EXPECT_GE(*finding.witness->p, 1.49);
  EXPECT_GT(paper::q(finding.witness->lambda, *finding.witness->p), 1);
}

TEST(Falsified, ABoundThatIntervalsContradictIsRefuted) {
  EXPECT_EQ(prove_adaptive_left(1.6).verdict, Verdict::refuted);
}

TEST(Falsified, ConvergenceOfLeftBeyondTwoIsRefuted) {
  const Finding finding = linear_convergence("left", 3).run(1);
  ASSERT_EQ(finding.verdict, Verdict::refuted);
  EXPECT_GT(*finding.witness->p, 2);
}

TEST(Proof, AnEqualityAtAnEdgeIsNeverProvedStrictly) {
  const FreeVariables x;
  EXPECT_EQ(prove_adaptive_left(1.5).verdict, Verdict::undecided);
  EXPECT_EQ(Proof({"left", 2, 1}).positive(x.a).finding().verdict, Verdict::proved);
  EXPECT_EQ(Proof({"left", 2, 1, FreeVariables::kA}).positive(x.a).finding().verdict,
            Verdict::undecided);
  // True, but not by the signs of its coefficients, and sampling is no proof.
  EXPECT_EQ(Proof({"left", 2, 1}).positive(x.a * x.a - x.a + 1).finding().verdict,
            Verdict::undecided);
}

TEST(Proof, IntervalsBranchUntilTheyCanTell) {
  const auto verdict = [](double margin) {
    const auto f = [=](const Expr& s) { return s * s - s + 0.25 + margin; };
    return Proof({"left", 2, 1})
        .positive_between(f, 0, 0.9,
                          [](double) {
                            return Region{"left", 2, 1};
                          })
        .finding()
        .verdict;
  };
  EXPECT_EQ(verdict(1e-4), Verdict::proved);
  EXPECT_EQ(verdict(0), Verdict::undecided);
  EXPECT_EQ(verdict(-1e-4), Verdict::refuted);
}

TEST(Survey, ALongRunClaimIsNotRefutedByAFiniteTrace) {
  const Survey survey{
      .samples = 1,
      .scope = "",
      .draw = [](Random&, std::size_t) { return Trial("right", 1.5, 100, 2, 50, nullptr); },
      .margin = [](const Trial& trial) { return -Trace(trial).largest_rise(25).first; },
      .decisive = [](const Trial&) { return false; }};
  EXPECT_EQ(survey.run(1).verdict, Verdict::undecided);
}

}  // namespace
}  // namespace stepdyn::test
