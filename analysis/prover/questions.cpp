// Validates a Question, and turns it into a ProofProblem, a ProofStrategy and a sentence.

#include <fmt/format.h>

#include <algorithm>

#include "numbers/constants.hpp"
#include "prover/diagnosis/diagnosis.hpp"
#include "prover/partition.hpp"
#include "prover/rate_bound.hpp"
#include "prover/slots.hpp"
#include "prover/strategies.hpp"
#include "rules/inputs.hpp"
#include "rules/naming.hpp"
#include "rules/parameters.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::prover {
namespace {

constexpr std::size_t kMaxRanges = 6;
constexpr const char* kSafeguarded = "converges-safeguarded";

Span span_of(const OpenRange& range, const Parameter& parameter) {
  if (!(range.lo < range.hi))
    throw InputError(
        fmt::format("the range {}:{} of {} must have LO below HI", range.lo, range.hi, range.name));
  // An open range may end at a value that is itself not allowed.
  const bool is_lambda = range.name == "lambda";
  const double lowest = is_lambda         ? 1
                        : parameter.whole ? parameter.lowest - 1
                                          : std::nextafter(parameter.lowest, -kInfinity);
  const double highest = is_lambda         ? kInfinity
                         : parameter.whole ? parameter.highest + 1
                                           : std::nextafter(parameter.highest, kInfinity);
  if ((range.lo < lowest && !(range.lo == 0 && lowest < std::numeric_limits<double>::min())) ||
      range.hi > highest) {
    throw InputError(fmt::format("{} must be {}, so its range cannot be {}:{}", range.name,
                                 is_lambda ? "greater than 1" : parameter.domain, range.lo,
                                 range.hi));
  }
  if (parameter.whole && !(std::floor(range.lo) + 1 < range.hi)) {
    throw InputError(fmt::format("{} is a whole number, and none lies strictly between {} and {}",
                                 range.name, range.lo, range.hi));
  }
  Span span;
  if (std::isfinite(range.lo)) span.lo = decimal(range.lo);
  if (std::isfinite(range.hi)) span.hi = decimal(range.hi);
  return span;
}

std::string range_text(const OpenRange& range) {
  const std::string name = symbol_for(range.name);
  if (std::isinf(range.lo) && std::isinf(range.hi)) return "any " + name;
  if (std::isinf(range.hi)) return fmt::format("{} > {}", name, range.lo);
  if (std::isinf(range.lo)) return fmt::format("{} < {}", name, range.hi);
  return fmt::format("{} < {} < {}", range.lo, name, range.hi);
}

/// Such as "between 1e-10 and 1e+10".
std::string spectrum_text(const EigenvalueBounds& spectrum) {
  if (spectrum.lo == 0) return "up to " + short_text(spectrum.hi);
  if (std::isinf(spectrum.hi)) return "of at least " + short_text(spectrum.lo);
  return fmt::format("between {} and {}", short_text(spectrum.lo), short_text(spectrum.hi));
}

/// The range between the rule's safeguards, with the question's values of its parameters.
std::optional<EigenvalueBounds> safeguards_in(const Rule& rule, const Question& question) {
  if (rule.kind() != Rule::Kind::recorded) return {};
  ProofProblem problem(rule);
  for (const auto& [name, value] : question.values) problem.values[name] = value;
  return safeguards_of(problem);
}

struct CheckedQuestion {
  CheckedQuestion(const Rule& rule, const Question& question);

  ProofProblem problem;
  std::vector<OpenRange> ranges;
  ProofStrategy (*strategy)(const ProofProblem&) = nullptr;
  std::string statement;

