// Figures of the solver's traces, the cross-check and the claims.
#pragma once

#include "chart.hpp"
#include "claims/claim.hpp"
#include "crosscheck/cells.hpp"
#include "solver/runs.hpp"

namespace stepdyn::plots {

/// Keeps what the figure needs of a trace, in bounded memory.
struct TraceSketch {
  void add(const Iterate& row);

  Envelope norm, norm_by_time;
  Scatter alpha, epsilon;
  /// The sum of 1/α over the steps taken, and the length of the next one.
  double time = 0;
  double next_length = 0;
};

Figure solve_figure(const std::string& heading, const TraceSketch& trace,
                    const std::optional<SpectrumEnds>& ends,
                    const std::vector<detail::FlowPoint>& flow, bool with_epsilon);

Figure crosscheck_figure(const std::string& heading, const std::vector<Axis>& axes,
                         const std::vector<CheckedCell>& cells);

/// The verdicts at a glance.
Figure verdicts_figure(const std::vector<detail::Claim>& claims,
                       const std::vector<detail::Finding>& findings);
/// For a finding that has a witness and an exhibit.
Figure refutation_figure(const detail::Claim& claim, const detail::Finding& finding);

}  // namespace stepdyn::plots
