#include "expr/elementary.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "expr/elementary_table.hpp"

namespace stepdyn::detail::inline expr {
namespace {

#ifdef STEPDYN_SLEEF_2
#define STEPDYN_SLEEF_NARROWEST STEPDYN_SLEEF_2
using NarrowestVector = double __attribute__((vector_size(2 * sizeof(double))));
NarrowestVector in_every_lane(double x) { return NarrowestVector{x, x}; }
double first_lane(NarrowestVector x) { return x[0]; }
#else
#define STEPDYN_SLEEF_NARROWEST STEPDYN_SLEEF_1
double in_every_lane(double x) { return x; }
double first_lane(double x) { return x; }
#endif

double scalar_logarithm(double x) {
  if (!(x > 0)) return x == 0 ? -HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
  if (std::isinf(x)) return x;
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent);
  return mantissa < std::numbers::sqrt2 / 2 ? logarithm_of<double>(exponent - 1, 2 * mantissa)
                                            : logarithm_of<double>(exponent, mantissa);
}

}  // namespace

bool is_elementary(Op op) {
  return (op >= Op::exp && op <= Op::erfc) || op == Op::pow || op == Op::atan2;
}

double elementary(Op op, double a, double b) {
  const auto x = in_every_lane(a);
  // clang-format off
  switch (op) {
#define STEPDYN_ROW(name, ulps) \
    case Op::name: return first_lane(STEPDYN_SLEEF_NARROWEST(name, ulps)(x));
    STEPDYN_UNARY_FUNCTIONS(STEPDYN_ROW)
#undef STEPDYN_ROW
#define STEPDYN_ROW(name, ulps) \
    case Op::name: return first_lane(STEPDYN_SLEEF_NARROWEST(name, ulps)(x, in_every_lane(b)));
    STEPDYN_BINARY_FUNCTIONS(STEPDYN_ROW)
#undef STEPDYN_ROW
    case Op::sin: return first_lane(STEPDYN_SINCOS(STEPDYN_SLEEF_NARROWEST)(x).x);
    case Op::cos: return first_lane(STEPDYN_SINCOS(STEPDYN_SLEEF_NARROWEST)(x).y);
    case Op::log: return scalar_logarithm(a);
    default: throw std::logic_error("not an elementary function");
  }
  // clang-format on
}

}  // namespace stepdyn::detail::inline expr
