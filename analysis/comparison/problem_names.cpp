#include "comparison/problem_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "comparison/instances.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline comparison {
namespace {

constexpr std::size_t kMaxListedValues = 6;
constexpr std::size_t kMaxListedFamilies = 12;

/// Families that were run with the same sizes and condition numbers.
struct FamilyGroup {
  std::vector<std::string> names;
  std::set<double> sizes{}, kappas{};
  bool lacks_a_kappa = false;

  void add(const Instance& instance) {
    sizes.insert(static_cast<double>(instance.n));
    if (instance.kappa) kappas.insert(*instance.kappa);
    lacks_a_kappa = lacks_a_kappa || !instance.kappa;
  }
};

std::string values_text(const char* symbol, const std::set<double>& values,
                        std::string (*format)(double)) {
  std::vector<std::string> texts;
  for (const double value : values) texts.push_back(format(value));
  if (texts.empty()) return "";
  return fmt::format(
      ", {} = {}", symbol,
      texts.size() > kMaxListedValues
          ? fmt::format("{} values from {} to {}", texts.size(), texts.front(), texts.back())
          : join(texts));
}

std::string group_text(const FamilyGroup& group, const char* plural) {
  return (group.names.size() > kMaxListedFamilies ? fmt::format("{} {}", group.names.size(), plural)
                                                  : join(group.names)) +
         values_text("n", group.sizes, [](double n) { return fmt::format("{:.0f}", n); }) +
         (group.lacks_a_kappa ? "" : values_text("κ", group.kappas, kappa_text));
}

}  // namespace

bool starts_problem(const std::vector<Instance>& instances, std::size_t index) {
  return index == 0 || instances[index].run <= instances[index - 1].run;
}

std::string kappa_text(double kappa) {
  if (kappa < 1e4 && kappa != 1e3) return fmt::format("{:.6g}", kappa);
  const std::string scientific = fmt::format("{:.5e}", kappa);
  const std::vector<std::string_view> parts = split(scientific, 'e');
  const double mantissa = to_number(parts.front()).value_or(kappa);
  std::string text = mantissa == 1 ? "10" : fmt::format("{}×10", mantissa);
  constexpr std::array kDigits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  for (const char digit : std::to_string(to_integer(parts.back()).value_or(0)))
    text += kDigits.at(static_cast<std::size_t>(digit - '0'));
  return text;
}

std::string describe_problems(const std::vector<Instance>& instances) {
  std::vector<FamilyGroup> families;
  FamilyGroup all;
  std::vector<std::size_t> runs;
  for (std::size_t i = 0; i < instances.size(); ++i) {
    if (i == 0 || instances[i].family != instances[i - 1].family) {
      families.push_back({{instances[i].family}});
      all.names.push_back(instances[i].family);
    }
    families.back().add(instances[i]);
    all.add(instances[i]);
    if (starts_problem(instances, i)) runs.push_back(0);
    ++runs.back();
  }
  std::vector<FamilyGroup> groups;
  for (const FamilyGroup& family : families) {
    if (!groups.empty() && groups.back().sizes == family.sizes &&
        groups.back().kappas == family.kappas) {
      groups.back().names.push_back(family.names[0]);
    } else {
      groups.push_back(family);
    }
  }
  if (groups.size() > kMaxListedValues) groups = {all};
  std::vector<std::string> parts;
  for (const FamilyGroup& group : groups)
    parts.push_back(group_text(group, has_objectives(instances) ? "functions" : "matrices"));
  const auto [fewest, most] = std::ranges::minmax(runs);
  return fmt::format("{}{} run{}{} of {}", fewest < most ? fmt::format("{} to ", fewest) : "", most,
                     most == 1 ? "" : "s", runs.size() > 1 ? " each" : "", join(parts, "; "));
}

}  // namespace stepdyn::detail::inline comparison
