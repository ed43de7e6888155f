#include "tasks/objective_flags.hpp"

#include <algorithm>

#include "objectives/objective_code.hpp"
#include "objectives/title.hpp"
#include "parse/tokens.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

constexpr const char* kLogistic = "logistic";
constexpr const char* kAllStandard = "standard";

/// Whether the text can only be the name of an objective, and not a formula.
bool is_objective_name(std::string_view text) { return text.size() > 1 && is_name(text); }

/// A formula may hold commas too, so only names and files make a list.
std::vector<std::string> split_objectives(const std::string& text) {
  std::vector<std::string> pieces;
  for (const std::string_view piece : split(text, ',')) {
    if (!is_objective_name(piece) && !piece.starts_with('@')) return {text};
    pieces.emplace_back(piece);
  }
  return pieces;
}

}  // namespace

void ObjectiveFlags::declare(Flags& flags, bool takes_lists) {
  takes_lists_ = takes_lists;
  flags.group("An objective, in place of a quadratic");
  if (takes_lists) {
    flags.texts("--objective LIST", texts_,
                "Test functions (see `stepdyn rules --objectives`), standard for all of them, "
                "logistic, a formula or @FILE; repeatable");
  } else {
    flags.value("--objective EXPR",
                "A formula in x, y, z or x[i], @FILE, logistic, or a test function (see `stepdyn "
                "rules --objectives`)",
                "", [this](const std::string& text) { texts_ = {text}; });
  }
  flags.text("--dataset FILE", dataset_, "The data of --objective logistic, as LIBSVM or CSV");
  flags.text("--label-column NAME", label_column_,
             "The heading or number of the CSV file's column of labels, if that is unclear");
  flags.number("--ridge V", ridge_, "The weight of ‖w‖²/2 in logistic regression [1]");
}

ObjectiveFlags ObjectiveFlags::choosing(std::vector<std::string> texts) const {
  ObjectiveFlags other = contains_ignoring_case(texts, kLogistic) ? *this : ObjectiveFlags();
  other.takes_lists_ = true;
  other.texts_ = std::move(texts);
  return other;
}

void ObjectiveFlags::check_unused() const {
  if (dataset_ || label_column_ || ridge_)
    throw InputError("--dataset, --label-column and --ridge go with --objective logistic");
}

Objective ObjectiveFlags::logistic(const Invocation& invocation) const {
  if (!dataset_) throw InputError("--objective logistic needs its data: give --dataset FILE");
  Dataset data = Dataset::parse(invocation.bytes_of(*dataset_, kMaxMatrixFileBytes), *dataset_,
                                label_column_.value_or(""));
  for (const std::string& remark : data.notes) invocation.note(remark);
  return Objective::logistic(std::move(data), ridge_.value_or(1));
}

Objective ObjectiveFlags::objective(const Invocation& invocation, const std::string& text,
                                    std::optional<std::size_t> n) const {
  const auto with_fixed_size = [&](Objective fixed) {
    if (n && *n != fixed.size()) {
      throw InputError(
          fmt::format("--n is {}, but {} has {} variables", *n, quote(fixed.name()), fixed.size()));
    }
    return fixed;
  };
  if (invocation.request.objectives.contains(text))
    return with_fixed_size(invocation.request.objectives.at(text));
  if (to_lower(text) == kLogistic) return with_fixed_size(logistic(invocation));
  if (is_objective_name(text)) return Objective::named(text, n);
  if (!text.starts_with('@')) {
    try {
      return Objective::formula(text, n);
    } catch (const InputError&) {
      std::error_code ignored;
      if (!std::filesystem::is_regular_file(text, ignored)) throw;
      throw InputError(fmt::format("a file is given as --objective @{}", text));
    }
  }
  if (text.find('=') != std::string::npos && text.find(':') < text.rfind('='))
    throw InputError("give an objective's parameters with --param NAME=V, and not after its file");
  const TextFile file = invocation.read(text.substr(1), kMaxSystemFileBytes);
  try {
    return Objective::formula(file.text(), n);
  } catch (const InputError& error) {
    throw file.error(0, error.what());
  }
}

bool ObjectiveFlags::has_fixed_size(const Invocation& invocation, const std::string& text) const {
  if (invocation.request.objectives.contains(text) || to_lower(text) == kLogistic) return true;
  // A file is read only once, as it may be a pipe.
  if (is_objective_name(text) || text.starts_with('@')) return false;
  try {
    return objective(invocation, text, {}).code().has_letter_variables;
  } catch (const InputError&) {
    // It may be valid at the sizes that were given.
    return false;
  }
}

