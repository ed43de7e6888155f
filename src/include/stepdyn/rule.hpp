// Step-size rules, and the quantities that they may read.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <stepdyn/error.hpp>
#include <stepdyn/expr.hpp>
#include <stepdyn/parameter.hpp>

namespace stepdyn {
namespace detail::inline rules {
struct RuleCode;
}

/// The inner products of one step s = x' − x and the change y = g' − g that it made.
template <class T>
struct Moments {
  T ss, sy, yy;
  /// ss·yy − sy², computed without the cancellation that this form has when s and y nearly align.
  T gram;
};

/// What a rule without memory may look at. Where a run has not yet made enough steps, the earliest
/// one repeats.
template <class T>
struct History {
  static constexpr std::size_t kSteps = 7;
  /// steps[0] is the last step taken, steps[1] the one before it.
  std::array<Moments<T>, kSteps> steps;
  /// The current gradient, as if s = g and y = Ag.
  Moments<T> gradient;
};

/// The long Barzilai–Borwein step.
template <class T>
T bb1(const Moments<T>& m) {
  return m.sy / m.ss;
}

/// The short Barzilai–Borwein step.
template <class T>
T bb2(const Moments<T>& m) {
  return m.yy / m.sy;
}

/// sin²θ, where θ is the angle between s and y.
template <class T>
T sin_squared(const Moments<T>& m) {
  return m.gram / (m.ss * m.yy);
}

template <class T>
T cos_squared(const Moments<T>& m) {
  return bb1(m) / bb2(m);
}

template <class T>
T sin_theta(const Moments<T>& m) {
  using std::sqrt;
  return sqrt(sin_squared(m));
}

/// All that a rule may look at, as it stands at one step. Where a run has not yet made enough
/// steps, the earliest one repeats. Looking back further than the limit throws an InputError.
class Past {
 public:
  static constexpr std::size_t kMaxStepsBack = 32;
  static constexpr std::size_t kMostStepsBack = kMaxStepsBack;  ///< An alias.

  /// For the library's own use.
  explicit Past(const std::vector<Expr>& inputs, std::size_t back = 0)
      : inputs_(&inputs), back_(back) {}
  [[nodiscard]] const std::vector<Expr>& inputs() const { return *inputs_; }

  /// The same as it stood some steps ago: a formula's prev().
  [[nodiscard]] Past earlier(std::size_t steps = 1) const;
  [[nodiscard]] std::size_t steps_back() const { return back_; }

  /// The last step, and its α.
  [[nodiscard]] Moments<Expr> step() const;
  [[nodiscard]] Expr last_alpha() const;
  /// gᵀg, gᵀAg/gᵀg and (Ag)ᵀ(Ag)/gᵀAg of the current gradient.
  [[nodiscard]] Expr gg() const;
  [[nodiscard]] Expr sd() const;
  [[nodiscard]] Expr mg() const;
  /// The number of steps taken. The start-up step is k = 0, so a rule first sees k = 1.
  [[nodiscard]] Expr k() const;
  [[nodiscard]] History<Expr> history() const;
  /// gᵀs and gᵀy, of the current gradient and the last step.
  [[nodiscard]] Expr gs() const;
  [[nodiscard]] Expr gy() const;
  /// The value of the objective.
  [[nodiscard]] Expr f() const;
  /// 1 if the last step was not taken as the rule gave it, as after a line search, and else 0.
  [[nodiscard]] Expr cut() const;

 private:
  [[nodiscard]] Moments<Expr> moments(std::size_t age) const;

  const std::vector<Expr>* inputs_;
  std::size_t back_;
};

/// The maximum or minimum of a quantity over this step and the `count` − 1 before.
Expr maxof(const Past& past, const std::function<Expr(const Past&)>& quantity, std::size_t count);
Expr minof(const Past& past, const std::function<Expr(const Past&)>& quantity, std::size_t count);

/// A step-size rule with the values of its parameters. It is a step function: from the past and
/// its own variables it gives α in x ← x − g/α, the inverse of the step length, and their next
/// values.
class Rule {
 public:
  static constexpr std::size_t kMaxLabelLength = 80;

  /// A number that a rule carries from step to step.
  struct Variable {
    std::string name;
    /// Its value at the rule's first step, which follows the run's start-up step.
    double start = 0;
  };
  struct Step {
    Expr alpha;
    /// One for each variable.
    std::vector<Expr> next{};
    /// Momentum: β and γ in x ← x − g/α + βs + γy.
    Expr along_s = 0;
    Expr along_y = 0;
  };
  using StepFunction = std::function<Step(const Past&, const std::vector<Expr>& variables,
                                          const std::vector<Expr>& parameters)>;
  /// The same for a rule without memory.
  using Definition = std::function<Expr(const History<Expr>&, const std::vector<Expr>& parameters)>;

