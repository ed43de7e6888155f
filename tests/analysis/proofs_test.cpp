// Proofs about any rule.

#include <stepdyn/proofs.hpp>
#include <stepdyn/solver.hpp>

#include "paper_claims/paper.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

constexpr double kInf = HUGE_VAL;

Finding decide(const Rule& rule, const Question& question) {
  return rule_claim(rule, question).check(1);
}

Finding over_p(const char* formula, const char* claim, double lo, double hi) {
  return decide(Rule::formula(formula, {"p"}), {claim, {{"p", lo, hi}}});
}

Verdict of_statement(const Rule& rule, const char* statement, const char* assumption = "",
                     const std::vector<OpenRange>& ranges = {}) {
  return decide(rule, {"statement", ranges, {}, statement, assumption, false, 50}).verdict;
}

TEST(Converges, IsProvedForEveryBuiltInRuleThatMeetsTheLemma) {
  for (const std::string& name : gradient_rule_names()) {
    // LMSD's long steps have no Rayleigh quotient below.
    const bool applies = name != "lmsd";
    EXPECT_EQ(decide(Rule::named(name).with_defaults(), {.budget = 200}).verdict,
              applies ? Verdict::proved : Verdict::undecided)
        << name;
  }
  EXPECT_EQ(decide(Rule::named("pbb"), {"converges", {{"m", 0, 1}}}).verdict, Verdict::proved);
}

TEST(Converges, NamesTheLemmaAndItsConstants) {
  const Finding finding = over_p("sqrt(bb1*bb2)/p", "converges", 1, 2);
  EXPECT_EQ(finding.verdict, Verdict::proved);
  EXPECT_THAT(finding.note,
              AllOf(HasSubstr("convergence lemma"), HasSubstr("c = 1/p > 1/2 and M = (1/p)·λ₁")));
  EXPECT_FALSE(finding.share);
}

TEST(Converges, ItsConstantsHoldOnTheWholeRange) {
  // α < R for p < 0, and α > λ₁ for p > 0.
  const Finding finding = over_p("bb1*exp(p*sin_theta)", "converges", -0.69, 2);
  EXPECT_EQ(finding.verdict, Verdict::proved);
  EXPECT_THAT(finding.note, AllOf(Not(HasSubstr("c = 1 ")), Not(HasSubstr("M = λ₁."))));
}

TEST(Converges, StatesThatTheFirstStepIsExactIfItMatters) {
  const auto statement = [](const char* formula) {
    return rule_claim(Rule::formula(formula), {}).statement;
  };
  EXPECT_THAT(statement("(bb1 + prev(alpha))/2"), HasSubstr("after an exact first step"));
  EXPECT_THAT(statement("bb1"), Not(HasSubstr("first step")));
}

TEST(Attracts, IsRefutedByAClampAtAnEigenvalue) {
  const auto at = [](const char* formula) {
    return decide(Rule::formula(formula, {"p"}), {"attracts", {}, {{"p", 1.8}, {"lambda", 100}}});
  };
  // For small ε, α = 1 sends ε to ∞. There α = 100/1.8 is above the mean, so ε = ∞ is unstable.
  const Finding clamped = at("max(sqrt(bb1*bb2)/p, 1)");
  EXPECT_EQ(clamped.verdict, Verdict::refuted);
  EXPECT_THAT(clamped.note, HasSubstr("α equals an eigenvalue on a whole interval"));
  EXPECT_EQ(at("sqrt(bb1*bb2)/p").verdict, Verdict::proved);
  // This one is 1 only on an interval that the search for a refutation does not try.
  EXPECT_NE(at("a = bb1/p; if(a < 1, a, max(a - 0.01, 1))").verdict, Verdict::proved);
}

TEST(Attracts, IsNotCertifiedForAClampAtAnEigenvalue) {
  const std::vector<Axis> axes{{"lambda", 90, 110, 3}, {"p", 1.78, 1.82, 3}};
  const auto cells = [&](const char* formula) {
    return certify(Map(Rule::formula(formula, {"p"})), axes).cells;
  };
  EXPECT_THAT(cells("max(sqrt(bb1*bb2)/p, 1)"), testing::Each(Certified::stable));
  EXPECT_THAT(cells("sqrt(bb1*bb2)/p"), testing::Each(Certified::attracts));
}

