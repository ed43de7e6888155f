#pragma once

#include <cstdint>

namespace stepdyn::detail::inline expr {

/// The operations of a recorded expression, in order of their number of arguments.
enum class Op : std::uint8_t {
  // No argument.
  constant,
  input,
  // One argument.
  copy,
  negate,
  abs,
  floor,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  erf,
  erfc,
  // Two arguments.
  add,
  subtract,
  multiply,
  divide,
  pow,
  atan2,
  min,
  max,
  less,
  less_equal,
  equal,
  // Three arguments.
  select,
  // a·b + c and c − a·b, rounded twice. Only the compiler in simd/ emits these.
  multiply_add,
  multiply_subtract,
  // Puts the sine of slot a in slot `to`, and its cosine in slot b. Only that compiler emits it.
  sincos,
  // Skips the next `to` operations if slot a is zero (when the field c is 0) or non-zero (when it
  // is 1).
  skip,
};

constexpr bool is_comparison(Op op) { return op >= Op::less && op <= Op::equal; }

/// slots[to] = op(slots[a], slots[b], slots[c]).
struct Operation {
  Op op;
  std::uint32_t to, a, b, c;
};

}  // namespace stepdyn::detail::inline expr
