#include "prover/rate_bound.hpp"
#include "rules/parameters.hpp"
#include "tasks/box_files.hpp"
#include "tasks/claim_flags.hpp"
#include "tasks/undecided_report.hpp"
#include "text/strings.hpp"
#include "theorems/theorem.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

Json to_json(const Claim& claim) {
  return {{"id", claim.id}, {"place", claim.place}, {"statement", claim.statement}};
}

Json to_json(const Claim& claim, const Finding& finding) {
  Json json = to_json(claim);
  json.set("verdict", name(finding.verdict));
  if (finding.verdict == Verdict::refuted) json.set("kind", name(claim.fault));
  json.set("method", finding.method);
  if (!finding.note.empty()) json.set("note", finding.note);
  if (!finding.rate_bound.empty()) json.set("rate_bound", finding.rate_bound);
  if (finding.margin) json.update({{"samples", finding.samples}, {"margin", *finding.margin}});
  if (const std::optional<Witness>& w = finding.witness) {
    Json witness{{"rule", w->rule}, {"lambda", w->lambda}, {"p", w->p},
                 {"n", w->n},       {"x0", w->x0},         {"command", w->command}};
    if (!w->parameters.empty()) witness.set("parameters", w->parameters);
    json.set("witness", witness);
  }
  add_reasons(json, finding);
  if (finding.share) json.set("share", *finding.share);
  if (finding.share && finding.territories.size() == 1 && finding.verdict != Verdict::supported) {
    json.set("refuted_share", finding.territories[0].share(BoxVerdict::refuted));
    json.set("open_share", finding.territories[0].share(BoxVerdict::open));
  }
  return json;
}

/// The share of the domain that has each verdict, and on one axis the intervals if they are few.
std::string where_it_holds(const DomainPartition& partition) {
  constexpr std::size_t kMaxIntervals = 6;
  std::vector<std::string> parts;
  for (const BoxVerdict verdict : {BoxVerdict::proved, BoxVerdict::refuted, BoxVerdict::open}) {
    const double share = partition.share(verdict);
    if (share == 0) continue;
    std::vector<std::pair<double, double>> intervals;
    for (const ProofBox& box : partition.boxes) {
      if (box.verdict == verdict && box.share > 0 && box.sides.size() == 1)
        intervals.emplace_back(box.sides[0].lo, box.sides[0].hi);
    }
    std::ranges::sort(intervals);
    std::vector<std::string> joined;
    for (std::size_t i = 0, first = 0; i < intervals.size(); ++i) {
      if (i + 1 < intervals.size() && intervals[i + 1].first == intervals[i].second) continue;
      joined.push_back(fmt::format("{} to {}", intervals[first].first, intervals[i].second));
      first = i + 1;
    }
    parts.push_back(fmt::format("{} on {}", name(verdict), percent_text(share)));
    if (!joined.empty() && joined.size() <= kMaxIntervals)
      parts.back() +=
          fmt::format(" ({} from {})", symbol_for(partition.ranges[0].name), join(joined));
  }
  const bool has_exceptions = partition.share(BoxVerdict::proved) > 0 &&
                              std::ranges::any_of(partition.boxes, [](const ProofBox& box) {
                                return box.share == 0 && (box.verdict == BoxVerdict::refuted ||
                                                          box.verdict == BoxVerdict::open);
                              });
  return "Of the domain: " + join(parts, "; ") +
         (has_exceptions ? ". Some single values are not proved; the file of boxes lists them."
                         : ".");
}

std::string rate_sentence(const Finding& finding) {
  const std::string kappa = finding.territories.empty()
                                ? "kappa"
                                : prover::condition_number_name(finding.territories[0].rule);
  return fmt::format(
      "Rate bound: {}, where {} is the condition number. ‖g‖ is O(θᵏ) for every larger θ.",
      finding.rate_bound, kappa);
}

/// Whether the boxes have different verdicts, so that a figure of them is worth drawing.
bool is_divided(const DomainPartition& partition) {
  return !partition.ranges.empty() &&
         std::ranges::any_of(partition.boxes, [&](const ProofBox& box) {
           return box.share > 0 && box.verdict != partition.boxes[0].verdict;
         });
}

class VerifyCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"verify", "Prove or refute claims about your rule, or those of Xu's paper",
            "stepdyn verify --formula 'sqrt(bb1*bb2)/p' --p 1:2 --claim converges"};
  }

  void declare(Flags& flags) override {
    flags.repeated("--claim ID",
                   "Only this claim; repeatable, or a list. For a rule: converges, "
                   "converges-safeguarded, in-spectrum, stable, attracts",
                   [this](const std::string& text) {
                     for (const std::string_view id : split(text, ','))
                       ids_.push_back(to_lower(id));
                   });
    flags.toggle("--list", list_, "List the claims, and check none");
    claim_flags_.declare(flags);
  }

  Report run(const Invocation& invocation) override {
    const bool of_rule = claim_flags_.is_about_rule(invocation);
    if (!of_rule) claim_flags_.refuse_without_rule(invocation);
    const ClaimSet chosen =
        of_rule ? claim_flags_.claims(invocation, ids_) : ClaimSet{known_claims(ids_)};
    const std::vector<Claim>& claims = chosen.claims;
    std::vector<Claim> shown = claims;
    for (Claim& claim : shown) {
      if (!chosen.shown_place.empty()) claim.place = chosen.shown_place;
    }
    if (list_) return list(claims, shown);

    ReportBuilder report(invocation, chosen.folder_suffix);
    report.setting("claim", ids_);
    report.settings(chosen.settings);
    // Claims about a rule run one at a time, as each proof uses all the threads itself.
    const std::vector<Finding> findings =
        verify(claims, invocation.seed, of_rule ? Execution{1} : invocation.local("verify"));
    CsvWriter csv = report.csv({"id", "verdict", "place", "statement", "method", "note", "command",
                                "kind", "share", "rate_bound"});
    Json listed = Json::array();
    std::array<std::size_t, 4> counts{};
    std::size_t errata = 0;
    for (std::size_t i = 0; i < claims.size(); ++i) {
      const auto& [id, place, statement, check, fault] = claims[i];
      const Finding& finding = findings[i];
      const bool refuted = finding.verdict == Verdict::refuted;
      const bool erratum = refuted && fault == Fault::erratum;
      errata += erratum ? 1 : 0;
      csv.text(id)
          .word(name(finding.verdict))
          .text(place)
          .text(statement)
          .text(finding.method)
          .text(finding.note);
      csv.text(finding.witness ? finding.witness->command : "")
          .word(refuted ? name(fault) : "")
          .number(finding.share.value_or(NAN))
          .text(finding.rate_bound)
          .end_row();
      listed.push_back(to_json(claims[i], finding));
      ++counts.at(static_cast<std::size_t>(finding.verdict));
      report.print("{:<26}{:<11}{}\n{}", id, erratum ? name(fault) : name(finding.verdict),
                   shown[i].place, wrap_text(statement, 4));
      if (!finding.method.empty()) report.print_wrapped("How: " + finding.method + ".", 4);
      // The note ends with the warnings, which the text shows on lines of their own.
      const std::string note = finding.note.substr(
          0, finding.warnings.empty() ? std::string::npos : finding.note.find(finding.warnings[0]));
      print_note(report, note, finding);
      if (!finding.rate_bound.empty()) report.print_wrapped(rate_sentence(finding), 4);
      for (const std::string& warning : finding.warnings)
        report.warn(fmt::format("{}: {}", id, warning));
      const std::vector<DomainPartition>& partitions = finding.territories;
      if (!partitions.empty()) write_boxes(report, claims[i], finding, chosen.statement);
      if (finding.verdict == Verdict::proved) {
        report.folder().write("verify-" + id + ".tex",
                              chosen.rule
                                  ? latex_theorem(*chosen.rule, chosen.question, claims[i], finding)
                                  : latex_theorem(claims[i], finding));
      }
      if (std::ranges::any_of(partitions, is_divided)) {
        if (of_rule) report.print_wrapped(where_it_holds(partitions[0]), 4);
        report.add_figure([&] { return ProofRegionsPlotData{shown[i], partitions}; });
      }
      if (finding.witness) report.print("    See: {}", finding.witness->command);
      report.print("");
      if (finding.exhibit)
        report.add_figure([&] { return CounterexamplePlotData{shown[i], finding}; });
    }
    csv.close();
    report.set("claims", listed);
    report.set("false", counts[2] - errata);
    report.set("errata", errata);
    if (of_rule) {
      report.print("{} proved, {} refuted, {} undecided", counts[0], counts[2], counts[3]);
    } else {
      report.print("{} proved, {} supported, {} refuted ({} false, {} errata), {} undecided",
                   counts[0], counts[1], counts[2], counts[2] - errata, errata, counts[3]);
    }
    report.add_figure([&] { return VerdictsPlotData{shown, findings, of_rule}; });
    return report.finish();
  }

 private:
  static Report list(const std::vector<Claim>& claims, const std::vector<Claim>& shown) {
    Json listed;
    std::vector<std::vector<std::string>> rows;
    for (const Claim& claim : claims) listed.push_back(to_json(claim));
    rows.reserve(shown.size());
    for (const Claim& claim : shown) rows.push_back({claim.id, claim.place, claim.statement});
    return report_without_files({{"claims", listed}}, aligned_table(rows) + '\n');
  }

  std::vector<std::string> ids_;
  ClaimFlags claim_flags_;
  bool list_ = false;
};

}  // namespace

std::unique_ptr<Task> verify_command() { return std::make_unique<VerifyCommand>(); }

}  // namespace stepdyn::tasks
