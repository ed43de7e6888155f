// Prints every elementary function at hard arguments, for comparing one architecture with another.

#include <cstdio>

#include "arguments.hpp"

int main() {
  using namespace stepdyn::test;
  const Values a = hard_arguments(1);
  const Values b = hard_arguments(2);
  for (const stepdyn::detail::Op op : elementary_operations()) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      const double value = elementary(op, a[i], b[i]);
      // The sign of a NaN differs between architectures, and nothing reads it.
      std::printf("operation %d at %a, %a: %a\n", static_cast<int>(op), a[i], b[i],
                  std::isnan(value) ? std::abs(value) : value);
    }
  }
}
