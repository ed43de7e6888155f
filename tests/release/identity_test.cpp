// The settings in a checkpoint's header are a stored format. If these bytes change, the checkpoints
// of earlier releases no longer resume.

#include <stepdyn/stepdyn.hpp>

#include "support/checks.hpp"
#include "support/files.hpp"

namespace stepdyn::test {
namespace {

/// The lines of settings, up to the first that starts with `last`.
std::string settings_in(const std::string& checkpoint, const std::string& last) {
  const std::size_t first = checkpoint.find('\n') + 1;
  return checkpoint.substr(first, checkpoint.find("\n" + last) + 1 - first);
}

/// Stops a command as soon as it has a checkpoint, and returns the settings in that.
std::string stored_settings(tasks::Request request) {
  const Scratch folder;
  request.options.emplace("out", folder / "o");
  request.files["flip.ode"] = "par A=1\nx(t+1)=a-x\n";
  const auto stop = [] { throw std::logic_error("stopped"); };
  EXPECT_THROW(tasks::run(request, {.on_checkpoint = stop}), std::logic_error);
  return settings_in(folder.read("o/." + request.command + ".work/checkpoint"),
                     request.command == "map" ? "tile=" : "the checksum");
}

TEST(CheckpointIdentity, OfAMapIsThatOfOnePointOne) {
  EXPECT_EQ(stored_settings({"map",
                             {{"formula", "c*bb1/p"},
                              {"param", "c=1"},
                              {"p", "1:2:3"},
                              {"n", "3:5"},
                              {"lambda", "1e3"},
                              {"problem", "P1"},
                              {"against", "left:p=1.5"}}}),
            "formula=c*bb1/p\nparam c=1.0\nstarts=16\ntol=1e-09\nmax-iter=20000\n"
            "against=left:p=1.5\nseed=1\nlambda=1000.0\nn=3:5:3\np=1:2:3\nstart=[]\nproblem=p1\n"
            "first-step=null\ntransient=2000\nsteps=20000\ndata=csv\nbasins=\nthe first axis=n\n");
  EXPECT_EQ(stored_settings({"map",
                             {{"rule", "left"},
                              {"p", "adaptive"},
                              {"eigenvalues", "1,u,100"},
                              {"param", "u=2:50:4:log"},
                              {"first-step", "0.1"},
                              {"data", "npy"}}}),
            "rule=left\np=adaptive\nparam u=2:50:4:log\nstart=[]\neigenvalues=[1.0,\"u\",100.0]\n"
            "first-step=0.1\ntransient=2000\nsteps=20000\ndata=npy\nbasins=\nthe first axis=u\n");
  EXPECT_EQ(stored_settings({"map", {{"system", "flip.ode"}, {"basins", "X=0:1:4"}}}),
            "system=flip\nsystem checksum=801ebec1\nparam a=1.0\nstart=[0.0]\n"
            "box={\"x\":[-10.0,10.0]}\nbasins=X=0:1:4\ntransient=2000\nsteps=2000\ndata=csv\n"
            "the first axis=x\n");
}

TEST(CheckpointIdentity, OfASearchIsThatOfOnePointOne) {
  EXPECT_EQ(stored_settings({"search",
                             {{"rule", "abb"},
                              {"param", "tau=0.1:1:log"},
                              {"problem", "p1"},
                              {"n", "1e1"},
                              {"tol", "1e-2"},
                              {"iteration", "direct"},
                              {"against", "bb1"}}}),
            "rule=abb\nparam tau=0.1:1:log\nlambda=null\neigenvalues=null\nproblem=p1\nn=1e1\n"
            "kappa=1e4\nmatrix=[]\nx0=the paper's\nxstar=the paper's\nrhs=null\ntol=[0.01]\n"
            "max-iter=20000\nfirst-step=exact\ndigits=0\niteration=direct\nrotate=false\n"
            "budget=null\nagainst=bb1\ntest-matrix=[]\nseed=1\n");
}

TEST(CheckpointIdentity, OfAResumableSweepIsThatOfOnePointOne) {
  const Scratch folder;
  const Rule rule = Rule::formula("bb1/tau", {"tau"}).with("tau", 1.5);
  const Map map = Map(rule, {.eigenvalues = {"lambda", 1.0}})
                      .with_costs({.starts = 2, .against = Rule::named("left").adaptive()});
  resumable_sweep(map, {{"lambda", 2, 4, 2, true}}, {0, 10}, folder / "tiles",
                  [](std::size_t, const std::vector<Cell>&) {});
  const std::string stored = folder.read("tiles");
  EXPECT_EQ(settings_in(stored, "its equations"),
            "the map=1/step = α = bb1/tau, diag(λ, 1), τ = 1.5\n");
  EXPECT_THAT(stored, HasSubstr("\nthe axes=lambda 2:4:2:log\n"));
  EXPECT_THAT(stored,
              HasSubstr("\nthe costs=2 starts, seed 1, to 1e-09 within 20000 steps, against "
                        "left, p = 1 + sin θ "));
}

}  // namespace
}  // namespace stepdyn::test
