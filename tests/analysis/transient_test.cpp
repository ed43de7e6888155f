// A sweep takes the transient of a system with a cheaper step than the measured one.

#include <stepdyn/sweep.hpp>

#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

TEST(Transient, AlignsTheTangentVectorAlthoughTheExponentsAreClose) {
  // Unless it is normalised, the vector underflows long before it is aligned.
  const Map map = typed_map("x(t+1)=a*x\ny(t+1)=0.99*a*y\npar a=0.5\ninit x=1,y=1\n");
  EXPECT_NEAR(sweep(map, {{"a", 0.5, 0.5, 1}})[0].lyapunov, std::log(0.5), 1e-10);
  EXPECT_NEAR(orbit(map, {{2000, 2000}}).lyapunov.at(0), std::log(0.5), 1e-10);
}

TEST(Transient, ReplacesATangentVectorThatVanishes) {
  // The Jacobian's product is 0 once c has stopped. From then on the map is x ↦ ax.
  const Map map =
      typed_map("c(t+1)=min(c+1,200)\nx(t+1)=if(c<100)then(0)else(a*x)\npar a=0.5\ninit x=1\n");
  EXPECT_NEAR(sweep(map, {{"a", 0.5, 0.5, 1}})[0].lyapunov, std::log(0.5), 1e-12);
}

TEST(Transient, NoticesAnEscapeOfOneStepInEitherDirection) {
  const Map map = typed_map("c(t+1)=min(c+1,10)\nx(t+1)=if(c==5)then(a)else(0)\npar a=0\n");
  const std::vector<Cell> cells = sweep(map, {{"a", -1e13, 1e13, 3}});
  EXPECT_EQ(cells[0].behaviour, Behaviour::unbounded);
  EXPECT_EQ(cells[1].behaviour, Behaviour::equilibrium);
  EXPECT_EQ(cells[2].behaviour, Behaviour::unbounded);
}

}  // namespace
}  // namespace stepdyn::test
