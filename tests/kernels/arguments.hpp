#pragma once

#include <cfloat>
#include <cmath>
#include <random>
#include <vector>

#include "expr/elementary.hpp"

namespace stepdyn::test {

using Values = std::vector<double>;

/// Special values, numbers of every size, and the neighbours of the points at which the reduction
/// of an argument rounds a tie. They are shuffled, so that every kind shares a register with
/// others.
inline Values hard_arguments(unsigned seed) {
  Values values{NAN,   HUGE_VAL, 0,    0.5,          1,     2, 3, 15, 709.78,
                710.2, 745.1,    1e14, 0x1p52 - 0.5, 0x1p53};
  values.insert(values.end(), {DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 1e-310, 3.6e-16, 0x1p31 + 0.5});
  for (int k = 1; k <= 64; ++k) {
    for (const double tie : {k * M_PI_4, k * M_LN2 / 2, k / 4.0, std::ldexp(M_SQRT1_2, k - 32)})
      values.insert(values.end(), {std::nextafter(tie, 0), tie, std::nextafter(tie, HUGE_VAL)});
  }
  std::mt19937_64 engine(seed);
  for (int i = 0; values.size() < 4096; ++i) {
    const auto exponent = static_cast<int>(i % 4 == 0 ? engine() % 2090 - 1066 : engine() % 16 - 5);
    values.push_back(std::ldexp(static_cast<double>(engine() >> 11U) * 0x1p-53, exponent));
  }
  for (std::size_t i = values.size(); i-- > 0;) values.push_back(-values[i]);
  // The standard leaves the order of std::shuffle to the library.
  for (std::size_t i = 1; i < values.size(); ++i) std::swap(values[i], values[engine() % (i + 1)]);
  return values;
}

inline std::vector<detail::Op> elementary_operations() {
  using detail::Op;
  std::vector<Op> all;
  for (auto op = static_cast<int>(Op::copy); op < static_cast<int>(Op::select); ++op) {
    if (is_elementary(static_cast<Op>(op))) all.push_back(static_cast<Op>(op));
  }
  return all;
}

}  // namespace stepdyn::test