TEST(Attracts, ExceptsOrbitsOnWhichAlphaIsAnEigenvalue) {
  // From g = (1, 4), BB1 = (13.75 + 16)/17 = 1.75, so that LEFT's α is the eigenvalue 1.
  const Claim claim =
      rule_claim(Rule::named("left"), {"attracts", {}, {{"p", 1.75}, {"lambda", 13.75}}});
  EXPECT_EQ(claim.check(1).verdict, Verdict::proved);
  EXPECT_THAT(claim.statement, HasSubstr("every orbit on which α never equals an eigenvalue"));
}

TEST(Stable, WarnsIfTheMethodDiverges) {
  for (const char* const claim : {"stable", "attracts"}) {
    const Finding diverging = over_p("bb1/p", claim, 2, 3);
    EXPECT_EQ(diverging.verdict, Verdict::proved);
    EXPECT_THAT(diverging.warnings, ElementsAre(HasSubstr("and the method itself diverges")));
    EXPECT_THAT(diverging.note, HasSubstr("diverges"));
    EXPECT_THAT(over_p("bb1/p", claim, 1.8, 2.5).warnings,
                ElementsAre(HasSubstr("diverges wherever")));
    EXPECT_THAT(over_p("bb1/p", claim, 1.8, 2).warnings, testing::IsEmpty());
  }
}

TEST(Stable, WarnsIfItDependsOnTheScale) {
  const Finding finding = decide(Rule::formula("max(bb1, 10)"), {"stable", {{"lambda", 1, 10}}});
  EXPECT_EQ(finding.verdict, Verdict::proved);
  EXPECT_THAT(finding.warnings, ElementsAre(HasSubstr("only if the smaller eigenvalue is 1")));
}

TEST(Statement, ConstantsHaveTheirExactValues) {
  const Rule rule = Rule::named("bb1");
  for (const char* const truth : {"tanh(20) < 1", "exp(-1000) > 0", "0.5^2000 > 0", "16^0.25 < 2.1",
                                  "2^17 == 131072", "81^0.25 == 3", "exp(0) + log(1) == 1"})
    EXPECT_EQ(of_statement(rule, truth), Verdict::proved) << truth;
  for (const char* const falsehood : {"erf(6) == 1", "exp(-1000) == 0", "tanh(-20) <= -1"})
    EXPECT_EQ(of_statement(rule, falsehood), Verdict::refuted) << falsehood;
}

TEST(Statement, MayNameASubnormalNumber) {
  EXPECT_EQ(of_statement(Rule::named("bb1"), "t > 1e-320", "", {{"t", 0, 1}}), Verdict::refuted);
}

TEST(Converges, TakesSwitchesWindowsAndBoundedState) {
  for (const char* const formula :
       {"state t = 1; next t = if(cos_theta < 0.7, min(t*1.1, 1.9), max(t/1.1, 1)); bb1/t",
        "state a = bb1; next a = alpha; if(mod(k, 3) == 1, bb1, a)", "(bb1 + prev(alpha))/2",
        "(sy + prev(sy))/(ss + prev(ss))", "bb1*exp(sin_theta)", "bb1^0.3*bb2^0.7", "bb1 + 1",
        "max(min(1/(bb1 - prev(bb1)), bb2), minof(bb1, 20))"})
    EXPECT_EQ(decide(Rule::formula(formula), {}).verdict, Verdict::proved) << formula;
}

