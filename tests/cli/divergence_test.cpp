// The warnings that the gradient method diverges, and that a step length was given as α.

#include "cli/program.hpp"

namespace stepdyn::test {
namespace {

class Diverging : public Cli {
 protected:
  Json data(const std::string& arguments) const { return summary(arguments + " --no-plot"); }

  static std::size_t warnings_with(const Json& json, const std::string& words) {
    std::size_t count = 0;
    for (const Json& warning : json.value("warnings", Json::array()))
      count += warning.get<std::string>().find(words) != std::string::npos ? 1U : 0U;
    return count;
  }

  static void expect_growth(const Json& json, double least, double greatest,
                            double tolerance = 1e-9) {
    ASSERT_TRUE(json.contains("divergence")) << json["settings"];
    EXPECT_EQ(warnings_with(json, "gradient method diverges"), 1U);
    EXPECT_NEAR(json["divergence"]["growth"][0].get<double>() / least, 1, tolerance);
    EXPECT_NEAR(json["divergence"]["growth"][1].get<double>() / greatest, 1, tolerance);
  }

  void expect_no_warning(const std::string& arguments) const {
    const Json json = data(arguments);
    EXPECT_FALSE(json.contains("warnings") || json.contains("divergence")) << arguments;
  }

  /// The times that a script hatches a panel.
  std::size_t hatched_panels(const std::string& script) const {
    const std::string text = folder_.read(script);
    std::size_t count = 0;
    for (const std::string_view line : detail::split(text, '\n'))
      count += line.find("with lines") != line.npos && line.find(" lw 1.1 ") != line.npos ? 1U : 0U;
    return count;
  }
};

// On the eigenvector of λ, LEFT has α = λ/p, and so multiplies g by 1 − p.

TEST_F(Diverging, AMapSaysWhereAndByHowMuch) {
  for (const char* more : {"", "--steps 0", "--steps 3 --transient 0", "--n 6 --steps 2000"}) {
    const Json json = data(fmt::format("map --rule left --p 1.6:3.1:4 --lambda 3:50:3 {}", more));
    expect_growth(json, 1.1, 2.1);
    EXPECT_EQ(json["divergence"]["cells"], 9) << more;
    EXPECT_EQ(json["divergence"]["ranges"]["p"], Json({2.1, 3.1}));
    EXPECT_EQ(json["divergence"]["ranges"]["lambda"], Json({3, 50}));
    EXPECT_EQ(json["divergence"]["fastest"]["p"], 3.1);
  }
}

TEST_F(Diverging, NoSummaryCallsSuchACellSimplyStable) {
  const std::string map = "map --rule left --p 2.5:4:3 --lambda 3:50:3 --certify";
  EXPECT_THAT(run(map + " --no-plot").out, AllOf(HasSubstr("classes: stable-node (diverging) 100%"),
                                                 HasSubstr("equilibrium (diverging) 100%"),
                                                 HasSubstr("attracts (diverging) 100%")));
  EXPECT_EQ(data(map)["classes"]["stable-node"], 9);
  for (const std::string command : {"orbit", "equilibria"}) {
    const std::string point = command + " --rule left --lambda 7 --out o --p ";
    EXPECT_THAT(run(point + "2.5").out, HasSubstr(" (diverging)"));
    EXPECT_THAT(folder_.read("o/" + command + ".gp"),
                AllOf(HasSubstr("stable node (diverging)"), HasSubstr("1.5 a step")));
    EXPECT_THAT(run(point + "1.9").out, Not(HasSubstr("diverg")));
    EXPECT_THAT(folder_.read("o/" + command + ".gp"), Not(HasSubstr("diverg")));
  }
}

TEST_F(Diverging, EveryCommandOnDynamicsWarns) {
  for (const char* command :
       {"orbit", "orbit --n 5", "orbit --digits 30 --steps 50", "equilibria", "equilibria --n 5",
        "equilibria --period 3", "map --basins older=0.1:9:3,newer=0.1:9:3"}) {
    expect_growth(data(fmt::format("{} --rule left --lambda 30 --p 2.75", command)), 1.75, 1.75);
    expect_no_warning(fmt::format("{} --rule left --lambda 30 --p 1.99", command));
  }
  for (const char* command : {"bifurcation", "bifurcation --n 4", "boundary",
                              "crosscheck --steps 1000", "crosscheck --steps 1000 --n 4"}) {
    expect_growth(data(fmt::format("{} --rule left --lambda 9 --p 2.25:3.5:5", command)), 1.25,
                  2.5);
    expect_no_warning(fmt::format("{} --rule left --lambda 9 --p 1.6:1.99:5", command));
  }
}

TEST_F(Diverging, TheThresholdOfLeftIsSharpAndAStallIsNoDivergence) {
  // At these λ the norm is still rising at p = 2 when the measured steps end.
  expect_no_warning("map --rule left --p 1.9999:2:3 --lambda 10:1e15:8:log");
  const Json json = data("map --rule left --p 2.000001 --lambda 10:1e15:8:log");
  EXPECT_EQ(json["divergence"]["cells"], 8);
  EXPECT_THAT(json["warnings"][0].get<std::string>(), HasSubstr("factor of 1.000001"));
}

TEST_F(Diverging, ARuleWithMemoryIsJudgedByItsOrbit) {
  // On an eigenvector, each pair of steps multiplies g by (1 − 6)(1 − 1/3).
  const std::string rule = " --formula 'if(mod(k,2) == 0, bb1/6, 3*bb1)'";
  const double growth = std::sqrt(10.0 / 3);
  expect_growth(data("orbit --lambda 20" + rule), growth, growth, 1e-6);
  expect_growth(data("map --n 5 --lambda 10:40:3" + rule), growth, growth, 1e-6);
}

TEST_F(Diverging, AnOrbitCanDivergeWhileEpsilonStaysBounded) {
  // With α = 12 or 0.1 on diag(10, 1), log ε falls by `down` or rises by `up`, and so takes the two
  // steps in the inverse proportion.
  const double down = std::log(11.0 / 2);
  const double up = std::log(9.9 / 0.9);
  const double growth = std::exp((up * std::log(11.0 / 12) + down * std::log(9.0)) / (up + down));
  for (const std::string command : {"orbit", "equilibria", "map"})
    expect_growth(data(command + " --formula 'if(sd > 5.5, 12, 0.1)' --lambda 10"), growth, growth,
                  1e-2);
}

TEST_F(Diverging, OtherStartsMayDivergeWhereTheMeasuredOrbitDoesNot) {
  const std::string rule = " --formula 'if(bb1 > 0.99999*lambda, bb1/4, bb1/1.7)' --lambda 10";
  for (const std::string command : {"orbit", "map"}) {
    const Json json = data(command + rule);
    expect_growth(json, 3, 3);
    EXPECT_EQ(json["divergence"]["from_other_starts"], 1);
  }
  // α = λ/4 needs ε above 9·10⁴, as only the second start has.
  const Json basins = data("map --basins older=10:1e8:2,newer=1e1:1e8:2" + rule);
  EXPECT_FALSE(basins["attractors"][0]["diverges"]);
  EXPECT_TRUE(basins["attractors"][1]["diverges"]);
  EXPECT_EQ(basins["divergence"]["cells"], basins["attractors"][1]["cells"]);
  expect_no_warning("map --basins older=9:20:2,newer=9:20:2" + rule);
}

TEST_F(Diverging, EachEquilibriumAndCycleHasItsRate) {
  // ε = 0, ε* and ε = ∞ have |1 − p|, (λ − 1)/(λ + 1) and |1 − p|.
  const Json found = data("equilibria --rule left --lambda 9 --p 1.6")["equilibria"];
  for (const auto& [i, rate] : {std::pair(0U, 0.6), {1U, 0.8}, {2U, 0.6}}) {
    EXPECT_NEAR(found[i]["rate"].get<double>(), rate, 1e-12);
    EXPECT_FALSE(found[i]["diverges"]);
  }
  // Over a cycle both components change alike, so that of λ gives the rate.
  const Json cycle =
      data("equilibria --rule left --lambda 100 --p 1.12 --period 7")["equilibria"][0];
  double product = 1;
  for (const Json& state : cycle["cycle"]) {
    const double epsilon = state[0];
    product *= 1 - 100 * 1.12 * (epsilon + 1) / (100 * epsilon + 1);
  }
  EXPECT_NEAR(std::pow(cycle["rate"].get<double>(), 7) / std::abs(product), 1, 1e-8);
}

TEST_F(Diverging, SolveWarnsAlsoWhenItReachesTheStepLimitFirst) {
  const auto solve = [&](const std::string& flags) {
    return Json::parse(run("solve --lambda 10 --no-plot --json --rule " + flags).out);
  };
  const Json slow = solve("left --p 2.002");
  EXPECT_EQ(slow["status"], "max-iterations");
  expect_growth(slow, 1.002, 1.002, 5e-4);
  expect_growth(solve("left --p 3"), 2, 2, 1e-2);
  for (const char* flags : {"left --p 2", "bb1 --max-iter 3", "bb1"})
    EXPECT_FALSE(solve(flags).contains("warnings")) << flags;
}

TEST_F(Diverging, TheSwingsOfAConvergentRuleRaiseNoWarning) {
  // So short a run gives many of these cells a measured rate above 1.
  for (const std::string& rule : gradient_rule_names()) {
    const Json json = data(fmt::format(
        "map --rule {} --n 12 --lambda 1e3:1e14:6:log --steps 500 --transient 100", rule));
    EXPECT_FALSE(json.contains("divergence")) << rule;
  }
  // This is BB2, but in doubles its numerator cancels to 0 near an eigenvector.
  expect_no_warning("map --formula '(bb2 - bb1)/sin_theta^2' --lambda 2:100:5 --steps 0");
}

TEST_F(Diverging, EveryPanelIsHatchedAndOnlyThen) {
  for (const auto& [command, panels] : {std::pair("map --lambda 2:50:6", 4U),
                                        {"map --lambda 20", 4U},
                                        {"bifurcation --lambda 20", 3U},
                                        {"boundary --lambda 20", 2U},
                                        {"crosscheck --lambda 2:50:3 --steps 1000", 2U}}) {
    const std::string script = fmt::format("o/{}.gp", detail::split_words(command)[0]);
    summary(fmt::format("{} --rule left --p 1.1:2.6:6", command));
    EXPECT_EQ(hatched_panels(script), panels) << command;
    EXPECT_THAT(folder_.read(script), HasSubstr("\"the method diverges\""));
    summary(fmt::format("{} --rule left --p 1.1:1.9:6", command));
    EXPECT_EQ(hatched_panels(script), 0U) << command;
    EXPECT_THAT(folder_.read(script), Not(HasSubstr("diverg")));
  }
}

class StepLength : public Diverging {
 protected:
  /// The warning about a formula, if there is one.
  std::string warning_about(const std::string& formula, const std::string& flags = "") const {
    const Ran ran =
        run(fmt::format("solve --lambda 3 --max-iter 2 --no-plot --json --formula={} {}",
                        detail::shell_quote(formula), flags));
    for (const Json& warning : Json::parse(ran.out).value("warnings", Json::array())) {
      if (warning.get<std::string>().find(kWords) != std::string::npos) return warning;
    }
    return "";
  }

