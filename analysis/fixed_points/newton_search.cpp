// Multistart Newton's method at one point at a time, with a different start in each SIMD lane.

#include "fixed_points/newton_search.hpp"

#include <cmath>

#include "dynamics/state_space.hpp"
#include "expr/evaluator.hpp"
#include "fixed_points/newton_code.hpp"
#include "fixed_points/root_set.hpp"
#include "io/interruption.hpp"

namespace stepdyn::detail::inline fixed_points {
namespace {

class NewtonSearch final : public ExplicitMapFinder {
 public:
  NewtonSearch(const Map& map, std::size_t period, Effort effort, Isa isa)
      : map_(map),
        n_(map.dimension()),
        period_(period),
        effort_(effort),
        kernels_(kernels(isa)),
        code_(map, period, effort) {}

  void find(ParameterBatch& points, FixedPoints& found) const override {
    Block newton(code_.newton, kernels_);
    Block step(code_.step, kernels_);
    Evaluator<double> jacobian(code_.jacobian);
    const std::vector<std::vector<State>> hints = all_hints(points, step);
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      const std::vector<double> point = points.at(lane);
      ParameterBatch broadcast_point = ParameterBatch::single(point);
      newton.set_parameters(n_, broadcast_point.values);
      step.set_parameters(n_, broadcast_point.values);
      jacobian.set(point, n_);

      RootSet roots(map_, period_, effort_, point, code_.undamped, jacobian);
      for (std::size_t block = 0; block < code_.starts() / kLanes; ++block) {
        Interruption().check();
        place_starts(block, point, step);
        for (std::size_t i = 0; i < n_; ++i) std::copy_n(step.input(i), kLanes, newton.input(i));
        converge(newton, roots, kLanes);
      }
      if (!hints[lane].empty()) {
        const std::size_t count = std::min(kLanes, hints[lane].size());
        for (std::size_t i = 0; i < n_ * kLanes; ++i)
          newton.input(i / kLanes)[i % kLanes] = hints[lane][i % kLanes % count][i / kLanes];
        converge(newton, roots, count);
      }
      found[lane] = roots.finish();
    }
  }

  [[nodiscard]] std::vector<double> jacobian(const State& state,
                                             const std::vector<double>& point) const override {
    std::vector<double> inputs =
        map_.space().to_coordinates({state.begin(), state.begin() + std::ssize(map_.variables())});
    inputs.insert(inputs.end(), point.begin(), point.end());
    std::vector<double> matrix = evaluate(code_.jacobian, inputs);
    // The chain rule takes the Jacobian from coordinates to values.
    const auto slope = [&](std::size_t v) {
      return map_.space().coordinates[v].logarithmic ? state[v] : 1;
    };
    for (std::size_t i = 0; i < n_ * n_; ++i) matrix[i] *= slope(i / n_) / slope(i % n_);
    return matrix;
  }

 private:
  /// The extra starts for each point: the caller's hints and, for a system with a search box, the
  /// last state and the mean state of a short orbit.
  [[nodiscard]] std::vector<std::vector<State>> all_hints(ParameterBatch& points,
                                                          Block& step) const {
    constexpr int kTransient = 256, kAveraged = 64;
    std::vector<std::vector<State>> hints = points.hints;
    hints.resize(points.count);
    if (!map_.space().has_search_box()) return hints;
    step.set_parameters(n_, points.values);
    std::vector<State> last(points.count), middle(points.count);
    for (std::size_t i = 0; i < n_; ++i)
      std::fill_n(step.input(i), kLanes, map_.variables()[i].start);
    for (int k = -kTransient; k < kAveraged; ++k) {
      step.iterate(n_);
      for (std::size_t i = 0; k >= 0 && i < n_ * points.count; ++i) {
        last[i / n_][i % n_] = step.input(i % n_)[i / n_];
        middle[i / n_][i % n_] += step.input(i % n_)[i / n_] / kAveraged;
      }
    }
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      if (std::isfinite(middle[lane][0]))
        hints[lane].insert(hints[lane].begin(), {last[lane], middle[lane]});
    }
    return hints;
  }

  /// Writes one block of kLanes starts into the inputs of `step`.
  void place_starts(std::size_t block, const std::vector<double>& point, Block& step) const {
    const Circles circles = map_.space().circles_at(point);
    for (std::size_t i = 0; i < n_; ++i)
      code_.place_starts(i, point, circles, block * kLanes, {step.input(i), kLanes});
    // Cycles tend to lie near an attractor, so every other block first takes steps of the map.
    if (block % 2 == 1) {
      for (std::size_t k = 0; k < 256 / (1 + block / 2 % 32); ++k) step.iterate(n_);
    }
  }

  /// Iterates Newton's method, and adds the results of the first `count` lanes to `roots`.
  void converge(Block& newton, RootSet& roots, std::size_t count) const {
    constexpr int kMaxIterations = 48;
    code_.iterate(newton, kMaxIterations);
    std::vector<double> state(n_);
    for (std::size_t lane = 0; lane < count; ++lane) {
      for (std::size_t i = 0; i < n_; ++i) state[i] = newton.input(i)[lane];
      roots.add_candidate(state, newton.output(n_)[lane], newton.output(n_ + 1)[lane]);
    }
  }

  Map map_;
  std::size_t n_;
  std::size_t period_;
  Effort effort_;
  const Kernels& kernels_;
  NewtonCode code_;
};

}  // namespace

std::unique_ptr<Finder> make_newton_search(const Map& map, std::size_t period, Effort effort,
                                           Isa isa) {
  return std::make_unique<NewtonSearch>(map, period, effort, isa);
}

}  // namespace stepdyn::detail::inline fixed_points
