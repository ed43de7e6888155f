// The elementary functions of doubles. The C library picks its code by processor, and its results
// then differ in the last bit. These have the same bits on every processor, one number at a time or
// in the vector kernels.
#pragma once

#include "expr/op.hpp"

namespace stepdyn::detail::inline expr {

/// Whether elementary() computes the operation.
bool is_elementary(Op op);
/// Only pow and atan2 read b.
double elementary(Op op, double a, double b = 0);

}  // namespace stepdyn::detail::inline expr
