#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <functional>
#include <string>

#include <stepdyn/compare.hpp>
#include <stepdyn/map.hpp>

#include "support/files.hpp"
#include "support/twins.hpp"

namespace stepdyn::test {

using testing::AllOf;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

/// The message of the InputError that `action` throws.
inline std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline std::string utf16(const std::string& ascii) {
  std::string wide = "\xFF\xFE";
  for (const char c : ascii) wide += {c, '\0'};
  return wide;
}

inline Map at(const char* rule, double lambda, double p) {
  return Map(Rule::named(rule)).with("lambda", lambda).with("p", p);
}
inline Map adaptive(const char* rule, double lambda) {
  return Map(Rule::named(rule).adaptive()).with("lambda", lambda);
}
inline Rule rule_of(const char* text) { return *SolverSpec::parse(text).rule; }
inline Map geometric(const char* rule, double lambda, double n) {
  return Map(rule_of(rule), {}).with("lambda", lambda).with("n", n);
}
inline Map example_map(const std::string& name) {
  return Map(System::read(example(name + ".ode")));
}
inline Map typed_map(const std::string& ode) { return Map(System::parse(ode, "typed.ode")); }

/// The Neimark–Sacker curve, from solving q = 1 for p by hand.
inline double neimark_sacker_p(bool left, double lambda) {
  const double n = (3 * lambda + 1) * (lambda + 3) +
                   (lambda - 1) * std::sqrt(9 * lambda * lambda + 14 * lambda + 9);
  return left ? n / (4 * (lambda + 1) * (lambda + 1)) : n / (16 * lambda);
}

}  // namespace stepdyn::test
