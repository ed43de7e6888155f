#include <cstdint>

#include <stepdyn/objective.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace stepdyn;
  for (const char* label_column : {"", "2"}) {
    try {
      Dataset examples =
          Dataset::parse({reinterpret_cast<const char*>(data), size}, "fuzz.csv", label_column);
      if (examples.features > 1000) continue;
      const Objective objective = Objective::logistic(std::move(examples));
      std::vector<double> gradient(objective.size());
      objective(objective.start(), gradient);
    } catch (const InputError&) {
    }
  }
  return 0;
}
