#include "tasks/model_flags.hpp"

#include <algorithm>

#include <stepdyn/equilibria.hpp>

#include "dynamics/state_space.hpp"
#include "numbers/constants.hpp"
#include "rules/inputs.hpp"
#include "rules/parameters.hpp"
#include "rules/scale.hpp"
#include "storage/checkpoint_header.hpp"
#include "tasks/lambda_flags.hpp"
#include "tasks/method_report.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

/// The parameter's entire domain, or (1, 2) for the paper's p.
Axis default_range(const Parameter& parameter, const SweepDefaults& defaults) {
  if (parameter.name != "p")
    return {parameter.name, parameter.lowest, parameter.highest, defaults.parameter_count};
  const double inset =
      defaults.includes_ends ? 0 : 0.5 / static_cast<double>(defaults.parameter_count);
  return {"p", 1 + inset, 2 - inset, defaults.parameter_count};
}

/// Below λ = 2 all dimensions look alike, and the paper's clustered spectra need λ ≥ 200.
Axis default_lambdas(const std::optional<Quadratic>& quadratic, const SweepDefaults& defaults) {
  const bool clustered = quadratic && quadratic->family != "geometric" && quadratic->family != "p1";
  return {"lambda",
          clustered   ? 200
          : quadratic ? 2
                      : 1.01,
          clustered ? 1e5 : 1e4, defaults.lambda_count, true};
}

/// The rule that a map over these ranges must be built for. A default must not hide that other
/// values make it depend on the scale.
Rule widest_variant(Rule rule, const std::vector<Assignment>& given) {
  for (const Assignment& assignment : given) {
    if (!assignment.range || !has_parameter(rule.parameters(), assignment.name)) continue;
    for (const double end : {assignment.range->lo, assignment.range->hi}) {
      if (!find_named(rule.parameters(), assignment.name)->value) break;
      const Rule variant = rule.with(assignment.name, end);
      if (rule.scale_free() && !variant.scale_free()) rule = variant;
    }
  }
  return rule;
}

Json settings_of_model(const Model& model) {
  const Map& map = model.map;
  Json settings = model.rule ? settings_of(*model.rule) : Json{{"system", map.name()}};
  if (map.objective()) settings.update(model.settings);
  if (model.checksum)
    settings.set(model.rule ? "rule checksum" : "system checksum", model.checksum);
  if (const std::optional<Costing>& costing = map.costing()) {
    settings.update({{"starts", costing->starts},
                     {"tol", costing->tolerance},
                     {"max-iter", costing->max_iterations},
                     {"against", model.against}});
    if (costing->against && costing->against->is_formula())
      settings.set("the rule of against", settings_of(*costing->against));
  }
  const bool has_size = map.quadratic() && map.quadratic()->eigenvalues.empty();
  for (const Parameter& parameter : map.parameters()) {
    const std::string& name = parameter.name;
    const auto axis = find_named(model.axes, name);
    settings.set(name == "lambda" || (name == "n" && has_size) ? name : setting_key(name),
                 axis != model.axes.end() ? Json(range_text(*axis)) : Json(parameter.value));
  }
  settings.set("start", map.objective() ? given_start(map) : start_of(map));
  if (map.quadratic()) settings.update(settings_of(*map.quadratic()));
  if (map.space().has_search_box()) {
    Json box;
    for (const Variable& v : map.variables()) box.set(v.name, Json::array({v.lo, v.hi}));
    settings.set("box", box);
  }
  return settings;
}

}  // namespace

std::ptrdiff_t SweepDefaults::free_axes(const std::vector<Assignment>& given) const {
  return static_cast<std::ptrdiff_t>(max_ranges) -
         std::ranges::count_if(given, [](const Assignment& a) { return a.range.has_value(); });
}

void ModelFlags::declare(Flags& flags, Scope scope) {
  scope_ = scope;
  RuleFlags::declare(flags, RangeSyntax::grid);
  declare_lambda(flags, lambda_, RangeSyntax::grid, "λ in A = diag(λ, 1), as a number or a range");
  if (scope == Scope::rules) return;
  flags.value(
      "--start A,B",
      fmt::format("(ε₂, ε₃) [{},{}]; a system's variables; in n dimensions the first gradient; "
                  "for a whole method x₀, or x₋₁ and x₀",
                  kDefaultRatios[0], kDefaultRatios[1]),
      "", [this](const std::string& text) { start_ = parse_numbers(text, "--start"); });
  quadratic_.declare(flags);
  if (scope >= Scope::costs) costs_.declare(flags);
  flags.group("The whole method on an objective, which by default is the quadratic");
  objectives_.declare(flags, false);
  declare_line_search(flags, method_, "none");
  if (scope >= Scope::costs) declare_stop_rule(flags, method_.stop);
  flags.group("In place of a rule");
  flags.text("--system FILE", system_, "A map of up to 8 variables, in XPPAUT's .ode format");
  flags.repeated("--box [NAME=]LO:HI",
                 fmt::format("Where the search for equilibria starts [{}:{}]; repeatable",
                             Variable().lo, Variable().hi),
                 [this](const std::string& text) {
                   const auto [name, range] = name_and_text(text);
                   const std::vector<std::string_view> ends = split(range, ':');
                   if (ends.size() != 2)
                     throw InputError("--box takes LO:HI or NAME=LO:HI, not " + quote(text));
                   box_.push_back({to_lower(name), finite_number(ends[0], "--box"),
                                   finite_number(ends[1], "--box")});
                 });
}

