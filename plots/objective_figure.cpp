// The figure of `solve` on an objective.

#include <algorithm>

#include "figures.hpp"
#include "panel.hpp"

namespace stepdyn::plots {
namespace {

using detail::ObjectiveCurves;

std::string objective_legend_label(const ObjectiveCurves& run) {
  if (run.status != Status::converged)
    return fmt::format("{}: {}", run.name.published, name(run.status));
  return fmt::format("{}: {} gradient{}", run.name.published, run.gradients,
                     run.gradients == 1 ? "" : "s");
}

/// log₁₀(f − reference) of each run. A value that rounding cannot tell from the reference is drawn
/// a decade below all the others, so that the best run is seen to end lowest.
std::vector<Points> log_excesses(const std::vector<ObjectiveCurves>& runs, double reference) {
  const auto is_above = [&](double f) { return f - reference > 1e-15 * std::abs(reference); };
  double least = HUGE_VAL;
  for (const ObjectiveCurves& run : runs) {
    for (const auto& [gradients, f] : run.values) {
      if (is_above(f)) least = std::min(least, f - reference);
    }
  }
  std::vector<Points> all;
  for (const ObjectiveCurves& run : runs) {
    Points& excess = all.emplace_back();
    for (const auto& [gradients, f] : run.values) {
      if (std::isfinite(f + least))
        excess.emplace_back(gradients, std::log10(is_above(f) ? f - reference : least / 10));
    }
  }
  return all;
}

Panel path_panel(const detail::ObjectivePlotData& data, const std::vector<Style>& styles,
                 std::vector<LegendEntry>& legend) {
  const auto& [labels, ranges, lines, is_graph] = *data.view;
  const Style background{is_graph ? "#555555" : "#D9C9A3", Mark::line, is_graph ? 1.6 : 0.8};
  Panel panel{"(a) The path",
              {labels[0], false, ranges[0]},
              {labels[1], false, ranges[1]},
              {{lines, background}}};
  Series ends{{}, dots("#000000", 1.7, 2)};
  for (std::size_t i = 0; i < data.paths.size(); ++i) {
    const Points& points = data.paths[i].points;
    if (points.empty()) continue;
    Style thin = styles[i];
    thin.size = 0.9;
    panel.series.push_back({points, thin});
    panel.series.push_back({points, dots(styles[i].colour, points.size() > 50 ? 0.3 : 0.6)});
    ends.points.push_back(points.back());
  }
  const Style start = dots("#000000", 1.5, 6);
  if (!data.paths[0].points.empty()) panel.series.push_back({{data.paths[0].points[0]}, start});
  panel.series.push_back(ends);
  legend.insert(legend.end(), {{is_graph ? "f" : "contours of f", background},
                               {"start", start},
                               {"last point", ends.style}});
  return panel;
}

}  // namespace

Figure figure_of(const detail::ObjectivePlotData& data) {
  std::vector<std::string> labels;
  std::vector<bool> own;
  double longest = 1;
  double longest_converged = 0;
  for (const ObjectiveCurves& run : data.runs) {
    labels.push_back(run.label);
    own.push_back(run.name.is_own);
    const auto cost = static_cast<double>(run.gradients);
    longest = std::max(longest, cost);
    if (run.status == Status::converged) longest_converged = std::max(longest_converged, cost);
  }
  const std::vector<Style> styles = styles_for(labels, own);
  // A run that fails must not squeeze those that converge into a corner.
  const bool is_cut = longest_converged > 0 && longest > 4 * longest_converged;
  const double shown = is_cut ? 2 * longest_converged : longest;
  Scale cost = Scale::of_steps("gradients");
  cost.range = {0, 1.02 * shown};

  Panel norms{"(b) Gradient norm", cost, {"‖g‖", true}};
  Panel excess{"(c) Value of the objective",
               cost,
               {data.is_known_minimum ? "f − f*" : "f − least f found", true}};
  const std::vector<Points> excesses = log_excesses(data.runs, data.least_value);
  std::vector<LegendEntry> legend;
  for (std::size_t i = 0; i < data.runs.size(); ++i) {
    Style line = styles[i];
    line.size = own[i] ? 1.6 : 1.1;
    norms.series.push_back({data.runs[i].log_norms, line});
    excess.series.push_back({excesses[i], line});
    legend.push_back({objective_legend_label(data.runs[i]), styles[i]});
  }
  std::vector<Panel> panels{norms, excess};
  if (data.view) panels.insert(panels.begin(), path_panel(data, styles, legend));
  if (data.runs.size() == 1) {
    const Points& alphas = data.runs[0].log_alphas;
    panels.push_back({"(d) The rule's α",
                      Scale::of_steps(),
                      {kAlphaLabel, true},
                      {{alphas, dots(styles[0].colour, alphas.size() > 300 ? 0.3 : 0.6)}}});
  }
  drop_blank_panels(panels);
  return grid_figure(
      "solve", data.heading, panels, panels.size() == 3 ? 3 : 2, kFullWidth, 2.3, legend,
      is_cut ? fmt::format("The first {} of up to {} gradients are shown.", shown, longest) : "");
}

}  // namespace stepdyn::plots