 private:
  [[nodiscard]] bool needs_ratio_map() const {
    return strategy != converges && strategy != holds_at_every_step;
  }
  void choose_claim(const Question& question);
  void set_spectrum(const Question& question);
  void set_domain(const Question& question);
  void limit_lambda_to_spectrum();
};

CheckedQuestion::CheckedQuestion(const Rule& rule, const Question& question) : problem(rule) {
  if (!(question.budget >= 1 && question.budget <= 1e9))
    throw InputError(fmt::format("the budget must be from 1 to 1e9, not {}", question.budget));
  problem.budget = static_cast<Work>(question.budget * 1e6);
  set_spectrum(question);
  choose_claim(question);
  if (const std::string cause = needs_ratio_map() ? why_no_ratio_map(rule) : ""; !cause.empty())
    throw InputError(fmt::format("{} needs an ε map, and this rule has none, as {}",
                                 question.claim == "statement" ? "an equilibrium" : question.claim,
                                 cause));
  set_domain(question);
  limit_lambda_to_spectrum();
}

void CheckedQuestion::set_spectrum(const Question& question) {
  EigenvalueBounds spectrum = question.spectrum;
  if (!(spectrum.lo >= 0 && spectrum.lo < spectrum.hi))
    throw InputError(
        fmt::format("the spectrum {}:{} must have 0 ≤ LO < HI", spectrum.lo, spectrum.hi));
  if (spectrum != EigenvalueBounds() && problem.reads("lambda"))
    throw InputError(
        "a rule that reads lambda has the eigenvalues 1 to λ, so give --lambda and no spectrum");
  if (question.claim == kSafeguarded) {
    const std::optional<EigenvalueBounds> safeguards = safeguards_in(problem.rule, question);
    if (!safeguards)
      throw InputError(fmt::format(
          "{} needs a min or a max that bounds α from above by a number, and this rule has none; "
          "to assume bounds on the eigenvalues, give --spectrum LO:HI with converges",
          kSafeguarded));
    spectrum = *safeguards;
  }
  if (is_listed(question.claim, "converges in-spectrum") || question.claim == kSafeguarded)
    problem.spectrum = spectrum;
}

void CheckedQuestion::limit_lambda_to_spectrum() {
  const auto [lo, hi] = problem.spectrum;
  if (lo == 0 || std::isinf(hi)) return;
  const Rational ratio = decimal(hi) / decimal(lo);
  const auto fixed = problem.values.find("lambda");
  if (fixed != problem.values.end() ? decimal(fixed->second) > ratio : *problem.lambda.lo >= ratio)
    throw InputError(fmt::format("eigenvalues {} allow no condition number above {}",
                                 spectrum_text(problem.spectrum),
                                 short_text(nearest_double(ratio))));
  if (!problem.lambda.hi || *problem.lambda.hi > ratio)
    problem.lambda = problem.lambda.below(ratio, true);
}

void CheckedQuestion::choose_claim(const Question& question) {
  const std::string& id = question.claim;
  const char* const where = question.in_a_plane ? "in two dimensions" : "in any dimension";
  const std::string assumed = problem.spectrum == EigenvalueBounds()
                                  ? ""
                                  : " with eigenvalues " + spectrum_text(problem.spectrum);
  const bool reads_lambda = problem.reads("lambda");
  const std::string spectrum = reads_lambda ? " with eigenvalues from 1 to λ" : assumed;
  if (id == "converges" || id == kSafeguarded) {
    strategy = converges;
    statement =
        fmt::format("It converges R-linearly on every SPD quadratic{}, in any dimension", spectrum);
  } else if (id == "in-spectrum") {
    problem.set_in_spectrum();
    problem.in_a_plane = question.in_a_plane;
    strategy = holds_at_every_step;
    statement = fmt::format("α stays between the extreme eigenvalues{}, {}",
                            reads_lambda      ? " 1 and λ"
                            : assumed.empty() ? ""
                                              : " of every SPD quadratic" + assumed,
                            where);
  } else if (id == "stable") {
    strategy = is_stable;
    statement = "In two dimensions, with the eigenvalues 1 and λ, some equilibrium is stable";
  } else if (id == "attracts") {
    strategy = attracts;
    statement =
        "In two dimensions, with the eigenvalues 1 and λ, a stable equilibrium attracts every "
        "orbit on which α never equals an eigenvalue, and exceptions arise only at isolated values "
        "of ε";
  } else if (id == "statement") {
    if (trim(question.statement).empty())
      throw InputError("give the statement with --statement EXPR");
    std::vector<std::string> others;
    for (const OpenRange& range : question.ranges) others.push_back(range.name);
    for (const auto& [name, value] : question.values) others.push_back(name);
    std::erase_if(others, [&](const std::string& name) {
      return name == "lambda" || has_parameter(problem.rule.parameters(), name);
    });
    problem.set_statement(question.statement, question.assumption, others);
    problem.in_a_plane = question.in_a_plane;
    const bool at_equilibria =
        problem.reads(ProofProblem::kEquilibrium) || problem.reads(ProofProblem::kRadius);
    strategy = at_equilibria ? holds_at_every_equilibrium : holds_at_every_step;
    statement = fmt::format(
        "{}{}, {}", question.assumption.empty() ? "" : "Given " + question.assumption + ": ",
        question.statement,
        at_equilibria
            ? "at every positive equilibrium in two dimensions, with the eigenvalues 1 and λ"
            : fmt::format("at every step {}, with eigenvalues from 1 to λ", where));
  } else {
    throw InputError(unknown_name_message(
        "claim", id,
        {"converges", kSafeguarded, "in-spectrum", "stable", "attracts", "statement"}));
  }
  if (!needs_ratio_map() && problem.reads_first_step()) statement += ", after an exact first step";
}

void CheckedQuestion::set_domain(const Question& question) {
  std::vector<OpenRange> given = question.ranges;
  for (const auto& [name, value] : question.values) {
    if (name == "lambda") lambda_parameter().check(value);
    if (name == "lambda" || problem.reads(name)) problem.values[name] = value;
  }
  if (!problem.values.contains("lambda") &&
      std::ranges::count(given, "lambda", &OpenRange::name) == 0)
    given.push_back({"lambda", 1, kInfinity});
  std::stable_partition(given.begin(), given.end(),
                        [](const OpenRange& range) { return range.name == "lambda"; });
  // A claim about every quadratic is proved for all λ at once, unless its statement names λ.
  const bool partitions_lambda = strategy == holds_at_every_step
                                     ? question.claim == "statement" && problem.reads("lambda")
                                     : strategy != converges;
  const std::vector<Parameter>& own = problem.rule.parameters();
  std::vector<std::string> domain;
  for (const OpenRange& range : given) {
    const auto found = std::ranges::find(own, range.name, &Parameter::name);
    const Parameter parameter = found != own.end() ? *found : Parameter{range.name};
    const Span span = span_of(range, parameter);
    problem.values.erase(range.name);
    if (range.name == "lambda" && !partitions_lambda) {
      problem.lambda = span;
      if (range.lo > 1 || std::isfinite(range.hi)) domain.push_back(range_text(range));
    } else if (found != own.end() || range.name == "lambda" || problem.reads(range.name)) {
      problem.ranged.push_back({range.name, span, parameter.whole});
      ranges.push_back(range);
      domain.push_back((parameter.whole ? "the integers " : "") + range_text(range));
    }
  }
  if (ranges.size() > kMaxRanges)
    throw InputError(
        fmt::format("a proof takes at most {} ranges, not {}", kMaxRanges, ranges.size()));
  for (const Parameter& parameter : own) {
    const bool is_ranged = std::ranges::count(given, parameter.name, &OpenRange::name) > 0;
    if (!is_ranged && !problem.values.contains(parameter.name))
      throw InputError("the parameter " + parameter.name + " has no value and no range");
  }
  for (const auto& [name, value] : problem.values)
    domain.push_back(fmt::format("{} = {}", symbol_for(name), value));
  statement += domain.empty() ? "." : ", for " + join(domain, " and ") + ".";
}

/// A claim that stays undecided, because every lemma is about steps along the gradient.
Claim uncovered_claim(const Rule& rule, const Question& question) {
  const ProofLimit limit{
      "not-covered",
      fmt::format("The prover's lemmas do not cover {}.", beyond_gradient_steps(rule)),
      "The commands solve, compare and map can still run the rule."};
  Finding finding{Verdict::undecided, "", limit.text + " " + limit.advice};
  finding.limits = {limit};
  // A claim reads the same for every rule, so BB1 stands in for its wording.
  Question plain;
  plain.claim = question.claim == kSafeguarded ? "converges" : question.claim;
  return {question.claim, full_title_of(rule),
          plain.claim == "statement" && !trim(question.statement).empty()
              ? question.statement
              : CheckedQuestion(Rule::named("bb1"), plain).statement,
          [finding](std::uint64_t /*seed*/) { return finding; }};
}

}  // namespace
}  // namespace detail::prover

