// Rules in the notation of their papers: names, step lengths, defaults, and advice on mistakes.

#include "parse/formula_warnings.hpp"
#include "parse/rule_source.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "support/checks.hpp"
#include "text/strings.hpp"

namespace stepdyn::test {
namespace {

constexpr const char* kAtc1 =
    "rule ATC1  # Dai, Huang and Liu\nuse lengths\nparam m = 30\n"
    "if(mod(k, m) == 0, bb1, min(max(prev(alpha), bb2), bb1))";

/// The α of the first steps on diag(20, 10, 2, 1), from x = 0 with x* = 1 and an exact first step.
std::vector<double> first_alphas(const Rule& rule, std::int64_t steps = 8) {
  std::vector<double> alphas;
  SolveOptions options;
  options.max_iterations = steps;
  solve(Problem(Operator::diagonal({20, 10, 2, 1})), rule, options,
        [&](const Iterate& row) { alphas.push_back(row.alpha); });
  alphas.resize(static_cast<std::size_t>(steps));
  return alphas;
}

/// The same from a plain loop. `length` gets k, the last length, and the lengths BB1 and BB2.
std::vector<double> plain_alphas(const std::function<double(int, double, double, double)>& length) {
  const std::array<double, 4> a{20, 10, 2, 1};
  std::array<double, 4> g = a;
  std::vector<double> alphas;
  std::array<double, 3> last{};
  double t = 0;
  for (int k = 0; k < 8; ++k) {
    std::array<double, 3> moments{};
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (std::size_t power = 0; power < 3; ++power)
        moments.at(power) += g.at(i) * g.at(i) * std::pow(a.at(i), power);
    }
    t = k == 0 ? moments[0] / moments[1] : length(k, t, last[0] / last[1], last[1] / last[2]);
    alphas.push_back(1 / t);
    for (std::size_t i = 0; i < a.size(); ++i) g.at(i) *= 1 - t * a.at(i);
    last = moments;
  }
  return alphas;
}

auto near_all(const std::vector<double>& expected) {
  return testing::Pointwise(DoubleNear(1e-9), expected);
}

std::string warnings_of(const Rule& rule, const std::vector<std::vector<double>>& samples = {{}}) {
  return detail::join(detail::formula_warnings(rule, samples), "\n");
}

std::string formula_refusal(const char* formula) {
  return refusal([&] { Rule::formula(formula); });
}

TEST(Notation, ARuleInStepLengthsTakesThoseSteps) {
  EXPECT_THAT(first_alphas(Rule::formula(kAtc1).with("m", 3)),
              near_all(plain_alphas([](int k, double last, double bb1, double bb2) {
                return k % 3 == 0 ? bb1 : std::clamp(last, bb2, bb1);
              })));
  EXPECT_THAT(first_alphas(Rule::step_length("if(bb2/bb1 < 0.8, bb2, bb1)")),
              near_all(plain_alphas([](int, double, double bb1, double bb2) {
                return bb2 / bb1 < 0.8 ? bb2 : bb1;
              })));
  // `alpha` in a `next` statement is this step's length.
  EXPECT_THAT(first_alphas(Rule::step_length("state t = inf; next t = alpha; min(t, bb1)")),
              near_all(plain_alphas([](int k, double last, double bb1, double) {
                return k == 1 ? bb1 : std::min(last, bb1);
              })));
}

TEST(Notation, AStepLengthHasTheBitsOfItsInverse) {
  for (const char* const name : {"bb1", "bb2", "sd", "mg"})
    EXPECT_EQ(first_alphas(Rule::step_length(name)), first_alphas(Rule::formula(name))) << name;
  EXPECT_EQ(first_alphas(Rule::step_length("ss/sy")), first_alphas(Rule::named("bb1")));
}

TEST(Notation, ALabelShowsTheValuesThatDifferFromTheDefaults) {
  const Rule rule = Rule::formula(kAtc1);
  EXPECT_EQ(detail::label_of(rule), "ATC1");
  EXPECT_EQ(detail::label_of(rule.with("m", 10)), "ATC1:m=10");
  EXPECT_EQ(detail::describe(rule.with("m", 10)), "ATC1, m = 10");
  EXPECT_EQ(detail::label_of(Rule::formula(rule.name())), "ATC1");
  EXPECT_EQ(detail::label_of(Rule::named("abb").with_label("Mine").with("tau", 0.25)),
            "Mine:tau=0.25");
  EXPECT_EQ(Rule::formula("rule: O'Neil's {50%} \"rule\"; bb1").label(), "O'Neil's {50%} \"rule\"");
}

TEST(Notation, ARuleWithoutANameKeepsItsLabel) {
  const Rule rule = Rule::formula("bb1/q", {"q"}).with("q", 2);
  EXPECT_EQ(detail::label_of(rule), "bb1/q:q=2");
  EXPECT_EQ(detail::label_of(rule.with_caption("half")), "bb1/q:q=2");
  EXPECT_EQ(detail::describe(rule.with_caption("half")), "half, q = 2");
  EXPECT_EQ(detail::title_of(Rule::step_length("param q = 2; q*bb1")), "step = q*bb1");
  EXPECT_EQ(detail::title_of(Rule::formula("a = bb1; a")), "your rule");
  const Rule with_momentum = Rule::formula("along s = 0.1; bb1");
  EXPECT_EQ(detail::title_of(with_momentum), "your rule");
  EXPECT_EQ(detail::full_title_of(with_momentum), "along s = 0.1; bb1");
}

TEST(Notation, NewWordsGiveWayToAUsersNames) {
  const std::vector<double> bb1 = first_alphas(Rule::named("bb1"));
  for (const char* const formula :
       {"f = 0.5; rule = 2; bb1*f*rule", "rule = bb1\nrule", "rule = 1\nrule * bb1",
        "use = 1; param = 1; lengths = 1; inf = 1; bb1*use*param*lengths*inf", "log2 = 1; bb1*log2",
        "theta = 0; bb1 + sin(theta) + theta", "param theta = 1; theta*bb1 + (1 - theta)*bb2",
        "lambda = 1; lambda*bb1", "state λ = 1; λ*bb1", "param lambda = 3/3; lambda*bb1"}) {
    EXPECT_EQ(first_alphas(Rule::formula(formula)), bb1) << formula;
  }
  EXPECT_EQ(first_alphas(Rule::formula("inf*bb1", {"inf"}).with("inf", 1)), bb1);
}

TEST(Notation, ADeclaredLambdaIsNotTheConditionNumber) {
  const Rule rule = Rule::formula("rule Mix; param lambda = 0.25; lambda*bb1 + (1 - lambda)*bb2");
  EXPECT_EQ(Map(rule).with("lambda", 50).rule()->parameters().at(0).value, 0.25);
  const detail::RuleFiles files{
      [&](const std::string& path) { return detail::TextFile(path, rule.name(), 1000); }};
  EXPECT_EQ(
      detail::label_of(detail::RuleSource::of_name("@C:/mix.rule:λ=0.5", files).rule_with_values()),
      "Mix:lambda=0.5");
}

TEST(Notation, ReadsInfLog2AndEarlierSteps) {
  EXPECT_EQ(first_alphas(Rule::formula("min(inf, ∞, log2(8)*bb1/3)")),
            first_alphas(Rule::formula("3*bb1/3")));
  EXPECT_EQ(first_alphas(Rule::formula("prev(bb1, 2) + prev(alpha, 3) + prev(bb2, 0)")),
            first_alphas(Rule::formula("prev(prev(bb1)) + prev(prev(prev(alpha))) + bb2")));
  EXPECT_THAT(formula_refusal("prev(bb1, 1.5)"), HasSubstr("whole number"));
  EXPECT_THAT(formula_refusal("prev(prev(bb1, 30), 3)"), HasSubstr("32 steps back"));
}

TEST(Notation, BadStatementsAreRefused) {
  EXPECT_THAT(formula_refusal("param m = 2.5; if(mod(k, m) == 0, bb1, bb2)"),
              HasSubstr("m must be a whole number"));
  EXPECT_THAT(formula_refusal("param a = bb1; a"), HasSubstr("must be a number"));
  EXPECT_THAT(formula_refusal("param a = inf; a"), HasSubstr("a must be finite"));
  EXPECT_THAT(formula_refusal("param a = 1; param a = 2; a"), HasSubstr("defined already"));
  EXPECT_THAT(formula_refusal("rule A\nbb1\nrule B\nbb2"), HasSubstr("line 3, column 1"));
  EXPECT_THAT(formula_refusal("use length; bb1"), HasSubstr("expected 'lengths'"));
  EXPECT_THAT(formula_refusal("rule A; use lengths"),
              HasSubstr("an expression for the step length"));
  EXPECT_THAT(refusal([] { (void)Rule::named("bb1").with_label("a\nb"); }), HasSubstr("one line"));
  EXPECT_THAT(refusal([] { (void)Rule::named("bb1").with_label(std::string(81, 'x')); }),
              HasSubstr("80 characters"));
}

TEST(Notation, AdviceNeverChangesTheMeaning) {
  for (const char* const formula : {"ys/ss", "sTy/ss", "s'*y/ss", "s@y/ss", "s.T @ y", "dot(s, y)",
                                    "s^T*y", "sᵀy/ss", "norm(y)/norm(s)"}) {
    EXPECT_THAT(formula_refusal(formula),
                AllOf(HasSubstr("sᵀy is sy"), Not(HasSubstr("did you mean"))))
        << formula;
  }
  for (const char* const formula : {"bb3", "bb", "sg", "yg", "bb11", "mx(bb1, bb2)", "sinc(bb1)"})
    EXPECT_THAT(formula_refusal(formula), Not(HasSubstr("did you mean"))) << formula;
  EXPECT_THAT(formula_refusal("BB_1"), HasSubstr("did you mean 'bb1'"));
  EXPECT_THAT(formula_refusal("min(bb2(k-5:k))"), HasSubstr("minof(x, m)"));
  EXPECT_THAT(formula_refusal("alpha(k-1)"), HasSubstr("prev(x)"));
  EXPECT_THAT(formula_refusal("if(k > 1 and k < 5, bb1, bb2)"), HasSubstr("write &"));
  EXPECT_THAT(refusal([] { Axis::parse("p", "1:0.1:2"); }), HasSubstr("which is 1:2:11"));
  EXPECT_THAT(refusal([] { Axis::parse("p", "0.1:0.2:0.8"); }), HasSubstr("which is 0.1:0.7:4"));
}

TEST(Notation, WarnsOfAConditionThatCannotHold) {
  EXPECT_THAT(warnings_of(Rule::formula("if(bb2/bb1 < 0.5, bb2, bb1)")),
              AllOf(HasSubstr("bb2/bb1 < 0.5 can never hold"), HasSubstr("--step-length")));
  EXPECT_THAT(warnings_of(Rule::step_length("if(bb1 < 0.5*bb2, bb2, bb1)")),
              HasSubstr("bb2 ≤ bb1"));
  EXPECT_THAT(warnings_of(Rule::formula("if(bb2/bb1 >= 0.5, bb1, bb2)")),
              HasSubstr("always holds"));
  EXPECT_THAT(warnings_of(Rule::formula("if(cos_theta > 1.5, bb1, bb2)")), HasSubstr("never hold"));
  EXPECT_THAT(warnings_of(Rule::formula("state t = 0.5; if(bb2/bb1 < t, bb2, bb1)")),
              HasSubstr("first values"));
  EXPECT_THAT(warnings_of(Rule::formula("min(max(prev(alpha), bb2), bb1)")),
              HasSubstr("always equals bb1"));
  EXPECT_THAT(warnings_of(Rule::formula("theta*bb1 + (1 - theta)*bb2")), HasSubstr("the angle"));
  const Rule threshold = Rule::formula("if(bb2/bb1 < t, bb2, bb1)", {"t"});
  EXPECT_THAT(warnings_of(threshold, {{0.1}, {1}}), HasSubstr("never hold"));
  EXPECT_EQ(warnings_of(threshold, {{0.1}, {2}}), "");
}

TEST(Notation, DoesNotWarnOfSoundRules) {
  for (const char* const formula :
       {kAtc1, "if(sy <= 0, 1, bb1)", "if(cos_theta < 1e-12, 1, bb1)", "if(bb1 < 1e-30, 1, bb1)",
        "if(abs(cos_theta - 0.5) < 1e-9, bb2, bb1)", "if(bb2 < prev(bb1), bb2, bb1)",
        "min(max(bb1, 1e-10), 1e10)", "state t = 0; next t = 0.5; if(bb1/bb2 < t, bb2, bb1)",
        "if(ss < 1e-20*sy, bb2, bb1)", "if(k < 0.5, bb2, bb1)"}) {
    const Rule rule = Rule::formula(formula);
    EXPECT_EQ(warnings_of(rule, {detail::parameter_values(rule.parameters())}), "") << formula;
  }
  for (const RuleEntry& entry : rule_catalogue()) {
    if (entry.formula.empty()) continue;
    const Rule built_in = Rule::named(entry.name);
    std::vector<std::string> names;
    std::vector<double> values;
    for (const Parameter& parameter : built_in.parameters()) {
      names.push_back(parameter.name);
      values.push_back(parameter.value.value_or(1.5));
    }
    EXPECT_EQ(warnings_of(Rule::formula(entry.formula, names), {values}), "") << entry.name;
  }
}

TEST(Notation, GreekNamesAreDrawnInGreek) {
  EXPECT_EQ(detail::symbol_for("gamma"), "γ");
  EXPECT_EQ(detail::symbol_for("tau_12"), "τ₁₂");
  EXPECT_EQ(detail::symbol_for("Delta"), "Δ");
  EXPECT_EQ(detail::symbol_for("multiplier"), "multiplier");
}

}  // namespace
}  // namespace stepdyn::test
