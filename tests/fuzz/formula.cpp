#include <cstdint>

#include <stepdyn/sweep.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace stepdyn;
  try {
    const Map map(Rule::formula({reinterpret_cast<const char*>(data), size}, {"p"}));
    const Axis lambda{"lambda", 10, 10, 1};
    sweep(map.parameters().size() > 1 ? map.with("p", 1.5) : map, {lambda}, {2, 2}, {1});
  } catch (const InputError&) {
  }
  return 0;
}
