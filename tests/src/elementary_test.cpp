// The accuracy of the elementary functions. tests/kernels/same_bits.cpp holds the vector kernels
// against them.

#include "expr/elementary.hpp"

#include <cfloat>
#include <numbers>

#include "expr/evaluator.hpp"
#include "numbers/constants.hpp"
#include "numbers/random.hpp"
#include "simd/block.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

/// Each function, with the bound on its error in units in the last place.
const std::vector<std::pair<Op, double>> kErrorBounds{
    {Op::exp, 1},  {Op::log, 3.5}, {Op::sin, 3.5},  {Op::cos, 3.5}, {Op::tan, 1},
    {Op::asin, 1}, {Op::acos, 1},  {Op::atan, 1},   {Op::sinh, 1},  {Op::cosh, 1},
    {Op::tanh, 1}, {Op::erf, 1},   {Op::erfc, 1.5}, {Op::pow, 1},   {Op::atan2, 1}};

/// Holds a function against the C library's in long double.
void expect_within_ulps(Op op, double a, double b, double ulps) {
  const auto exact = apply_function<long double>(op, a, b, b);
  const auto rounded = static_cast<double>(exact);
  const double value = apply(op, a, b, b);
  const auto where = [&] { return fmt::format("{} at {}, {}", static_cast<int>(op), a, b); };
  if (std::isnan(rounded)) {
    EXPECT_TRUE(std::isnan(value)) << where();
  } else if (std::isinf(rounded) || exact == 0) {
    EXPECT_EQ(value, rounded) << where();
    EXPECT_EQ(std::signbit(value), std::signbit(rounded)) << where();
  } else {
    const double unit = std::max(std::ldexp(DBL_EPSILON, std::ilogb(exact)), DBL_TRUE_MIN);
    EXPECT_LE(std::abs(value - exact), ulps * static_cast<long double>(unit)) << where();
  }
}

TEST(Elementary, EveryFunctionIsWithinItsBound) {
  Random random{1};
  for (const auto& [op, ulps] : kErrorBounds) {
    for (int i = 0; i < 3000; ++i) {
      const double size = i % 3 == 0 ? random.log_uniform(1e-150, 1e150) : i % 3 == 1 ? 1 : 20;
      expect_within_ulps(op, size * random.uniform(-1, 1), random.uniform(-9, 9), ulps);
    }
  }
}

TEST(Elementary, SpecialValuesAreThoseOfTheCLibrary) {
  const std::vector<double> values{0,  -0.0,   1,     -1,     2,         -3,         0.5,
                                   99, 1e-310, 1e300, -1e300, kInfinity, -kInfinity, kMissing};
  for (const auto& [op, ulps] : kErrorBounds) {
    for (const double a : values) {
      for (const double b : values) {
        if (arity(op) == 2 || b == 1) expect_within_ulps(op, a, b, ulps);
      }
    }
  }
}

TEST(Elementary, SinesAndCosinesReachOneAndNeverPassIt) {
  for (int k = -40; k <= 40; ++k) {
    const Op op = k % 2 == 0 ? Op::cos : Op::sin;
    const double peak = k * std::numbers::pi / 2;
    EXPECT_EQ(std::abs(elementary(op, peak)), 1) << k;
    for (double offset = 1e-15; offset < 1e-6; offset *= -1.5)
      EXPECT_LE(std::abs(elementary(op, peak + offset)), 1) << k;
  }
}

// A checkpoint holds the checksum of a program, which depends on the constants that were folded.
TEST(Elementary, ExactConstantsAreFoldedAndNoOthers) {
  for (int base = 1; base <= 64; ++base) {
    double power = 1;
    for (int n = 1; (power *= base) < 0x1p20 && n < 20; ++n) {
      EXPECT_EQ(constant_value(pow(Expr(-base), n)), n % 2 == 0 ? power : -power);
      EXPECT_EQ(constant_value(pow(Expr(base * base), n / 2.0)), power);
      EXPECT_EQ(elementary(Op::pow, base * base * base * base, n / 4.0), power);
    }
  }
  const Expr zero = 0;
  for (const Expr& one : {exp(zero), cos(zero), cosh(zero), record(Op::erfc, zero)})
    EXPECT_EQ(constant_value(one), 1);
  for (const Expr& none : {sin(zero), tan(zero), asin(zero), atan(zero), sinh(zero), tanh(zero),
                           erf(zero), log(Expr(1)), acos(Expr(1)), atan2(zero, 1)})
    EXPECT_EQ(constant_value(none), 0);
  EXPECT_FALSE(constant_value(sin(Expr(1))));
}

TEST(Elementary, AParametersDefaultKeepsTheBitsThatCheckpointsHold) {
  for (int i = 1; i < 40; ++i) {
    const Rule rule = Rule::formula(fmt::format("param c = 2 + sin({0})*log({0}); bb1/c", i));
    EXPECT_EQ(rule.parameters().at(0).value, 2 + std::sin(i) * std::log(i));
  }
}

TEST(Elementary, ASineAndACosineOfOneArgumentShareAnOperation) {
  // Either may come first, be an output, or depend on a parameter alone.
  const Program f = trace(3, [](const Exprs& in) {
    const Expr t = in[0] * in[1];
    const Expr u = in[0] + in[2];
    return Exprs{cos(t) * in[0], sin(u) - sin(in[2]), sin(t), cos(u) * u, cos(in[2])};
  });
  const BlockCode code(f, 2);
  for (const Isa isa : available_isas()) {
    Block block(code, kernels(isa));
    Random random{1};
    for (std::size_t i = 0; i < 3; ++i)
      std::generate_n(block.input(i), kLanes, [&] { return random.uniform(-9, 9); });
    block.prepare();
    block.run();
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::vector<double> expected =
          evaluate<double>(f, {block.input(0)[lane], block.input(1)[lane], block.input(2)[lane]});
      for (std::size_t i = 0; i < expected.size(); ++i)
        ASSERT_EQ(block.output(i)[lane], expected[i]) << name(isa) << " " << i;
    }
  }
}

}  // namespace
}  // namespace stepdyn::test
