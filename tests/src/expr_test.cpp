#include "expr/evaluator.hpp"
#include "numbers/constants.hpp"
#include "numbers/random.hpp"
#include "simd/block.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

/// Each operation on (x, y), for x and y in (0.1, 0.9).
Program every_operation() {
  return trace(2, [](const Exprs& in) {
    const Expr& x = in[0];
    const Expr& y = in[1];
    return Exprs{
        x * y + x,    y - x * x,    x / y,       -x,        abs(x - y), sqrt(x),
        exp(x * y),   log(x),       sin(x),      cos(y),    tan(x),     asin(x),
        acos(y),      atan(x),      sinh(x),     cosh(y),   tanh(x),    erf(x),
        pow(x, y),    pow(x, -2.5), atan2(x, y), min(x, y), max(x, y),  select(x < y, x * x, y),
        floor(3 * x), x <= y,       equal(x, x), x,         2.5,        y * 3};
  });
}

TEST(Program, DerivativesMatchCentralDifferences) {
  const Program f = every_operation();
  const Program jacobian = trace(2, [&](const Exprs& in) { return f.jacobian(in, 2); });
  const std::vector<long double> point{0.3L, 0.7L};
  const std::vector<long double> exact = evaluate(jacobian, point);
  for (std::size_t column = 0; column < 2; ++column) {
    std::vector<long double> above = point;
    std::vector<long double> below = point;
    above[column] += 1e-7L;
    below[column] -= 1e-7L;
    for (std::size_t row = 0; row < f.outputs().size(); ++row) {
      const long double difference = (evaluate(f, above)[row] - evaluate(f, below)[row]) / 2e-7L;
      EXPECT_NEAR(static_cast<double>(exact[2 * row + column]), static_cast<double>(difference),
                  1e-9)
          << row;
    }
  }
}

TEST(Program, EqualSubexpressionsAreComputedOnce) {
  const Program f =
      trace(2, [](const Exprs& in) { return Exprs{exp(in[0] * in[1]) + exp(in[1] * in[0])}; });
  EXPECT_EQ(f.code().size(), 3U);
}

TEST(Program, AVeryLongChainNeedsNoDeepStack) {
  const Program f = trace(1, [](const Exprs& in) {
    Expr sum = in[0];
    for (int i = 0; i < 300000; ++i) sum = sum + in[0];
    return Exprs{sum};
  });
  EXPECT_EQ(evaluate<double>(f, {1})[0], 300001);
}

TEST(Block, EveryPathComputesEveryOperation) {
  const Program f = every_operation();
  const BlockCode code(f, 1);
  for (const Isa isa : available_isas()) {
    Block block(code, kernels(isa));
    Random random{1};
    for (std::size_t i = 0; i < 2; ++i)
      std::generate_n(block.input(i), kLanes, [&] { return random.uniform(0.1, 0.9); });
    block.prepare();
    block.run();
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::vector<double> expected =
          evaluate<double>(f, {block.input(0)[lane], block.input(1)[lane]});
      for (std::size_t i = 0; i < expected.size(); ++i) {
        ASSERT_EQ(block.output(i)[lane], expected[i]) << name(isa) << " " << i;
      }
    }
  }
}

TEST(Block, TheLogarithmIsRightOverTheWholeRange) {
  const BlockCode code(trace(1, [](const Exprs& in) { return Exprs{log(in[0])}; }), 1);
  for (const Isa isa : available_isas()) {
    Block block(code, kernels(isa));
    Random random{2};
    for (int round = 0; round < 100; ++round) {
      const double reach = round % 2 == 0 ? 700 : 0.5;
      std::generate_n(block.input(0), kLanes,
                      [&] { return std::exp(random.uniform(-reach, reach)); });
      block.run();
      for (std::size_t lane = 0; lane < kLanes; ++lane)
        ASSERT_DOUBLE_EQ(block.output(0)[lane], std::log(block.input(0)[lane]));
    }
    std::copy_n(std::array{0.0, kInfinity, 1.0, -1.0, kMissing}.begin(), 5, block.input(0));
    block.run();
    EXPECT_THAT(std::vector(block.output(0), block.output(0) + 5),
                ElementsAre(-kInfinity, kInfinity, 0, testing::IsNan(), testing::IsNan()));
  }
}

TEST(Mobius, OnlyQuotientsOfLinearTermsAreRecognised) {
  const auto coefficients = [](const std::function<Expr(Expr, Expr)>& f) {
    return mobius_coefficients(trace(2, [&](const Exprs& in) { return Exprs{f(in[0], in[1])}; }),
                               symbols(2));
  };
  const auto found =
      coefficients([](const Expr& x, const Expr& a) { return 2 - exp(a) * (x + 3) / (x - 1); });
  ASSERT_TRUE(found);
  // At a = 0 this is (x − 5)/(x − 1).
  EXPECT_THAT(evaluate<double>({2, *found}, {9, 0}), ElementsAre(1, -5, 1, -1));
  EXPECT_FALSE(coefficients([](const Expr& x, const Expr& a) { return x * x + a; }));
  EXPECT_FALSE(coefficients([](const Expr& x, const Expr& a) { return max(x, a); }));
}

}  // namespace
}  // namespace stepdyn::test
