// Performance profiles, and the paper's figures.

#include <algorithm>
#include <cmath>

#include "comparison/solver_names.hpp"
#include "figures.hpp"
#include "profile_panel.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {

std::vector<LegendEntry> solver_legend(const std::vector<Profile>& set, bool respell,
                                       const std::vector<detail::SolverName>& names) {
  std::vector<std::string> labels;
  for (const Profile& profile : set) labels.push_back(profile.solver);
  std::vector<bool> own;
  for (const detail::SolverName& name : names) own.push_back(name.is_own);
  const std::vector<Style> styles = styles_for(labels, own);
  std::vector<LegendEntry> legend;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    legend.push_back({!names.empty() ? names[i].published
                      : respell      ? detail::published_spelling(labels[i])
                                     : labels[i],
                      styles[i]});
  }
  return legend;
}

Panel profile_panel(const std::string& title, const std::vector<Profile>& set,
                    const std::vector<LegendEntry>& legend) {
  double max_log_ratio = 0;
  for (const Profile& profile : set) {
    for (const double ratio : profile.ratios)
      if (std::isfinite(ratio)) max_log_ratio = std::max(max_log_ratio, std::log2(ratio));
  }
  max_log_ratio = max_log_ratio > 0 ? 1.05 * max_log_ratio : 1;
  Panel panel{title,
              {"log₂ τ", false, Range(0, max_log_ratio)},
              {"share within τ of the best", false, Range(-0.02, 1.02)}};
  for (std::size_t i = 0; i < set.size(); ++i) {
    const std::vector<double>& ratios = set[i].ratios;
    Series series{{{0, 0}}, legend[i].style};
    Points& corners = series.points;
    for (std::size_t k = 0; k < ratios.size() && std::isfinite(ratios[k]); ++k) {
      const double x = std::log2(ratios[k]);
      // Ties, and ratios too close to tell apart, share one vertical step.
      if (x - corners.back().first > 5e-4 * max_log_ratio)
        corners.insert(corners.end(), 2, {x, corners.back().second});
      corners.back().second = static_cast<double>(k + 1) / static_cast<double>(ratios.size());
    }
    corners.emplace_back(max_log_ratio, corners.back().second);
    panel.series.push_back(series);
  }
  // The widest lines are the user's own rules, and go on top.
  std::ranges::stable_sort(panel.series, {}, [](const Series& each) { return each.style.size; });
  return panel;
}

namespace {

std::string figure_name(int number) { return fmt::format("figure-{}", number); }

std::string outcome_of(const detail::NormTrace& trace) {
  return trace.status == Status::converged ? fmt::format("{} steps", trace.norms.size() - 1)
                                           : "not converged";
}

Series series_of(const detail::NormTrace& trace, bool running_minimum) {
  Envelope envelope;
  double level = HUGE_VAL;
  for (std::size_t k = 0; k < trace.norms.size(); ++k) {
    level = std::min(running_minimum ? level : HUGE_VAL, std::log10(trace.norms[k]));
    envelope.add(static_cast<double>(k + 1), level);
  }
  Style style = styles_for({trace.label.substr(0, trace.label.find(':'))})[0];
  // Dashes would leave gaps in a jagged trace.
  if (!running_minimum) style = {style.colour, Mark::line, 1};
  return {envelope.points(), style};
}

/// Jagged traces would hide each other, so each has its own panel. Where the rules differ, the last
/// panel holds the running minimum of each.
Figure traces_figure(const std::string& name, const std::string& heading,
                     const std::vector<detail::NormTrace>& traces, bool is_one_rule) {
  std::vector<Panel> panels;
  std::vector<LegendEntry> legend;
  Panel minima{"The least norm so far", {"k", true}, {"", true}};
  Range range(HUGE_VAL, -HUGE_VAL);
  std::size_t max_steps = 0;
  for (const detail::NormTrace& trace : traces) {
    max_steps = std::max(max_steps, trace.norms.size());
    const Series series = series_of(trace, false);
    for (const auto& [k, level] : series.points)
      range = {std::min(range.first, level - 0.5), std::max(range.second, level + 0.5)};
    const std::string label = is_one_rule ? "p = " + trace.label.substr(trace.label.find('=') + 1)
                                          : detail::published_spelling(trace.label);
    panels.push_back({label + ": " + outcome_of(trace), Scale::of_steps(), {"", true}, {series}});
    if (is_one_rule) continue;
    Series& best = minima.series.emplace_back(series_of(trace, true));
    for (auto& [k, level] : best.points) k = std::log10(k);
    legend.push_back({label, best.style});
  }
  if (!is_one_rule) {
    // The first ten steps look alike.
    minima.x.range = {1, 1.02 * std::log10(max_steps)};
    panels.push_back(minima);
  }
  constexpr std::size_t kColumns = 3;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    panels[i].y.range = range;
    if (i % kColumns == 0) panels[i].y.label = "‖g‖";
  }
  return grid_figure(name, heading, panels, kColumns, kFullWidth, 1.4, legend);
}

}  // namespace

