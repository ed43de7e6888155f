#include <rapidcheck/gtest.h>

#include <numbers>

#include <stepdyn/compare.hpp>

#include "expr/evaluator.hpp"
#include "rules/inputs.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;
using std::numbers::sqrt2;

/// The paper's example (2, 3, 9), for which θ = π/4. The step before it has BB1 = 1 and BB2 = 4,
/// the earlier ones BB2 = 5, 6, 7 and so on, and the gradient has the Rayleigh quotient 7.
double alpha(const Rule& rule, Moments<double> last = {2, 3, 9, 9}) {
  Evaluator<double> evaluator(rule.program());
  evaluator.set(flatten(Moments<double>{1, 7, 50, 1}));
  evaluator.set(flatten(last), kPastLayout.moments(1));
  for (std::size_t age = 2; age <= History<double>::kSteps; ++age) {
    const double yy = 2 + static_cast<double>(age);
    evaluator.set(flatten(Moments<double>{1, 1, yy, yy - 1}), kPastLayout.moments(age));
  }
  for (std::size_t i = 0; i < rule.parameters().size(); ++i)
    evaluator.input(kPastLayout.parameter(i)) = *rule.parameters()[i].value;
  return evaluator.run()[0];
}

double alpha(const char* spec) { return alpha(*SolverSpec::parse(spec).rule); }
double typed(const char* formula) { return alpha(Rule::formula(formula)); }

TEST(Rules, HaveTheirValuesOnThePapersExample) {
  EXPECT_DOUBLE_EQ(alpha("bb1"), 1.5);
  EXPECT_DOUBLE_EQ(alpha("bb2"), 3);
  EXPECT_DOUBLE_EQ(alpha("left"), 1.5 / (1 + 1 / sqrt2));
  EXPECT_DOUBLE_EQ(alpha("right"), 1.5 / (1 - 1 / sqrt2));
  EXPECT_DOUBLE_EQ(alpha("left:p=1.2"), 1.25);
  EXPECT_DOUBLE_EQ(alpha("ml"), 1);
  EXPECT_DOUBLE_EQ(alpha("ml:p=1.2"), 1.25);
  EXPECT_DOUBLE_EQ(alpha("mr"), 4);
  EXPECT_DOUBLE_EQ(alpha("mr:p=1.25"), 3.75);
  EXPECT_DOUBLE_EQ(alpha("pbb"), 3 / sqrt2);
  EXPECT_DOUBLE_EQ(alpha("geometric"), 3 / sqrt2);
  EXPECT_DOUBLE_EQ(alpha("sd"), 7);
}

TEST(Rules, TheAdaptiveOnesSwitchOnTheCosine) {
  EXPECT_DOUBLE_EQ(alpha("abb:tau=0.49"), 1.5);
  EXPECT_DOUBLE_EQ(alpha("abb:tau=0.51"), 3);
  EXPECT_DOUBLE_EQ(alpha("abbmin:tau=0.49"), 1.5);
  // The five steps before this one have BB2 = 4 to 8, and the sixth, with 9, is too old.
  EXPECT_DOUBLE_EQ(alpha("abbmin"), 8);
}

TEST(Rules, PbbKeepsItsDigitsAsMTendsToZero) {
  EXPECT_DOUBLE_EQ(alpha("pbb:m=0"), 3);
  EXPECT_DOUBLE_EQ(alpha("pbb:m=1"), 1.5);
  // From φ = 0, the root is 3 − 3m to first order.
  EXPECT_NEAR(alpha("pbb:m=1e-12"), 3 - 3e-12, 1e-15);
}

RC_GTEST_PROP(Rules, PbbIsARootOfPhiBetweenBb1AndBb2, ()) {
  const double m = *rc::gen::inRange(1, 1000) / 1000.0;
  const double ss = *rc::gen::inRange(1, 1000);
  const double sy = *rc::gen::inRange(1, 1000);
  const double gram = *rc::gen::inRange(1, 100000);
  const double yy = (sy * sy + gram) / ss;
  const double a = alpha(Rule::named("pbb").with("m", m), {ss, sy, yy, gram});
  RC_ASSERT(std::abs(m * ss * a * a - (2 * m - 1) * sy * a + (m - 1) * yy) < 1e-13 * yy);
  RC_ASSERT(a > sy / ss && a < yy / sy);
}

TEST(Rules, BadNamesAndValuesAreRefused) {
  EXPECT_THAT(refusal([] { Rule::named("rihgt"); }), HasSubstr("did you mean 'right'"));
  EXPECT_THAT(refusal([] { alpha("left:p=0"); }), HasSubstr("p must be greater than 0"));
  EXPECT_THAT(refusal([] { alpha("bb1:p=2"); }), HasSubstr("no parameter 'p'"));
}

