#include <set>

#include "../estimates.hpp"
#include "compare/data.hpp"
#include "paper/rankings.hpp"
#include "profile_figures.hpp"
#include "text/words.hpp"

namespace stepdyn::cli {
namespace {

using namespace detail;

class FiguresCommand final : public Command {
 public:
  [[nodiscard]] CommandHelp help() const override {
    return {"figures", "Redraw the paper's nine figures, and judge its rankings from the data",
            "stepdyn figures --only 1,3"};
  }

  void declare(Flags& flags) override {
    flags.value(
        "--only LIST",
        [this](const std::string& text) {
          for (const std::string_view piece : split(text, ','))
            wanted_.insert(static_cast<int>(Flags::whole_number("--only", piece, 1, kFigureCount)));
        },
        "These figures, from 1 to 9 [all]");
    flags.toggle("--quick", quick_,
                 fmt::format("{} runs of each problem in place of {}", kQuickRuns, kPapersRuns));
  }

  int run(const Session& session) override {
    const std::size_t runs = quick_ ? kQuickRuns : kPapersRuns;
    const std::string remark =
        quick_ ? fmt::format(" (quick: {} runs of {})", kQuickRuns, kPapersRuns) : "";
    Report report(session, "figures", "");
    std::map<int, Comparison> experiments;
    std::vector<int> made;
    Json listed = Json::array();
    for (int number = 1; number <= kFigureCount; ++number) {
      if (!wanted_.empty() && !wanted_.contains(number)) continue;
      made.push_back(number);
      const std::string stem = fmt::format("figure-{}", number);
      if (number == 1) {
        parabola_figure(report, stem, quick_ ? " (quick set)" : "");
      } else if (number <= 5) {
        trace_figure(report, stem, number, quick_ ? " (quick set)" : "");
      } else {
        const Comparison& data = experiments[number] =
            run_experiment(number, runs, session.seed, session.local(stem));
        write_outcomes(report.folder().add(stem + ".csv"), data);
        const std::vector<ProfilePanel> panels = profile_panels(data, session.seed);
        for (const ProfilePanel& panel : panels) {
          for (const Profile& profile : panel.profiles) {
            listed.push_back({{"figure", number}, {"n", panel.n}, {"tol", panel.tolerance}});
            put(listed.back(), profile);
          }
        }
        report.draw([&] { return plots::experiment_figure(number, panels, remark); });
      }
    }
    report.settings({{"only", made}, {"quick", quick_}, {"runs", runs}, {"p", "adaptive"}});
    report.say("{} of the paper's figures{}; p = 1 + sin θ except in figures 3 and 4", made.size(),
               remark);
    report_rankings(report, judge_rankings(experiments, session.seed));
    report.set("profiles", listed);
    return report.finish();
  }

 private:
  static constexpr std::size_t kPapersRuns = 20;
  static constexpr std::size_t kQuickRuns = 2;

  static void parabola_figure(Report& report, const std::string& stem, const std::string& remark) {
    const std::vector<Parabola> curves = parabolas();
    CsvWriter csv = report.csv({"m", "alpha", "phi", "root"}, stem);
    for (const Parabola& curve : curves) {
      for (const auto& [alpha, phi] : curve.points)
        csv.number(curve.m).number(alpha).number(phi).number(curve.root).end_row();
    }
    csv.close();
    report.draw([&] { return plots::parabolas_figure(curves, remark); });
  }

  static void trace_figure(Report& report, const std::string& stem, int number,
                           const std::string& remark) {
    const std::vector<NormTrace> traces = norm_traces(number);
    CsvWriter csv = report.csv({"rule", "k", "gradient_norm"}, stem);
    for (const NormTrace& trace : traces) {
      std::int64_t k = 0;
      for (const double norm : trace.norms)
        csv.word(trace.label).integer(++k).number(norm).end_row();
    }
    csv.close();
    report.draw([&] { return plots::traces_figure(number, traces, remark); });
  }

  static void report_rankings(Report& report, const std::vector<Ranking>& rankings) {
    CsvWriter csv = report.csv({"id", "verdict", "statement", "numbers"});
    Json listed = Json::array();
    for (const Ranking& ranking : rankings) {
      csv.word(ranking.id)
          .word(ranking.verdict)
          .text(ranking.statement)
          .text(ranking.numbers())
          .end_row();
      report.say("\n{:<19}{}\n{}", ranking.verdict, ranking.statement, wrap(ranking.numbers(), 4));
      Json duels = Json::array();
      for (const Duel& duel : ranking.duels) {
        duels.push_back({{"n", duel.n},
                         {"tol", duel.tolerance},
                         {"first", duel.winner},
                         {"second", duel.loser},
                         {"better", duel.pairing.better}});
        put(duels.back(), duel.pairing);
      }
      listed.push_back({{"id", ranking.id},
                        {"statement", ranking.statement},
                        {"verdict", ranking.verdict},
                        {"pairs", duels}});
    }
    csv.close();
    report.say("");
    report.set("rankings", listed);
  }

  std::set<int> wanted_;
  bool quick_ = false;
};

}  // namespace

std::unique_ptr<Command> figures_command() { return std::make_unique<FiguresCommand>(); }

}  // namespace stepdyn::cli
