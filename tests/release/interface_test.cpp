// What releases 1.0 and 1.1 promised. The files in 1.0/ and 1.1/ come from those releases, and
// never change.

#include "cli/program.hpp"

namespace stepdyn::test {
namespace {

std::string released_file(const std::string& name) {
  return contents_of(source_folder() / "tests/release" / name);
}

Json released_interface(const std::string& release) {
  return Json::parse(released_file(release + "/interface.json"));
}

std::vector<std::string> pieces(const Json& text, char separator = ' ') {
  const auto views = detail::split(text.get_ref<const std::string&>(), separator);
  return {views.begin(), views.end()};
}

/// `keys` holds JSON pointers, by the type of their values.
void expect_keys(const Json& json, const Json& keys) {
  for (const auto& [type, list] : keys.items()) {
    for (const std::string& key : pieces(list, ';')) {
      const Json::json_pointer pointer(key);
      ASSERT_TRUE(json.contains(pointer)) << key;
      // A number that did not apply may do so now, and the other way round.
      if (type != "null" && !json[pointer].is_null()) {
        EXPECT_EQ(json[pointer].type_name(), type) << key;
      }
    }
  }
}

/// Columns may have been added.
void expect_released_rows(const std::string& csv, const std::string& released) {
  const auto rows = rows_of(csv), expected = rows_of(released_file(released));
  ASSERT_EQ(rows.size(), expected.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    EXPECT_THAT(rows[i], testing::IsSupersetOf(expected[i]));
}

class Release : public Cli {
 protected:
  Release() {
    for (const auto& [name, text] : of_1_1_["inputs"].items()) folder_.write(name, text);
  }

  void expect_files_columns_and_keys(const Json& runs) const {
    for (const Json& old : runs) {
      const std::string arguments = old["arguments"];
      SCOPED_TRACE(arguments);
      fs::remove_all(folder_ / "o");
      const Json json = summary(arguments);
      EXPECT_EQ(json["format"], 1);
      for (const std::string& file : pieces(old["files"]))
        EXPECT_TRUE(fs::exists(folder_ / "o" / file)) << file;
      for (const auto& [file, header] : old["columns"].items())
        EXPECT_THAT(header_of("o/" + file) + ",",
                    testing::StartsWith(header.get<std::string>() + ","));
      expect_keys(json, old["keys"]);
      const Json others = old.value("keys of files", Json::object());
      for (const auto& [file, keys] : others.items())
        expect_keys(Json::parse(folder_.read("o/" + file)), keys);
      // Stored arrays hold places in these lists.
      const Json codes = old.value("codes", Json::object());
      for (const auto& [column, names] : codes.items()) {
        for (std::size_t i = 0; i < names.size(); ++i)
          EXPECT_EQ(json.at("codes").at(column).at(i), names[i]);
      }
    }
  }

  /// Resumes release 1.1's two checkpoints of this name in the folder o. One is from an interrupted
  /// run, and the other from a run that had finished computing when the disk failed. Each must give
  /// the same files as an unbroken run.
  void expect_resumption(const std::string& name, const std::vector<std::string>& files) const {
    const Json& old = of_1_1_["checkpoints"][name];
    const std::string line = "stepdyn " + old["arguments"].get<std::string>() + " --no-plot ";
    ASSERT_EQ(shell(folder_, line + "--out whole").status, 0);
    for (const char* const stage : {"interrupted", "finished"}) {
      SCOPED_TRACE(stage);
      fs::remove_all(folder_ / "o");
      folder_.write(fmt::format("o/.{}.work/checkpoint", pieces(old["arguments"])[0]),
                    released_file(fmt::format("1.1/checkpoints/{}-{}", name, stage)));
      const Ran ran = shell(folder_, line + "--out o --resume --json");
      ASSERT_EQ(ran.status, 0) << ran.err;
      for (const auto& [key, value] : old[stage].items())
        EXPECT_EQ(Json::parse(ran.out)[key], value) << key;
      for (const std::string& file : files)
        EXPECT_EQ(folder_.read("o/" + file), folder_.read("whole/" + file));
    }
  }

  const Json of_1_0_ = released_interface("1.0");
  const Json of_1_1_ = released_interface("1.1");
};

TEST_F(Release, EveryFlagIsStillThere) {
  for (const Json& flags : {of_1_0_["flags"], of_1_1_["flags"]}) {
    for (const auto& [command, list] : flags.items()) {
      const std::string help = run(command + " --help").out;
      for (const std::string& flag : pieces(list))
        EXPECT_THAT(help, HasSubstr("\n  " + flag + " "));
    }
  }
}

TEST_F(Release, EveryFileColumnAndKeyOfOnePointZeroIsStillThere) {
  expect_files_columns_and_keys(of_1_0_["runs"]);
}

TEST_F(Release, EveryFileColumnAndKeyOfOnePointOneIsStillThere) {
  expect_files_columns_and_keys(of_1_1_["runs"]);
}

TEST_F(Release, EveryRuleKeepsItsNameParametersAndFormula) {
  expect_keys(Json::parse(run("rules --json").out), of_1_1_["keys of rules"]);
  const std::string solve = "solve --n 10 --kappa 20 --tol 1e-3 --no-plot ";
  for (const Json& old : of_1_1_["rules"]) {
    std::string flags = "--rule " + old["name"].get<std::string>();
    SCOPED_TRACE(flags);
    const Json steps = summary(solve + old["flags"].get<std::string>())["iterations"];
    EXPECT_EQ(summary(solve + flags)["iterations"], steps);
    for (const Json& parameter : old["parameters"]) {
      if (parameter["value"].is_null()) continue;
      flags += fmt::format(" --param {}={}", parameter["name"].get<std::string>(),
                           parameter["value"].dump());
    }
    EXPECT_EQ(summary(solve + flags)["iterations"], steps);
  }
}

TEST_F(Release, EveryClaimAndRankingKeepsItsId) {
  const auto ids = [](const Json& list) {
    std::vector<std::string> found;
    for (const Json& entry : list) found.push_back(entry["id"]);
    return found;
  };
  const auto claims = ids(Json::parse(run("verify --list --json").out)["claims"]);
  EXPECT_THAT(claims, testing::IsSupersetOf(pieces(of_1_0_["claims"])));
  EXPECT_THAT(claims, testing::IsSupersetOf(pieces(of_1_1_["claims"])));
  EXPECT_THAT(ids(summary("figures --quick --only 6,7,8,9 --no-plot")["rankings"]),
              testing::IsSupersetOf(pieces(of_1_0_["rankings"])));
}

TEST_F(Release, ACheckpointOfOnePointZeroForASuperlinearRuleGainsTheOrders) {
  folder_.write("o/.map.work/checkpoint", released_file("1.0/checkpoint-ml"));
  const std::string map = "stepdyn map --rule ml --lambda 2:100:16:log --p 1.3:1.9:12 --no-plot ";
  const Ran ran = shell(folder_, map + "--out o --resume --json");
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(Json::parse(ran.out)["tiles_reused"], 2);
  EXPECT_EQ(Json::parse(ran.out)["superlinear"], 192);
  ASSERT_EQ(shell(folder_, map + "--out whole").status, 0);
  EXPECT_TRUE(folder_.read("o/map.csv") == folder_.read("whole/map.csv"));
}

TEST_F(Release, ACheckpointOfOnePointZeroResumesToItsResults) {
  // A full disk cut this run short in its third tile.
  folder_.write("o/.map.work/checkpoint", released_file("1.0/checkpoint"));
  const Ran ran = shell(folder_,
                        "stepdyn map --rule left --lambda 2:100:16:log "
                        "--p 1.3:1.9:12 --no-plot --out o --resume --json");
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(Json::parse(ran.out)["tiles_reused"], 2);
  expect_released_rows(folder_.read("o/map.csv"), "1.0/map.csv");
}

TEST_F(Release, CheckpointsOfOnePointOneResumeAMapWithCosts) {
  expect_resumption("costs", {"map.csv"});
  expect_released_rows(folder_.read("o/map.csv"), "1.1/costs.csv");
}

TEST_F(Release, ACheckpointOfOnePointOneGainsThePredictionsOfARuleWithState) {
  // Release 1.1 was interrupted after the first of three tiles, and predicted nothing in it.
  const std::string line =
      "stepdyn map --formula 'state a = 2; next a = (a + bb1/p)/2; a' "
      "--lambda 3:30:12:log --p 1.1:1.9:12 --transient 200 --steps 200 --no-plot ";
  folder_.write("o/.map.work/checkpoint", released_file("1.1-state/checkpoint"));
  const Ran ran = shell(folder_, line + "--out o --resume --json");
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(Json::parse(ran.out)["tiles_reused"], 1);
  ASSERT_EQ(shell(folder_, line + "--out whole").status, 0);
  EXPECT_EQ(folder_.read("o/map.csv"), folder_.read("whole/map.csv"));
  // At λ = 3 and p = 1.1, α = (3ε + 1)/(ε + 1)/p must be (λ + 1)/2, so ε = 1.5.
  EXPECT_NEAR(std::stod(rows_of(folder_.read("o/map.csv")).at(0).at("equilibrium")), 1.5, 1e-10);
}

TEST_F(Release, CheckpointsOfOnePointOneResumeBasins) {
  expect_resumption("basins", {"map.csv", "map-attractors.csv"});
  // Under x ← 1.5x − x³, the fixed points ±√½ each attract these starts of their own sign.
  for (const auto& row : rows_of(folder_.read("o/map.csv")))
    EXPECT_EQ(row.at("attractor"), row.at("x").starts_with('-') ? "1" : "2");
}

TEST_F(Release, CheckpointsOfOnePointOneResumeASearch) {
  for (const char* const name : {"formulas", "tuning"})
    expect_resumption(name, {"search.csv", "search-test.csv"});
}

}  // namespace
}  // namespace stepdyn::test
