#include <algorithm>
#include <limits>

#include "rules/definitions.hpp"
#include "text/words.hpp"

namespace stepdyn {
namespace {

struct BuiltIn {
  std::string name;
  std::vector<Parameter> parameters;
  Rule::Definition definition;
};

const std::vector<BuiltIn>& registry() {
  using namespace detail;
  using Limits = std::numeric_limits<double>;
  static const Parameter p{"p", {}, Limits::min(), Limits::max(), "greater than 0"};
  const auto share = [](const char* name, double value) {
    return Parameter{name, value, 0, 1, "from 0 to 1"};
  };
  static const std::vector<BuiltIn> entries{
      {"bb1", {}, [](auto& h, auto&) { return bb1(h.steps[0]); }},
      {"bb2", {}, [](auto& h, auto&) { return bb2(h.steps[0]); }},
      {"pbb", {share("m", 0.5)}, [](auto& h, auto& v) { return pbb(h.steps[0], v[0]); }},
      {"left", {p}, [](auto& h, auto& v) { return left(h.steps[0], v[0]); }},
      {"right", {p}, [](auto& h, auto& v) { return right(h.steps[0], v[0]); }},
      {"ml", {p}, [](auto& h, auto& v) { return ml(h, v[0]); }},
      {"mr", {p}, [](auto& h, auto& v) { return mr(h, v[0]); }},
      {"sd", {}, [](auto& h, auto&) { return sd(h); }},
      {"geometric", {}, [](auto& h, auto&) { return geometric(h.steps[0]); }},
      {"abb", {share("tau", 0.5)}, [](auto& h, auto& v) { return abb(h.steps[0], v[0]); }},
      {"abbmin", {share("tau", 0.8)}, [](auto& h, auto& v) { return abbmin(h, v[0]); }},
  };
  return entries;
}

}  // namespace

std::vector<std::string> Rule::names() {
  std::vector<std::string> result;
  for (const BuiltIn& entry : registry()) result.push_back(entry.name);
  return result;
}

Rule Rule::named(std::string_view name) {
  for (const BuiltIn& entry : registry()) {
    if (entry.name == detail::lower(name)) return {entry.name, entry.parameters, entry.definition};
  }
  throw InputError(detail::unknown("rule", name, names()) + " The rules are " +
                   detail::join(names()));
}

}  // namespace stepdyn
