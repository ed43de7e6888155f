#include "simd/dispatch.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdlib>
#include <string>

#include <stepdyn/error.hpp>

namespace stepdyn::detail::inline simd {

std::string_view name(Isa isa) {
  constexpr std::array kNames{"scalar", "portable", "avx2", "avx512"};
  return kNames.at(static_cast<std::size_t>(isa));
}

std::vector<Isa> available_isas() {
  std::vector<Isa> isas{Isa::scalar, Isa::portable};
#ifdef __x86_64__
  // Unlike xsimd 8's own test, this one also asks whether the operating system saves the registers.
  if (__builtin_cpu_supports("avx2")) isas.push_back(Isa::avx2);
  if (__builtin_cpu_supports("avx512f")) isas.push_back(Isa::avx512);
#endif
  return isas;
}

Isa active_isa() {
  static const Isa chosen = [] {
    const std::vector<Isa> isas = available_isas();
    const char* const wanted = std::getenv("STEPDYN_ISA");
    if (wanted == nullptr || *wanted == '\0') return isas.back();
    std::string names;
    for (const Isa isa : isas) {
      if (name(isa) == wanted) return isa;
      names += fmt::format(" {}", name(isa));
    }
    throw InputError(fmt::format("STEPDYN_ISA is '{}', but this processor has:{}", wanted, names));
  }();
  return chosen;
}

const Kernels& kernels(Isa isa) {
#ifdef __x86_64__
  if (isa == Isa::avx512) return avx512_kernels;
  if (isa == Isa::avx2) return avx2_kernels;
#endif
  return isa == Isa::scalar ? scalar_kernels : portable_kernels;
}

}  // namespace stepdyn::detail::inline simd
