#include "objective.hpp"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace stepdyn::test;
  for (const std::size_t n : {2U, 6U, 150U}) {
    if (try_objective({reinterpret_cast<const char*>(data), size}, n) == FuzzOutcome::inconsistent)
      __builtin_trap();
  }
  return 0;
}
