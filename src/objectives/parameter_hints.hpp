#pragma once

#include "objectives/objective_code.hpp"

namespace stepdyn::detail::inline objectives {

/// Throws an InputError if a parameter has no value. Any undefined name in a typed objective is a
/// parameter, so the message also says what else a name such as e or xy may have meant.
std::vector<double> parameter_values_of(const Objective& objective);

}  // namespace stepdyn::detail::inline objectives
