#include "claims/survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>
#include <numeric>

#include "crosscheck/trace.hpp"
#include "numbers/special.hpp"
#include "rules/parameters.hpp"
#include "solver/operator_data.hpp"
#include "solver/runs.hpp"

namespace stepdyn::detail {
namespace {

constexpr int kConfirmingDigits = 50;

Rule rule_with(const std::string& name, std::optional<double> p) {
  const Rule rule = Rule::named(name);
  return p ? rule.with("p", *p) : has_parameter(rule.parameters(), "p") ? rule.adaptive() : rule;
}

Problem trial_problem(double lambda, std::size_t n, Random* random) {
  Operator matrix = test_matrix("geometric", n, lambda);
  if (random != nullptr && n > 2 && random->below(2) == 0) {
    std::vector<double> eigenvalues = random->vector(n, 1, lambda);
    eigenvalues.front() = lambda;
    eigenvalues.back() = 1;
    matrix = Operator::diagonal(eigenvalues);
  }
  Problem problem(matrix);
  problem.solution.assign(n, 0);
  // From further out, the exact first step would round one component of the gradient to zero.
  for (std::size_t i = 0; i < n; ++i) {
    problem.x0[i] = random != nullptr
                        ? rounded(random->log_uniform(1e-2, 1e2) / matrix.data().diagonal[i])
                        : -1;
  }
  return problem;
}

/// The tolerance at which the trial's own command converges, as near its end as doubles allow.
double reached_tolerance(const Trial& trial) {
  const std::vector<double> logs = Trace(trial).log_norm;
  const double least = std::exp(*std::min_element(logs.begin(), logs.end()) - logs.front());
  return logs.back() < logs.front() ? std::max(1.01 * least, 1e-13) : 0;
}

}  // namespace

Trial::Trial(const std::string& rule_name, std::optional<double> p_value, double condition,
             std::size_t n, std::int64_t length, Random* random)
    : rule(rule_with(rule_name, p_value)),
      p(p_value),
      lambda(condition),
      problem(trial_problem(condition, n, random)),
      steps(length) {}

Trial Trial::with_p(double other) const {
  Trial copy = *this;
  copy.rule = rule_with(rule.name(), other);
  copy.p = other;
  return copy;
}

Trace::Trace(const Trial& trial) {
  Run run = trace_run(trial.steps, [&](const Iterate& row) {
    log_norm.push_back(row.log_gradient_norm());
    alpha.push_back(row.alpha);
    epsilon.push_back(row.epsilon);
  });
  run.options.digits = trial.digits;
  run_solver(trial.problem, trial.rule, run);
}

double Trace::log_rate() const {
  if (log_norm.back() == -kInfinity) return -kInfinity;
  const std::vector<double> tail(log_norm.begin() + std::ssize(log_norm) / 2, log_norm.end());
  std::vector<double> k(tail.size());
  std::iota(k.begin(), k.end(), 0);
  return boost::math::statistics::simple_ordinary_least_squares(k, tail).second;
}

std::pair<double, std::size_t> Trace::largest_rise(std::size_t first) const {
  std::pair<double, std::size_t> largest(-kInfinity, 0);
  for (std::size_t i = std::max<std::size_t>(first, 1); i < log_norm.size(); ++i) {
    largest = std::max(largest, {log_norm[i] - log_norm[i - 1], i + 1});
  }
  return largest;
}

Exhibit::Series Trace::norms(const std::string& label, std::size_t most) const {
  Exhibit::Series series{label, {}};
  for (std::size_t i = 0; i < std::min(most, log_norm.size()); ++i)
    series.values.push_back(std::exp(log_norm[i]));
  return series;
}

Finding Survey::run(std::uint64_t seed) const {
  Finding finding{Verdict::supported, "", "", {}, {}, 0, kInfinity};
  for (std::size_t index = 0; index < samples; ++index) {
    Random random{seed, index};
    Trial trial = draw(random, index);
    ++finding.samples;
    double slack = margin(trial);
    const auto is_final = [&] { return !decisive || decisive(trial); };
    for (int longer = 0; longer < 3 && slack < 0 && !is_final(); ++longer) {
      trial.steps *= 4;
      slack = margin(trial);
    }
    if (slack < 0 && is_final()) {
      trial.digits = kConfirmingDigits;
      slack = margin(trial);
    }
    finding.margin = std::min(*finding.margin, slack);
    if (slack >= 0) continue;
    if (trial.digits == 0 || std::isnan(slack)) {
      finding.verdict = Verdict::undecided;
      continue;
    }
    finding.verdict = Verdict::refuted;
    finding.margin = slack;
    finding.method =
        fmt::format("a counterexample at sample {} of a seeded search, confirmed with {} digits{}",
                    index + 1, kConfirmingDigits, decisive ? " and shown to last" : "");
    finding.witness = {
        trial.rule.name(),
        trial.lambda,
        trial.p,
        trial.problem.a.size(),
        trial.problem.x0,
        solve_command(trial.problem, trial.rule, trial.steps, reached_tolerance(trial))};
    if (explain) explain(trial, finding);
    return finding;
  }
  finding.method = fmt::format(
      "{} in {} seeded samples ({}); tightest margin {:.2g}",
      finding.verdict == Verdict::supported ? "no counterexample" : "an inconclusive trace",
      finding.samples, scope, *finding.margin);
  return finding;
}

Survey linear_convergence(const std::string& rule, double highest_p) {
  return {
      .samples = 600,
      .scope = fmt::format("2-D and n-D, λ up to 1000, p up to {} and adaptive; margin 1 − r of "
                           "the fitted bound C·rᵏ",
                           highest_p),
      .draw =
          [=](Random& random, std::size_t index) {
            const double lambda = any_lambda(random, 1e3);
            const double p = pressing(random, 1, highest_p, 1e-4);
            const auto steps = static_cast<std::int64_t>(1000 + 10 * lambda * p);
            return Trial(rule, index % 4 == 3 ? std::nullopt : std::optional(p), lambda,
                         any_size(random), steps, &random);
          },
      .margin = [](const Trial& trial) { return -std::expm1(Trace(trial).log_rate()); },
      .decisive =
          [](const Trial& trial) {
            // Growth by 10¹⁰⁰ is taken as divergence, as the solver takes it.
            const Trace trace(trial);
            return trace.log_norm.back() - trace.log_norm.front() >
                   std::log(SolveOptions().divergence);
          },
  };
}

Survey slower_than_at_one(const std::string& rule) {
  return {
      .samples = 500,
      .scope = "2-D, λ up to 10⁴; margin: the fitted rate less that at p = 1",
      .draw =
          [=](Random& random, std::size_t) {
            const double lambda = any_lambda(random, 1e4);
            return Trial(rule, pressing(random, 1, 2, 1e-4), lambda, 2, 500, &random);
          },
      .margin =
          [](const Trial& trial) {
            return std::exp(Trace(trial).log_rate()) - std::exp(Trace(trial.with_p(1)).log_rate());
          },
      .decisive = [](const Trial&) { return false; },
  };
}

double pressing(Random& random, double lo, double hi, double closest) {
  const double gap = (hi - lo) * random.log_uniform(closest, 0.01);
  const std::size_t where = random.below(4);
  return where == 0 ? lo + gap : where == 1 ? hi - gap : random.uniform(lo, hi);
}

double any_lambda(Random& random, double highest) {
  return std::exp(pressing(random, 0, std::log(highest), 1e-5));
}

std::size_t any_size(Random& random) { return random.below(2) == 0 ? 2 : 3 + random.below(28); }

double rounded(double value) { return std::stod(fmt::format("{:.3g}", value)); }

std::vector<double> geometric_series(double first, double factor, std::size_t count) {
  std::vector<double> values;
  for (double value = first; values.size() < count; value *= factor) values.push_back(value);
  return values;
}

}  // namespace stepdyn::detail
