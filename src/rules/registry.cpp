// The table of built-in rules: their names, formulas, sources and parameters.

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "numbers/constants.hpp"
#include "rules/definitions.hpp"
#include "rules/parameters.hpp"
#include "rules/rivals.hpp"
#include "text/strings.hpp"

namespace stepdyn {
namespace detail::inline rules {
namespace {

struct BuiltIn {
  RuleEntry entry;
  std::vector<Parameter> parameters;
  /// Empty for a rule that is defined by its formula.
  Rule::StepFunction function{};
  std::vector<Rule::Variable> variables{};
  Rule::Kind kind = Rule::Kind::recorded;
};

using Values = const std::vector<Expr>&;

/// For a rule without variables.
Rule::StepFunction stateless(Expr (*alpha)(const Past&, Values)) {
  return [alpha](const Past& now, Values /*variables*/, Values parameters) {
    return Rule::Step{alpha(now, parameters)};
  };
}

/// For a method that is implemented in the solver.
Rule::Step no_step_function(const Past& /*now*/, Values /*variables*/, Values /*parameters*/) {
  return {kMissing};
}

Parameter fraction_parameter(const char* name, double value) {
  return {name, value, 0, 1, "from 0 to 1"};
}

constexpr const char* kBarzilaiBorwein =
    "Barzilai and Borwein, Two-point step size gradient methods (1988)";
constexpr const char* kXu =
    "Xu, On Convergence and Stability of Two Extended BB-like Step Sizes (2025)";
constexpr const char* kFrassoldati =
    "Frassoldati, Zanni and Zanghirati, New adaptive stepsize selections in gradient methods "
    "(2008)";

std::vector<BuiltIn> rules_without_memory() {
  using Limits = std::numeric_limits<double>;
  const Parameter p{"p", {}, Limits::min(), Limits::max(), "greater than 0"};
  return {
      {{"bb1", "The long Barzilai–Borwein step", "sy/ss", kBarzilaiBorwein},
       {},
       stateless([](const Past& now, Values) { return bb1(now.step()); })},
      {{"bb2", "The short Barzilai–Borwein step", "yy/sy", kBarzilaiBorwein},
       {},
       stateless([](const Past& now, Values) { return bb2(now.step()); })},
      {{"pbb", "From BB2 at m = 0 to BB1 at m = 1",
        "b = (2*m - 1)*bb1; r = sqrt(b^2 + 4*m*(1 - m)*bb1*bb2); "
        "if(m < 0.5, 2*(1 - m)*bb1*bb2/(r - b), (b + r)/(2*m))",
        kXu},
       {fraction_parameter("m", 0.5)},
       stateless([](const Past& now, Values v) { return pbb(now.step(), v[0]); })},
      {{"left", "BB1, lengthened", "bb1/p", kXu}, {p}, stateless([](const Past& now, Values v) {
         return left(now.step(), v[0]);
       })},
      {{"right", "BB2, shortened", "p*bb2", kXu}, {p}, stateless([](const Past& now, Values v) {
         return right(now.step(), v[0]);
       })},
      {{"ml", "LEFT, truncated by the previous BB1", "max(prev(bb1), bb1/p)", kXu},
       {p},
       stateless([](const Past& now, Values v) { return ml(now.history(), v[0]); })},
      {{"mr", "RIGHT, truncated by the previous BB2", "min(prev(bb2), p*bb2)", kXu},
       {p},
       stateless([](const Past& now, Values v) { return mr(now.history(), v[0]); })},
      {{"sd", "Steepest descent: the exact line search", "sd", "Cauchy (1847)"},
       {},
       stateless([](const Past& now, Values) { return sd(now.history()); })},
      {{"geometric", "The geometric mean of BB1 and BB2", "sqrt(yy/ss)",
        "Dai, Al-Baali and Yang, A positive Barzilai–Borwein-like stepsize and an extension for "
        "symmetric linear systems (2015)"},
       {},
       stateless([](const Past& now, Values) { return geometric(now.step()); })},
      {{"abb", "BB2 where s and y are far from parallel, else BB1", "if(bb1/bb2 < tau, bb2, bb1)",
        "Zhou, Gao and Dai, Gradient methods with adaptive step-sizes (2006)"},
       {fraction_parameter("tau", 0.5)},
       stateless([](const Past& now, Values v) { return abb(now.step(), v[0]); })},
      {{"abbmin", "ABB with the shortest of the last 6 BB2 steps",
        "if(bb1/bb2 < tau, maxof(bb2, 6), bb1)", kFrassoldati},
       {fraction_parameter("tau", 0.8)},
       stateless([](const Past& now, Values v) { return abbmin(now.history(), v[0]); })},
  };
}

std::vector<BuiltIn> rules_with_memory() {
  constexpr std::size_t kMaxCycleLength = 1000;
  constexpr std::size_t kMaxGradients = 20;
  const std::string with_yuan =
      "yuan = (sd + bb1 + sqrt((sd - bb1)^2 + 4*bb1*bb1*(gg/prev(gg))))/2; ";
  return {
      {{"abbmin1", "ABB with the shortest of the last 10 BB2 steps",
        "if(bb1/bb2 < tau, maxof(bb2, 10), bb1)", kFrassoldati},
       {fraction_parameter("tau", 0.8)},
       stateless([](const Past& now, Values v) { return abbmin1(now, v[0]); })},
      {{"abbmin2", "ABB with the larger Ritz value on the plane of the last two gradients",
        "c2 = bb2/bb1; a = prev(alpha)/bb1; c3 = a*(a*(sd/bb1*(gg/prev(gg)) - 1) + 2*c2); "
        "t = c2 - 1; d = (c3 - c2)/(2*t) - 1; if(bb1/bb2 < tau, bb1*(1 + d + sqrt(d^2 + t)), bb1)",
        kFrassoldati},
       {fraction_parameter("tau", 0.9)},
       stateless([](const Past& now, Values v) { return abbmin2(now, v[0]); })},
      {{"abbbon", "ABBmin with a threshold that adapts",
        "state t = 0.5; short = bb1/bb2 < t; next t = t*if(short, 0.9, 1.1); "
        "if(short, maxof(bb2, 6), bb1)",
        "Bonettini, Zanella and Zanni, A scaled gradient projection method for constrained image "
        "deblurring (2009)"},
       {},
       [](const Past& now, Values state, Values) { return abbbon(now, state[0]); },
       {{"t", 0.5}}},
      {{"bbq", "Adaptive BB with a short step that ends a 2-D problem",
        "state t = 0.2; d = bb1 - prev(bb1); s = (bb1*bb2 - prev(bb1*bb2))/d; "
        "r = bb1*prev(bb1)*((bb2 - prev(bb2))/d); q = (s + sqrt(s^2 - 4*r))/2; "
        "short = bb1/bb2 < t; next t = if(short, t/gamma, t*gamma); "
        "if(short, max(bb2, prev(bb2), if(isfinite(q), q, 0)), bb1)",
        "Huang, Dai and Liu, Equipping the Barzilai–Borwein method with the two dimensional "
        "quadratic termination property (2021)"},
       {{"gamma", 1.02, 1, 2, "from 1 to 2"}},
       [](const Past& now, Values state, Values v) { return bbq(now, state[0], v[0]); },
       {{"t", 0.2}}},
      {{"cyclic", "BB1, kept for m steps", "if(mod(k - 1, m) == 0, bb1, prev(alpha))",
        "Dai, Hager, Schittkowski and Zhang, The cyclic Barzilai–Borwein method for unconstrained "
        "optimization (2006)"},
       {integer_parameter("m", 1, kMaxCycleLength, 4)},
       stateless([](const Past& now, Values v) { return cyclic(now, v[0]); })},
      {{"dy", "Two exact steps, then two of Yuan's", with_yuan + "if(mod(k, 4) < 2, sd, yuan)",
        "Dai and Yuan, Analysis of monotone gradient methods (2005)"},
       {},
       stateless([](const Past& now, Values) { return dai_yuan(now); })},
      {{"sdc", "h exact steps, then Yuan's, kept for m steps",
        with_yuan + "j = mod(k, h + m); if(j < h, sd, if(j == h, yuan, prev(alpha)))",
        "De Asmundis, di Serafino, Hager, Toraldo and Zhang, An efficient gradient method using "
        "the Yuan steplength (2014)"},
       {integer_parameter("h", 2, kMaxCycleLength, 6),
        integer_parameter("m", 1, kMaxCycleLength, 4)},
       stateless([](const Past& now, Values v) { return sdc(now, v[0], v[1]); })},
      {{"tbb", "The harmonic step with the target −cot θ. It changes when A is scaled",
        "w = sin_theta*bb1; bb1 + (bb2 - bb1)*w/(w + cos_theta)",
        "Ferrandi, Hochstenbach and Krejić, A harmonic framework for stepsize selection in "
        "gradient methods (2023)"},
       {},
       stateless([](const Past& now, Values) { return tbb(now.step()); })},
      {{"evolved",
        "BBQ's short step, steadied and held for four steps; or BB2 after a good step; or BB1",
        "d = bb1 - prev(bb1); s = (bb1*bb2 - prev(bb1*bb2))/d; "
        "q = (s + sqrt(s^2 - 4*(bb1*prev(bb1)*((bb2 - prev(bb2))/d))))/2; "
        "min(max(if(bb1/bb2 < 0.69, maxof(minof(q, 2), 4), if(gg/prev(gg) < 0.71, bb2, bb1)), "
        "bb1), 1e6*bb2)",
        "Found by stepdyn search (2026)"},
       {},
       stateless([](const Past& now, Values) { return evolved(now); })},
      {{"lmsd", "The Ritz values on the last m gradients, largest first, as the next m steps", "",
        "Fletcher, A limited memory steepest descent method (2012)"},
       {integer_parameter("m", 1, kMaxGradients, 5)},
       no_step_function,
       {},
       Rule::Kind::ritz_sweeps},
  };
}

/// The recurrence of `late`, which docs/momentum.md derives. It goes on while the condition `keep`
/// holds, which may use the names that `statements` defines.
std::string late_formula(std::string_view statements, std::string_view keep) {
  return fmt::format(
      "state on = 0; state sigma = 0; state q = 0; state c = 0; state w = 0; "
      "a = prev(alpha); r = gg/prev(gg); s1 = if(on, sigma, a); w1 = if(on, w*r*a^2/c, r); "
      "q1 = if(on, 2*sigma - q - sigma^2*w1*(1 - gy/gg)/a, bb1); a1 = q1 - c/a; b = q1/a1 - 1; "
      "good = (c > 0) & (a1 > 0) & (b*gs < gg/a1); {}"
      "ok = (sy > 0) & (not(on) | (not(cut) & {})); "
      "next on = ok; next sigma = s1; next q = if(ok, q1, 0); next w = if(ok, w1, 0); "
      // Where s and y are parallel, as in one variable, the first c is 0 but for rounding.
      "next c = if(ok & (on | (bb1 < (1 - 1e-12)*bb2)), s1^2*w1 - (q1 - s1)^2 - c, 0); along s = "
      "if(ok, b, 0); "
      "if(ok, a1, if(sy > 0, bb2, sqrt(yy/ss)))",
      statements, keep);
}

/// The rules that are defined by their formulas alone.
std::vector<BuiltIn> typed_rules() {
  using Limits = std::numeric_limits<double>;
  const Parameter eta{"eta", {}, Limits::min(), Limits::max(), "greater than 0"};
  const char* const from_cg =
      "Derived from the recurrence of Hestenes and Stiefel, Methods of conjugate gradients for "
      "solving linear systems (1952)";
  return {
      {{"adgd", "A step that needs no line search: below half of ‖s‖/‖y‖, and growing slowly",
        "state t = 0; a = prev(alpha); next t = 1/sqrt(1 + a/alpha); max(t*a, 2*sqrt(yy/ss))",
        "Malitsky and Mishchenko, Adaptive gradient descent without descent (2020)"},
       {}},
      {{"adgd2", "AdGD with longer steps",
        "state t = 1; a = prev(alpha); next t = 2/3 + a/alpha; "
        "a*max(1/sqrt(t), sqrt(max(2*(yy/ss)/a^2 - 1, 0)))",
        "Malitsky and Mishchenko, Adaptive proximal gradient method for convex optimization "
        "(2024)"},
       {}},
      {{"polyak", "Polyak's step, from the minimum fmin of the objective", "gg/(f - fmin)",
        "Polyak, Minimization of unsmooth functionals (1969)"},
       {{"fmin"}}},
      {{"heavy-ball", "The step length eta, with the momentum beta", "along s = beta; 1/eta",
        "Polyak, Some methods of speeding up the convergence of iteration methods (1964)"},
       {eta, {"beta"}}},
      {{"nesterov", "Nesterov's accelerated gradient method, with constant coefficients",
        "along s = beta; along y = -eta*beta; 1/eta",
        "Nesterov, A method of solving a convex programming problem with convergence rate O(1/k²) "
        "(1983)"},
       {eta, {"beta"}}},
      {{"late",
        "Momentum with the coefficients of conjugate gradients, one step late; BB2 where their "
        "recurrence breaks down",
        late_formula("", "good"), from_cg},
       {}},
      {{"late2",
        "late, but it goes on through coefficients of the wrong sign while the gradients fit one "
        "symmetric matrix",
        late_formula(
            "state b0 = 0; state bad = 0; next b0 = if(ok, b, 0); "
            "next bad = if(ok & on, 0.9*bad + 0.1*not(good), 0); "
            "d = abs((gs + (gg - gy)/a)/b0 - prev(gs) + prev(gy)/a - "
            "b0*prev(sy))/sqrt(yy*prev(ss)); ",
            "if(b0 == 0, good, if(good, d < 0.25, (d < 1e-8) & (bad < 0.5) & isfinite(b)))"),
        from_cg},
       {}},
  };
}

/// The methods that rules are measured against, which Rule::names() leaves out.
std::vector<BuiltIn> baselines() {
  constexpr std::size_t kMaxPairs = 1000;
  return {
      {{"cr", "Conjugate residuals: the floor, which no gradient method beats in exact arithmetic",
        "",
        "Stiefel, Relaxationsmethoden bester Strategie zur Lösung linearer Gleichungssysteme "
        "(1955)"},
       {},
       no_step_function,
       {},
       Rule::Kind::conjugate_residuals},
      {{"lbfgs", "L-BFGS on the last m pairs (s, y): the baseline on objectives", "",
        "Liu and Nocedal, On the limited memory BFGS method for large scale optimization (1989)"},
       {integer_parameter("m", 1, kMaxPairs, 5)},
       no_step_function,
       {},
       Rule::Kind::lbfgs},
  };
}

const std::vector<BuiltIn>& registry() {
  static const std::vector<BuiltIn> entries = [] {
    std::vector<BuiltIn> all = rules_without_memory();
    for (const auto& more : {rules_with_memory(), typed_rules(), baselines()})
      all.insert(all.end(), more.begin(), more.end());
    return all;
  }();
  return entries;
}

}  // namespace
}  // namespace detail::inline rules

std::vector<std::string> Rule::names() {
  std::vector<std::string> result;
  for (const detail::BuiltIn& rule : detail::registry()) {
    if (rule.kind != Kind::conjugate_residuals && rule.kind != Kind::lbfgs)
      result.push_back(rule.entry.name);
  }
  return result;
}

Rule Rule::named(std::string_view name) {
  for (const auto& [entry, parameters, function, variables, kind] : detail::registry()) {
    if (entry.name != detail::to_lower(name)) continue;
    std::vector<std::string> parameter_names;
    for (const Parameter& parameter : parameters) parameter_names.push_back(parameter.name);
    Rule rule = function ? Rule(entry.name, parameters, variables, function)
                         : formula(entry.formula, parameter_names);
    rule.name_ = entry.name;
    rule.parameters_ = parameters;
    rule.formula_ = false;
    rule.kind_ = kind;
    return rule;
  }
  throw InputError(detail::unknown_name_message("rule", name, names()) + " The rules are " +
                   detail::join(names()));
}

std::vector<RuleEntry> rule_catalogue() {
  std::vector<RuleEntry> entries;
  for (const detail::BuiltIn& rule : detail::registry()) entries.push_back(rule.entry);
  return entries;
}

}  // namespace stepdyn