TEST(Converges, IsNeverProvedWithoutTheHypothesis) {
  for (const char* const formula :
       {"bb1*(0.5 + 1/k)", "bb1*k", "prev(alpha)", "bb1/sin_theta", "1", "bb1/2",
        "state t = 1; next t = min(t*1.1, 2.0001); bb1/t", "state t = 1; next t = t/2; bb1/t",
        "state a = bb1; a", "if(k >= 1000000, -bb1, bb1)", "max(bb1, sqrt(bb1 - prev(bb1)))",
        "if(cos_theta^2 == 0.3, bb1/3, bb1)", "state t = 0; next t = 1/(k - 50); bb1",
        "bb1*(1.5 - mod(bb2/bb1, 1))", "max(bb1, 2*prev(alpha))",
        "max(bb1, min(bb1, min(0, bb1)*max(1/(bb1 - bb1), 1)))"})
    EXPECT_NE(decide(Rule::formula(formula), {.budget = 30}).verdict, Verdict::proved) << formula;
}

TEST(Converges, ASliverOfDivergenceIsFound) {
  for (const double top : {2.001, 2 + 1e-12}) {
    const Finding finding = over_p("bb1/p", "converges", 1, top);
    ASSERT_EQ(finding.verdict, Verdict::refuted);
    EXPECT_GE(*finding.witness->p, 2);
    EXPECT_NEAR(*finding.share, 1 / (top - 1), 1e-14);
  }
  EXPECT_NE(over_p("bb1/(2 - (p^2 - 2)^2)", "converges", 1.3, 1.5).verdict, Verdict::proved);
}

TEST(InSpectrum, ARefutationIsARunThatLeavesIt) {
  const Finding finding = over_p("p*bb1 + (1 - p)*bb2", "in-spectrum", 0, 1.5);
  ASSERT_EQ(finding.verdict, Verdict::refuted);
  EXPECT_NEAR(*finding.share, 2.0 / 3, 1e-12);
  const Witness& witness = *finding.witness;
  Problem problem(Operator::diagonal({witness.lambda, 1}));
  problem.solution = {0, 0};
  problem.x0 = witness.x0;
  double least = kInf;
  solve(problem, Rule::formula("p*bb1 + (1 - p)*bb2", {"p"}).with("p", *witness.p),
        {.max_iterations = 2, .digits = 50},
        [&](const Iterate& row) { least = std::min(least, row.alpha); });
  EXPECT_LT(least, 1);
}

TEST(Stable, TheShareIsThatOfTheClosedForm) {
  const Finding finding = over_p("bb1/p", "stable", 1, 2);
  double unstable = 0;
  for (double t = 0.0005; t < 1; t += 0.001) unstable += (neimark_sacker_p(true, 1 / t) - 1) / 1000;
  const DomainPartition& territory = finding.territories.at(0);
  EXPECT_EQ(finding.verdict, Verdict::refuted);
  EXPECT_THAT(1 - unstable - *finding.share, AllOf(testing::Gt(0), testing::Lt(0.005)));
  EXPECT_THAT(unstable - territory.share(BoxVerdict::refuted),
              AllOf(testing::Gt(0), testing::Lt(0.005)));
  EXPECT_GT(detail::paper::q(finding.witness->lambda, *finding.witness->p), 1);
}

TEST(Stable, ARangeMayReachInfinityAndBeTightThere) {
  EXPECT_EQ(over_p("bb1/p", "stable", 1.5, 2).verdict, Verdict::proved);
  EXPECT_EQ(over_p("bb1/p", "stable", 1.4999, 2).verdict, Verdict::refuted);
  EXPECT_EQ(over_p("bb1/p", "attracts", 1.6, 2).verdict, Verdict::proved);
  EXPECT_EQ(over_p("bb1/p", "attracts", 1.49, 2).verdict, Verdict::refuted);
  EXPECT_EQ(
      decide(Rule::named("left").adaptive(), {"stable"}).territories[0].share(BoxVerdict::refuted),
      1);
  EXPECT_EQ(decide(Rule::named("sd"), {"stable"}).verdict, Verdict::undecided);
}

TEST(Attracts, IsNotProvedWhereAStableEquilibriumHasARival) {
  // LEFT near ε*, but with an attracting end at ε = 0.
  const Rule rule = Rule::formula("if(bb1 < 1.001, lambda, bb1/1.7)");
  EXPECT_EQ(decide(rule, {"stable", {{"lambda", 10, 20}}}).verdict, Verdict::proved);
  EXPECT_EQ(decide(rule, {.claim = "attracts", .ranges = {{"lambda", 10, 20}}, .budget = 20}).share,
            0);
}

