#include "objectives/parameter_hints.hpp"

#include <fmt/format.h>

#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline objectives {
namespace {

/// What the writer of an undefined name may have meant, if not a parameter. Empty if nothing fits.
std::string other_meaning_of(const std::string& name, bool has_letter_variables) {
  if (name == "e") return "For the exponential function, write exp(x)";
  if (name.size() > 1 && name[0] == 'x' && to_integer(name.substr(name[1] == '_' ? 2 : 1)))
    return "Numbered variables are written x[1], x[2] and so on";
  if (!has_letter_variables) {
    return is_listed(name, "y z") ? "Where f uses x[...], the variables are x[1], x[2] and so on"
                                  : "";
  }
  if (name == "w") return "For more than three variables, write x[1], x[2] and so on";
  const bool is_product =
      name.size() > 1 && name.size() <= 3 && name.find_first_not_of("xyz", 1) == std::string::npos;
  if (!is_product) return "";
  std::string product(1, name[0]);
  for (const char letter : name.substr(1)) product += {'*', letter};
  return "For a product, write " + product;
}

}  // namespace

std::vector<double> parameter_values_of(const Objective& objective) {
  for (const Parameter& parameter : objective.parameters()) {
    if (parameter.value) continue;
    const std::string hint =
        other_meaning_of(parameter.name, objective.code().has_letter_variables);
    throw InputError(
        fmt::format("the parameter {0} has no value; give it one with --param {0}=V{1}",
                    parameter.name, hint.empty() ? "" : ". " + hint));
  }
  return parameter_values(objective.parameters());
}

}  // namespace stepdyn::detail::inline objectives