Model ModelFlags::system_model(const Invocation& invocation) const {
  if (RuleFlags::given(invocation)) throw InputError("give --system or a rule, not both");
  refuse_method_flags(invocation, true);
  if (quadratic_.given())
    throw InputError("a system has no eigenvalues to choose: that needs a step rule");
  if (const std::optional<System>& own = invocation.request.system) {
    if (system_) throw InputError("give one system");
    return {.map = Map(*own), .checksum = checksum_of(own->program())};
  }
  const std::string contents = invocation.bytes_of(*system_, kMaxSystemFileBytes);
  return {.map = Map(System::parse(contents, *system_)), .checksum = crc32_text(contents)};
}

Model ModelFlags::rule_model(const Invocation& invocation, const SweepDefaults& defaults,
                             std::vector<Assignment>& given) const {
  const Rule rule = swept_rule(invocation, defaults, given);
  std::erase_if(given, [](const Assignment& a) { return a.is_adaptive(); });
  Model model = follows_method(rule, given) ? method_model(invocation, rule, defaults, given)
                                            : gradient_model(invocation, rule, defaults, given);
  if (invocation.request.rule) model.checksum = checksum_of(model.rule->program());
  const auto index_of = [&](const Assignment& a) {
    return parameter_index(model.map.parameters(), a.name, model.map.name());
  };
  std::stable_sort(given.begin(), given.end(), [&](const Assignment& a, const Assignment& b) {
    return index_of(a) < index_of(b);
  });
  return model;
}

Assignment ModelFlags::default_lambda(const std::optional<Quadratic>& quadratic,
                                      const SweepDefaults& defaults,
                                      const std::vector<Assignment>& given, bool may_sweep) {
  const bool has_free_axis = defaults.free_axes(given) > 0;
  if (defaults.max_ranges == 0 || (defaults.max_ranges == 2 && !has_free_axis))
    throw InputError("give λ a value with --lambda V");
  const Axis range = default_lambdas(quadratic, defaults);
  return has_free_axis && may_sweep
             ? Assignment{.name = "lambda", .range = range}
             : Assignment{.name = "lambda", .number = range.lo < 100 ? 100 : 1e4};
}

Model ModelFlags::gradient_model(const Invocation& invocation, Rule rule,
                                 const SweepDefaults& defaults,
                                 std::vector<Assignment>& given) const {
  refuse_method_flags(invocation, false);
  const std::optional<Quadratic> quadratic = quadratic_.quadratic(invocation);
  const bool lacks_lambda =
      find_named(given, "lambda") == given.end() && (!quadratic || quadratic->eigenvalues.empty());
  if (!invocation.request.rule && !rule.is_formula() && !rule.parameters().empty()) {
    const Parameter own = rule.parameters()[0];
    // If only one axis is free, λ takes it in preference to the rule's parameter.
    const std::ptrdiff_t reserved = lacks_lambda && defaults.max_ranges == 2 ? 1 : 0;
    // A rule with memory keeps its published constants, and is not swept by default.
    const bool is_swept = why_it_needs_memory(rule).empty();
    if (is_swept && find_named(given, own.name) == given.end() &&
        defaults.free_axes(given) > reserved)
      given.push_back({.name = own.name, .range = default_range(own, defaults)});
  }
  if (find_named(given, "p") == given.end()) rule = rule.with_defaults();
  if (lacks_lambda) given.push_back(default_lambda(quadratic, defaults, given));
  // A formula may be scale-free only at the values given.
  for (const Assignment& assignment : given) {
    if (assignment.number && has_parameter(rule.parameters(), assignment.name))
      rule = rule.with(assignment.name, *assignment.number);
  }
  const Rule widest = widest_variant(rule, given);
  const bool has_only_costs = scope_ == Scope::costs && !ignores_common_scale(widest);
  Model model{.map = has_only_costs ? Map::of_costs(widest, quadratic)
                     : quadratic    ? Map(widest, *quadratic)
                                    : Map(widest),
              .rule = rule};
  // So that the user needs no flag, costs are counted wherever a rule's scale denies it an ε map.
  if (has_only_costs || (scope_ == Scope::costs && !quadratic && !widest.scale_free()))
    model.map = model.map.with_costs({.seed = invocation.seed});
  return model;
}