TEST(Attracts, IsNotProvedWhereAnOrbitCanCreepUpToAJump) {
  for (const char* const formula : {"if(bb1 > 8, 5.5 + 0.1*(bb1 - 8)^2, 5.5 + 0.3*(bb1 - 5.5))",
                                    "if(bb1 > 2, 20 + 100/(bb1 - 2)^2, 20)"})
    EXPECT_EQ(decide(Rule::formula(formula), {"attracts", {}, {{"lambda", 10}}}).verdict,
              Verdict::undecided)
        << formula;
}

TEST(Stable, ABranchThatIsTakenAtTheEquilibriumAloneDecidesNothing) {
  for (const char* const formula : {"if(bb1 - prev(bb1), bb1, 5.5 + 0.3*(bb1 - 5.5))",
                                    "if(bb1 - 5.5, 5.5 + 0.3*(bb1 - 5.5), bb1)"})
    EXPECT_EQ(decide(Rule::formula(formula), {"stable", {}, {{"lambda", 10}}}).verdict,
              Verdict::undecided)
        << formula;
}

TEST(Statement, AWholeParameterHasNoValuesInBetween) {
  const Rule rule = Rule::formula("maxof(bb1, m)", {"m"});
  EXPECT_EQ(of_statement(rule, "(m - 2.1)*(m - 2.9) > 0", "", {{"m", 1, 5}}), Verdict::proved);
  EXPECT_EQ(of_statement(rule, "m != 3", "", {{"m", 1, 5}}), Verdict::refuted);
  EXPECT_THAT(refusal([&] {
                of_statement(rule, "m < 0", "", {{"m", 2, 3}});
              }),
              HasSubstr("none lies strictly between"));
}

TEST(Statement, IsDecidedAboutGradientsEquilibriaAndParameters) {
  const Rule left = Rule::named("left");
  const std::vector<OpenRange> p{{"p", 1, 2}};
  EXPECT_EQ(of_statement(left, "alpha < bb1", "", p), Verdict::proved);
  EXPECT_EQ(of_statement(left, "bb1 < bb2", "", p), Verdict::refuted);
  EXPECT_EQ(of_statement(left, "sin_theta <= (lambda - 1)/(lambda + 1)", "", p), Verdict::proved);
  EXPECT_EQ(of_statement(left, "sin_theta <= 0.99*(lambda - 1)/(lambda + 1)", "", p),
            Verdict::refuted);
  EXPECT_EQ(of_statement(left, "radius < 1", "p >= 1.5", p), Verdict::proved);
  EXPECT_EQ(of_statement(left, "radius < 1", "p >= 1.499", p), Verdict::refuted);
  EXPECT_EQ(of_statement(left, "equilibrium == (p*(lambda + 1) - 2)/(lambda*(2 - p) - p)", "", p),
            Verdict::proved);
  EXPECT_EQ(of_statement(Rule::named("ml"), "radius > 1.41", "", p), Verdict::proved);
  EXPECT_EQ(of_statement(Rule::named("ml"), "radius > 1.42", "", p), Verdict::refuted);
  EXPECT_EQ(of_statement(Rule::named("abbbon"), "t >= 0"), Verdict::proved);
  EXPECT_EQ(of_statement(Rule::named("abbbon"), "t < 0.6"), Verdict::refuted);
  const Rule any = Rule::named("bb1");
  EXPECT_EQ(of_statement(any, "sin(x) < x", "", {{"x", 0.3, 3}}), Verdict::proved);
  EXPECT_EQ(of_statement(any, "(x - 1.2345)^2 > 0", "", {{"x", -kInf, kInf}}), Verdict::refuted);
  EXPECT_EQ(of_statement(any, "x^2 != 2", "", {{"x", 0, kInf}}), Verdict::undecided);
}

