// Writes the operations of a Block as C. The source is made of fixed text and slot numbers alone:
// constants stay in their slots, so the compiler can fold nothing, and it sees no name or formula.
#pragma once

#include <string>
#include <vector>

#include "simd/kernels.hpp"

namespace stepdyn::detail::inline simd {

/// What a Block does on each run. Its slots are the inputs, the outputs, and then the internal
/// slots, which follow one another in memory.
struct BlockBody {
  std::vector<Operation> operations;
  std::size_t inputs = 0;
  std::size_t outputs = 0;
  std::size_t slots = 0;
};

/// Does the same as `interpret` on all of `operations`, which are those that it was written for.
/// It passes the elementary functions on to `interpret`, so they have one implementation.
using NativeFunction = void (*)(double* const* slots, const Operation* operations,
                                decltype(Kernels::run) interpret);

/// Whether the C source computes this operation itself.
bool is_written_in_c(Op op, Isa isa);
/// The number of doubles in a register.
std::size_t c_register_width(Isa isa);
/// The compiler's flag for a vector instruction set, or nothing if it needs none.
std::string c_target_flag(Isa isa);
/// The types and macros that c_function() uses. No header is included.
std::string c_preamble(Isa isa);
/// The definition of a NativeFunction whose name is c_function_name(number).
std::string c_function(const BlockBody& body, Isa isa, std::size_t number);
std::string c_function_name(std::size_t number);

}  // namespace stepdyn::detail::inline simd
