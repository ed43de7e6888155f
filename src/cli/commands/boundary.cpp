#include "../crossings.hpp"
#include "../model_flags.hpp"
#include "dynamics_figures.hpp"

namespace stepdyn::cli {
namespace {

class BoundaryCommand final : public Command {
 public:
  [[nodiscard]] CommandHelp help() const override {
    return {"boundary", "Where stability is lost: curves over two ranges, points along one",
            "stepdyn boundary --rule left --lambda 10 --p 1.1:1.9:100"};
  }

  void declare(Flags& flags) override {
    declare_period(flags, period_);
    model_.declare(flags);
  }

  int run(const Session& session) override {
    const Model model = model_.model(session, {2, 129, 129, true});
    Report report(session, "boundary", model.subject);
    const std::vector<BoundaryCurve> curves =
        boundary(model.map, model.axes, period_, session.local("boundary"));
    report.settings(model.settings);
    report.setting("period", period_);

    std::vector<std::string> header{"curve",       "kind",        "angle",
                                    "coefficient", "equilibrium", "remark"};
    for (std::size_t i = model.axes.size(); i-- > 0;)
      header.insert(header.begin() + 2, detail::distinct_name(model.axes[i].name, header));
    detail::CsvWriter csv = report.csv(header);
    std::int64_t number = 0;
    for (const BoundaryCurve& curve : curves) {
      ++number;
      for (const BoundaryPoint& point : curve.points) {
        csv.integer(number).word(name(curve.kind));
        for (const double value : point.parameters) csv.number(value);
        csv.number(point.angle)
            .number(point.coefficient)
            .number(point.state[0])
            .word(remark_on(curve.kind, point))
            .end_row();
      }
    }
    csv.close();
    const std::string heading =
        model.title + (period_ > 1 ? fmt::format(", cycles of period {}", period_) : "");
    report.say("{}: {}", heading, describe(model.axes));
    report_crossings(report, model.axes, curves);
    report.draw([&] { return plots::boundary_figure(heading, model.map, model.axes, curves); });
    return report.finish();
  }

 private:
  ModelFlags model_;
  std::size_t period_ = 1;
};

}  // namespace

std::unique_ptr<Command> boundary_command() { return std::make_unique<BoundaryCommand>(); }

}  // namespace stepdyn::cli
