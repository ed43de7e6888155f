#include "solver/problem_parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "rules/tuning.hpp"

namespace stepdyn::detail::inline solver {

namespace {

[[noreturn]] void ask_for_coefficients(const Rule& rule) {
  throw InputError(fmt::format(
      "{0} is tuned only to a quadratic whose eigenvalues are known and positive. Give it values "
      "with --param eta=V --param beta=V, or as {0}:eta=V:beta=V",
      rule.name()));
}

}  // namespace

Rule with_tuning_of(const Rule& rule, const Problem& problem) {
  const std::optional<SpectrumEnds> ends = problem.a.spectrum_ends();
  if (!ends || !(ends->smallest > 0)) ask_for_coefficients(rule);
  return tuned(rule, ends->smallest, ends->largest);
}

bool needs_lambda(const Rule& rule) {
  return std::ranges::any_of(rule.parameters(),
                             [](const Parameter& p) { return p.name == "lambda" && !p.value; });
}

Rule with_spectrum_of(const Rule& rule, const Problem& problem) {
  if (needs_tuning(rule)) return with_tuning_of(rule, problem);
  if (!needs_lambda(rule)) return rule;
  const std::optional<SpectrumEnds> ends = problem.a.spectrum_ends();
  if (ends && ends->smallest > 0) return rule.with("lambda", ends->largest / ends->smallest);
  throw InputError(fmt::format(
      "{} reads lambda, the condition number, but {}. Give it a value with --param lambda=V, or "
      "as @FILE:lambda=V",
      title_of(rule),
      ends ? "this matrix is not positive definite"
           : "the eigenvalues of this matrix are not known, as it is not diagonal"));
}

bool needs_minimum(const Rule& rule) {
  return std::ranges::any_of(rule.parameters(),
                             [](const Parameter& p) { return p.name == "fmin" && !p.value; });
}

Rule with_minimum_of(const Rule& rule, const Objective& objective) {
  if (needs_tuning(rule)) ask_for_coefficients(rule);
  if (needs_lambda(rule)) {
    throw InputError(
        fmt::format("{} reads lambda, the condition number, which an objective does not have. Give "
                    "it a value with --param lambda=V, or as @FILE:lambda=V",
                    title_of(rule)));
  }
  if (!needs_minimum(rule)) return rule;
  if (const std::optional<double> minimum = objective.minimum()) return rule.with("fmin", *minimum);
  throw InputError(fmt::format(
      "{} reads fmin, the minimum of f, which is not known for '{}'. Give it a value with --param "
      "fmin=V, or as RULE:fmin=V",
      title_of(rule), objective.name()));
}

void require_own_values(const Rule& rule) {
  if (needs_tuning(rule)) return;
  std::vector<Parameter> others = rule.parameters();
  std::erase_if(others, [](const Parameter& p) { return p.name == "lambda" || p.name == "fmin"; });
  parameter_values(others);
}

}  // namespace stepdyn::detail::inline solver
