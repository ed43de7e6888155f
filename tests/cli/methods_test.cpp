// The commands on dynamics, for a whole method on an objective.

#include "cli/program.hpp"

namespace stepdyn::test {
namespace {

constexpr const char* kDoubleWell = " --step-length eta --objective '(x^2-1)^2/4' --start 0.7 ";

TEST_F(Cli, AMethodsOrbitHasTheObjectivesColumnsAndTheSolversCost) {
  const std::string method = "--rule bb1 --objective sconvex2 --n 100 --line-search gll --tol 1e-6";
  const Json json = summary("orbit " + method);
  EXPECT_EQ(json["behaviour"], "converges");
  EXPECT_EQ(json["gradients"], 64);
  EXPECT_NEAR(json["f"].get<double>(), 505, 1e-6);
  EXPECT_EQ(json["settings"]["line-search"], "gll");
  EXPECT_EQ(header_of("o/orbit.csv"), "k,x1,x2,x3,x4,x5,x6,x7,x8,f,gradient_norm,alpha");
}

TEST_F(Cli, EquilibriaOfAMethodSayWhichAreNoMinimum) {
  const Json found = summary(std::string("equilibria --param eta=0.5") + kDoubleWell)["equilibria"];
  ASSERT_EQ(found.size(), 3U);
  for (const Json& e : found) EXPECT_EQ(e["no_minimum"], e["state"][0] == 0);
  EXPECT_EQ(header_of("o/equilibria.csv"), "x,mu_re,mu_im,radius,class");
}

TEST_F(Cli, AMethodsDiagramListsItsBehavioursInOrder) {
  const Json json = summary(std::string("bifurcation --param eta=0.45:1.25:9") + kDoubleWell);
  std::vector<Json> periods;
  for (const Json& interval : json["intervals"]) periods.push_back(interval["period"]);
  EXPECT_EQ(Json(periods), Json::parse("[null, 2, 4]"));
  EXPECT_NEAR(json["points"][0]["parameters"]["eta"].get<double>(), 1, 1e-10);
}

TEST_F(Cli, TheParametersOfTheRuleTheObjectiveAndTheBoundCanBeSwept) {
  const std::string map = "map --objective 'c*x^2/2' --start 1 --no-plot --step-length eta ";
  // Stable where ηc < 2.
  const Json json = summary(map + "--param c=1:3:3 --param eta=0.5:1.5:2");
  EXPECT_EQ(json["behaviours"]["converges"], 4);
  EXPECT_EQ(json["behaviours"]["unbounded"], 2);
  EXPECT_THAT(header_of("o/map.csv"), testing::StartsWith("c,eta,"));
  EXPECT_THAT(header_of("o/map.csv"), testing::EndsWith(",order,cost"));
  // Steps of length 1/8 and 1/4 reach the minimum in 8 and 4.
  EXPECT_EQ(summary(map + "--param c=1 --param eta=1 --param max_step=0.125:0.25:2")["costs"],
            Json::parse("[5, 9]"));
}

TEST_F(Cli, TheDefaultRangesOfMomentumHoldItsWholeStableRegion) {
  const Json settings = summary(
      "map --rule heavy-ball --lambda 100 --steps 0 --no-plot --param beta=0.5")["settings"];
  EXPECT_THAT(settings["param eta"].get<std::string>(), HasSubstr(":0.042:"));
}

TEST_F(Cli, MomentumHasDefaultRangesOnAFamilyOfMatricesToo) {
  const Json json = summary("map --rule heavy-ball --n 5 --lambda 100 --param beta=0.5 --no-plot");
  EXPECT_THAT(json["settings"]["param eta"].get<std::string>(), HasSubstr(":0.042:"));
}

TEST_F(Cli, AnOrbitOnLogisticRegressionEndsAtItsMinimum) {
  // f = w²/2 + 2 log(1 + exp(−w)) is least where w(1 + exp w) = 2.
  shell(folder_, "printf '1 1:1\\n-1 1:-1\\n' > two.txt");
  const Json json = summary("orbit --rule bb1 --objective logistic --dataset two.txt --no-plot");
  const double w = json["x"][0];
  EXPECT_NEAR(w * (1 + std::exp(w)), 2, 1e-8);
}

TEST_F(Cli, OneOrbitOfHeavyBallIsTunedToItsQuadratic) {
  EXPECT_NEAR(summary("orbit --rule heavy-ball --lambda 100 --no-plot")["rate"].get<double>(),
              9.0 / 11, 1e-7);
}

TEST_F(Cli, BasinsOfAMethodTellItsMinimaApart) {
  const Json json =
      summary("map --step-length 0.1 --objective '(x^2-1)^2 + y^2' --basins x=-1.5:1.5:9,y=-1:1:4");
  std::vector<std::string> behaviours;
  for (const Json& each : json["attractors"]) behaviours.push_back(each["behaviour"]);
  EXPECT_THAT(behaviours, testing::ElementsAre("converges", "converges"));
  // The starts with x = 0 reach the saddle.
  EXPECT_EQ(json["repelled"], 4);
  EXPECT_EQ(header_of("o/map-attractors.csv"), "attractor,x,y");
}

TEST_F(Cli, AnEquilibriumWhereOnlyTheStepLengthVanishesIsNoMinimum) {
  const Json json = summary("equilibria --step-length '0.1*f' --objective 'x^2-1' --no-plot");
  ASSERT_GE(json["equilibria"].size(), 2U);
  for (const Json& each : json["equilibria"]) EXPECT_EQ(each["no_minimum"], each["f"] != -1);
}

TEST_F(Cli, AMethodIsComparedWithAnotherFromPerturbedStarts) {
  const Json json = summary(
      "orbit --rule bb1 --objective sconvex2 --n 10 --line-search gll "
      "--starts 3 --against bb1 --no-plot");
  EXPECT_EQ(json["cost_ratio"], 1);
}

TEST_F(Cli, FlagsThatDoNotFitAMethodAreRefused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"equilibria --rule bb1 --objective 'x^4'", "not smooth"},
      {"boundary --rule bb1 --line-search gll", "has a line search"},
      {"orbit --rule bb1 --lambda 10 --backtrack 0.5", "needs a line search"},
      {"orbit --rule bb1 --lambda 10 --stop infinity", "--stop goes with"},
      {"orbit --system henon.ode --max-step 1", "a system has no objective"},
      {"orbit --rule bb1 --objective 'x^2' --eigenvalues 1,2", "whole problem"},
      {"orbit --rule bb1 --objective 'x^2' --param c=1", "no parameter 'c'"},
      {"orbit --rule polyak --objective 'cosh(x)'", "--param fmin=V"},
      {"orbit --rule cr --objective 'x^2'", "cr is no gradient method"},
      {"map --rule bb1 --objective sconvex1 --n 2:5", "n must be one number"},
      {"map --rule bb1 --objective sconvex1 --basins x1=0:1:3", "at most 8 variables"},
      {"map --rule heavy-ball --lambda 10 --certify", "cannot be certified"},
      {"crosscheck --rule heavy-ball --param eta=0.1 --param beta=0.5", "does not cover momentum"}};
  for (const auto& [command, cause] : cases) {
    const Ran ran = run(command);
    EXPECT_EQ(ran.status, 2) << command;
    EXPECT_THAT(ran.err, HasSubstr(cause)) << command;
  }
}

}  // namespace
}  // namespace stepdyn::test
