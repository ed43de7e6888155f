#include "comparison/solver_names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/rule_values.hpp"
#include "text/layout.hpp"
#include "text/strings.hpp"

namespace stepdyn::detail::inline comparison {
namespace {

constexpr const char* kYours = " (yours)";

bool is_built_in_name(const std::string& name) {
  return is_listed(name, "cr cg lbfgs") || std::ranges::count(Rule::names(), name) > 0;
}

/// What makes two solvers variants of one rule.
std::string definition_of(const SolverSpec& solver) {
  return solver.rule ? solver.rule->name() : solver.label;
}

/// The part of a rule's description before the values of its parameters.
std::string stem_of(const Rule& rule) {
  const std::string title = title_of(rule);
  return rule.is_adaptive() ? title.substr(0, title.rfind(", p = ")) : title;
}

/// The number of each user's rule among the different ones that have its name, counted from 1. It
/// is 0 for a name that only one rule has.
std::vector<std::size_t> numbers_among_namesakes(const std::vector<SolverSpec>& solvers,
                                                 const std::vector<std::string>& names) {
  std::map<std::string, std::vector<std::string>> definitions;
  std::vector<std::size_t> numbers(solvers.size());
  for (std::size_t i = 0; i < solvers.size(); ++i) {
    if (!is_own(solvers[i])) continue;
    std::vector<std::string>& known = definitions[names[i]];
    const std::string definition = definition_of(solvers[i]);
    numbers[i] = 1 + static_cast<std::size_t>(std::ranges::find(known, definition) - known.begin());
    if (numbers[i] > known.size()) known.push_back(definition);
  }
  for (std::size_t i = 0; i < solvers.size(); ++i) {
    if (definitions[names[i]].size() == 1) numbers[i] = 0;
  }
  return numbers;
}

/// The parameters that the name of `rule` shows: those that are not at their defaults, and
/// those in which its variants in the list differ from it.
std::vector<Parameter> shown_parameters(const Rule& rule, const std::vector<SolverSpec>& solvers) {
  const std::vector<Parameter>& all = rule.parameters();
  std::vector<Parameter> shown = without_defaults(rule, all);
  for (const SolverSpec& other : solvers) {
    if (!other.rule || other.rule->name() != rule.name() || title_of(*other.rule) != title_of(rule))
      continue;
    const std::vector<Parameter>& theirs = other.rule->parameters();
    for (std::size_t j = 0; j < std::min(all.size(), theirs.size()); ++j) {
      if (theirs[j].value != all[j].value) shown[j] = all[j];
    }
  }
  return shown;
}

}  // namespace

bool is_own(const SolverSpec& solver) {
  const std::optional<Rule>& rule = solver.rule;
  return rule && (rule->is_formula() || !rule->label().empty() || !rule->caption().empty() ||
                  !is_built_in_name(rule->name()));
}

bool is_conjugate_residuals(const SolverSpec& solver) {
  return solver.rule && solver.rule->kind() == Rule::Kind::conjugate_residuals;
}

std::vector<SolverName> display_names(const std::vector<SolverSpec>& solvers) {
  std::vector<std::string> stems;
  std::vector<std::string> built_in;
  for (const SolverSpec& solver : solvers) {
    stems.push_back(solver.rule && is_own(solver) ? stem_of(*solver.rule) : definition_of(solver));
    if (!is_own(solver)) built_in.push_back(stems.back());
  }
  const std::vector<std::size_t> numbers = numbers_among_namesakes(solvers, stems);
  std::vector<SolverName> names;
  for (std::size_t i = 0; i < solvers.size(); ++i) {
    const auto& [label, rule] = solvers[i];
    if (!rule || !is_own(solvers[i])) {
      names.push_back({label, published_spelling(label)});
      continue;
    }
    std::string stem = stems[i];
    if (numbers[i] > 0) {
      stem += fmt::format(" ({})", numbers[i]);
    } else if (contains_ignoring_case(built_in, stem)) {
      stem += kYours;
    }
    const std::string text = stem + title_of(*rule).substr(stems[i].size()) +
                             describe_rule_values(shown_parameters(*rule, solvers));
    names.push_back({text, text, true, numbers[i] > 0 ? stem + ": " + rule->name() : ""});
  }
  return names;
}

std::string key_to(const std::vector<SolverName>& names) {
  std::vector<std::string> entries;
  for (const SolverName& name : names) {
    const std::string entry = wrap_text(name.key, 2);
    if (!entry.empty() && std::ranges::count(entries, entry) == 0) entries.push_back(entry);
  }
  return join(entries, "\n");
}

std::vector<SolverSpec> with_distinct_labels(std::vector<SolverSpec> solvers) {
  std::vector<std::string> labels;
  std::vector<std::string> stems;
  std::vector<std::string> built_in;
  for (const SolverSpec& solver : solvers) {
    labels.push_back(solver.label);
    stems.push_back(solver.rule ? name_of(*solver.rule) : solver.label);
    if (!is_own(solver)) built_in.push_back(solver.label);
  }
  // Rules that share a label share a name, so these are the numbers of display_names().
  const std::vector<std::size_t> numbers = numbers_among_namesakes(solvers, stems);
  for (std::size_t i = 0; i < solvers.size(); ++i) {
    if (!is_own(solvers[i]) || std::ranges::count(labels, labels[i]) == 1) continue;
    if (numbers[i] > 0) {
      solvers[i].label += fmt::format(" ({})", numbers[i]);
    } else if (std::ranges::count(built_in, labels[i]) > 0) {
      solvers[i].label += kYours;
    }
  }
  return solvers;
}

std::string with_published_spelling(std::string text) {
  const std::string name = text.substr(0, text.find_first_of(":, "));
  if (!is_built_in_name(name) || is_listed(name, "geometric cyclic evolved late late2"))
    return text;
  static const std::map<std::string, std::string> spellings{
      {"adgd", "AdGD"},         {"adgd2", "AdGD2"},           {"polyak", "Polyak"},
      {"nesterov", "Nesterov"}, {"heavy-ball", "heavy ball"}, {"lbfgs", "L-BFGS"}};
  if (const auto found = spellings.find(name); found != spellings.end())
    return found->second + text.substr(name.size());
  // Acronyms are in capitals, and words are not. Their authors write ABBmin and ABBbon.
  const std::size_t capitals = name.starts_with("abb") ? 3 : name.size();
  for (std::size_t i = 0; i < capitals; ++i)
    text[i] = text[i] >= 'a' ? static_cast<char>(text[i] - 'a' + 'A') : text[i];
  return text;
}

std::string published_spelling(const std::string& label) {
  const std::vector<std::string_view> pieces = split(label, ':');
  if (pieces.empty() || !is_built_in_name(std::string(pieces[0]))) return label;
  std::string result = with_published_spelling(std::string(pieces[0]));
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    const std::vector<std::string_view> sides = split(pieces[i], '=');
    if (sides.size() != 2 || pieces[i].find(' ') != std::string_view::npos) return label;
    result += fmt::format(", {} = {}", symbol_for(std::string(sides[0])), sides[1]);
  }
  return result;
}

}  // namespace stepdyn::detail::inline comparison