  enum class Kind : std::uint8_t {
    /// A step function, recorded in program().
    recorded,
    // LMSD, conjugate residuals and L-BFGS read entire vectors, which no formula can.
    ritz_sweeps,
    conjugate_residuals,
    lbfgs,
  };

  /// Rules written in C++. The function is called once, here.
  Rule(std::string name, std::vector<Parameter> parameters, const Definition& definition);
  Rule(std::string name, std::vector<Parameter> parameters, std::vector<Variable> variables,
       const StepFunction& function);

  /// One of names(), or "cr": conjugate residuals, which is no gradient method but is solved like
  /// one. The paper's p has no value yet: give it one by with(), or use adaptive().
  static Rule named(std::string_view name);
  static std::vector<std::string> names();
  /// A typed rule, such as "p*bb1 + (1-p)*bb2", perhaps with definitions and state. Any name that
  /// is not defined, built in or among `parameters` is an error.
  static Rule formula(std::string_view text, const std::vector<std::string>& parameters = {});
  /// The same with the statement `use lengths`: the result, and bb1, bb2, sd, mg and alpha, are
  /// step lengths, as in most papers.
  static Rule step_length(std::string_view text, const std::vector<std::string>& parameters = {});

  /// A copy with one parameter set.
  [[nodiscard]] Rule with(std::string_view parameter, double value) const;
  /// The same, with that value as the parameter's default, which labels leave out.
  [[nodiscard]] Rule with_default(std::string_view parameter, double value) const;
  /// A copy with a name for all tables, figures and summaries, as the statement `rule` gives it:
  /// one line of at most kMaxLabelLength characters.
  [[nodiscard]] Rule with_label(std::string_view label) const;
  /// A copy with a name for figures and text summaries only, which a label overrides.
  [[nodiscard]] Rule with_caption(std::string_view caption) const;
  /// A copy with the parameter p replaced by 1 + sin θ.
  [[nodiscard]] Rule adaptive() const;
  /// A copy with what every command assumes: a p that has no value is 1 + sin θ.
  [[nodiscard]] Rule with_defaults() const;

  /// The name, or a formula's text. It identifies the rule, and label() is what users call it.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// These two are empty unless they were given.
  [[nodiscard]] const std::string& label() const { return label_; }
  [[nodiscard]] const std::string& caption() const { return caption_; }
  /// The values that parameters had when the rule was made, or that with_default() gave them.
  [[nodiscard]] const std::map<std::string, double>& defaults() const { return defaults_; }
  /// Whether it is a formula in step lengths. Its program() gives α all the same.
  [[nodiscard]] bool uses_lengths() const { return uses_lengths_; }
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] bool is_adaptive() const { return adaptive_; }
  [[nodiscard]] bool is_formula() const { return formula_; }
  [[nodiscard]] Kind kind() const { return kind_; }
  /// Whether its steps also move along s or y.
  [[nodiscard]] bool has_momentum() const;
  /// How many past steps it reads.
  [[nodiscard]] std::size_t memory() const;
  /// Whether α stays the same when any one step's (s, y) is scaled, or all gᵀg together.
  [[nodiscard]] bool scale_free() const;

  /// The recorded definition, for the library's own use.
  [[nodiscard]] const detail::Program& program() const;
  [[nodiscard]] const detail::RuleCode& code() const { return *code_; }

 private:
  static Rule typed(std::string_view text, const std::vector<std::string>& parameters,
                    bool lengths);
  void compile(detail::Program program);

  std::string name_, label_, caption_;
  std::map<std::string, double> defaults_;
  std::vector<Parameter> parameters_;
  std::vector<Variable> variables_;
  std::shared_ptr<const detail::RuleCode> code_;
  Kind kind_ = Kind::recorded;
  bool adaptive_ = false;
  bool formula_ = false;
  bool uses_lengths_ = false;
};

/// What `stepdyn rules` says of a built-in rule.
struct RuleEntry {
  std::string name;
  std::string summary;
  /// The same rule for Rule::formula(); empty if it reads entire vectors.
  std::string formula;
  std::string source;
};

/// In the order of Rule::names(), and then "cr".
std::vector<RuleEntry> rule_catalogue();

}  // namespace stepdyn
