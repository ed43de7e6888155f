#include "tasks/quadratic_flags.hpp"

#include <stepdyn/compare.hpp>
#include <stepdyn/orbit.hpp>

#include "parse/tokens.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {

void declare_first_step(Flags& flags, std::optional<double>& first_step) {
  flags.number("--first-step T", first_step,
               "The length 1/α₁ of the first step [the exact step; on an objective, 1/‖g₁‖]");
}

void QuadraticFlags::declare(Flags& flags) {
  flags.group("In n dimensions");
  flags.value("--n V", "n eigenvalues from λ down to 1: a number, LO:HI or LO:HI:N[:log]", "",
              [this](std::string text) {
                // LO:HI stands for every integer in that range.
                if (const std::vector<std::string_view> ends = detail::split(text, ':');
                    ends.size() == 2) {
                  const std::int64_t lo = parse_integer("--n", ends[0], 2, Quadratic::kMaxSize);
                  const std::int64_t hi = parse_integer("--n", ends[1], 2, Quadratic::kMaxSize);
                  text += fmt::format(":{}", std::abs(hi - lo) + 1);
                }
                size_ = Assignment::parse("n", text, RangeSyntax::grid);
              });
  flags.value("--problem NAME", "How they lie: geometric, or p1 to p7", quadratic_.family,
              [this](const std::string& text) {
                quadratic_.family = detail::to_lower(text);
                has_family_ = true;
              });
  flags.value("--eigenvalues LIST",
              "The spectrum itself; an entry may be a parameter, as in 1,u,100", "",
              [this](const std::string& text) {
                for (const std::string_view entry : detail::split(text, ',')) {
                  if (const std::optional<double> number = detail::to_number(entry)) {
                    quadratic_.eigenvalues.emplace_back(*number);
                  } else {
                    quadratic_.eigenvalues.emplace_back(detail::spell(entry));
                  }
                }
              });
  declare_first_step(flags, quadratic_.first_step);
}

std::optional<Quadratic> QuadraticFlags::quadratic(const Invocation& invocation) const {
  if (!given()) return {};
  const bool has_eigenvalues = !quadratic_.eigenvalues.empty();
  if (has_eigenvalues && (size_ || has_family_))
    throw InputError("--eigenvalues gives the whole spectrum, so it takes no --n or --problem");
  if (!has_eigenvalues && !size_) {
    throw InputError(has_family_ ? "--problem needs its size: give --n V"
                                 : "--first-step goes with --n or --eigenvalues");
  }
  Quadratic result = quadratic_;
  result.seed = invocation.seed;
  return result;
}

Json to_json(const std::vector<Quadratic::Eigenvalue>& eigenvalues) {
  Json list;
  for (const Quadratic::Eigenvalue& entry : eigenvalues)
    std::visit([&](const auto& value) { list.push_back(value); }, entry);
  return list;
}

Json settings_of(const Quadratic& quadratic) {
  Json settings = quadratic.eigenvalues.empty()
                      ? Json{{"problem", quadratic.family}}
                      : Json{{"eigenvalues", to_json(quadratic.eigenvalues)}};
  settings.update({{"start", quadratic.start}, {"first-step", quadratic.first_step}});
  return settings;
}

void CostFlags::declare(Flags& flags) {
  flags.group("Costs: with any of these, the real solver's steps are counted too");
  flags.integer("--starts K", costing_.starts, 1, Costing::kMaxStarts,
                "From this many seeded starts");
  flags.number("--tol T", costing_.tolerance, "To this ‖g‖/‖g₁‖");
  flags.integer("--max-iter N", costing_.max_iterations, 1, Duration::kMaxSteps,
                "A run that needs more leaves its cell without a cost");
  flags.text("--against RULE", against_, "Run this rule too, such as bb2, left:p=1.5 or @FILE");
}

std::optional<Costing> CostFlags::costing(const Invocation& invocation, bool is_method) const {
  if (!invocation.has_option("starts") && (is_method || !invocation.has_option("tol")) &&
      !invocation.has_option("max-iter") && !against_)
    return {};
  Costing result = costing_;
  if (against_) {
    const std::vector<SolverSpec> rivals = parse_solvers(invocation, *against_);
    if (rivals.size() != 1) throw InputError("--against takes one rule here");
    result.against = rivals[0].rule;
    if (!result.against)
      throw InputError("cg is a baseline and no step rule; use it in compare --rules");
  }
  result.seed = invocation.seed;
  return result;
}

}  // namespace stepdyn::tasks