double OpenRange::fraction(double value) const {
  if (value <= lo || value >= hi) return value <= lo ? 0 : 1;
  if (std::isinf(lo) && std::isinf(hi)) return (1 + value / (1 + std::abs(value))) / 2;
  if (std::isinf(hi)) return 1 - 1 / (1 + value - lo);
  if (std::isinf(lo)) return 1 / (1 + hi - value);
  return name == "lambda" ? std::log(value / lo) / std::log(hi / lo) : (value - lo) / (hi - lo);
}

double OpenRange::at(double t) const {
  if (std::isinf(lo) && std::isinf(hi)) return (2 * t - 1) / (1 - std::abs(2 * t - 1));
  if (std::isinf(hi)) return lo + t / (1 - t);
  if (std::isinf(lo)) return hi - (1 - t) / t;
  return name == "lambda" ? lo * std::pow(hi / lo, t) : lo + (hi - lo) * t;
}

double DomainPartition::share(BoxVerdict verdict) const {
  double part = 0, all = 0;
  for (const ProofBox& box : boxes) {
    if (box.verdict == verdict) part += box.share;
    if (box.verdict != BoxVerdict::excluded) all += box.share;
  }
  return all > 0 ? part / all : 0;
}

std::string_view name(BoxVerdict verdict) {
  constexpr std::array kNames{"proved", "refuted", "open", "excluded"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

std::vector<std::string> claims_for(const Rule& rule) {
  if (!detail::beyond_gradient_steps(rule).empty()) return {"converges"};
  std::vector<std::string> ids{"converges", "in-spectrum"};
  if (detail::prover::why_no_ratio_map(rule).empty()) ids.insert(ids.end(), {"stable", "attracts"});
  if (detail::prover::safeguards_in(rule, {})) ids.emplace_back(detail::prover::kSafeguarded);
  return ids;
}

Claim rule_claim(const Rule& rule, const Question& question, const Execution& execution) {
  using namespace detail::prover;
  if (!detail::beyond_gradient_steps(rule).empty()) return uncovered_claim(rule, question);
  const auto asked = std::make_shared<const CheckedQuestion>(rule, question);
  return {
      question.claim, detail::full_title_of(rule), asked->statement, [=](std::uint64_t /*seed*/) {
        if (rule.kind() != Rule::Kind::recorded) return finding_without_formula();
        ProofStrategy strategy = asked->strategy(asked->problem);
        strategy.find_obstacles = [&](const DomainPartition& boxes,
                                      const std::vector<Requirements>& attempts) {
          return find_obstacles(asked->problem, question, boxes, attempts);
        };
        Finding finding = partition(asked->problem, asked->ranges, strategy, execution);
        finding.territories[0].claim = question.claim;
        const std::optional<EigenvalueBounds> safeguards = safeguards_in(rule, question);
        if (safeguards && question.claim == "converges" &&
            question.spectrum == EigenvalueBounds() && finding.verdict != Verdict::proved) {
          finding.note +=
              fmt::format(" The rule has absolute safeguards. The claim {} assumes eigenvalues {}.",
                          kSafeguarded, spectrum_text(*safeguards));
        }
        return finding;
      }};
}

}  // namespace stepdyn
