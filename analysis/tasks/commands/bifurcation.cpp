#include "storage/map_writer.hpp"
#include "tasks/crossings.hpp"
#include "tasks/divergence_warnings.hpp"
#include "tasks/dynamics_report.hpp"
#include "tasks/map_panels.hpp"
#include "tasks/method_report.hpp"
#include "tasks/model_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

class BifurcationCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"bifurcation", "The orbit diagram along one parameter, with the exponent and the rate",
            "stepdyn bifurcation --rule left --lambda 100 --p 1.01:1.6:1200"};
  }

  void declare(Flags& flags) override {
    declare_duration(flags, options_.duration, 1);
    flags.choice("--carry WAY", options_.carry, kCarryNames,
                 "up or down: start each value where the last one ended");
    flags.text("--variable NAME", variable_,
               "Which variable of a system or an objective to show [the first]");
    model_.declare(flags, ModelFlags::Scope::costs);
  }

  Report run(const Invocation& invocation) override {
    const Model model =
        model_.model(invocation, {.max_ranges = 1, .lambda_count = 1200, .parameter_count = 1200});
    const Map& map = model.map;
    std::vector<std::string> names;
    for (const Variable& variable : map.variables()) names.push_back(variable.name);
    if (variable_) options_.variable = parse_choice("variable", *variable_, names);
    ReportBuilder report(invocation, model.folder_suffix);
    report.settings(model.settings);
    report.settings(settings_of(options_.duration));
    report.setting("carry", kCarryNames.of(options_.carry));
    report.setting("variable", names[options_.variable]);

    const Axis& axis = model.axes[0];
    const Diagram diagram = orbit_diagram(map, axis, options_, invocation.local("bifurcation"));
    const bool has_boundary =
        map.equation().space().explicit_map != nullptr && map.space().has_fixed_points(1);
    const std::vector<BoundaryCurve> points =
        has_boundary ? boundary(map, model.axes, 1, {invocation.threads})
                     : std::vector<BoundaryCurve>();
    std::vector<std::string> header{"class", "behaviour", "period", "lyapunov",
                                    "rate",  "rises",     "lowest", "highest"};
    header.insert(header.begin(), detail::distinct_name(axis.name, header));
    const std::vector<detail::NumberColumn> later = detail::extra_columns(map);
    detail::append_names(later, header);
    detail::CsvWriter csv = report.csv(header);
    const detail::Grid grid(map, model.axes);
    std::size_t superlinear = 0;
    std::size_t gaps = 0;
    std::size_t repelled = 0;
    for (std::size_t i = 0; i < axis.count; ++i) {
      const Cell& cell = diagram.cells[i];
      const auto [lowest, highest] = diagram.extents[i];
      csv.number(grid.along(0, i)).word(name(cell.stability)).word(name(cell.behaviour));
      csv.count(cell.period);
      csv.number(cell.lyapunov).number(cell.rate).number(cell.rises).number(lowest).number(highest);
      for (const auto& [column, member] : later) csv.number(cell.*member);
      csv.end_row();
      superlinear += std::isnan(cell.order) ? 0U : 1U;
      repelled +=
          detail::is_on_repeller(cell.period, cell.lyapunov, options_.duration.steps) ? 1U : 0U;
      gaps += std::isnan(lowest) ? 1U : 0U;
    }
    csv.close();

    report.print("{}: {}", model.title, describe(model.axes));
    report_angles(report, map);
    report_no_prediction(report, map);
    report.set("values", axis.count);
    report.set("gaps", gaps);
    report.set("superlinear", superlinear);
    if (has_boundary) report_crossings(report, model.axes, points);
    if (map.objective()) report_method_intervals(report, diagram);
    if (superlinear > 0)
      report.print("  At {} value{} convergence is superlinear, and the orbit unbounded.",
                   superlinear, superlinear == 1 ? "" : "s");
    if (gaps > superlinear)
      report.print("  At {} value{} the orbit escapes or ends, and leaves a gap.",
                   gaps - superlinear, gaps - superlinear == 1 ? "" : "s");
    const auto failed = [](const Cell& cell) {
      return detail::has_failed(cell.behaviour, cell.lyapunov);
    };
    report_failures(report, map, grid, options_.duration,
                    static_cast<std::size_t>(std::ranges::count_if(diagram.cells, failed)),
                    static_cast<std::size_t>(std::ranges::find_if(diagram.cells, failed) -
                                             diagram.cells.begin()));
    for (const auto& [column, member] : later) print_range(report, column, diagram, member);
    if (std::ranges::count(diagram.cells, Behaviour::chaotic, &Cell::behaviour) > 0)
      report_short_run(report, map, grid.point(grid.size() - 1), options_.duration.steps);
    const std::string remark = report_repellers(report, map, grid, repelled);
    const detail::DivergenceMask diverging =
        divergence_of(map, grid, diagram.cells, options_.duration.steps);
    const std::string divergence = report_divergence(report, grid, diverging.tally, "orbits");
    report.add_figure([&]() -> detail::PlotData {
      if (superlinear < gaps && gaps == axis.count && !map.costing()) {
        detail::MapPlotData plot =
            plot_of_cells("bifurcation", map, model.axes, diagram.cells, options_.duration.steps);
        plot.divergence = divergence;
        return plot;
      }
      return detail::DiagramPlotData{
          map,        diagram,
          options_,   points,
          remark,     diverging,
          divergence, detail::cost_intervals(map, model.axes, invocation.local("errors"))};
    });
    return report.finish();
  }

 private:
  static void print_range(ReportBuilder& report, const std::string& column, const Diagram& diagram,
                          double Cell::*member) {
    std::vector<double> values;
    for (const Cell& cell : diagram.cells) {
      if (!std::isnan(cell.*member)) values.push_back(cell.*member);
    }
    if (values.empty()) return;
    const auto [min, max] = std::ranges::minmax(values);
    report.print("  {}: {}", column, detail::span_text(min, max, 3));
  }

  static constexpr EnumNames kCarryNames{"way", "none up down"};

  ModelFlags model_;
  DiagramOptions options_;
  OptionalText variable_;
};

}  // namespace

std::unique_ptr<Task> bifurcation_command() { return std::make_unique<BifurcationCommand>(); }

}  // namespace stepdyn::tasks
