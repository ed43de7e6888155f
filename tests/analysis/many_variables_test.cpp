// A method's orbit is judged on all of x, although its columns show only the first variables.

#include <gtest/gtest.h>

#include <stepdyn/orbit.hpp>

namespace stepdyn::test {
namespace {

/// Steps of length 1 on twelve independent double wells, so that x₁ and x₁₂ follow the map of one
/// well with the step lengths `first` and `last`. The others converge.
Orbit orbit_on_twelve_wells(double first, double last) {
  const Objective wells =
      Objective::callable("wells", std::vector(12, 0.7), [=](auto x, auto gradient) {
        double f = 0;
        for (std::size_t i = 0; i < x.size(); ++i) {
          const double eta = i == 0 ? first : i + 1 == x.size() ? last : 0.5;
          f += eta * (x[i] * x[i] - 1) * (x[i] * x[i] - 1) / 4;
          gradient[i] = eta * x[i] * (x[i] * x[i] - 1);
        }
        return f;
      });
  return orbit(Map(Rule::formula("1"), wells));
}

// One well has period 2 from η = 1, period 4 from √5 − 1 ≈ 1.236, and is chaotic at 1.8.
TEST(ManyVariables, ACycleOfTheLastVariableIsFound) {
  EXPECT_EQ(orbit_on_twelve_wells(0.5, 0.9).behaviour, Behaviour::converges);
  const Orbit cycle = orbit_on_twelve_wells(0.5, 1.1);
  EXPECT_EQ(cycle.behaviour, Behaviour::periodic);
  EXPECT_EQ(cycle.period, 2U);
  EXPECT_EQ(orbit_on_twelve_wells(1.1, 1.26).period, 4U);
}

TEST(ManyVariables, ACycleOfTheFirstVariableAloneIsNoCycle) {
  EXPECT_EQ(orbit_on_twelve_wells(1.1, 1.8).behaviour, Behaviour::wanders);
}

}  // namespace
}  // namespace stepdyn::test
