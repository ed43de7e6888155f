#include <stepdyn/objective.hpp>

#include "rules/parameters.hpp"
#include "tasks/rule_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

class RulesCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"rules", "The built-in rules, each with its formula, parameters and source",
            "stepdyn rules --rule bbq"};
  }

  void declare(Flags& flags) override {
    flags.value("--rule NAME", "This one alone", "",
                [this](const std::string& text) { only_ = Rule::named(text).name(); });
    flags.toggle("--objectives", objectives_, "List the standard test functions instead");
  }

  Report run(const Invocation& /*invocation*/) override {
    if (objectives_ && only_) throw InputError("give either --rule or --objectives, not both");
    if (objectives_) return list_objectives();
    Json listed = Json::array();
    std::string text =
        "Each rule gives α in x ← x − g/α. Its flags below give the same rule, to copy and "
        "change.\n";
    for (const RuleEntry& entry : rule_catalogue()) {
      if (only_ && only_ != entry.name) continue;
      const Rule rule = Rule::named(entry.name);
      Json parameters = Json::array();
      std::string settings;
      text += fmt::format("\n{}\n{}\n", entry.name,
                          wrap_text(entry.summary + ". " + entry.source + ".", 2));
      for (const Parameter& p : rule.parameters()) {
        parameters.push_back({{"name", p.name}, {"value", p.value}, {"domain", p.domain}});
        text += fmt::format("  {} is {}; by default {}.\n", p.name, p.domain, default_text(p));
        settings += p.value         ? fmt::format(" --param {}={}", p.name, *p.value)
                    : p.name == "p" ? " --p adaptive"
                                    : fmt::format(" --param {}={}", p.name, example_value(p));
      }
      const std::string flags = entry.formula.empty()
                                    ? "--rule " + entry.name + settings
                                    : fmt::format("--formula '{}'{}", entry.formula, settings);
      if (entry.formula.empty()) text += "  It keeps whole vectors, so it has no formula.\n";
      text += "    " + broken_at_statements(flags) + "\n";
      listed.push_back({{"name", entry.name},
                        {"summary", entry.summary},
                        {"formula", entry.formula.empty() ? Json() : Json(entry.formula)},
                        {"parameters", parameters},
                        {"flags", flags},
                        {"source", entry.source}});
    }
    return report_without_files({{"command", "rules"}, {"version", version()}, {"rules", listed}},
                                text);
  }

 private:
  static std::string default_text(const Parameter& p) {
    if (p.value) return number_text(p.value);
    if (p.name == "p") return "1 + sin θ";
    return p.name == "fmin" ? "the known minimum" : "tuned to the eigenvalues, if they are known";
  }

  /// For the flags, where a parameter's default comes from the problem.
  static double example_value(const Parameter& p) {
    return p.name == "eta" ? 0.01 : p.name == "beta" ? 0.9 : 0;
  }

  static Report list_objectives() {
    Json listed = Json::array();
    std::string text =
        "Each name is a value of --objective. The text below it gives the same function, to copy "
        "and change.\n";
    for (const auto& [name, formula, source] : objective_catalogue()) {
      text += fmt::format("\n{}\n{}\n    {}\n", name, wrap_text(source + ".", 2),
                          broken_at_statements("--objective " + detail::shell_quote(formula)));
      listed.push_back({{"name", name}, {"formula", formula}, {"source", source}});
    }
    return report_without_files(
        {{"command", "rules"}, {"version", version()}, {"objectives", listed}}, text);
  }

  /// Breaks long lines at semicolons. A shell and the formula parser both accept that in quotes.
  static std::string broken_at_statements(const std::string& flags) {
    constexpr std::size_t kWidth = 92;
    std::string result;
    std::size_t column = 0;
    for (const std::string_view piece : detail::split(flags, ';')) {
      const bool fits = column + piece.size() + 2 <= kWidth;
      if (!result.empty()) result += fits ? "; " : ";\n      ";
      column = (fits ? column : 0) + piece.size() + 2;
      result += piece;
    }
    return result;
  }

  OptionalText only_;
  bool objectives_ = false;
};

}  // namespace

std::unique_ptr<Task> rules_command() { return std::make_unique<RulesCommand>(); }

}  // namespace stepdyn::tasks
