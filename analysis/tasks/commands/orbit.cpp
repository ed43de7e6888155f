#include "orbits/orbit.hpp"
#include "plot_data/states.hpp"
#include "plot_data/weights_sample.hpp"
#include "rules/naming.hpp"
#include "spaces/weights/weights_space.hpp"
#include "sweeps/costs.hpp"
#include "tasks/divergence_warnings.hpp"
#include "tasks/dynamics_report.hpp"
#include "tasks/method_report.hpp"
#include "tasks/model_flags.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

class OrbitCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"orbit", "One orbit: its exponents, behaviour, period, rotation number and rate",
            "stepdyn orbit --rule left --lambda 100 --p 1.12"};
  }

  void declare(Flags& flags) override {
    declare_duration(flags, options_.duration, 1);
    declare_digits(flags, options_.digits);
    model_.declare(flags, ModelFlags::Scope::costs);
  }

  Report run(const Invocation& invocation) override {
    const Model model = model_.model(invocation);
    const Map& map = model.map;
    detail::checked_point(map);
    ReportBuilder report(invocation, model.folder_suffix);
    report.settings(model.settings);
    report.settings(settings_of(options_.duration));
    report.setting("digits", options_.digits);

    const Orbit result = write_orbit(report, map);
    detail::DivergenceTest test(map, options_.duration.steps);
    const std::string diverging = test.diverges_on(result) ? " (diverging)" : "";
    report.print("{}: {}{}", detail::describe(map), detail::describe_behaviour(result), diverging);
    summarise(report, map, result);
    report_angles(report, map);
    const std::string caveat = report_repeller(report, map, result);
    if (map.quadratic()) summarise_spectrum(report, map, result);
    if (map.costing()) summarise_costs(report, map);
    const std::string divergence = report_divergence(report, test.of(result));
    report.add_figure([&] { return plot_data_of(map, result, caveat, divergence); });
    return report.finish();
  }

 private:
  /// Runs the orbit and writes orbit.csv. Keeps the rows that the figure needs.
  Orbit write_orbit(ReportBuilder& report, const Map& map) {
    std::vector<std::string> header{"k"};
    for (const std::string& column : orbit_columns(map))
      header.push_back(detail::distinct_name(column, header));
    detail::CsvWriter csv = report.csv(header);
    const auto write_row = [&](const OrbitPoint& row) {
      constexpr std::size_t kMaxDrawn = 4000;
      csv.integer(row.k);
      for (std::size_t i = 0; i < row.values.size(); ++i)
        row.digits.empty() ? csv.number(row.values[i]) : csv.word(row.digits[i]);
      csv.end_row();
      if (measured_.size() < kMaxDrawn) measured_.push_back({row.k, {}, {}, row.coordinates});
      if (map.quadratic()) weights_sample_.add(row);
      if (!map.objective()) return;
      if (latest_.size() == 2 * detail::kMaxPeriod)
        latest_.erase(latest_.begin(), latest_.begin() + detail::kMaxPeriod);
      latest_.push_back({row.k, {}, {}, row.coordinates});
    };
    Orbit result = orbit(map, options_, write_row);
    // An orbit that ends within the transient is written from its start.
    if (measured_.empty()) orbit(map, {{0, result.length + 1}, options_.digits}, write_row);
    csv.close();
    return result;
  }

  [[nodiscard]] detail::PlotData plot_data_of(const Map& map, const Orbit& result,
                                              const std::string& caveat,
                                              const std::string& divergence) const {
    std::vector<OrbitPoint> first_steps;
    constexpr std::int64_t kFirstSteps = 100;
    // A method that converges, or is on its way, is shown for longer.
    constexpr std::int64_t kStepsOfDescent = 5000;
    const bool descends = result.cost || result.behaviour == Behaviour::slow;
    orbit(map, {{0, descends ? kStepsOfDescent : kFirstSteps}, options_.digits},
          [&](const OrbitPoint& row) { first_steps.push_back(row); });
    if (map.objective())
      return detail::OrbitPlotData{map, result, first_steps, measured_, {}, caveat};
    if (result.order) {
      detail::SuperlinearPlotData swings{
          detail::with_problem(map, detail::describe(map)), *result.order, "ε", {}, divergence};
      if (map.quadratic()) swings.ratio = "first weight / last";
      for (const OrbitPoint& row : first_steps) {
        swings.logs.emplace_back(
            row.k, map.quadratic() ? row.values[2] - row.values.back() : row.values[1]);
      }
      return swings;
    }
    if (!map.quadratic())
      return detail::OrbitPlotData{map,    result,    first_steps, measured_, equilibria(map),
                                   caveat, divergence};

    const std::vector<double> point = detail::checked_point(map);
    const std::vector<double> eigenvalues = map.space().gradient_method->eigenvalues(point);
    const auto [smallest, largest] = std::ranges::minmax(eigenvalues);
    detail::WeightsPlotData weights{detail::describe(map) + caveat,
                                    result,
                                    {},
                                    weights_sample_.rows(),
                                    weights_sample_.distribution(),
                                    detail::arcsine_law(smallest, largest),
                                    weights_sample_.decay_curve(smallest, largest),
                                    map.space().gradient_method->log_reference_rate(point),
                                    divergence};
    for (const std::size_t i : detail::listed_components(eigenvalues.size()))
      weights.eigenvalues.push_back(eigenvalues[i]);
    return weights;
  }

  void summarise(ReportBuilder& report, const Map& map, const Orbit& result) const {
    report.set("behaviour", name(result.behaviour));
    report.set("period", result.period);
    report.set("rotation", result.rotation);
    report.set("rate", result.rate);
    report.set("rises", result.rises);
    report.set("lyapunov", result.lyapunov);
    report.set("length", result.length);
    report.set("order", result.order);
    if (!result.failure.empty()) report.set("failure", result.failure);

    if (map.objective()) {
      report_method_orbit(report, map, result, latest_);
    } else if (result.order) {
      report.print("  The swings widen {:.4g} times a step without bound, so the rate is 0.",
                   *result.order);
    } else if (result.lacks_digits) {
      report.print_wrapped(
          fmt::format("Within {} steps α comes nearer to an eigenvalue than these digits "
                      "can tell, so no rate is given. More --digits follow it further.",
                      result.length),
          2);
    } else if (result.behaviour == Behaviour::terminates) {
      // An ε map starts after the first steps.
      report.print("  The rule ends this problem exactly, in {} steps.",
                   result.length + map.space().first_k - (map.quadratic() ? 0 : 1));
    } else if (result.length < options_.duration.transient + options_.duration.steps) {
      report.print("  The orbit ends after {} steps{}.", result.length,
                   result.failure.empty() ? "" : ", as " + result.failure);
    }
    std::vector<std::string> exponents;
    for (const double exponent : result.lyapunov) exponents.push_back(number_text(exponent));
    if (!exponents.empty()) {
      report.print("  {} {}", map.quadratic() ? "largest Lyapunov exponent" : "Lyapunov exponents",
                   detail::join(exponents));
    }
    if (result.rotation) report.print("  rotation number {}", number_text(result.rotation));
    if (result.rate && result.rises) {
      report.print("  rate {}; the norm rises on {:.3g}% of the steps", number_text(result.rate),
                   100 * *result.rises);
    } else if (result.rises) {
      report.print(
          "  α repeats, but a component is on its way back, so the rate is not yet known.");
    }
    if (result.behaviour != Behaviour::undecided) return;
    if (result.rises && result.rate == 0.0)
      report.print("  Convergence is faster than linear, but no order above 1 was found.");
    report_widening(report, map);
  }

  void summarise_spectrum(ReportBuilder& report, const Map& map, const Orbit& result) const {
    const double limit =
        map.space().gradient_method->log_reference_rate(detail::checked_point(map));
    report.set("chebyshev_rate", std::exp(limit));
    report.set("decay", result.decay);
    if (const double rate = result.rate.value_or(0); rate > 0 && rate < 1) {
      report.print("  {:.4g} steps for each factor of 10; the Chebyshev rate takes {:.4g}",
                   -1 / std::log10(rate), -std::numbers::ln10 / limit);
    }
    if (result.rate && result.rises && !result.period &&
        result.behaviour != Behaviour::quasiperiodic)
      report_short_run(report, map, detail::checked_point(map), options_.duration.steps);
    for (const auto& [eigenvalue, decay] : result.decay) {
      if (std::isfinite(decay)) continue;
      report.print("  Some components are exactly zero, the first at eigenvalue {}.",
                   number_text(eigenvalue));
      break;
    }
    report_equilibria(report, map, equilibria(map));
  }

  static void summarise_costs(ReportBuilder& report, const Map& map) {
    const Costing& costing = *map.costing();
    const Cell cell = costs(map);
    report.set("cost", cell.cost);
    report.print(
        "  {}: {}", costing_text(costing),
        std::isnan(cell.cost) ? "none, as a run missed the tolerance" : number_text(cell.cost));
    if (!costing.against) return;
    report.set("cost_ratio", cell.cost_ratio);
    report.set("cost_ratio_error", cell.cost_ratio_error);
    report.print(
        "  over those of {}: {}{}", detail::describe(*costing.against),
        std::isnan(cell.cost_ratio) ? "none, as a run missed the tolerance"
                                    : fmt::format("{:.4g}", cell.cost_ratio),
        detail::is_within_noise(cell, costing.starts) ? ", which is 1 within the noise" : "");
  }

  ModelFlags model_;
  OrbitOptions options_;
  /// The first measured rows and, for a method, the latest ones.
  std::vector<OrbitPoint> measured_, latest_;
  detail::WeightsSample weights_sample_;
};

}  // namespace

std::unique_ptr<Task> orbit_command() { return std::make_unique<OrbitCommand>(); }

}  // namespace stepdyn::tasks
