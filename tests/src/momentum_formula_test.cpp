// The forms `along s` and `along y`, and the names gs, gy, f and cut.

#include "parse/latex_rule.hpp"
#include "rules/code.hpp"
#include "rules/scale.hpp"
#include "solver/rule_runner.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using detail::checksum_of;

std::string program_of(const char* formula) {
  return checksum_of(Rule::formula(formula).program());
}

/// The moves of a rule that sees gs = k, gy = 10k and f = 100 − k after k steps, with α = 2.
std::vector<detail::Move<double>> moves_of(const Rule& rule, int steps) {
  detail::RuleRunner<double> runner(rule);
  runner.set_point_values({.f = 100});
  std::vector<detail::Move<double>> moves;
  for (int k = 1; k <= steps; ++k) {
    runner.set_last_step({{1, 3, 10, 1}}, 2, {1, 0});
    runner.set_gradient_norm({1, 0});
    runner.set_point_values({.gs = 1.0 * k, .gy = 10.0 * k, .f = 100.0 - k, .cut = k == 2});
    moves.push_back(runner.move(k));
  }
  return moves;
}

std::vector<double> alphas_seen(const char* formula) {
  std::vector<double> alphas;
  for (const auto& move : moves_of(Rule::formula(formula), 4)) alphas.push_back(move.alpha);
  return alphas;
}

TEST(MomentumFormula, TheNewNamesAreKnownAtEveryAge) {
  EXPECT_THAT(alphas_seen("gs + gy"), ElementsAre(11, 22, 33, 44));
  EXPECT_THAT(alphas_seen("prev(gy, 2)"), ElementsAre(10, 10, 10, 20));
  // The start has an f, though no step led to it.
  EXPECT_THAT(alphas_seen("prev(f)"), ElementsAre(100, 99, 98, 97));
  EXPECT_THAT(alphas_seen("maxof(f, 3)"), ElementsAre(100, 100, 99, 98));
  EXPECT_THAT(alphas_seen("cut + 2*prev(cut)"), ElementsAre(0, 1, 2, 0));
  EXPECT_THAT(alphas_seen("prev(gs*f + bb1)"), ElementsAre(103, 102, 199, 294));
}

TEST(MomentumFormula, CoefficientsMayReadTheResultAndStandOnEitherSideOfIt) {
  for (const char* const text : {"a = 2*bb1; along s = alpha/a; along y = -a; a*2",
                                 "along y = -a\na = 2*bb1\na*2\nalong s = alpha/a"}) {
    const auto [alpha, along_s, along_y] = moves_of(Rule::formula(text), 1)[0];
    EXPECT_THAT((std::array{alpha, along_s, along_y}), ElementsAre(12, 2, -6)) << text;
  }
  const auto in_lengths = moves_of(Rule::step_length("along y = alpha; 0.25"), 1)[0];
  EXPECT_EQ(std::pair(in_lengths.alpha, in_lengths.along_y), std::pair(4.0, 0.25));
}

TEST(MomentumFormula, ARuleInCppHasTheProgramOfItsFormula) {
  const Rule own("own", {}, {}, [](const Past& now, const auto&, const auto&) {
    return Rule::Step{
        .alpha = now.f(), .along_s = now.gy() / now.earlier().gs(), .along_y = now.cut()};
  });
  EXPECT_TRUE(own.has_momentum());
  EXPECT_EQ(checksum_of(own.program()), program_of("along s = gy/prev(gs); along y = cut; f"));
}

TEST(MomentumFormula, NewWordsGiveWayToTheUsersOwn) {
  EXPECT_EQ(program_of("f = 3; gs = 2; gy = bb1; cut = gy*gs; along = cut; along/f"),
            program_of("bb1*2/3"));
  EXPECT_FALSE(Rule::formula("bb1*f", {"f"}).code().reads.point_values);
  EXPECT_FALSE(Rule::formula("state cut = 1; bb1*cut").code().reads.point_values);
  EXPECT_EQ(moves_of(Rule::formula("along s = s; bb1", {"s"}).with("s", 7), 1)[0].along_s, 7);
}

