#include "objectives/title.hpp"

#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline objectives {

std::string title_of_objective(const Objective& objective) {
  constexpr std::size_t kMaxBytes = 70;
  std::string name = collapse_spaces(objective.name());
  if (name.size() > kMaxBytes) {
    std::size_t end = kMaxBytes - 3;
    while (continues_character(name[end])) --end;
    name.resize(end);
    name += "…";
  }
  return name + describe(objective.parameters());
}

}  // namespace stepdyn::detail::inline objectives
