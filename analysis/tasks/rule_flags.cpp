#include "tasks/rule_flags.hpp"

#include "comparison/solver_spec.hpp"
#include "parse/tokens.hpp"
#include "rules/parameters.hpp"
#include "tasks/rule_warnings.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {

using namespace detail;

namespace {

/// Reads LO:HI, where an end may be infinite. A count, as in LO:HI:N, is checked and then ignored.
Axis parse_open_range(const std::string& name, const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ':');
  if (parts.size() > 2) Axis::parse(name, text);
  const auto end = [&](std::string_view part) {
    const std::optional<double> value = part == "∞" ? HUGE_VAL : to_number(part);
    if (!value || std::isnan(*value))
      throw InputError(
          fmt::format("the range {} of {} must be LO:HI, where HI may be inf", quote(text), name));
    return *value;
  };
  return {name, end(parts[0]), end(parts[1])};
}

}  // namespace

std::pair<std::string, std::string> name_and_text(std::string_view given) {
  const std::size_t equals = given.find('=');
  if (equals == std::string_view::npos) return {"", std::string(given)};
  return {spell(trim(given.substr(0, equals))), std::string(trim(given.substr(equals + 1)))};
}

Assignment Assignment::parse(const std::string& name, const std::string& text, RangeSyntax syntax) {
  Assignment result{name, text};
  if (text.find(',') != std::string::npos && syntax == RangeSyntax::list) {
    result.list = parse_numbers(text, name);
    return result;
  }
  if (text.find(':') == std::string::npos) {
    if (text.find(',') != std::string::npos) {
      throw InputError(fmt::format(
          "{} must be a finite number, not {}; only compare and solve take a list, and a number "
          "has a decimal point",
          name, quote(text)));
    }
    if (name != "p" || to_lower(text) != "adaptive") result.number = finite_number(text, name);
    return result;
  }
  if (syntax == RangeSyntax::list)
    throw InputError(name + " must be one number or a list A,B,C here, not a range");
  result.range = syntax == RangeSyntax::grid     ? Axis::parse(name, text)
                 : syntax == RangeSyntax::tuning ? parse_range(name, text, 2)
                                                 : parse_open_range(name, text);
  return result;
}

void RuleFlags::declare(Flags& flags, RangeSyntax syntax) {
  syntax_ = syntax;
  const std::string several = syntax == RangeSyntax::list     ? ", or a list A,B,C of variants"
                              : syntax == RangeSyntax::open   ? ", or a range LO:HI"
                              : syntax == RangeSyntax::tuning ? ", or a range LO:HI[:log]"
                                                              : ", or a range LO:HI:N[:log]";
  flags.group("The rule. It gives α in x ← x − g/α: the inverse of the step length");
  flags.text("--rule NAME", rule_, join(Rule::names(), " ") + ", or your own as @FILE[:m=10]");
  flags.text(
      "--formula EXPR", formula_,
      "α from bb1 bb2 sd k, prev(...), maxof(x, m), state and more, or @FILE; see `stepdyn rules`");
  flags.text("--step-length EXPR", step_length_,
             "The same for the step length 1/α; bb1, bb2, sd, mg and alpha are then lengths too");
  flags.text("--name TEXT", label_, "The rule's name in figures, tables and files");
  flags.text("--p V", p_, "'adaptive' for 1 + sin θ, or a number" + several);
  flags.texts("--param NAME=V", parameters_,
              "Any other parameter, as a number" + several + "; repeatable");
}

void RuleFlags::refuse_values_without_rule(std::string_view advice) const {
  if (label_) throw InputError("--name goes with --rule, --formula or --step-length");
  if (parameters_.size() + (p_ ? 1 : 0) > objective_parameters_.size())
    throw InputError(fmt::format("--p and --param go with --rule or --formula{}", advice));
}

void RuleFlags::set_parameters_of(std::vector<Objective>& objectives) const {
  std::vector<std::string> given = parameters_;
  if (p_) given.push_back("p=" + *p_);
  for (const std::string& each : given) {
    const auto [name, text] = name_and_text(each);
    for (Objective& objective : objectives) {
      if (!has_parameter(objective.parameters(), name)) continue;
      if (text.find_first_of(",:") != std::string::npos) {
        throw InputError(
            fmt::format("{} is a parameter of the objective, which takes one number here, not {}",
                        name, quote(text)));
      }
      objective = objective.with(name, finite_number(text, "the objective's parameter " + name));
      objective_parameters_.insert(name);
    }
  }
}

const RuleSource& RuleFlags::source(const Invocation& invocation) const {
  if (source_) return *source_;
  const std::optional<Rule>& own = invocation.request.rule;
  if (step_length_ && (rule_ || formula_ || own))
    throw InputError("give only one of --rule, --formula and --step-length");
  if ((rule_ && formula_) || (own && (rule_ || formula_)))
    throw InputError("give --rule or --formula, not both");
  if (!given(invocation)) {
    throw InputError(
        "give a rule with --rule NAME, --formula EXPR or --step-length EXPR. The rules are " +
        join(Rule::names()));
  }
  if (rule_ == "cg")
    throw InputError(
        "cg is a baseline and no step rule; on a quadratic, use it in compare --rules or solve "
        "--rules");
  const RuleFiles files = invocation.rule_files();
  return source_.emplace(own     ? RuleSource(*own)
                         : rule_ ? RuleSource::of_name(*rule_, files)
                                 : RuleSource::of_formula(formula_ ? *formula_ : *step_length_,
                                                          step_length_.has_value(), files));
}

