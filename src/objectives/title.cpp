#include "objectives/title.hpp"

#include <fmt/format.h>

#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline objectives {
namespace {

/// The name on one line, and cut short. A formula loses its `param` statements, and those that set
/// one of the words in `left_out`.
std::string shortened_name(const Objective& objective, std::string_view left_out) {
  std::vector<std::string> kept;
  for (const std::string_view part : split(objective.name(), ';')) {
    const std::size_t equals = part.find('=');
    const std::string left = collapse_spaces(part.substr(0, equals));
    const bool is_left_out = equals != std::string_view::npos &&
                             (left.starts_with("param ") || is_listed(left, left_out));
    if (!left.empty() && !is_left_out) kept.push_back(collapse_spaces(part));
  }
  std::string name = kept.empty() ? collapse_spaces(objective.name()) : join(kept, "; ");
  constexpr std::size_t kMaxBytes = 70;
  if (name.size() > kMaxBytes) {
    std::size_t end = kMaxBytes - 3;
    while (continues_character(name[end])) --end;
    name.resize(end);
    name += "…";
  }
  return name;
}

}  // namespace

std::string short_name_of(const Objective& objective) {
  return shortened_name(objective, "minimum block start start[i]");
}

std::string title_of_objective(const Objective& objective) {
  // The start stays, because it may be all that tells two problems of a comparison apart.
  return shortened_name(objective, "minimum block") + describe(objective.parameters());
}

std::string line_search_title(const SolveOptions& options) {
  constexpr std::array kNames{"no", "GLL", "Zhang–Hager", "Armijo"};
  const LineSearch search = options.line_search.value_or(LineSearch::none);
  const std::string text =
      fmt::format(", {} line search", kNames.at(static_cast<std::size_t>(search)));
  return options.backtrack ? fmt::format("{} with the factor {}", text, *options.backtrack) : text;
}

}  // namespace stepdyn::detail::inline objectives