TEST(Statement, APlaneHasIdentitiesThatThreeDimensionsLack) {
  Question question{.claim = "statement", .statement = "bb1*bb2 == (lambda + 1)*bb1 - lambda"};
  EXPECT_EQ(decide(Rule::named("bb1"), question).witness.value().n, 3U);
  question.in_a_plane = true;
  EXPECT_EQ(decide(Rule::named("bb1"), question).verdict, Verdict::proved);
}

TEST(Statement, OneThatAssumesTheImpossibleIsNotProved) {
  const Finding finding =
      decide(Rule::named("bb1"),
             {.claim = "statement", .statement = "alpha < 0", .assumption = "bb2 < bb1"});
  EXPECT_EQ(finding.verdict, Verdict::undecided);
  EXPECT_THAT(finding.note, HasSubstr("says nothing"));
}

TEST(Questions, BadOnesAreRefusedWithTheCause) {
  const auto refused = [](const char* rule, const Question& question) {
    return refusal([&] { rule_claim(Rule::named(rule), question); });
  };
  EXPECT_THAT(refused("bb1", {"convergs"}), HasSubstr("did you mean 'converges'"));
  EXPECT_THAT(refused("left", {}), HasSubstr("p has no value and no range"));
  EXPECT_THAT(refused("left", {"stable", {{"p", 2, 1}}}), HasSubstr("LO below HI"));
  EXPECT_THAT(refused("left", {"stable", {{"p", -1, 1}}}), HasSubstr("greater than 0"));
  EXPECT_THAT(refused("bb1", {"stable", {{"lambda", 0.5, 2}}}), HasSubstr("greater than 1"));
  EXPECT_THAT(refused("dy", {"stable"}), HasSubstr("reads the counter k"));
  EXPECT_THAT(refused("bb1", {.claim = "statement", .statement = "alpha + 1"}),
              HasSubstr("must be a comparison"));
  EXPECT_THAT(refused("bb1", {.claim = "statement", .statement = "alpha < bb3"}),
              HasSubstr("in the statement"));
}

TEST(Questions, ASmallBudgetGivesUpAndTheThreadsChangeNothing) {
  const Question question{.claim = "attracts", .ranges = {{"p", 1.5, 2}}, .budget = 1};
  std::size_t reports = 0;
  const Finding one =
      rule_claim(Rule::named("left"), question, {1, [&](std::size_t, std::size_t) { ++reports; }})
          .check(1);
  const Finding three = rule_claim(Rule::named("left"), question, {3}).check(1);
  EXPECT_EQ(one.verdict, Verdict::undecided);
  EXPECT_THAT(one.note, HasSubstr("The budget ran out"));
  EXPECT_GT(reports, 2U);
  EXPECT_EQ(std::pair(one.share, one.method), std::pair(three.share, three.method));
}

TEST(Certify, EachLabelHoldsAtTheCornersOfItsCell) {
  const std::vector<Axis> axes{{"lambda", 1.05, 1e4, 40, true}, {"p", 1.02, 1.98, 50}};
  const Certificate certificate = certify(Map(Rule::named("left")), axes);
  std::map<Certified, int> counts;
  for (std::size_t cell = 0; cell < certificate.cells.size(); ++cell) {
    const Certified label = certificate.cells[cell];
    ++counts[label];
    const std::size_t row = cell / 50;
    for (const double across : {-0.5, 0.5}) {
      const double lambda = std::max(axes[0].at((static_cast<double>(row) + across) / 39), 1.0001);
      for (const double along : {-0.5, 0.5}) {
        const bool is_stable = axes[1].at((static_cast<double>(cell % 50) + along) / 49) >
                               neimark_sacker_p(true, lambda);
        ASSERT_TRUE(label == Certified::none || is_stable == (label != Certified::unstable))
            << cell;
      }
    }
  }
  EXPECT_GT(counts[Certified::attracts], 1000);
  EXPECT_GT(counts[Certified::unstable], 800);
  EXPECT_THAT(counts[Certified::none], AllOf(testing::Ge(40), testing::Lt(90)));
}

}  // namespace
}  // namespace stepdyn::test
