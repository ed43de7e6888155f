#include "objectives/title.hpp"

#include <fmt/format.h>

#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline objectives {

std::string short_name_of(const Objective& objective) {
  constexpr std::size_t kMaxBytes = 70;
  std::string name = collapse_spaces(objective.name());
  if (name.size() > kMaxBytes) {
    std::size_t end = kMaxBytes - 3;
    while (continues_character(name[end])) --end;
    name.resize(end);
    name += "…";
  }
  return name;
}

std::string title_of_objective(const Objective& objective) {
  return short_name_of(objective) + describe(objective.parameters());
}

std::string line_search_title(const SolveOptions& options) {
  constexpr std::array kNames{"no", "GLL", "Zhang–Hager", "Armijo"};
  const LineSearch search = options.line_search.value_or(LineSearch::none);
  const std::string text =
      fmt::format(", {} line search", kNames.at(static_cast<std::size_t>(search)));
  return options.backtrack ? fmt::format("{} with the factor {}", text, *options.backtrack) : text;
}

}  // namespace stepdyn::detail::inline objectives
