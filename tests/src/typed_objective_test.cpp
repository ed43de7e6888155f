// The language of objectives, and their automatic derivatives.

#include <cmath>
#include <random>

#include "expr/evaluator.hpp"
#include "fuzz/objective.hpp"
#include "objectives/sum_function.hpp"
#include "objectives/title.hpp"
#include "support/checks.hpp"
#include "support/typed_objectives.hpp"

namespace stepdyn::test {
namespace {

/// Irregular entries between −1 and 1.
std::vector<double> irregular_point(std::size_t n) {
  std::vector<double> x(n);
  for (std::size_t i = 0; i < n; ++i) x[i] = std::sin(static_cast<double>(i * i + 1));
  return x;
}

std::string objective_refusal(const std::string& text, std::optional<std::size_t> n = {}) {
  return refusal([&] { Objective::formula(text, n); });
}

/// x(i) is the entry i of x, counted from 1.
using EntryOf = std::function<double(int)>;

double plain_sum(int first, int last, const EntryOf& term) {
  double total = 0;
  for (int i = first; i <= last; ++i) total += term(i);
  return total;
}

/// Compares f with `plain`, and its gradient with differences, on both sides of every size at which
/// the code for a sum changes.
void expect_function(const std::string& text,
                     const std::function<double(const EntryOf& x, int n)>& plain,
                     const std::vector<int>& sizes = {4, 8, 9, 12, 64, 65, 66, 130, 200}) {
  for (const int n : sizes) {
    const Objective objective = Objective::formula(text, n);
    const std::vector<double> x = irregular_point(objective.size());
    const double expected = plain([&](int i) { return x.at(static_cast<std::size_t>(i - 1)); }, n);
    EXPECT_NEAR(evaluate_at(objective, x).f, expected, 1e-12 * (1 + std::abs(expected)))
        << text << ", n = " << n;
    EXPECT_LT(difference_error(objective, x), 1e-6) << text << ", n = " << n;
  }
}

TEST(TypedObjective, TheLastLetterGivesTheSize) {
  EXPECT_EQ(Objective::formula("x^2").size(), 1U);
  EXPECT_EQ(Objective::formula("y^2", 2).size(), 2U);
  EXPECT_EQ(Objective::formula("z = x + y; z^2").size(), 2U);
  const Objective objective = Objective::formula("x*z^2");
  EXPECT_EQ(objective.variable_name(2), "z");
  EXPECT_TRUE(objective.code().lacks_start);
  const Evaluation found = evaluate_at(objective, {2, 7, 3});
  EXPECT_EQ(found.f, 18);
  EXPECT_THAT(found.gradient, ElementsAre(9, 0, 12));
  EXPECT_EQ(objective_refusal("x*y", 3), "n is 3, but the objective has 2 variables");
}

TEST(TypedObjective, WithoutNTheLargestIndexGivesTheSize) {
  EXPECT_EQ(Objective::formula("x[1]*x[3]").size(), 3U);
  EXPECT_EQ(Objective::formula("x[1]*x[3]").variable_name(2), "x3");
  EXPECT_EQ(Objective::formula("sum(i=1..20, x[2*i]^2)").size(), 40U);
  EXPECT_EQ(Objective::formula("x[21] = 0; sum(i=1..20, x[i]*x[i+1])").size(), 20U);
  EXPECT_EQ(Objective::formula("n = 12; sum(i=1..n, x[i]^2)").size(), 12U);
  EXPECT_THAT(Objective::formula("x[1]*x[2]; start = i/n").start(), ElementsAre(0.5, 1));
  EXPECT_EQ(Objective::formula("x[n]^2").size(), Objective::kDefaultSize);
  EXPECT_THAT(objective_refusal("x[1]*x[2]", 5), HasSubstr("has 2 variables"));
  EXPECT_THAT(objective_refusal("n = 12; x[n]", 5), HasSubstr("has 12 variables"));
}

TEST(TypedObjective, AFileHasANameParametersAStartAndAMinimum) {
  const Objective objective = Objective::formula(R"(
      objective Shifted bowl   # with a comment
      param a = 1/2
      f(x, y) = (x - a)² + b*y^2
                + 2*a
      start = -1.2, pi
      minimum = 2*a)");
  EXPECT_EQ(objective.name(), "Shifted bowl");
  EXPECT_THAT(objective.start(), ElementsAre(-1.2, M_PI));
  EXPECT_FALSE(objective.code().lacks_start);
  EXPECT_EQ(refusal([&] {
              evaluate_at(objective, {0, 0});
            }),
            "the parameter b has no value; give it one with --param b=V");
  EXPECT_EQ(objective.with("b", 3).minimum(), 1);
  const Objective set = objective.with("b", 3).with("a", 2);
  EXPECT_EQ(set.minimum(), 4);
  EXPECT_EQ(evaluate_at(set, {1, 2}).f, 17);
  EXPECT_THAT(evaluate_at(set, {1, 2}).gradient, ElementsAre(-2, 12));
  EXPECT_EQ(Objective::formula("a = 2 # two\nx^a\n").name(), "a = 2; x^a");
}

TEST(TypedObjective, TheValuesOfTheStartRepeat) {
  EXPECT_THAT(Objective::formula("x[n]; start[i] = i, -n", 5).start(),
              ElementsAre(1, -5, 3, -5, 5));
}

TEST(TypedObjective, AnArgumentDoesNotHideAParameterFromOtherDefinitions) {
  const Objective objective = Objective::formula("c = a^2; r(a) = a + c; r(x)").with("a", 3);
  EXPECT_EQ(evaluate_at(objective, {1}).f, 10);
}

TEST(TypedObjective, IndicesAreAffine) {
  expect_function("m = floor(n/3); sum(i=1..m, i*x[3*i-1]*x[n+1-i]^2 + x[i+m]*x[n])",
                  [](const EntryOf& x, int n) {
                    return plain_sum(1, n / 3, [&](int i) {
                      return i * x(3 * i - 1) * std::pow(x(n + 1 - i), 2) + x(i + n / 3) * x(n);
                    });
                  });
  expect_function("sum(i=1..n step 2, i*x[i]*x[(i+1)/2])", [](const EntryOf& x, int n) {
    return plain_sum(1, n, [&](int i) { return i % 2 == 1 ? i * x(i) * x((i + 1) / 2) : 0; });
  });
}

TEST(TypedObjective, BlocksMayOverlapAndHaveGaps) {
  expect_function(
      "sum(i=1..n-5 step 2, x[i+3]*x[i]^2 + x[i+1]^3*x[i+2]*x[i+5]) + "
      "sum(i=1..n/4, x[4*i]*x[4*i-3]^2 + x[4*i-1]^3*x[4*i-2]) + sum(i=1..n/4, x[4*i]*x[4*i-1]^2)",
      [](const EntryOf& x, int n) {
        const auto pairs = [&](int i) {
          return i % 2 * (x(i + 3) * x(i) * x(i) + std::pow(x(i + 1), 3) * x(i + 2) * x(i + 5));
        };
        const auto fours = [&](int i) {
          return x(4 * i) * (std::pow(x(4 * i - 3), 2) + std::pow(x(4 * i - 1), 2)) +
                 std::pow(x(4 * i - 1), 3) * x(4 * i - 2);
        };
        return plain_sum(1, n - 5, pairs) + plain_sum(1, n / 4, fours);
      },
      {40, 256, 272});
}

TEST(TypedObjective, BoundaryValuesMayBeConstantOrPeriodic) {
  const auto with_ends = [](bool periodic) {
    return [=](const EntryOf& x, int n) {
      return plain_sum(1, n, [&](int i) {
        const double before = i > 1 ? x(i - 1) : periodic ? x(n) : 2;
        return i * before * x(i) * (i < n ? x(i + 1) : periodic ? x(1) : -3);
      });
    };
  };
  expect_function("x[0] = 2; x[n+1] = -3; sum(i=1..n, i*x[i-1]*x[i]*x[i+1])", with_ends(false));
  expect_function("sum(i=1..n, i*if(i > 1, x[i-1], 2)*x[i]*if(i < n, x[i+1], -3))",
                  with_ends(false));
  expect_function("x[0] = x[n]; x[n+1] = x[1]; sum(i=1..n, i*x[i-1]*x[i]*x[i+1])", with_ends(true));
}

TEST(TypedObjective, SumsUseOtherSums) {
  expect_function(
      "mean = sum(i=1..n, x[i])/n; v = sum(i=1..n, (x[i] - mean)^2); "
      "sum(i=1..n, sin(x[i]*v/n + sum(j=1..n, x[j]^3)/n)) + v*x[1]",
      [](const EntryOf& x, int n) {
        const double mean = plain_sum(1, n, x) / n;
        const double v = plain_sum(1, n, [&](int i) { return std::pow(x(i) - mean, 2); });
        const double cubes = plain_sum(1, n, [&](int i) { return std::pow(x(i), 3); });
        return plain_sum(1, n, [&](int i) { return std::sin((x(i) * v + cubes) / n); }) + v * x(1);
      });
}

TEST(TypedObjective, OneOfTwoNestedSumsMustBeShort) {
  expect_function("sum(i=1..n-3, sum(j=0..3, (j + 1)*x[i+j])^2)", [](const EntryOf& x, int n) {
    return plain_sum(1, n - 3, [&](int i) {
      return std::pow(plain_sum(0, 3, [&](int j) { return (j + 1) * x(i + j); }), 2);
    });
  });
  const std::string triangle = "sum(i=1..n, sum(j=1..i, x[j]/(i + j))^2)";
  expect_function(triangle,
                  [](const EntryOf& x, int n) {
                    return plain_sum(1, n, [&](int i) {
                      return std::pow(plain_sum(1, i, [&](int j) { return x(j) / (i + j); }), 2);
                    });
                  },
                  {3, 20, 64});
  EXPECT_THAT(objective_refusal(triangle, 65), HasSubstr("at most 64 terms"));
  EXPECT_THAT(objective_refusal("r(a) = sum(j=1..n, a*x[j]); sum(i=1..n, r(x[i]))"),
              HasSubstr("uses the index of one around it"));
}

TEST(TypedObjective, EveryFunctionHasItsDerivative) {
  for (const std::string term :
       {"abs(u)*v", "sqrt(2 + u)/(2 + v)", "exp(u)*log(2 + v)", "sin(u)*cos(v)*tan(u)",
        "asin(u/2)*acos(v/2)*atan(u)", "sinh(u)*cosh(v)*tanh(u)", "erf(u)*erfc(v)",
        "(2 + u)^v + (2 + v)^-1.3", "atan2(u, 2 + v)", "min(u, v)*max(u, -v)", "-u*floor(3*v)",
        "u - u*v - 3*(v - u) + 2*u", "if(u < v & v > 0, u^2, -v)"}) {
    for (const std::size_t n : {3U, 80U}) {
      const Objective f =
          Objective::formula("u = x[i]; v = x[i+1]; sum(i=1..n-1, " + term + ")", n);
      EXPECT_LT(difference_error(f, irregular_point(n)), 1e-7) << term << ", n = " << n;
    }
  }
}

TEST(TypedObjective, ABranchThatIsNotTakenLeavesNoNanInTheGradient) {
  for (const char* text :
       {"sum(i=1..n, if(x[i] > 0, sqrt(x[i]), x[i]^2))",
        "sum(i=1..n, if(x[i] > 0, x[i]*log(x[i]), 0) + if(x[i] > 1, log(x[i])^2, x[i]^2))",
        "sum(i=1..n, max(sqrt(x[i]), x[i]^2))",
        "sum(i=1..n, x[i]^2) + if(x[1] > 0, sum(i=1..n, sqrt(x[i]))^2, 0)",
        "L = sum(i=1..n, log(x[i])^2); sum(i=1..n, if(x[i] > 0, sqrt(L), x[i]^2))",
        "param on = 0; sum(i=1..n, x[i]^2) + if(on, sum(i=1..n, sqrt(x[i])), 0)",
        "sum(i=1..n, x[i]^2 + abs(x[i] + 3)^1.5)"}) {
    for (const std::size_t n : {2U, 70U}) {
      const Evaluation found = evaluate_at(Objective::formula(text, n), std::vector(n, -3.0));
      EXPECT_EQ(found.f, 9.0 * static_cast<double>(n)) << text;
      EXPECT_THAT(found.gradient, testing::Each(-6)) << text;
    }
  }
  EXPECT_TRUE(std::isnan(evaluate_at(Objective::formula("sqrt(x)"), {-1}).gradient[0]));
}

TEST(TypedObjective, AParameterMayWeightASum) {
  const Objective objective = Objective::formula("a^2*sum(i=1..n, b*x[i]^2)", 70).with("b", 5);
  const Evaluation found = evaluate_at(objective.with("a", 3), std::vector(70, 2.0));
  EXPECT_EQ(found.f, 9 * 70 * 5 * 4);
  EXPECT_THAT(found.gradient, testing::Each(9 * 5 * 4));
}

TEST(TypedObjective, EveryInstructionSetAndTheValueAloneGiveTheSameBits) {
  for (const ObjectiveEntry& entry : objective_catalogue()) {
    const detail::ObjectiveFormula parsed = detail::parse_objective(entry.formula, 300);
    const detail::SumFunctionCode code(parsed.f);
    const std::vector<double> x = irregular_point(parsed.size);
    std::optional<Evaluation> scalar;
    for (const detail::Isa isa : detail::available_isas()) {
      const auto evaluator = code.evaluator({}, detail::kernels(isa));
      Evaluation found{0, x};
      // The second evaluation must not see what the first left behind.
      evaluator->evaluate(parsed.start, found.gradient);
      found.f = evaluator->evaluate(x, found.gradient);
      EXPECT_EQ(evaluator->value_alone(x), found.f) << entry.name;
      if (!scalar) scalar = found;
      EXPECT_EQ(found.f, scalar->f) << entry.name;
      EXPECT_EQ(found.gradient, scalar->gradient) << entry.name;
    }
  }
}

TEST(TypedObjective, TermsCompiledAtRunTimeGiveTheSameBits) {
  const Objective objective = Objective::formula(
      "S = sum(i=1..n, i*x[i]^2); sum(i=1..n-1 step 2, (x[i+1] - sin(x[i])*S*x[1])^2)", 300);
  const std::vector<double> x = irregular_point(300);
  const Evaluation interpreted = [&] {
    const detail::ExpectedRepeats long_run(1'000'000'000);
    return evaluate_at(objective, x);
  }();
  const Evaluation compiled = evaluate_at(objective, x);
  EXPECT_EQ(compiled.f, interpreted.f);
  EXPECT_EQ(compiled.gradient, interpreted.gradient);
}

TEST(TypedObjective, ASumNeedNotReadX) {
  const Evaluation found = evaluate_at(Objective::formula("sum(k=1..100, k)*x^2"), {3});
  EXPECT_EQ(found.f, 5050 * 9);
  EXPECT_THAT(found.gradient, ElementsAre(5050 * 6));
}

TEST(TypedObjective, TheCodeDoesNotGrowWithN) {
  const std::string text = "x[n+1] = 0; S = sum(i=1..n, x[i]); sum(i=1..n, (x[i+1] - S)^2)";
  const auto slots = [&](std::size_t n) {
    const detail::SumFunction f = detail::parse_objective(text, n).f;
    return f.result.slots() + f.sums.at(0).term.slots() + f.sums.at(1).term.slots();
  };
  EXPECT_EQ(slots(100), slots(Objective::kMaxSize));
  const std::size_t n = 1'000'000;
  const Evaluation found = evaluate_at(Objective::named("chainros", n), std::vector(n, 0.0));
  EXPECT_EQ(found.f, 999'999);
  EXPECT_EQ(std::ranges::count(found.gradient, -2), 999'999);
}

TEST(TypedObjective, ASmallFunctionIsAProgramOfItsVariablesAndParameters) {
  const auto value = [](const Objective& objective, const std::vector<double>& inputs) {
    const std::optional<detail::Program> program = objective.code().program();
    return program && program->inputs() == inputs.size() ? detail::evaluate(*program, inputs)[0]
                                                         : NAN;
  };
  EXPECT_EQ(value(Objective::formula("a*y + b"), {0, 2, 3, 4}), 10);
  EXPECT_EQ(value(Objective::formula("sum(k=1..100, a*k*x)^2"), {2, 0.5}), 5050 * 5050);
  EXPECT_EQ(value(Objective::named("chainros", 8), std::vector(8, 0.0)), 7);
  EXPECT_FALSE(Objective::named("chainros", 9).code().program());
}

TEST(TypedObjective, TheIdentityTellsFunctionsOfOneNameApart) {
  const auto identity = [](const std::string& term, std::size_t n) {
    return Objective::formula("objective f; sum(i=2..n-1, " + term + ")", n).code().identity();
  };
  EXPECT_EQ(identity("x[i]^2", 50), identity("x[i] ^ 2", 50));
  EXPECT_NE(identity("x[i]^2", 50), identity("x[i]^2", 51));
  EXPECT_NE(identity("x[i]^2", 50), identity("x[i]^4", 50));
  EXPECT_NE(identity("x[i]^2", 50), identity("x[i+1]^2", 50));
}

TEST(TypedObjective, AnIndexOutsideXIsNamed) {
  for (const std::size_t n : {5U, 1000U}) {
    EXPECT_THAT(objective_refusal("sum(i=1..n, x[i+1]*x[i])", n),
                HasSubstr(fmt::format("column 13: x[i + 1] at i = {0} is x[{1}], which is outside "
                                      "x[1] to x[{0}]",
                                      n, n + 1)));
    EXPECT_THAT(objective_refusal("a = x[n-i]; sum(i=1..n, a)", n),
                HasSubstr(fmt::format("x[n - i] at i = {} is x[0]", n)));
  }
  EXPECT_THAT(objective_refusal("sum(i=1..n, x[2*i])"), HasSubstr("at i = 51 is x[102]"));
  EXPECT_THAT(objective_refusal("x[0] = 0; sum(i=1..n, x[i-2])"), HasSubstr("at i = 1 is x[-1]"));
  EXPECT_THAT(objective_refusal("x[0]^2 + x[1]^2"), HasSubstr("indices start at 1"));
  EXPECT_THAT(objective_refusal("sum(i=0..n-1, x[i]^2)"),
              HasSubstr("column 15: indices start at 1: x[i] at i = 0"));
}

TEST(TypedObjective, ANameWithoutAValueGetsAHint) {
  for (const auto& [text, hint] : std::vector<std::pair<std::string, std::string>>{
           {"a*x^2 + y^2", "--param a=V"},
           {"e^x - x", "write exp(x)"},
           {"xy + x^2 + y^2", "write x*y"},
           {"ax + x^2", "write a*x"},
           {"x^2 + x2^2", "x[1], x[2] and so on"},
           {"x[1]^2 + y^2", "the variables are x[1], x[2] and so on"},
           {"x^2 + y^2 + z^2 + w^2", "write x[1], x[2] and so on"}}) {
    const Objective objective = Objective::formula(text);
    EXPECT_THAT(refusal([&] { detail::evaluator_of(objective); }), testing::EndsWith(hint));
  }
}

TEST(TypedObjective, ATitleHasOnlyTheStatementsThatDefineF) {
  EXPECT_EQ(detail::short_name_of(Objective::formula("minimum = 5; x^2+y^4; start = 2")),
            "x^2+y^4");
  EXPECT_EQ(detail::title_of_objective(Objective::formula("param a = 2; b = a^2; b*x^2")),
            "b = a^2; b*x^2, a = 2");
  // A comparison tells its problems apart by their titles.
  EXPECT_EQ(detail::title_of_objective(Objective::formula("x^2; start = 2")), "x^2; start = 2");
}

TEST(TypedObjective, MistakesGetAMessageThatNamesTheCause) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "expected a number"},
           {"a + 1", "f has no variable"},
           {"x1^2 + x2^2", "x[1], x[2]"},
           {"param a = 1\n-a*x", "no expression for f"},
           {"x^2\ny^2", "line 2, column 1: an earlier expression gives f"},
           {"f(u,v) = (u-1)^2+(v-5)^2", "must be x, y, z in that order"},
           {"f(y,x) = x^2+y^4", "must be x, y, z in that order"},
           {"sum(i=1..N, x[i]^2)", "the number of variables is n"},
           {"x[i]^2", "i has a value only inside a sum"},
           {"x + x[2]", "x needs an index"},
           {"sum(x^2)", "a sum starts with its range"},
           {"sum(i=1:n, x[i])", "a range is written as"},
           {"sum(i=1..n, x(i))", "written x[i]"},
           {"sum(i=1..n, x[i*i])", "must have the form a*i + b"},
           {"sum(i=1..n, x[i+m])", "no parameter or variable"},
           {"sum(i=1..n, x[i/2])", "whole number, not 0.5"},
           {"sum(i=1..n/3, x[i])", "whole number, not 33.3"},
           {"sum(i=1..m, x[i])", "cannot depend on a parameter"},
           {"sum(i=1..n step 0, x[i])", "at least 1"},
           {"sum(i=2..1, x[i])", "reads no entry of x"},
           {"sum(i=1..n, y[i]*x[i])", "y[i] = ..."},
           {"sum(n=1..3, x[n])", "cannot be the index"},
           {"norm(x)", "an objective has no vectors"},
           {"x'*x", "an objective has no vectors"},
           {"a = b; b = a; a*x", "defined in terms of itself"},
           {"a = 1; a = 2; a*x", "defined already"},
           {"sin(t) = t; sin(x)", "built in"},
           {"r(a, b) = a*b; r(x)", "takes 2 arguments"},
           {"x = 1; x^2", "start = ..."},
           {"x[1] = 0; x[1]*x[n]", "is a variable"},
           {"x^2; x0 = 1", "start = ..."},
           {"x^2; start 1", "write the start as"},
           {"x*y; start = 1, 2, 3", "the start has 3 values, but f has 2 variables"},
           {"a*x; start = a", "no parameter"},
           {"x[n]; start = 1/(i - 3)", "not finite at i = 3"},
           {"x^2; minimum = x", "cannot depend on the variables"},
           {"x^2; minimum = c", "unknown name 'c'"},
           {"param a = x; a*x", "default must be a number"},
           {"param n = 3; x[n]", "cannot be a parameter"},
           {"block = 0; x[n]", "block must be from 1"},
           {"x; objective " + std::string(81, 'a'), "1 to 80 characters"},
           {"objective a; objective b; x", "has a name already"}}) {
    EXPECT_THAT(objective_refusal(text), HasSubstr(cause)) << text;
  }
  EXPECT_THAT(objective_refusal("x[n]", 0), HasSubstr("n must be from 1 to 10000000"));
  EXPECT_THAT(objective_refusal("block = 4; x[n]", 3), HasSubstr("at least 4"));
}

TEST(TypedObjective, TextPastALimitIsRefused) {
  std::string doubling = "r0(a) = a";
  for (int k = 1; k < 40; ++k) doubling += fmt::format("; r{0}(a) = r{1}(r{1}(a))", k, k - 1);
  for (const std::string& text :
       {doubling + "; r39(x)", std::string(200, '(') + "x", "x" + std::string(5000, '1'),
        std::string("sum(k=1..1e8, k*x)"), std::string("x[1e300]"),
        std::string("sum(i=1..60, sum(j=1..60, sum(k=1..60, x[k]*x[j]*x[i])))")}) {
    EXPECT_THAT(objective_refusal(text), HasSubstr("past the limit")) << text.substr(0, 60);
  }
  EXPECT_THAT(objective_refusal("sum(i=1..n, if(i > 90, x[i-90], 0))"),
              HasSubstr("more than 64 terms"));
}

TEST(TypedObjective, RulesDoNotGainItsSyntax) {
  EXPECT_THAT(refusal([] { Rule::formula("bb1[1]"); }), HasSubstr("there are no indices"));
  EXPECT_THAT(refusal([] { Rule::formula("1..2"); }), HasSubstr("not a finite number"));
  EXPECT_NO_THROW(Rule::formula("objective = 2; start = 1; bb1*objective*start"));
}

TEST(TypedObjective, MutatedTextIsRefusedOrEvaluates) {
  std::vector<std::string> seeds;
  for (const char* file : {"objective_sums.txt", "objective_letters.txt"})
    seeds.push_back(contents_of(source_folder() / "tests/fuzz/seeds" / file));
  for (const std::string& seed : seeds) EXPECT_EQ(try_objective(seed, {}), FuzzOutcome::consistent);
  for (const ObjectiveEntry& entry : objective_catalogue()) seeds.push_back(entry.formula);
  const std::vector<std::string_view> pieces = detail::split_words(
      "x i n j 0 1 9 -1 +1 *2 /2 1e9 .. [ ] ( ) , ; = - ^ # x[i] x[n] x[0]=0; sum(j=1..n, step");
  std::mt19937 random(1);
  std::map<FuzzOutcome, int> outcomes;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = seeds[random() % (trial % 2 == 0 ? 2 : seeds.size())];
    for (auto edits = 1 + random() % 2; edits-- > 0;) {
      const std::size_t at = random() % text.size();
      const std::size_t removed = random() % 3;
      text.replace(at, removed, pieces[random() % pieces.size()]);
    }
    const std::size_t n = std::to_array<std::size_t>({2, 6, 150}).at(random() % 3);
    const FuzzOutcome outcome = try_objective(text, n);
    EXPECT_NE(outcome, FuzzOutcome::inconsistent) << text;
    ++outcomes[outcome];
  }
  EXPECT_GT(outcomes[FuzzOutcome::consistent], 50);
  EXPECT_GT(outcomes[FuzzOutcome::refused], 50);
}

}  // namespace
}  // namespace stepdyn::test
