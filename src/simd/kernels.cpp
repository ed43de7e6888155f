// The inner loops. The build compiles this file once for each instruction set, and names the
// result through STEPDYN_KERNELS.

#include "simd/kernels.hpp"

#include "simd/block_kernels.hpp"
#include "simd/direct_kernels.hpp"
#include "simd/entry_kernels.hpp"
#include "simd/ratio_kernels.hpp"
#include "simd/recurrence_kernels.hpp"
#include "simd/weights_kernels.hpp"

namespace stepdyn::detail::inline simd {

const Kernels STEPDYN_KERNELS{
    run,           ratio_step<false>, ratio_step<true>,    mobius_run<false>, mobius_run<true>,
    weights_step,  weights_normalise, recurrence_diagonal, recurrence,        sums,
    sums_diagonal, direct_diagonal,   direct_gradient,     direct_move,       direct_sums,
    project,       reflect,           split_entries,       add_to_entries};

}  // namespace stepdyn::detail::inline simd