Figure figure_of(const detail::ProfilesPlotData& data) {
  const auto& [name, heading, titles, sets, has_rule_names, names] = data;
  const std::size_t columns = sets.size() == 4 ? 2 : std::min<std::size_t>(3, sets.size());
  const std::vector<LegendEntry> legend = solver_legend(sets[0], has_rule_names, names);
  std::vector<Panel> panels;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    panels.push_back(profile_panel(titles[i], sets[i], legend));
    if (i % columns != 0) panels.back().y.label.clear();
  }
  return grid_figure(name, heading, panels, columns, columns == 1 ? 4.5 : kFullWidth,
                     columns < 3 ? 2.4 : 1.55, legend);
}

Figure figure_of(const detail::ParabolasPlotData& data) {
  const auto& [curves, remark] = data;
  Panel panel{"sᵀs = 2, sᵀy = 3, yᵀy = 9; a dot marks each positive root",
              {"α", false, Range(0, 6)},
              {"φ(α)", false, Range(-10, 10)},
              {},
              {{0, {kGrey, Mark::line, 0.8}}}};
  std::vector<LegendEntry> legend;
  for (const detail::Parabola& curve : curves) {
    const Style style = styles_for({curve.rule})[0];
    panel.series.push_back({curve.points, style});
    panel.series.push_back({{{curve.root, 0}}, dots(style.colour, 1.2)});
    legend.push_back({fmt::format("{} = {:.3g}: {}", curve.label.empty() ? "m" : curve.label,
                                  curve.m, detail::published_spelling(curve.rule)),
                      style});
  }
  return grid_figure(figure_name(1), "Figure 1. φ(α) for five values of m" + remark, {panel}, 1, 5,
                     2.8, legend);
}

Figure figure_of(const detail::NormsPlotData& data) {
  const auto& [number, traces, remark] = data;
  constexpr std::array kSubjects{"BB1, BB2, LEFT and RIGHT", "LEFT with fixed p",
                                 "RIGHT with fixed p", "ML and MR beside the others"};
  const std::string heading = fmt::format("Figure {}. {}; n = 10, κ = 10⁴", number,
                                          kSubjects.at(static_cast<std::size_t>(number - 2)));
  const bool is_one_rule = number == 3 || number == 4;
  return traces_figure(figure_name(number),
                       heading + (is_one_rule ? "" : ", p = 1 + sin θ") + remark, traces,
                       is_one_rule);
}

Figure figure_of(const detail::ExperimentPlotData& data) {
  const auto& [number, panels, remark] = data;
  std::vector<std::string> titles;
  std::vector<std::vector<Profile>> sets;
  for (const detail::ProfilePanel& panel : panels) {
    titles.push_back(
        fmt::format("n = {}, tolerance {}", panel.n, detail::tolerance_text(panel.tolerance)));
    sets.push_back(panel.profiles);
  }
  const char* const subject = number == 8   ? "the seven spectra"
                              : number == 9 ? "the boundary value problem"
                                            : "geometric spectra";
  return figure_of(detail::ProfilesPlotData{
      figure_name(number),
      fmt::format("Figure {}. Iterations on {}; p = 1 + sin θ{}", number, subject, remark), titles,
      sets});
}

Figure figure_of(const detail::RoundingPlotData& data) {
  const auto& [curves, remark] = data;
  std::vector<Panel> panels;
  std::vector<LegendEntry> legend;
  const Scale progress{"digits gained in ‖g‖"};
  for (const auto& [n, rule, points] : curves) {
    if (rule == curves[0].rule) {
      const auto title = [&, n = n](int offset, const char* what) {
        return fmt::format("({:c}) n = {}: {}", 'a' + static_cast<int>(panels.size()) + offset, n,
                           what);
      };
      panels.insert(
          panels.end(),
          {{title(0, "landed on x*"), progress, {"share of x", false, Range(0, 1)}},
           {title(1, "what is left"), progress, {"largest eigenvalue", true}},
           {title(2, "steps taken"), progress, {"over those with x* = 0"}, {}, {{1, guide()}}}});
    }
    const Style style = styles_for({rule})[0];
    if (n == curves[0].n) legend.push_back({detail::published_spelling(rule), style});
    std::array<Points, 4> lines;
    for (const detail::RoundingPoint& point : points) {
      const double digits = -std::log10(point.tolerance);
      lines[0].emplace_back(digits, point.landed);
      lines[1].emplace_back(digits, std::log10(point.largest_left));
      lines[2].emplace_back(digits, point.direct / point.shifted);
      lines[3].emplace_back(digits, point.rotated / point.shifted);
    }
    for (std::size_t i = 0; i < 3; ++i)
      panels[panels.size() - 3 + i].series.push_back({lines.at(i), style});
    panels.back().series.push_back({lines[3], dots(style.colour, 1, 6)});
  }
  legend.push_back({"the same with a rotated matrix", dots(kGrey, 1, 6)});
  return grid_figure(
      "rounding",
      "The direct iteration on geometric spectra, κ = 10⁵: rounding removes eigenvalues" + remark,
      panels, 3, kFullWidth, 1.5, legend);
}

}  // namespace stepdyn::plots