TEST(MomentumFormula, ARuleHasOnlyTheInputsAndOutputsThatItUses) {
  EXPECT_EQ(program_of("unused = gs; along s = 0; bb1"), program_of("bb1"));
  EXPECT_FALSE(Rule::formula("gg/f").has_momentum());
  EXPECT_EQ(Rule::formula("along s = 0.5; bb1").program().inputs(), detail::kPastLayout.inputs());
  EXPECT_TRUE(Rule::formula("along y = p*gs/gy; bb1*p", {"p"}).adaptive().has_momentum());
}

TEST(MomentumFormula, MistakesAreNamed) {
  const auto message = [](const char* text) { return refusal([&] { Rule::formula(text); }); };
  EXPECT_THAT(message("along g = 1; bb1"), HasSubstr("along s = ... and along y = ..."));
  EXPECT_THAT(message("along s = 1; along s = 2; bb1"), HasSubstr("along s is given already"));
  EXPECT_THAT(message("along s = 1"), HasSubstr("must end with an expression"));
  EXPECT_THAT(message("sg/ss"), HasSubstr("gᵀs is gs"));
  EXPECT_THAT(message("F*bb1"), HasSubstr("the parameter F has no value"));
}

TEST(MomentumFormula, TheSolverLearnsWhatARuleReads) {
  const auto reads = [](const char* name) {
    const detail::UsedInputs used = Rule::named(name).code().reads;
    return std::array{used.point_values, used.curvature, used.past};
  };
  EXPECT_THAT(reads("heavy-ball"), ElementsAre(false, false, false));
  EXPECT_THAT(reads("polyak"), ElementsAre(true, false, false));
  EXPECT_THAT(reads("sd"), ElementsAre(false, false, false));
  EXPECT_THAT(reads("adgd"), ElementsAre(false, false, true));
  EXPECT_THAT(reads("late"), ElementsAre(true, true, true));
}

TEST(MomentumFormula, ScaleAnalysisKnowsTheNewDegrees) {
  EXPECT_FALSE(Rule::formula("bb1 + gs").scale_free());
  EXPECT_FALSE(Rule::formula("along s = ss; bb1").scale_free());
  EXPECT_TRUE(Rule::formula("if(cut, bb2, bb1)").scale_free());
  for (const char* const text : {"gg/f", "along s = gy/sy; bb1 - gs/ss"})
    EXPECT_TRUE(detail::ignores_common_scale(Rule::formula(text))) << text;
  for (const char* const text : {"gg/(f + 1)", "bb1 + gy", "along s = gs; bb1", "bb1 + cut*gg"})
    EXPECT_FALSE(detail::ignores_common_scale(Rule::formula(text))) << text;
  EXPECT_TRUE(detail::scales_as_step_length(Rule::formula("f/gg"), {}));
  EXPECT_FALSE(detail::scales_as_step_length(Rule::formula("gg/f"), {}));
}

TEST(MomentumFormula, LatexShowsTheMomentumAndDefinesTheNewNames) {
  const std::string text =
      detail::LatexRule(Rule::formula("along s = gy/sy; if(cut, bb2, gg/f)")).description();
  EXPECT_THAT(text, AllOf(HasSubstr(R"(+ \beta_{k} s_{k-1}$)"), Not(HasSubstr("gamma")),
                          HasSubstr(R"(g_{k}^{\top}y_{k-1})"), HasSubstr("$f_{k}$ is the value"),
                          HasSubstr(R"($\chi_{k}$ is $0$)")));
  // The parameter beta keeps its letter.
  EXPECT_THAT(
      detail::LatexRule(Rule::named("nesterov")).description(),
      AllOf(HasSubstr(R"(+ b_{k} s_{k-1} + \gamma_{k} y_{k-1}$)"), HasSubstr(R"(k \ge 0)")));
}

}  // namespace
}  // namespace stepdyn::test
