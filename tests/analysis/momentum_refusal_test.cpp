// No analysis of gradient steps may take a rule with momentum, or one that reads f, gs, gy or cut.

#include <stepdyn/proofs.hpp>

#include "prover/problem.hpp"
#include "spaces/weights/weights_rule.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

/// Each is BB1, which is proved to converge, if its new part is ignored or read as 0.
const std::map<std::string, std::string> kFalseTwinsOfBb1{
    {"along s = 2; bb1", "momentum"},
    {"along y = 1; bb1", "momentum"},
    {"bb1/(1 + f)", "rules that read f"},
    {"bb1/(1 + abs(prev(gs)))", "rules that read gs"},
    {"bb1/(1 + abs(gy))", "rules that read gy"},
    {"bb1/(1 + 9*cut)", "rules that read cut"}};

TEST(MomentumRefusal, TheProverLeavesEveryClaimUndecidedAndSaysWhy) {
  EXPECT_EQ(
      solve(Problem(Operator::diagonal({1, 3, 10})), Rule::formula("along s = 2; bb1")).status,
      Status::diverged);
  for (const auto& [formula, what] : kFalseTwinsOfBb1) {
    for (const char* const id :
         {"converges", "converges-safeguarded", "in-spectrum", "stable", "attracts", "statement"}) {
      const Finding finding =
          rule_claim(Rule::formula(formula), {.claim = id, .statement = "alpha > 0"}).check(1);
      EXPECT_EQ(finding.verdict, Verdict::undecided) << formula << ' ' << id;
      EXPECT_THAT(finding.note, HasSubstr("lemmas do not cover " + what + "."));
    }
  }
}

TEST(MomentumRefusal, TheModelsOfGradientStepsRefuseThem) {
  for (const auto& [formula, what] : kFalseTwinsOfBb1) {
    const Rule rule = Rule::formula(formula);
    const auto refused = HasSubstr("does not cover " + what);
    EXPECT_THAT(refusal([&] { const detail::prover::ProofProblem problem(rule); }), refused);
    EXPECT_THAT(refusal([&] { const detail::WeightsRule weights(rule, {}); }), refused);
    EXPECT_THAT(refusal([&] { detail::alpha_of(rule, {}, {}); }), refused);
  }
}

TEST(MomentumRefusal, AStatementCannotReadTheNewNames) {
  EXPECT_THAT(refusal([] {
                rule_claim(Rule::named("bb1"), {.claim = "statement", .statement = "f <= 0"});
              }),
              HasSubstr("only a rule can read f"));
}

}  // namespace
}  // namespace stepdyn::test