  static constexpr const char* kWords = "the inverse of the step length";
};

TEST_F(StepLength, AMixOfTheTwoLengthsDivergesAboveRootTwo) {
  // On the eigenvector of λ both are 1/λ, so g is multiplied by 1 − λ².
  const Json json = data("map --formula 'w*sy/yy + (1-w)*ss/sy' --param w=0:1:3 --lambda 1.2:3:4");
  expect_growth(json, 1.8 * 1.8 - 1, 8);
  EXPECT_EQ(json["divergence"]["cells"], 9);
  EXPECT_EQ(warnings_with(json, "--formula '1/(w*sy/yy + (1-w)*ss/sy)'"), 1U);
}

TEST_F(StepLength, EveryCommandThatTakesARuleWarnsOnce) {
  for (const char* command :
       {"map --lambda 2:9:3", "map --n 3 --lambda 2:9:2", "map --lambda 4 --basins older=1:2:2",
        "orbit --lambda 4", "equilibria --lambda 4", "boundary --lambda 2:9:3",
        "bifurcation --lambda 2:9:3", "crosscheck --lambda 2:9:2 --steps 200", "solve --lambda 4",
        "compare --rules bb1 --lambda 4 --runs 2", "verify --claim converges", "verify --list"}) {
    const Ran ran = run(fmt::format("{} --formula 'sy/yy' --json --no-plot", command));
    EXPECT_EQ(warnings_with(Json::parse(ran.out), kWords), 1U) << command;
  }
  const Json tuned = data(
      "search --formula 'c*sy/yy' --param c=1:2 --budget 4 --against bb1 --eigenvalues 1,1.1,1.2");
  EXPECT_EQ(warnings_with(tuned, kWords), 1U);
}

TEST_F(StepLength, IsRecognisedInManyForms) {
  for (const char* formula :
       {"1/bb1", "sqrt(ss/yy)", "1/sd", "bb2^-1", "2/(lambda + 1)", "ss/(sy + 1e-14)",
        "min(max(ss/sy, 1e-8), 1e8)", "if(sy > 0, ss/sy, 1)", "minof(sy/yy, 5)",
        "if(cos_theta^2 < 0.5, sy/yy, ss/sy)", "if(mod(k, 5) == 1, 1/sd, prev(alpha))",
        "state t = 1; next t = ss/sy; t"})
    EXPECT_NE(warning_about(formula), "") << formula;
  EXPECT_NE(warning_about("bb1^q", "--param q=-1"), "");
}

TEST_F(StepLength, NoInverseOfOneIsMistakenForIt) {
  for (const char* formula :
       {"1/(ss/sy)", "2", "prev(alpha)", "prev(alpha)^2/bb1", "lambda/bb1", "(lambda + 1)/2",
        "min(max(bb1, 1e-8), 1e8)", "bb1 + 1/bb1", "max(bb1, sqrt(gg))", "bb1/bb2", "2/k"})
    EXPECT_EQ(warning_about(formula), "") << formula;
  EXPECT_EQ(warning_about("bb1^q", "--param q=1"), "");
  for (const Json& rule : Json::parse(run("rules --json").out).value("rules", Json())) {
    if (!rule["flags"].is_string()) continue;
    const Ran ran = run("solve --lambda 3 --no-plot --json " + rule["flags"].get<std::string>());
    EXPECT_EQ(warnings_with(Json::parse(ran.out), kWords), 0U) << rule["name"];
  }
}

TEST_F(StepLength, TheAdviceCanBeTyped) {
  const std::string typed = "state c = 1; 1/(c*ss/sy); next c = 1";
  EXPECT_THAT(warning_about("state c = 1; alpha = c*ss/sy; next c = 1"),
              HasSubstr("type --formula '" + typed + "'."));
  EXPECT_EQ(data("solve --lambda 3 --formula '" + typed + "'")["status"], "converged");
  // Here the reciprocal of the result would not be enough.
  EXPECT_THAT(warning_about("min(2*prev(alpha), ss/sy)"),
              AllOf(HasSubstr("earlier step length"), Not(HasSubstr("--formula"))));
  folder_.write("rule.txt", "a = ss/sy  # long\na\n");
  EXPECT_THAT(warning_about("@rule.txt"), HasSubstr("write its result as 1/(...)"));
}

}  // namespace
}  // namespace stepdyn::test
