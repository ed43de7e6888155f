// solve, compare and search on objectives.

#include <cmath>

#include "cli/program.hpp"

namespace stepdyn::test {
namespace {

constexpr const char* kRosenbrockFlags = "--objective '100*(y - x^2)^2 + (1 - x)^2' --x0 -1.2,1";
/// Two wells, at x = ±1 but for the tilt, with different depths.
constexpr const char* kTiltedWells = "--objective '(x^2 - 1)^2 + 0.3*x' --x0 1.3";

TEST_F(Cli, SolveReproducesRaydansCounts) {
  const Json run =
      summary("solve --rule bb1 --objective sconvex2 --n 100 --stop scaled --tol 1e-6 --no-plot");
  EXPECT_EQ(run["gradients"], 52);
  EXPECT_EQ(run["values"], 57);
  EXPECT_NEAR(run["f"], 100.0 * 101 / 20, 1e-5);
  EXPECT_EQ(run["settings"]["line-search"], "gll");
  EXPECT_THAT(run["settings"]["safeguard"], HasSubstr("|y|/|s|"));
}

TEST_F(Cli, SolveCountsTheStepsThatTheSafeguardTook) {
  // The function is concave up to x = 1/√3, and the first step ends at x = 0.11.
  const std::string flags = " --objective '(x^2 - 1)^2/4' --x0 0.1 --first-step 0.1 --no-plot";
  EXPECT_GT(summary("solve --rule bb1" + flags)["safeguarded"], 0);
  EXPECT_EQ(summary("solve --rule adgd" + flags)["safeguarded"], 0);
}

TEST_F(Cli, TheListOfObjectivesGivesTextThatIsTheSameFunction) {
  const Json listed = Json::parse(run("rules --objectives --json").out)["objectives"];
  EXPECT_EQ(listed.size(), 33U);
  const std::string text = run("rules --objectives").out;
  const std::size_t first = text.find("--objective", text.find("\nwoods\n"));
  const std::string flags = text.substr(first, text.find("\n\n", first) - first);
  const std::string solve = "solve --rule bb1 --n 8 --no-plot ";
  EXPECT_EQ(summary(solve + flags)["f"], summary(solve + "--objective woods")["f"]);
}

TEST_F(Cli, TheTraceOfATypedObjectiveHoldsItsPointsAndValues) {
  summary(std::string("solve --formula 'sqrt(bb1*bb2)' --line-search armijo ") + kRosenbrockFlags);
  EXPECT_EQ(header_of("o/solve.csv"),
            "k,gradient_norm,alpha,sin_theta,epsilon,log_gradient_norm,f,gradients,values,x,y");
  const auto rows = rows_of(folder_.read("o/solve.csv"));
  double previous = HUGE_VAL;
  for (const auto& row : rows) {
    const double x = std::stod(row.at("x"));
    const double y = std::stod(row.at("y"));
    const double f = std::stod(row.at("f"));
    EXPECT_NEAR(f, 100 * std::pow(y - x * x, 2) + std::pow(1 - x, 2), 1e-12 * (f + 1e-6));
    EXPECT_LE(f, previous * (1 + 1e-12));
    previous = f;
  }
  EXPECT_EQ(rows.front().at("x"), "-1.2");
  EXPECT_NEAR(std::stod(rows.back().at("y")), 1, 1e-5);
  EXPECT_TRUE(fs::exists(folder_.path() / "o/solve.png"));
}

TEST_F(Cli, ParametersGoToTheObjectiveOrToTheRule) {
  summary(
      "solve --formula 'c*bb2' --param c=1.1 --objective '(x - a)^2 + lambda*(y - p)^2' "
      "--param a=3 --p 5 --lambda 2 --x0 0 --no-plot");
  const auto point = rows_of(folder_.read("o/solution.csv"));
  EXPECT_NEAR(std::stod(point.at(0).at("x")), 3, 1e-7);
  EXPECT_NEAR(std::stod(point.at(1).at("x")), 5, 1e-7);
  summary("solve --rules bb1,lbfgs --objective '(x - a)^4' --param a=3 --x0 0");
  EXPECT_THAT(run("solve --rule bb1 --objective '(x - a)^2' --x0 0").err, HasSubstr(" a "));
  EXPECT_THAT(run("solve --rule bb1 --objective 'x^2' --param a=1 --x0 1").err, HasSubstr("'a'"));
}

TEST_F(Cli, AFailureOnAnObjectiveIsNamedAndItsBestPointIsWritten) {
  const Ran ran = run("solve --rule bb1 --objective 'x - y^2' --x0 1,1 --out o --json --quiet");
  EXPECT_EQ(ran.status, 1);
  const Json result = Json::parse(ran.out);
  EXPECT_EQ(result["status"], "unbounded-below");
  EXPECT_LT(result["f"], 0);
  EXPECT_EQ(rows_of(folder_.read("o/solution.csv")).size(), 2);
}

TEST_F(Cli, SolveWarnsOfAStationaryStartAndOfAToleranceThatIsTooLoose) {
  const auto warnings = [&](const std::string& flags) {
    return summary("solve --rule bb1 --no-plot " + flags).value("warnings", Json::array()).dump();
  };
  EXPECT_THAT(warnings("--objective '(x^2 - 1)^2' --x0 0"), HasSubstr("no step was taken"));
  // The first gradient of vardim has a norm of 10¹⁴.
  EXPECT_THAT(warnings("--objective vardim --tol 1e-6"), HasSubstr("--stop infinity"));
  EXPECT_EQ(warnings("--objective vardim --tol 1e-6 --stop infinity"), "[]");
  EXPECT_THAT(warnings("--objective 'exp(x^2) + y^2' --x0 6,3"), HasSubstr("is still"));
  // The first step has unit length, and lands on the local maximum.
  EXPECT_THAT(warnings("--objective '(x^2 - 0.25)^2' --x0 1"), HasSubstr("no minimum"));
  EXPECT_EQ(warnings("--objective '(x^2 - 0.25)^2' --x0 2"), "[]");
  EXPECT_THAT(warnings("--objective 'minimum = 5; x^2 + y^4' --x0 2"), HasSubstr("below the"));
}

TEST_F(Cli, FlagsOfQuadraticsAreRefusedWithAnObjective) {
  for (const auto& [flags, message] : std::vector<std::pair<std::string, std::string>>{
           {"solve --rule bb1 --objective hager --kappa 10", "--kappa goes with a quadratic"},
           {"solve --rule bb1 --objective hager --digits 30", "--digits goes with a quadratic"},
           {"solve --rule bb1 --objective hager --lambda 3", "parameter lambda"},
           {"solve --rule bb1 --objective hager,power", "give one objective"},
           {"solve --rule bb1 --objective hagar", "did you mean 'hager'"},
           {"solve --rule bb1 --objective hager --flow", "--flow goes with a quadratic"},
           {"solve --rules bb1,cg --objective hager", "the baseline is lbfgs"},
           {"solve --rule bb1 --objective logistic", "--dataset FILE"},
           {"solve --rule bb1 --lambda 3 --ridge 2", "go with --objective logistic"},
           {"compare --objective hager,standard", "listed twice"},
           {"compare --objective hager --floor", "the baseline is lbfgs"},
           {"compare --n 10 --measure values", "goes with --objective"},
           {"solve --rule bb1 --objective hager --start 1", "its start is --x0"},
           {"verify --rule bb1 --objective hager", "quadratics only"},
           {"solve --rule bb1 --objective 'a*x^2' --param a=1,2", "takes one number"},
           {"solve --rule bb1 --objective lessard.objective", "--objective @lessard.objective"},
           {"search --test-objective hager", "goes with --objective"}}) {
    const Ran ran = run(flags + " --out o");
    EXPECT_EQ(ran.status, 2) << flags;
    EXPECT_THAT(ran.err, HasSubstr(message)) << flags;
    EXPECT_FALSE(fs::exists(folder_.path() / "o")) << flags;
  }
}

TEST_F(Cli, CompareCountsGradientsAndValuesAndResamplesFunctions) {
  const Json result = summary(
      "compare --rules bb1,bb2,lbfgs --objective sconvex2,diagonal2 --n 100,20 --runs 3 "
      "--tol 1e-6 --no-plot");
  EXPECT_EQ(result["resampled"], "functions");
  EXPECT_EQ(result["functions"], 2);
  EXPECT_EQ(result["settings"]["line-search"], "gll");
  EXPECT_EQ(result["different_minima"], Json::array());
  // The first run has the standard start, whose counts come from an independent program.
  std::map<std::string, std::string> counts;
  std::set<std::string> final_values;
  double log_gradients = 0;
  for (const auto& row : rows_of(folder_.read("o/compare.csv"))) {
    if (row.at("rule") == "bb1") log_gradients += std::log(std::stod(row.at("gradients"))) / 12;
    if (row.at("n") != "100") continue;
    if (row.at("rule") == "bb1") final_values.insert(row.at("f"));
    if (row.at("run") == "1")
      counts[row.at("problem") + " " + row.at("rule")] =
          row.at("gradients") + "/" + row.at("values");
  }
  EXPECT_EQ(counts["sconvex2 bb1"], "64/70");
  EXPECT_EQ(counts["diagonal2 bb2"], "67/67");
  EXPECT_EQ(final_values.size(), 6) << "each run has a start of its own";
  EXPECT_NEAR(result["profiles"][0]["cost"], std::exp(log_gradients), 1e-9);
  EXPECT_EQ(result["profiles"][2]["lbfgs_ratio"], 1);

  // The file reads back as a table of costs, with the same ranking.
  fs::copy(folder_.path() / "o/compare.csv", folder_.path() / "runs.csv");
  EXPECT_NEAR(summary("compare --costs runs.csv --no-plot")["profiles"][0]["cost"],
              std::exp(log_gradients), 1e-9);
}

TEST_F(Cli, MethodsThatEndInDifferentMinimaGetAWarning) {
  // Steps of length 0.05 stay in the right well. A first step of length 0.6 leaves it.
  folder_.write("short.rule", "20");
  folder_.write("long.rule", "if(f > 0.8, 1.7, 20)");
  const std::string apart = std::string(" --rules @short.rule,@long.rule ") + kTiltedWells;
  EXPECT_EQ(summary("compare --runs 1 --no-plot" + apart)["different_minima"].size(), 1);
  EXPECT_THAT(summary("solve --no-plot" + apart)["warnings"].dump(), HasSubstr("different local"));
  folder_.write("long.rule", "25");
  EXPECT_EQ(summary("compare --runs 1 --no-plot" + apart)["different_minima"].size(), 0);
}

TEST_F(Cli, CompareNamesTheObjectivesWhoseCostsMeanLittle) {
  const Json result = summary(
      "compare --rules bb1,lbfgs --objective '(x - 1)^2' --objective 'sqrt(x - 2)' --objective "
      "'exp(30*x^2)' --objective hager,woods --n 8,9 --runs 1 --no-plot");
  EXPECT_THAT(result["stationary_start"], ElementsAre("(x - 1)^2"));
  EXPECT_THAT(result["unsolved"], ElementsAre("sqrt(x - 2) (objective-not-finite)"));
  EXPECT_THAT(result["loose_tolerance"], ElementsAre("exp(30*x^2)"));
  // Three functions of one variable, hager at both sizes, and woods in blocks of four at n = 8.
  EXPECT_EQ(rows_of(folder_.read("o/compare.csv")).size(), 2 * (3 + 2 + 1));
  EXPECT_THAT(folder_.read("o/compare-table.md"),
              AllOf(HasSubstr("not comparable"), HasSubstr("| hager | 8 |")));
}

TEST_F(Cli, CompareSaysWhenTheSafeguardTookARulesPlace) {
  const auto warnings = [&](const std::string& formula) {
    return summary("compare --rules bb1 --objective hager --n 8 --runs 2 --no-plot --formula=" +
                   formula)
        .value("warnings", Json::array())
        .dump();
  };
  EXPECT_THAT(warnings("-bb2"), HasSubstr("the safeguard"));
  EXPECT_THAT(warnings("bb2"), Not(HasSubstr("the safeguard")));
}

TEST_F(Cli, AMethodWithMomentumIsComparedWithCgAndLbfgs) {
  const Json result = summary("compare --rule late --n 20 --kappa 100 --runs 2 --no-plot");
  std::vector<std::string> rules;
  for (const Json& profile : result["profiles"]) rules.push_back(profile["rule"]);
  EXPECT_THAT(rules, ElementsAre("late", "cg", "lbfgs"));
}

TEST_F(Cli, SearchTunesAStepOnAnObjectiveAndTestsOnOthers) {
  // Near the minimum of Σ exp(xᵢ) − xᵢ the Hessian is I, so the best constant α is close to 1.
  const Json result = summary(
      "search --formula c --param c=0.6:8:log --objective sconvex1 --n 8 --budget 100 "
      "--test-objective 'sum(i=1..n, cosh(x[i] - 1))' --against bb1,lbfgs --no-plot");
  EXPECT_NEAR(result["parameters"]["c"], 1, 0.1);
  EXPECT_EQ(result["functions"], 1);
  EXPECT_EQ(result["settings"]["line-search"], "gll");
}

}  // namespace
}  // namespace stepdyn::test
