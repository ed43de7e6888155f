#pragma once

#include "comparison/instances.hpp"
#include "tasks/invocation.hpp"

namespace stepdyn::tasks {

/// Whether the text is of the form uniform:LO:HI.
bool is_random_vector(std::string_view text);
/// Reads the value of a flag for a vector of size n: a number, a list, uniform:LO:HI, or a file.
detail::VectorSpec parse_vector_spec(const Invocation& invocation, const std::string& text,
                                     const char* flag, std::size_t n);

}  // namespace stepdyn::tasks