std::vector<Assignment> RuleFlags::assignments(const Invocation& invocation,
                                               bool for_system) const {
  const RuleSource* const rule = given(invocation) && !for_system ? &source(invocation) : nullptr;
  std::vector<Assignment> all;
  const auto add = [&](const std::string& typed_name, const std::string& text) {
    const std::string name = for_system        ? to_lower(typed_name)
                             : rule != nullptr ? rule->parameter_name(typed_name)
                                               : typed_name;
    if (find_named(all, name) != all.end()) throw InputError(typed_name + " is given twice");
    all.push_back(Assignment::parse(name, text, syntax_));
  };
  if (p_) add("p", *p_);
  for (const std::string& parameter : parameters_) {
    const auto [name, text] = name_and_text(parameter);
    if (!is_name(name)) throw InputError("--param takes NAME=V, not " + quote(parameter));
    add(name, text);
  }
  if (rule != nullptr) {
    for (const auto& [name, text] : rule->values()) add(name, text);
  }
  return all;
}

Rule RuleFlags::base_rule(const Invocation& invocation,
                          const std::vector<Assignment>& given) const {
  std::vector<std::string> names;
  for (const Assignment& assignment : given) names.push_back(assignment.name);
  Rule rule = source(invocation).rule(names);
  if (label_) rule = rule.with_label(*label_);
  if (std::ranges::any_of(given, &Assignment::is_adaptive)) rule = rule.adaptive();
  if (rule.is_formula() || invocation.request.rule)
    warn_of_doubtful_rule(invocation, rule, given, formula_ && !source(invocation).is_file());
  return rule;
}

Rule RuleFlags::rule_with_numbers(const Invocation& invocation,
                                  const std::vector<Assignment>& given,
                                  std::optional<double> lambda) const {
  Rule rule = base_rule(invocation, given);
  if (lambda && has_parameter(rule.parameters(), "lambda")) rule = rule.with("lambda", *lambda);
  for (const Assignment& assignment : given) {
    const bool is_only_objectives = objective_parameters_.contains(assignment.name) &&
                                    !has_parameter(rule.parameters(), assignment.name);
    if (assignment.number && !is_only_objectives)
      rule = rule.with(assignment.name, *assignment.number);
  }
  return find_named(given, "p") == given.end() ? rule.with_defaults() : rule;
}

std::pair<Rule, std::vector<Axis>> RuleFlags::rule_and_ranges(const Invocation& invocation,
                                                              std::optional<double> lambda) const {
  const std::vector<Assignment> given = assignments(invocation);
  std::vector<Axis> ranges;
  for (const Assignment& assignment : given) {
    if (assignment.range) ranges.push_back(*assignment.range);
  }
  return {rule_with_numbers(invocation, given, lambda), ranges};
}

std::vector<Rule> RuleFlags::variants(const Invocation& invocation,
                                      std::optional<double> lambda) const {
  const std::vector<Assignment> given = assignments(invocation);
  std::vector<Rule> rules{rule_with_numbers(invocation, given, lambda)};
  for (const Assignment& assignment : given) {
    if (assignment.list.empty()) continue;
    if (rules.size() * assignment.list.size() > kMaxVariants)
      throw InputError(fmt::format("this is past the limit of {} variants", kMaxVariants));
    for (const Rule& rule : std::exchange(rules, {})) {
      for (const double value : assignment.list) rules.push_back(rule.with(assignment.name, value));
    }
  }
  return rules;
}

std::vector<SolverSpec> parse_solvers(const Invocation& invocation, std::string_view text) {
  std::vector<SolverSpec> solvers;
  for (const std::string_view each : split(text, ',')) {
    if (!solvers.empty() && to_number(each)) {
      throw InputError(fmt::format(
          "{} is no rule; list each variant in full, as in @FILE:m=10,@FILE:m=20", quote(each)));
    }
    const SolverSpec& solver = solvers.emplace_back(parse_solver(each, invocation.rule_files()));
    if (each.starts_with('@')) warn_of_doubtful_rule(invocation, *solver.rule);
  }
  return solvers;
}

std::string folder_suffix_of(const Rule& rule) {
  if (rule.label().empty()) return rule.is_formula() ? "formula" : rule.name();
  // Letters and digits of any script stay. Every run of other characters becomes one hyphen.
  constexpr std::size_t kMaxBytes = 100;
  std::string suffix;
  for (const char c : rule.label()) {
    if (suffix.size() >= kMaxBytes && !continues_character(c)) break;
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80 || std::isalnum(byte) != 0 || c == '_' || c == '+') {
      suffix += c;
    } else if (!suffix.empty() && !suffix.ends_with('-')) {
      suffix += '-';
    }
  }
  if (suffix.ends_with('-')) suffix.pop_back();
  return suffix.empty() ? "rule" : suffix;
}

std::string setting_key(const std::string& parameter) {
  return parameter == "p" ? "p" : "param " + parameter;
}

Json settings_of(const Rule& rule) {
  Json settings{{rule.is_formula() ? "formula" : "rule", rule.name()}};
  if (!rule.label().empty()) settings.set("name", rule.label());
  if (rule.is_adaptive()) settings.set("p", "adaptive");
  for (const Parameter& parameter : rule.parameters()) {
    if (parameter.value) settings.set(setting_key(parameter.name), parameter.value);
  }
  return settings;
}

}  // namespace stepdyn::tasks
