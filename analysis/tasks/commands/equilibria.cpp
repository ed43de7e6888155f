#include "fixed_points/root_isolation.hpp"
#include "sweeps/cell_kernel.hpp"
#include "tasks/divergence_warnings.hpp"
#include "tasks/dynamics_report.hpp"
#include "tasks/model_flags.hpp"

namespace stepdyn::tasks {
namespace {

class EquilibriaCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"equilibria", "Equilibria or cycles at one point, with their eigenvalues and class",
            "stepdyn equilibria --rule left --lambda 10 --p 1.6"};
  }

  void declare(Flags& flags) override {
    declare_period(flags, period_);
    model_.declare(flags);
  }

  Report run(const Invocation& invocation) override {
    const Model model = model_.model(invocation);
    const Map& map = model.map;
    if (const std::string& cause = map.space().no_prediction; !cause.empty() && !map.objective())
      throw InputError("no equilibrium is predicted for this rule, as " + cause +
                       "; orbit and map measure what it does");
    const auto [found, is_complete] = detail::all_equilibria(map, period_);
    ReportBuilder report(invocation, model.folder_suffix);
    report.settings(model.settings);
    report.setting("period", period_);
    report.print("{}: found {} {}", model.title, found.size(),
                 period_ > 1
                     ? fmt::format("cycle{} of period {}", found.size() == 1 ? "" : "s", period_)
                 : found.size() == 1 ? "equilibrium"
                                     : "equilibria");
    const std::vector<std::string> angles = report_angles(report, map);
    for (const Variable& v : map.variables()) {
      if (map.space().has_search_box() && std::ranges::count(angles, v.name) == 0)
        report.print("  The box has {} in [{}, {}].", v.name, v.lo, v.hi);
    }
    if (map.space().has_search_box() || period_ > 1) {
      report.set("complete", is_complete);
      report.print(
          "  {}", is_complete ? "The list is complete: intervals show that the box holds no others."
                              : "A search from many starts cannot promise that there are no more.");
    }
    const auto neutral = [](const Equilibrium& e) {
      return std::any_of(e.eigenvalues.begin(), e.eigenvalues.end(),
                         [](const auto& mu) { return std::abs(mu - 1.0) < 1e-6; });
    };
    if (std::count_if(found.begin(), found.end(), neutral) == kMaxDegenerate) {
      report.print("  Those with a multiplier of 1 seem to fill a curve, and only {} are listed.",
                   kMaxDegenerate);
    }

    const std::size_t columns =
        map.objective() ? map.space().method->size : map.space().entries_per_step;
    std::vector<std::string> header{"mu_re", "mu_im", "radius", "class"};
    for (std::size_t i = columns; i-- > 0;)
      header.insert(header.begin(),
                    detail::distinct_name(
                        detail::is_in_ratios(map) ? "epsilon" : map.variables()[i].name, header));
    detail::CsvWriter csv = report.csv(header);
    for (const Equilibrium& e : found) {
      for (std::size_t i = 0; i < columns; ++i) csv.number(e.state[i]);
      csv.number(e.eigenvalues[0].real())
          .number(e.eigenvalues[0].imag())
          .number(e.radius)
          .word(name(e.stability))
          .end_row();
    }
    csv.close();
    report_equilibria(report, map, found);
    const std::string divergence = report_divergence(report, find_divergence(map, found));
    report.add_figure([&, &found = found] {
      constexpr std::int64_t kFirstSteps = 100;
      detail::EquilibriaPlotData plot{map, found, divergence, period_};
      if (found.empty())
        orbit(map, {{0, kFirstSteps}}, [&](const OrbitPoint& row) { plot.opening.push_back(row); });
      return plot;
    });
    return report.finish();
  }

 private:
  /// Looks for growth of ‖g‖ on a stable cycle in `found`, or else on the orbit from the start.
  static std::optional<detail::Divergence> find_divergence(const Map& map,
                                                           const std::vector<Equilibrium>& found) {
    if (map.space().gradient_method == nullptr) return {};
    const Duration duration;
    detail::DivergenceTest test(map, duration.steps);
    for (const Equilibrium& e : found) {
      if (is_stable(e.stability) && !e.cycle.empty() && test.diverges_at(e))
        return detail::Divergence{test.rate_at(e)};
    }
    const std::vector<double> point = detail::checked_point(map);
    const detail::CellKernel kernel(map, duration);
    detail::ParameterBatch points = detail::ParameterBatch::single(point);
    Cell cell;
    kernel.observe(points, kernel.starts(), &cell);
    return test.at(point, cell.rate, cell.period);
  }

  ModelFlags model_;
  std::size_t period_ = 1;
};

}  // namespace

std::unique_ptr<Task> equilibria_command() { return std::make_unique<EquilibriaCommand>(); }

}  // namespace stepdyn::tasks
