// Reverse-mode automatic differentiation.
#pragma once

#include "expr/program.hpp"

namespace stepdyn::detail::inline expr {

/// The program's first output at `arguments`, followed by `seed` times its derivative with respect
/// to each input. A branch that is not taken contributes 0, even where it is NaN. To that end the
/// result tests intermediate derivatives for 0, so it must not be differentiated again; for second
/// derivatives use Program::jacobian().
Exprs value_and_gradient(const Program& program, const Exprs& arguments, const Expr& seed = 1);

}  // namespace stepdyn::detail::inline expr
