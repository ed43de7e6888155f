#include "fixed_points/root_set.hpp"

#include <algorithm>

#include "fixed_points/refinement.hpp"

namespace stepdyn::detail::inline fixed_points {
namespace {

/// Newton's method has found a root if its step is this small, and the residual too.
constexpr double kMaxStep = 1e-7;
/// Refined roots are the same only if they agree to a few rounding errors.
constexpr double kSameRefinedRoot = 1e-14;
/// A candidate this close to one whose refinement failed is not refined.
constexpr double kSameFailure = 1e-2;
/// A sweep accepts a residual this small without refinement, which a curve of fixed points would
/// otherwise need in every cell.
constexpr double kRoundingLevel = 1e-15;
/// Rounding errors in a Jacobian of large norm widen kModulusTolerance up to this.
constexpr double kMaxModulusTolerance = 1e-8;

}  // namespace

double distance_from_one(const FixedPoint& fixed) {
  double distance = 1;
  for (const std::complex<double>& mu : fixed.spectrum.values) {
    if (std::abs(mu.real() - 1) < distance)
      distance = std::min(distance, mu.imag() == 0 ? std::abs(mu.real() - 1) : std::abs(mu - 1.0));
  }
  return distance;
}

double modulus_tolerance(std::span<const double> jacobian, std::size_t period) {
  double squares = 0;
  for (const double entry : jacobian) squares += entry * entry;
  return std::clamp(kRoundingLevel * squares * static_cast<double>(period), kModulusTolerance,
                    kMaxModulusTolerance);
}

RootSet::RootSet(const Map& map, std::size_t period, Effort effort, std::vector<double> point,
                 const Program& newton, Evaluator<double>& jacobian)
    : map_(map),
      period_(period),
      effort_(effort),
      point_(std::move(point)),
      circles_(map.space().circles_at(point_)),
      resolutions_(resolutions_of(map)),
      newton_(newton),
      jacobian_(jacobian) {}

bool RootSet::is_among(const Cycle& states, const std::vector<double>& state,
                       double tolerance) const {
  return std::ranges::any_of(states, [&](const std::vector<double>& other) {
    return coincide(resolutions_, circles_, state, other, tolerance);
  });
}

FixedPoint RootSet::linearise(const Cycle& cycle) {
  if (!has_minimal_period(map_, cycle, circles_)) return {};
  const std::size_t n = map_.dimension();
  const std::vector<double>& first = *std::ranges::min_element(cycle);
  jacobian_.set(first);
  jacobian_.run();
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n * n; ++i) matrix[i] = jacobian_[i];
  if (effort_ == Effort::thorough && period_ > 1) {
    // A cycle's smallest multiplier can be so far below the entries that their rounding shows in
    // it.
    std::vector<long double> inputs(first.begin(), first.end());
    inputs.insert(inputs.end(), point_.begin(), point_.end());
    std::ranges::transform(evaluate(jacobian_.program(), inputs), matrix.begin(),
                           [](long double entry) { return static_cast<double>(entry); });
  }
  FixedPoint fixed{{}, spectrum_of(matrix, n, modulus_tolerance(matrix, period_))};
  std::copy_n(map_.space().to_values(first).begin(), n, fixed.state.begin());
  return fixed;
}

void RootSet::accept(const Cycle& cycle, const FixedPoint& fixed) {
  const auto is_degenerate = [](const FixedPoint& each) {
    return distance_from_one(each) < kSameRoot;
  };
  if (fixed.spectrum.stability == Stability::none ||
      (is_degenerate(fixed) && std::ranges::count_if(found_, is_degenerate) == kMaxDegenerate))
    return;
  seen_.insert(seen_.end(), cycle.begin(), cycle.end());
  found_.push_back(fixed);
}

void RootSet::add_candidate(std::vector<double>& state, double step, double residual) {
  constexpr std::size_t kMaxSingular = 64;
  if (!(residual < kMaxResidual)) return;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (std::abs(state[i]) < kNegligible * resolutions_[i]) state[i] = 0;
  }
  if (is_among(seen_, state, kSameRoot) || is_among(singular_states_, state, kSameRoot)) return;
  const Cycle cycle = cycle_of(map_, state, point_, period_);
  const FixedPoint fixed = linearise(cycle);
  if (distance_from_one(fixed) >= kNearlySingular) {
    if (step < kMaxStep) accept(cycle, fixed);
  } else if (singular_.size() < kMaxSingular) {
    singular_.push_back({residual, cycle[0]});
    singular_states_.insert(singular_states_.end(), cycle.begin(), cycle.end());
  }
}

void RootSet::refine(const std::vector<double>& state, bool from_both_sides) {
  const std::optional<std::vector<double>> root = refine_root(newton_, state, point_);
  const auto refine_beside = [&](const std::vector<double>& middle) {
    for (const double side : {1, -1}) {
      std::vector<double> beside = middle;
      for (std::size_t i = 0; i < beside.size(); ++i)
        beside[i] += side * kSameRoot * (std::abs(beside[i]) + resolutions_[i]);
      refine(beside, false);
    }
  };
  if (!root) {
    failures_.push_back(state);
    // Midway between two close roots the derivative vanishes, and Newton's method fails.
    if (from_both_sides && effort_ == Effort::thorough) refine_beside(state);
    return;
  }
  const Cycle cycle = cycle_of(map_, *root, point_, period_);
  if (is_among(seen_, cycle[0], period_ == 1 ? kSameRefinedRoot : kMaxResidual)) return;
  FixedPoint fixed = linearise(cycle);
  // A double multiplier of 1 is perturbed by the square root of the rounding error.
  const auto& values = fixed.spectrum.values;
  if (std::abs(values[0] - 1.0) < kSameRoot && std::abs(values[1] - 1.0) < kSameRoot)
    fixed.spectrum.stability = Stability::marginal;
  accept(cycle, fixed);
  // Near a fold there is a second root, about |μ − 1| away on an unknown side.
  if (from_both_sides && distance_from_one(fixed) > kModulusTolerance) refine_beside(*root);
}

std::vector<FixedPoint> RootSet::finish() {
  std::ranges::stable_sort(singular_, {}, &Candidate::residual);
  const bool is_sweep = effort_ == Effort::sweep;
  std::size_t tries = is_sweep ? 2 : 24;
  for (const auto& [residual, state] : singular_) {
    if (is_sweep && residual < kRoundingLevel && map_.dimension() > 1) {
      const Cycle cycle = cycle_of(map_, state, point_, period_);
      FixedPoint fixed = linearise(cycle);
      if (std::abs(fixed.spectrum.values[0] - 1.0) < kSameRoot)
        fixed.spectrum.stability = Stability::marginal;
      accept(cycle, fixed);
      tries = 0;
    } else if (tries > 0 && !is_among(failures_, state, kSameFailure)) {
      --tries;
      refine(state, true);
    }
  }
  std::ranges::sort(found_, {}, &FixedPoint::state);
  return found_;
}

}  // namespace stepdyn::detail::inline fixed_points
