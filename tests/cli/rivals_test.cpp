#include "cli/program.hpp"

namespace stepdyn::test {
namespace {

TEST_F(Cli, EveryListedRuleCanBeCopiedAsItIsPrinted) {
  const Json listed = Json::parse(run("rules --json").out)["rules"];
  ASSERT_EQ(listed.size(), Rule::names().size() + 2);
  const std::string problem = " --n 30 --kappa 100 --no-plot";
  for (const Json& entry : listed) {
    const std::string name = entry["name"];
    const std::string text = run("rules --rule " + name).out;
    const std::string flags(detail::trim(text.substr(text.find("\n    --"))));
    const Json copied = summary(fmt::format("solve {}{}", flags, problem));
    // These two would otherwise tune themselves to the problem.
    const char* const values =
        name == "heavy-ball" || name == "nesterov" ? ":eta=0.01:beta=0.9" : "";
    EXPECT_EQ(copied["iterations"],
              summary(fmt::format("solve --rule {}{}{}", name, values, problem))["iterations"])
        << name;
    EXPECT_THAT(entry["source"].get<std::string>(), testing::ContainsRegex("\\([12]...\\)"));
  }
}

TEST_F(Cli, AFormulaComesFromAFileAsPeopleSaveIt) {
  const std::string text =
      "# ABBbon\r\nstate t = 0.5\r\nshort = cos θ^2 < t\r\n\r\n"
      "next t = t*if(short, 0.9, 1.1)  # adapts\r\nif(short, maxof(bb2, 6), bb1)\r\n";
  folder_.write("bon.txt", "\xEF\xBB\xBF" + text);
  const std::string problem = " --n 20 --kappa 50 --no-plot";
  EXPECT_EQ(summary("solve --formula @bon.txt" + problem)["iterations"],
            summary("solve --rule abbbon" + problem)["iterations"]);
  folder_.write("bad.txt", "a = bb1\n\na + bb3\n");
  const Ran bad = run("solve --formula @bad.txt" + problem);
  EXPECT_EQ(bad.status, 2);
  EXPECT_THAT(bad.err, AllOf(HasSubstr("bad.txt"), HasSubstr("line 3, column 5")));
}

TEST_F(Cli, CompareRanksByProductsAndMeasuresFromTheFloor) {
  const std::string line =
      "compare --n 60 --kappa 1e3 --runs 8 --iteration direct --rotate --no-plot";
  const Json fair = summary(line + " --rules bb1,abbmin2 --floor");
  ASSERT_EQ(fair["profiles"].size(), 2U);
  std::map<std::string, double> logs;
  for (const auto& row : rows_of(folder_.read("o/compare.csv"))) {
    const int steps = std::stoi(row.at("iterations"));
    EXPECT_EQ(std::stoi(row.at("products")), row.at("rule") == "abbmin2" ? 2 * steps : steps);
    logs[row.at("rule")] += std::log(steps) / 8;
  }
  const Json& dear = fair["profiles"][1];
  EXPECT_NEAR(dear["steps"].get<double>(), std::exp(logs["abbmin2"]), 1e-9);
  EXPECT_NEAR(dear["cost"].get<double>(), 2 * std::exp(logs["abbmin2"]), 1e-9);
  EXPECT_NEAR(dear["floor_ratio"].get<double>(), 2 * std::exp(logs["abbmin2"] - logs["cr"]), 1e-9);
  EXPECT_EQ(fair["pairs"][0]["better"], "bb1");
  EXPECT_EQ(summary(line + " --rules bb1,abbmin2 --measure steps")["pairs"][0]["better"],
            "abbmin2");
  EXPECT_EQ(summary(line + " --rules bb1,cr")["profiles"][1]["wins"], 1);
}

TEST_F(Cli, AMapSaysThatAStateLeavesNoPrediction) {
  const Ran ran = run("map --rule abbbon --n 20 --lambda 10:1e3:6:log --steps 3000 --out o");
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_THAT(ran.out, AllOf(HasSubstr("No equilibrium is predicted"), HasSubstr("chaotic")));
  for (const auto& row : rows_of(folder_.read("o/map.csv")))
    EXPECT_LT(std::stod(row.at("rate")), 1);
  // Yuan's step removes one component at k = 2, and the next exact step the other at k = 4.
  EXPECT_THAT(run("orbit --rule dy --lambda 10").out, HasSubstr("exactly, in 5 steps"));
  for (const char* const command : {"equilibria --lambda 3", "boundary", "map --steps 0"}) {
    const Ran refused = run(std::string(command) + " --rule dy");
    EXPECT_EQ(refused.status, 2) << command;
    EXPECT_THAT(refused.err, HasSubstr("as it reads the counter k"));
  }
}

}  // namespace
}  // namespace stepdyn::test