std::vector<Objective> ObjectiveFlags::objectives(const Invocation& invocation,
                                                  const std::vector<std::size_t>& sizes) const {
  std::vector<std::string> texts;
  for (const std::string& text : texts_) {
    const bool is_in_memory = invocation.request.objectives.contains(text);
    for (const std::string& each : is_in_memory ? std::vector{text} : split_objectives(text)) {
      const bool is_all = !is_in_memory && to_lower(each) == kAllStandard;
      for (const std::string& one : is_all ? Objective::names() : std::vector{each}) {
        if (std::ranges::count(texts, one) > 0)
          throw InputError(fmt::format("the objective {} is listed twice", quote(one)));
        texts.push_back(one);
      }
    }
  }
  if (!takes_lists_ && texts.size() > 1)
    throw InputError("give one objective here; compare and search take several");
  if (!contains_ignoring_case(texts, kLogistic)) check_unused();

  std::vector<Objective> all;
  for (const std::string& text : texts) {
    if (sizes.empty() || (takes_lists_ && has_fixed_size(invocation, text))) {
      const Objective& only = all.emplace_back(objective(invocation, text, {}));
      if (!sizes.empty() && std::ranges::count(sizes, only.size()) == 0)
        invocation.note(fmt::format("{} keeps its n of {}", short_name_of(only), only.size()));
      continue;
    }
    // Sizes that are rounded to the same number of blocks would count as independent problems.
    std::set<std::size_t> made;
    for (const std::size_t n : sizes) {
      Objective sized = objective(invocation, text, n);
      if (made.insert(sized.size()).second) all.push_back(std::move(sized));
    }
  }
  for (const Objective& each : all) {
    if (!each.code().has_own_gradient) continue;
    if (const OptionalText doubt = each.check_gradient()) invocation.warnings.insert(*doubt);
  }
  return all;
}

Json ObjectiveFlags::settings() const {
  Json settings{{"objective", takes_lists_ ? Json(texts_) : Json(texts_.at(0))}};
  if (dataset_) {
    settings.update(
        {{"dataset", dataset_}, {"label-column", label_column_}, {"ridge", ridge_.value_or(1)}});
  }
  return settings;
}

void declare_line_search(Flags& flags, SolveOptions& options, std::string_view default_text) {
  const EnumNames names{"line search", "none gll zhang-hager armijo"};
  flags.value("--line-search NAME",
              "gll and zhang-hager let f rise for some steps, armijo never does; or none",
              default_text, [names, &options](const std::string& text) {
                options.line_search =
                    static_cast<LineSearch>(parse_choice(names.kind, text, names.all()));
              });
  flags.number("--backtrack V", options.backtrack,
               "The factor by which the line search shortens a step [by interpolation]");
  flags.value("--max-step D", "An upper bound on the length ‖s‖ of a step", "",
              [&options](const std::string& text) {
                if (text.find(':') != std::string::npos) {
                  throw InputError(
                      "--max-step takes one number; map, bifurcation and boundary "
                      "sweep the bound with --param max_step=LO:HI:N");
                }
                options.max_step = finite_number(text, "--max-step");
              });
}

void declare_stop_rule(Flags& flags, StopRule& stop) {
  flags.choice("--stop RULE", stop, {"stopping rule", "relative infinity scaled"},
               "relative: ‖g‖ ≤ tol·‖g₁‖; infinity: ‖g‖∞ ≤ tol; scaled: ‖g‖ ≤ tol·(1 + |f|)");
}

bool has_line_search_or_bound(const SolveOptions& options) {
  return options.line_search.value_or(LineSearch::none) != LineSearch::none || options.max_step;
}

Json line_search_settings(const SolveOptions& options) {
  const LineSearch search = options.line_search.value_or(LineSearch::none);
  return {{"line-search", name(search)},
          {"backtrack", search == LineSearch::none ? Json()
                        : options.backtrack        ? Json(options.backtrack)
                                                   : Json("interpolation")},
          {"max-step", options.max_step},
          {"safeguard", "alpha = |y|/|s| where s'y <= 0; a step 10 times as long where y = 0"}};
}

std::string line_search_text(const SolveOptions& options) {
  std::string text = detail::line_search_title(options);
  if (options.max_step) text += fmt::format(", ‖s‖ ≤ {}", *options.max_step);
  return text;
}

const char* stop_quantity(StopRule stop) {
  constexpr std::array kQuantities{"‖g‖/‖g₁‖", "‖g‖∞", "‖g‖/(1 + |f|)"};
  return kQuantities.at(static_cast<std::size_t>(stop));
}

std::string stop_text(const SolveOptions& options) {
  return fmt::format("{} = {}", stop_quantity(options.stop), options.tolerance);
}

}  // namespace stepdyn::tasks
