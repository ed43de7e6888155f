#include <cstdint>

#include <stepdyn/orbit.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace stepdyn;
  try {
    orbit(Map(System::parse({reinterpret_cast<const char*>(data), size}, "fuzz.ode")), {{1, 3}},
          [](const OrbitPoint&) {});
  } catch (const InputError&) {
  }
  return 0;
}
