#pragma once

#include <string_view>
#include <vector>

#include "simd/kernels.hpp"

namespace stepdyn::detail {

std::string_view name(Isa isa);
/// The paths that this processor can run, slowest first.
std::vector<Isa> available_isas();
/// The fastest of them, or the one that the environment variable STEPDYN_ISA names.
Isa active_isa();
const Kernels& kernels(Isa isa = active_isa());

/// While it lives, this thread treats denormal numbers as zero. They are many times slower on some
/// processors, and a decaying gradient component passes through them.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace stepdyn::detail
