#include "fixed_points/refinement.hpp"

#include "io/interruption.hpp"
#include "numbers/big_float.hpp"

namespace stepdyn::detail::inline fixed_points {

std::optional<std::vector<double>> refine_root(const Program& newton,
                                               const std::vector<double>& state,
                                               const std::vector<double>& point) {
  // At a root of multiplicity m, an error e leaves a residual of eᵐ, and shrinks by 1 − 1/m a step.
  // These limits give double precision for m up to 7.
  constexpr int kDigits = 150;
  constexpr double kTargetResidual = 1e-130;
  constexpr double kMaxRootResidual = 1e-60;
  constexpr int kMaxIterations = 400;
  // If there is no root, the residual stops falling.
  constexpr int kMaxStalls = 6;
  // Where the map only tends to the identity, as x + exp(−x) does, the residual falls but the steps
  // keep their length. Near a true root they at least halve within this many iterations.
  constexpr int kStepsToHalve = 12;

  Interruption().check();
  const PrecisionScope precision(kDigits);
  const std::size_t n = state.size();
  Evaluator<BigFloat> step(newton);
  step.set(state);
  step.set(point, n);
  BigFloat min_residual = step.run()[n];
  const auto step_length = [&] {
    BigFloat sum = 0;
    for (std::size_t i = 0; i < n; ++i) sum += abs(step[i]);
    return sum;
  };
  const BigFloat first_length = step_length();
  for (int iteration = 0, stalls = 0;
       iteration < kMaxIterations && stalls < kMaxStalls && step[n] > kTargetResidual;
       ++iteration) {
    if (iteration == kStepsToHalve && step_length() > first_length / 2) return {};
    std::vector<BigFloat> next;
    for (std::size_t i = 0; i < n; ++i) next.push_back(step.input(i) + step[i]);
    step.set(next);
    stalls += step.run()[n] < min_residual ? 0 : 1;
    min_residual = std::min<BigFloat>(min_residual, step[n]);
  }
  constexpr double kMaxFinalStep = 1e-3;
  if (!(step[n] < kMaxRootResidual) || (n == 1 && step[n] > 0 && step_length() > kMaxFinalStep))
    return {};
  std::vector<double> root;
  for (std::size_t i = 0; i < n; ++i) {
    // A component that is no larger than this many Newton steps is converging to 0.
    constexpr int kZeroWithinSteps = 100;
    root.push_back(abs(step.input(i)) < kZeroWithinSteps * abs(step[i])
                       ? 0
                       : static_cast<double>(step.input(i)));
  }
  return root;
}

bool confirm_root(const Program& newton, const std::vector<double>& state,
                  const std::vector<double>& point, bool is_singular) {
  constexpr int kDigits = 80, kMaxIterations = 6;
  // The map's constants are doubles, so its branches may meet only to about this residual.
  constexpr double kMaxRootResidual = 1e-14, kMaxSingularResidual = 1e-12;
  constexpr double kMaxShift = 1e-6;

  const PrecisionScope precision(kDigits);
  const std::size_t n = state.size();
  double size = 0;
  for (const double value : state) size = std::max(size, std::abs(value));
  Evaluator<BigFloat> step(newton);
  step.set(state);
  step.set(point, n);
  if (step.run()[n] < kMaxSingularResidual && is_singular) return true;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    std::vector<BigFloat> next;
    for (std::size_t i = 0; i < n; ++i) {
      next.push_back(step.input(i) + step[i]);
      const double shift = std::abs(static_cast<double>(next[i]) - state[i]);
      if (!(shift <= kMaxShift * (std::abs(state[i]) + kMaxShift * size))) return false;
    }
    step.set(next);
    if (step.run()[n] < kMaxRootResidual) return true;
  }
  return false;
}

}  // namespace stepdyn::detail::inline fixed_points
