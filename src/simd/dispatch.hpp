// Chooses the instruction set of the kernels at run time.
#pragma once

#include <string_view>
#include <vector>

#include "simd/denormals.hpp"
#include "simd/kernels.hpp"

namespace stepdyn::detail::inline simd {

std::string_view name(Isa isa);
/// The instruction sets that this processor can run, slowest first.
std::vector<Isa> available_isas();
/// The fastest of them, or the one that the environment variable STEPDYN_ISA names.
Isa active_isa();
const Kernels& kernels(Isa isa = active_isa());

}  // namespace stepdyn::detail::inline simd