std::vector<Assignment> ModelFlags::all_assignments(const Invocation& invocation,
                                                    bool for_system) const {
  std::vector<Assignment> given = assignments(invocation, for_system);
  // A system has no condition number, so each flag sets its parameter of that name.
  const std::optional<Assignment> lambda =
      for_system && invocation.has_option("kappa") ? renamed(*lambda_, "kappa") : lambda_;
  for (const std::optional<Assignment>& own_flag : {quadratic_.size(), lambda}) {
    if (!own_flag) continue;
    if (find_named(given, own_flag->name) != given.end())
      throw InputError(own_flag->name + " is given twice");
    given.insert(given.begin(), *own_flag);
  }
  return given;
}

void ModelFlags::set_start_and_box(Map& map) const {
  if (!start_.empty()) map = map.with_start(start_);
  for (const auto& [name, lo, hi] : box_) {
    for (std::size_t i = 0; i < map.dimension(); ++i)
      map = map.with_box(name.empty() ? map.variables()[i].name : name, lo, hi);
  }
}

Model ModelFlags::model(const Invocation& invocation, const SweepDefaults& defaults) const {
  if (!objectives_.given()) objectives_.check_unused();
  if (method_.backtrack && method_.line_search.value_or(LineSearch::none) == LineSearch::none)
    throw InputError("--backtrack needs a line search, such as --line-search armijo");
  const bool is_system = system_ || invocation.request.system;
  std::vector<Assignment> given = all_assignments(invocation, is_system);
  Model model = is_system ? system_model(invocation) : rule_model(invocation, defaults, given);
  Map& map = model.map;
  for (const Assignment& assignment : given) {
    parameter_index(map.parameters(), assignment.name, map.name());
    if (assignment.range) model.axes.push_back(*assignment.range);
    if (assignment.number) map = map.with(assignment.name, *assignment.number);
    // Only a system's assignments can still hold this.
    if (assignment.is_adaptive())
      throw InputError("p: " + quote(assignment.text) + " is not a finite number");
  }
  if (model.axes.size() > defaults.max_ranges) {
    throw InputError(defaults.max_ranges == 0
                         ? model.axes[0].name + " must be one number here, not a range"
                         : fmt::format("this command takes at most {} range{}, not {}",
                                       defaults.max_ranges, defaults.max_ranges == 1 ? "" : "s",
                                       model.axes.size()));
  }
  if (model.axes.empty() && defaults.max_ranges > 0) {
    if (given.empty()) {
      throw InputError(std::string("give a parameter a range, with --param NAME=LO:HI:N") +
                       (map.objective() ? "; map --basins sweeps the start instead" : ""));
    }
    const double value = *find_named(map.parameters(), given[0].name)->value;
    model.axes.push_back({given[0].name, value, value, 1});
  }
  for (const Axis& axis : model.axes) {
    if (axis.count == 1) map = map.with(axis.name, axis.lo);
  }

  if (model.axes.empty()) tune_to_quadratic(map);
  set_start_and_box(map);
  if (map.objective()) check_method(invocation, model);
  if (const auto costing = scope_ == Scope::costs
                               ? costs_.costing(invocation, map.objective().has_value())
                               : std::nullopt) {
    map = map.with_costs(*costing);
    model.against = costs_.against();
  }
  model.folder_suffix = model.rule ? folder_suffix_of(*model.rule) : map.name();
  model.title = detail::describe(map, model.axes);
  model.settings = settings_of_model(model);
  return model;
}

void declare_duration(Flags& flags, Duration& duration, std::int64_t min_steps) {
  flags.integer("--transient T", duration.transient, 0, Duration::kMaxSteps,
                "Steps to discard first");
  flags.integer(
      "--steps N", duration.steps, min_steps, Duration::kMaxSteps,
      min_steps == 0 ? "Steps to measure; 0 for the prediction alone" : "Steps to measure");
}

Json settings_of(const Duration& duration) {
  return {{"transient", duration.transient}, {"steps", duration.steps}};
}

void declare_digits(Flags& flags, int& digits) {
  flags.integer("--digits D", digits, 1, kMaxDigits, "Compute with D decimal digits");
}

void declare_period(Flags& flags, std::size_t& period) {
  flags.integer("--period K", period, 1, kMaxSearchedPeriod,
                "Cycles of this least period, in place of equilibria");
}

std::string describe(const std::vector<Axis>& axes) {
  std::vector<std::string> parts;
  for (const Axis& axis : axes) {
    const std::string symbol = symbol_for(axis.name);
    parts.push_back(axis.count == 1
                        ? fmt::format("{} = {}", symbol, axis.lo)
                        : fmt::format("{} from {:.6g} to {:.6g} ({}{})", symbol, axis.lo, axis.hi,
                                      axis.count, axis.log ? ", log" : ""));
  }
  return join(parts, " and ");
}

}  // namespace stepdyn::tasks
