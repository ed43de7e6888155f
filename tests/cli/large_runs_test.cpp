#include <chrono>
#include <csignal>
#include <fstream>
#include <thread>

#include "cli/program.hpp"
#include "simd/dispatch.hpp"

namespace stepdyn::test {
namespace {

/// About two seconds of work in some hundreds of tiles.
constexpr const char* kMap =
    "map --rule right --lambda 5:1e4:150:log --p 1.05:1.95:150 --steps 20000 --no-plot ";

class LargeRun : public Cli {
 protected:
  /// Starts the command, and returns when it has stored some tiles.
  [[nodiscard]] std::unique_ptr<Process> start(const std::string& command) const {
    auto process = std::make_unique<Process>(folder_.path(), "exec " + command);
    for (int i = 0; i < 30000; ++i) {
      std::error_code missing;
      if (fs::file_size(checkpoint(), missing) > 100000 && !missing) break;
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    return process;
  }

  [[nodiscard]] fs::path checkpoint() const { return folder_ / "o/.map.work/checkpoint"; }

  [[nodiscard]] std::string unbroken() const {
    EXPECT_EQ(run(kMap + std::string("--out whole")).status, 0);
    return folder_.read("whole/map.csv");
  }

  void expect_resumption(const std::string& expected) const {
    const Json json = summary(kMap + std::string("--resume"));
    EXPECT_GT(json["tiles_reused"], 0);
    EXPECT_LT(json["tiles_reused"], json["tiles"]);
    EXPECT_TRUE(folder_.read("o/map.csv") == expected);
    EXPECT_FALSE(fs::exists(checkpoint().parent_path()));
  }

  const std::string command_ = std::string("stepdyn ") + kMap + "--out o ";
};

TEST_F(LargeRun, ResumesAfterAnySignalToTheSameBytes) {
  const std::string expected = unbroken();
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    folder_.write("o/map.csv", "an earlier result");
    const auto process = start(command_ + "--threads 1");
    process->signal(signal);
    const Ran stopped = process->wait();
    EXPECT_EQ(stopped.status, 128 + signal);
    EXPECT_EQ(stopped.err.find("--resume") != std::string::npos, signal != SIGKILL);
    EXPECT_EQ(folder_.read("o/map.csv"), "an earlier result");
    std::fstream(checkpoint(), std::ios::in | std::ios::out | std::ios::binary).seekp(5000)
        << "torn";
    expect_resumption(expected);
  }
}

TEST_F(LargeRun, AMapOfBasinsResumesToTheSameAttractors) {
  const std::string map = "map --system ikeda.ode --basins x=-2:6:130,y=-3:6:130 --no-plot ";
  const auto process = start("stepdyn " + map + "--out o --threads 1");
  process->signal(SIGKILL);
  process->wait();
  const Json resumed = summary(map + "--resume");
  EXPECT_GT(resumed["tiles_reused"], 0);
  const Ran whole = run(map + "--out whole --json");
  EXPECT_TRUE(folder_.read("o/map.csv") == folder_.read("whole/map.csv"));
  EXPECT_EQ(resumed["attractors"], Json::parse(whole.out)["attractors"]);
  EXPECT_THAT(header_of("o/map.csv"),
              AllOf(testing::StartsWith("x,y,"), testing::EndsWith(",attractor")));
}

TEST_F(LargeRun, ASearchResumesAfterAKillToTheSameResult) {
  const std::string search = "search --budget 1500 --n 20 --against bbq --no-plot ";
  Process process(folder_.path(), "exec stepdyn " + search + "--out o --threads 1");
  for (int i = 0; i < 30000 && !fs::exists(folder_ / "o/.search.work/checkpoint"); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  process.signal(SIGKILL);
  process.wait();
  EXPECT_THAT(run(search + "--out o --resume --seed 2").err,
              HasSubstr("seed was '1' and is now '2'"));
  EXPECT_EQ(summary(search + "--resume")["resumed"], true);
  ASSERT_EQ(run(search + "--out whole --threads 3").status, 0);
  for (const std::string file : {"/search.csv", "/search-test.csv"})
    EXPECT_TRUE(folder_.read("o" + file) == folder_.read("whole" + file));
}

TEST_F(LargeRun, CtrlCEndsAShellsLoopToo) {
  // A terminal sends SIGINT to the shell and the program alike. The shell goes on unless its child
  // died of it.
  folder_.write("loop", "echo $$ > group; for i in 1 2; do " + command_ + "; touch went-on; done");
  const auto process = start("setsid -w bash loop");
  ::kill(-std::stoi(folder_.read("group")), SIGINT);
  process->wait();
  EXPECT_FALSE(fs::exists(folder_ / "went-on"));
}

TEST_F(LargeRun, ResumesAfterAWriteFails) {
  const Ran full = shell(folder_, "ulimit -f 500; " + command_);
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, AllOf(HasSubstr("cannot write"), HasSubstr("--resume")));
  EXPECT_FALSE(fs::exists(folder_ / "o/map.csv"));
  const Ran other = shell(folder_, command_ + "--resume --transient 7");
  EXPECT_EQ(other.status, 2);
  EXPECT_THAT(other.err, HasSubstr("transient was '2000' and is now '7'"));
  expect_resumption(unbroken());
}

TEST_F(LargeRun, ASecondRunInTheSameFolderIsRefused) {
  const auto first = start(command_ + "--threads 1 --resume");
  first->signal(SIGSTOP);
  const Ran second = run("map --rule left --lambda 3 --p 1.5 --out o");
  first->signal(SIGCONT);
  EXPECT_EQ(second.status, 1);
  EXPECT_THAT(second.err, HasSubstr("another run"));
  EXPECT_EQ(first->wait().status, 0);
  EXPECT_TRUE(folder_.read("o/map.csv") == unbroken());
}

TEST_F(LargeRun, AMapThatTheDiskCannotHoldIsRefusedAtOnce) {
  if (fs::space(folder_.path()).available > 1'000'000'000'000)
    GTEST_SKIP() << "this disk holds the largest map";
  const Ran ran = run("map --rule left --lambda 2:9:65536 --p 1:2:65536");
  EXPECT_EQ(ran.status, 2);
  EXPECT_THAT(ran.err, HasSubstr("not enough disk space"));
}

TEST_F(LargeRun, ProgressShowsTheShareAndTheTimeLeft) {
  EXPECT_THAT(shell(folder_, command_ + "--progress").err,
              testing::ContainsRegex("map: [0-9]+% done, about [0-9]+ (s|min) left"));
}

TEST_F(LargeRun, NumpyOpensTheArraysAndTheyMatchTheCsv) {
  if (shell(folder_, "/usr/bin/python3 -c 'import numpy'").status != 0)
    GTEST_SKIP() << "NumPy is not installed";
  const std::string map = "map --rule left --lambda 1.5:100:5:log --p 1:1.9:7 --no-plot";
  summary(map);
  summary(map + " --data npy");
  folder_.write("check.py", R"(
import json, numpy as np
rows = np.genfromtxt("o/map.csv", delimiter=",", names=True, dtype=None, encoding="utf-8").reshape(5, 7)
load = lambda name: np.load(f"o/map-{name}.npy")
assert (load("axis-lambda") == rows["lambda"][:, 0]).all() and (load("axis-p") == rows["p"][0]).all()
for name in "equilibrium mu_re mu_im radius lyapunov rate rises".split():
    assert np.array_equal(load(name), rows[name], equal_nan=True), name
for name, names in json.load(open("o/map.json"))["codes"].items():
    assert (np.array(names)[load(name)] == rows[name]).all(), name
print((load("period") == np.maximum(rows["period"], 0)).all())
)");
  const Ran ran = shell(folder_, "/usr/bin/python3 check.py");
  EXPECT_EQ(ran.out, "True\n") << ran.err;
}

class Mpi : public LargeRun {
 protected:
  void SetUp() override {
#ifndef STEPDYN_HAS_MPI
    GTEST_SKIP() << "this build has no MPI";
#endif
  }
};

TEST_F(Mpi, RanksGiveOneProcesssBytesAndSpeakOnce) {
  for (const std::string command :
       {"map --rule right --lambda 5:99:60 --p 1.1:1.9:60",
        "map --rule mr --lambda 5:99:9 --n 4:400:9:log --steps 300 --against bb2 --starts 3",
        "map --system henon.ode --param a=1.07 --basins x=-2:2:60,y=-1:1:60",
        "search --budget 100 --n 20 --against bbq",
        "crosscheck --rule left --lambda 5:99:6 --p 1.1:1.9:6", "compare --n 30 --runs 5"}) {
    const std::string file = "/" + command.substr(0, command.find(' ')) + ".csv";
    ASSERT_EQ(run(command + " --no-plot --out one").status, 0);
    const Ran ran =
        shell(folder_, mpirun(3) + "stepdyn " + command + " --no-plot --out many --json");
    ASSERT_EQ(ran.status, 0) << ran.err;
    EXPECT_EQ(Json::parse(ran.out)["settings"]["ranks"], 3);
    EXPECT_TRUE(folder_.read("many" + file) == folder_.read("one" + file)) << command;
  }
}

TEST_F(Mpi, OnlyTheRootNeedsTheFiles) {
  const std::string command =
      "stepdyn map --system henon.ode --param a=0:1.4:70 --param b=0:0.3:70 --no-plot --out ";
  fs::create_directory(folder_ / "elsewhere");
  const Ran ran =
      shell(folder_, mpirun(1) + command + "many : -n 1 --wdir elsewhere " + command + "many");
  ASSERT_EQ(ran.status, 0) << ran.err;
  ASSERT_EQ(shell(folder_, command + "one").status, 0);
  EXPECT_TRUE(folder_.read("many/map.csv") == folder_.read("one/map.csv"));
  EXPECT_TRUE(fs::is_empty(folder_ / "elsewhere"));
}

TEST_F(Mpi, BadUsageIsSaidOnce) {
  for (const char* const arguments : {"map --rule lfet", "map --system missing.ode"}) {
    const Ran ran = shell(folder_, mpirun(3) + "stepdyn " + arguments);
    EXPECT_EQ(ran.status, 2);
    EXPECT_THAT(ran.err, HasSubstr("stepdyn: "));
    EXPECT_EQ(ran.err.find("stepdyn: "), ran.err.rfind("stepdyn: "));
  }
}

TEST_F(Mpi, RanksThatDifferAreRefusedByName) {
  const std::string map = "stepdyn map --rule left --p 1.1:1.9:9 --no-plot ";
  const std::string orbit = "stepdyn orbit --rule left --lambda 9 --no-plot ";
  for (const auto& [first, second, cause] : std::vector<std::array<std::string, 3>>{
           {map + "--lambda 5", map + "--lambda=6", "--lambda is '5' on rank 0, but '6' on rank 1"},
           {map, map + "--steps 50", "--steps is not given on rank 0, but '50' on rank 1"},
           {orbit + "--out a", orbit + "--out b", "--out is 'a' on rank 0"},
           {map, orbit, "the command is 'map' on rank 0, but 'orbit'"},
           {map, "env STEPDYN_ISA=none " + map, "rank 1 cannot join the run: STEPDYN_ISA"}}) {
    const Ran ran = shell(folder_, fmt::format("{}{} : -n 1 {}", mpirun(1), first, second));
    EXPECT_EQ(ran.status, 2) << second;
    EXPECT_THAT(ran.err, HasSubstr(cause));
    EXPECT_TRUE(!fs::exists(folder_ / "out") && !fs::exists(folder_ / "a"));
  }
}

TEST_F(Mpi, RanksMayHaveDifferentInstructionSets) {
  const std::string map =
      "stepdyn map --formula 'bb2^0.9*p*exp(sin(bb1)/9)' --lambda 5:99:40 --p 1.1:1.9:40 "
      "--transient 200 --steps 200 --no-plot --json ";
  ASSERT_EQ(shell(folder_, "STEPDYN_ISA=portable " + map + "--out one").status, 0);
  const Ran ran = shell(folder_, mpirun(1) + map + "--out many : -n 1 env STEPDYN_ISA=scalar " +
                                     map + "--threads 1 --out=many");
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(Json::parse(ran.out)["settings"]["isa"], detail::name(detail::active_isa()));
  EXPECT_TRUE(folder_.read("many/map.csv") == folder_.read("one/map.csv"));
}

TEST_F(Mpi, AfterARankDiesTheRunResumesWithAnotherNumber) {
  // The second rank leaves its process id for the test to kill.
  const std::string command =
      "stepdyn map --rule right --lambda 5:1e4:150:log --p 1.05:1.95:150 --steps 20000 --no-plot "
      "--out o --threads 1";
  const auto process =
      start(mpirun(1) + command + " : -n 1 sh -c 'echo $$ > helper; exec " + command + "'");
  ::kill(std::stoi(folder_.read("helper")), SIGKILL);
  const Ran ended = process->wait();
  EXPECT_NE(ended.status, 0);
  EXPECT_THAT(ended.err + ended.out, HasSubstr("Killed"));
  const Ran resumed = shell(folder_, mpirun(3) + command + " --resume --json");
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_GT(Json::parse(resumed.out)["tiles_reused"], 0);
  EXPECT_TRUE(folder_.read("o/map.csv") == unbroken());
}

}  // namespace
}  // namespace stepdyn::test