TEST(Rules, ScaleFreedomIsJudgedStepByStep) {
  for (const std::string& name : gradient_rule_names())
    EXPECT_TRUE(Rule::named(name).scale_free()) << name;
  EXPECT_TRUE(Rule::formula("sqrt(bb1*prev(bb2)) + 1").scale_free());
  EXPECT_FALSE(Rule::formula("(sy + prev(sy))/(ss + prev(ss))").scale_free());
  EXPECT_FALSE(
      Rule::formula("state t = 0; next t = 1; (sy + t*prev(sy))/(ss + t*prev(ss))").scale_free());
  EXPECT_FALSE(Rule::formula("sy/max(ss, 1e-20)").scale_free());
  EXPECT_FALSE(Rule::formula("sy/ss^a", {"a"}).with("a", 2).scale_free());
  EXPECT_TRUE(Rule::formula("sy/ss^a", {"a"}).with("a", 1).scale_free());
}

TEST(Formula, FollowsTheUsualPrecedence) {
  EXPECT_EQ(typed("-2^2"), -4);
  EXPECT_EQ(typed("2^3^2"), 512);
  EXPECT_EQ(typed("2^-1 * 8"), 4);
  EXPECT_EQ(typed("8 - 3 - 2"), 3);
  EXPECT_EQ(typed("8/4/2"), 1);
  EXPECT_EQ(typed("if(1 + 1 < 3 & 2 >= 2, 5, 6)"), 5);
  EXPECT_EQ(typed("max(1, 7, 3) + abs(-1)"), 8);
}

TEST(Formula, ReadsMomentsAndEarlierSteps) {
  EXPECT_EQ(typed("ss + 10*sy + 100*yy"), 932);
  EXPECT_EQ(typed("prev(bb2) + prev(prev(bb2))/10"), 4.5);
  EXPECT_EQ(typed("sd + prev(sd)"), 8.5);
  EXPECT_DOUBLE_EQ(typed("theta"), std::numbers::pi / 4);
}

TEST(Formula, UnderstandsPastedMathematics) {
  EXPECT_DOUBLE_EQ(typed("BB1 × (1 − sin θ)**2"), 1.5 * std::pow(1 - 1 / sqrt2, 2));
  EXPECT_DOUBLE_EQ(typed("cos(θ)² + sin_θ·sinθ + 1e−1"), 1.1);
  EXPECT_EQ(alpha(Rule::formula("(λ + 1)/2").with("lambda", 9)), 5);
}

TEST(Formula, AnErrorPointsAtItsColumn) {
  EXPECT_THAT(refusal([] { typed("bb1 + * 2"); }),
              AllOf(HasSubstr("column 7"), HasSubstr("\n  bb1 + * 2\n        ^")));
  EXPECT_THAT(refusal([] { typed("θ × bbb1"); }),
              AllOf(HasSubstr("column 5"), HasSubstr("did you mean 'bb1'")));
  EXPECT_THAT(refusal([] { typed("bb1/p"); }), HasSubstr("column 5: the parameter p has no value"));
  EXPECT_THAT(refusal([] { typed("sqr(bb1)"); }), HasSubstr("the square root is sqrt(x)"));
  EXPECT_THAT(refusal([] { typed("(bb1"); }), HasSubstr("expected ')'"));
  EXPECT_THAT(refusal([] { typed("exp(1, 2)"); }), HasSubstr("takes 1 argument"));
  EXPECT_THAT(refusal([] { typed("bb1 `ls`"); }), HasSubstr("column 5: unexpected character"));
}

TEST(Formula, HasLimits) {
  EXPECT_THAT(refusal([] { Rule::formula(std::string(200, '(') + "1" + std::string(200, ')')); }),
              HasSubstr("100 levels"));
  EXPECT_THAT(refusal([] { Rule::formula(std::string(5000, '1')); }), HasSubstr("4096 characters"));
  std::string nested = "bb1";
  for (int i = 0; i < 33; ++i) nested = fmt::format("prev({})", nested);
  EXPECT_THAT(refusal([&] { Rule::formula(nested); }), HasSubstr("32 steps back"));
}

TEST(Axis, IncludesItsEnds) {
  const Axis linear = Axis::parse("p", "1:2:11");
  EXPECT_THAT((std::array{linear[0], linear[1], linear[7], linear[10]}),
              ElementsAre(1, 1.1, 1.7, 2));
  const Axis log = Axis::parse("lambda", "10:1e4:4:log");
  EXPECT_THAT((std::array{log[0], log[1], log[2], log[3]}), ElementsAre(10, 100, 1000, 1e4));
  for (const char* const bad : {"1:2", "2:1:5", "1:2:0", "1:2:1", "1:2:2.5", "0:1:5:log", "a:2:5",
                                "1:2:5:lin", "1:inf:5"}) {
    EXPECT_THAT(refusal([&] { Axis::parse("p", bad); }), HasSubstr("range")) << bad;
  }
}

}  // namespace
}  // namespace stepdyn::test
