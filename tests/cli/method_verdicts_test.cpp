// What the commands on dynamics conclude of a method's orbit, where a quick verdict would mislead.

#include <stepdyn/solver.hpp>

#include "cli/program.hpp"
#include "spaces/method/curvature.hpp"

namespace stepdyn::test {
namespace {

TEST_F(Cli, PassingThroughAMinimumOrLandingOnARepellerIsNoConvergence) {
  // x goes 1, 0, −1.5, and the multipliers have the modulus √1.5.
  EXPECT_EQ(summary("orbit --rule heavy-ball --objective 'x^2/2' --start 1 --param eta=1 --param "
                    "beta=1.5 --no-plot")["behaviour"],
            "unbounded");
  const Json landed = summary(
      "orbit --step-length 5 --objective '(x^2-1)^2/4' --start 0.7 --max-step 0.1 --no-plot");
  EXPECT_EQ(landed["behaviour"], "equilibrium");
  EXPECT_EQ(landed["on_repeller"], true);
  EXPECT_NEAR(landed["lyapunov"][0].get<double>(), std::log(9), 1e-6);
}

TEST_F(Cli, ASweepStartsGenericallyAndWarnsOfAStationaryStart) {
  const std::string sweep =
      "bifurcation --step-length eta --objective '(x^2-1)^2/4' --param eta=0.9:1.1:2 --no-plot";
  const Json generic = summary(sweep);
  EXPECT_EQ(generic["intervals"][1]["period"], 2);
  EXPECT_THAT(generic.dump(), testing::Not(HasSubstr("stationary")));
  EXPECT_THAT(summary(sweep + " --start 1").dump(), HasSubstr("stationary"));
}

TEST_F(Cli, TheFirstStepOnAQuadraticIsExact) {
  // g = (8, 0.8), so gᵀg/gᵀAg = 101/1001.
  for (const std::string method : {"--line-search armijo", "--max-step 100"}) {
    const Json json = summary(
        "orbit --rule bb1 --lambda 10 --start 0.8,0.8 --transient 0 --steps 1 --no-plot " + method);
    EXPECT_NEAR(json["x"][1].get<double>(), 0.8 * 900 / 1001, 1e-14);
  }
}

TEST_F(Cli, APointFromWhichFKeepsFallingIsNoMinimum) {
  const std::string orbit = "orbit --rule bb1 --no-plot --objective ";
  for (const char* const f : {"'cosh(x)' --start 40", "'x^5' --start 2", "'exp(-x)' --start 1",
                              "'x^3+y^2' --start 2,1 --tol 1e-5", "'(x^2-0.25)^2' --start 0"})
    EXPECT_EQ(summary(orbit + f)["behaviour"], "no-minimum") << f;
  EXPECT_EQ(summary(orbit + "'x^6' --start 2")["behaviour"], "converges");
  EXPECT_THAT(summary(orbit + "'cosh(x)' --start 40").dump(), HasSubstr("--stop infinity"));
}

TEST(NoMinimum, IsNeverSaidAtTheMinimumOfAStandardFunction) {
  for (const std::string& name : Objective::names()) {
    const Objective f = Objective::named(name);
    const double least = f.minimum().value_or(
        *solve(f, Rule::named("lbfgs"), {.tolerance = 1e-13, .max_iterations = 2000}).f);
    double start = 0;
    for (const double value : f.start()) start = std::max(start, std::abs(value));
    for (const char* const rule : {"lbfgs", "bb1"}) {
      const Solution found = solve(f, Rule::named(rule), {.max_iterations = 2000});
      if (found.status != Status::converged || *found.f > least + 1e-6) continue;
      EXPECT_FALSE(detail::is_no_minimum(f, found.x, start)) << name << " " << rule;
    }
  }
}

TEST_F(Cli, ChaosAndRunningOffAreNotSlowDescent) {
  EXPECT_NE(summary("orbit --rule polyak --objective '(x^2-1)^2/4+y^2+0.1*x' --param fmin=-0.1024 "
                    "--start -0.8,0.5333333333333333 --steps 2000 --no-plot")["behaviour"],
            "slow");
  EXPECT_EQ(summary("orbit --step-length 0.1 --objective x --no-plot")["behaviour"], "unbounded");
  EXPECT_THAT(summary("orbit --step-length 2.00001 --objective 'x^2/2' --no-plot").dump(),
              HasSubstr("still rising"));
}

TEST_F(Cli, AMethodsDiagramDrawsItsStepLengths) {
  summary("bifurcation --rule polyak --lambda 2:12:5");
  EXPECT_THAT(shell(folder_, "grep -l 'last step lengths' o/*").out, HasSubstr("bifurcation"));
}

TEST_F(Cli, MessagesOnAMethodNameTheCause) {
  EXPECT_THAT(run("boundary --step-length eta --objective 'x^4' --line-search armijo").err,
              HasSubstr("has a line search"));
  EXPECT_THAT(run("orbit --rule heavy-ball --objective 'x^4'").err,
              HasSubstr("--param eta=V --param beta=V"));
  EXPECT_THAT(run("map --rule bb1 --objective 'x^4' --max-step 0.1:2:20").err,
              HasSubstr("--param max_step="));
  EXPECT_THAT(run("orbit --step-length 1 --objective 'x^2/2' --no-plot").out,
              HasSubstr("after 1 step and"));
}

}  // namespace
}  // namespace stepdyn::test
