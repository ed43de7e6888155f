#include "spaces/method/method_finder.hpp"

#include <algorithm>

#include "fixed_points/newton_code.hpp"
#include "fixed_points/refinement.hpp"
#include "fixed_points/root_set.hpp"
#include "spaces/method/method_map.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

using VectorField = std::function<std::vector<double>(const std::vector<double>&)>;

/// Whether a field is smaller at `state` than its change when one of the first n variables moves by
/// this relative distance. Unlike a bound on its size, that does not depend on the field's scale.
bool vanishes_within(double distance, const VectorField& field, const std::vector<double>& state,
                     std::size_t n, const State& resolutions) {
  const std::vector<double> here = field(state);
  double size = 0;
  for (const double component : here) size += std::abs(component);
  for (std::size_t i = 0; i < 2 * n && size > 0; ++i) {
    std::vector<double> moved = state;
    moved[i / 2] +=
        (i % 2 == 0 ? distance : -distance) * (std::abs(state[i / 2]) + resolutions[i / 2]);
    const std::vector<double> there = field(moved);
    double change = 0;
    for (std::size_t j = 0; j < here.size(); ++j) change += std::abs(there[j] - here[j]);
    if (change >= size) return true;
  }
  return size == 0;
}

/// An equilibrium at a degenerate minimum is known only to about this relative distance.
constexpr double kNearEquilibrium = 1e-4;

/// Newton's method in doubles also finds states whose step is lost in rounding, cycles that close
/// only through rounding, and cycles through a point where the method is 0/0. This drops them.
class MethodFinder final : public Finder {
 public:
  MethodFinder(const MethodSpace& space, const Map& map, std::size_t period, Effort effort, Isa isa)
      : space_(space),
        map_(map),
        period_(period),
        resolutions_(resolutions_of(map)),
        search_(space.system->finder(map, period, effort, isa)),
        newton_(period > 1 ? NewtonCode(map, period, Effort::sweep).undamped : Program()) {}

  void find(ParameterBatch& points, FixedPoints& found) const override {
    search_->find(points, found);
    Probe probe{Evaluator<double>(space_.gradient), Evaluator<double>(space_.system->auxiliaries)};
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      const std::vector<double> point = points.at(lane);
      probe.function = space_.gradient_function(probe.gradient, point);
      probe.auxiliaries.set(point, map_.dimension());
      std::erase_if(found[lane], [&](const FixedPoint& fixed) {
        const std::vector<double> state(fixed.state.begin(),
                                        fixed.state.begin() + std::ssize(space_.variables));
        if (period_ == 1) return !is_at_rest(probe, state);
        return !is_followed(probe, cycle_of(map_, state, point, period_)) ||
               !confirm_root(newton_, state, point, distance_from_one(fixed) < kNearlySingular);
      });
    }
  }

  [[nodiscard]] std::vector<double> jacobian(const State& state,
                                             const std::vector<double>& point) const override {
    return search_->jacobian(state, point);
  }
  [[nodiscard]] Equilibrium describe(const Map& map, const FixedPoint& fixed,
                                     const std::vector<double>& point,
                                     std::size_t period) const override {
    return search_->describe(map, fixed, point, period);
  }

 private:
  /// The method at one parameter point.
  struct Probe {
    Evaluator<double> gradient, auxiliaries;
    Objective::Function function{};

    double at(const std::vector<double>& state, MethodAuxiliary which) {
      auxiliaries.set(state);
      return auxiliaries.run()[static_cast<std::size_t>(which)];
    }
    /// Whether f and the next α are finite, without which the solver takes no step.
    bool is_finite(const std::vector<double>& state) {
      return std::isfinite(at(state, MethodAuxiliary::f)) &&
             std::isfinite(at(state, MethodAuxiliary::alpha));
    }
  };

  [[nodiscard]] std::vector<double> gradient_at(const Probe& probe,
                                                const std::vector<double>& state) const {
    std::vector<double> g(space_.size);
    probe.function(std::span(state).first(g.size()), g);
    return g;
  }

  /// Whether the step g/α itself vanishes, before it is added to x.
  [[nodiscard]] bool is_at_rest(Probe& probe, const std::vector<double>& state) const {
    const VectorField step = [&](std::vector<double> at) {
      for (std::size_t i = space_.size; i < space_.positions; ++i) at[i] = at[i - space_.size];
      std::vector<double> g = gradient_at(probe, at);
      const double alpha = probe.at(at, MethodAuxiliary::alpha);
      for (double& component : g) component /= alpha;
      return g;
    };
    // Since α is bounded, a step length of 0 leaves a step that is tiny but does not change sign.
    constexpr double kNoStep = 1e-15;
    const auto is_tiny = [](double component) { return std::abs(component) < kNoStep; };
    return probe.is_finite(state) &&
           (std::ranges::all_of(step(state), is_tiny) ||
            vanishes_within(kNearEquilibrium, step, state, space_.size, resolutions_));
  }

  /// Whether a run could go round the cycle. x must move. A method that is not smooth at rest also
  /// ends at the first stationary point, and at the first step that leaves x where it is.
  [[nodiscard]] bool is_followed(Probe& probe, const Cycle& cycle) const {
    constexpr double kRounding = 1e-13;
    const VectorField gradient = [&](const auto& state) { return gradient_at(probe, state); };
    bool moves = false;
    for (std::size_t k = 0; k < period_; ++k) {
      const auto stays_within = [&](double distance) {
        return coincide(resolutions_, Circles(), std::span(cycle[k]).first(space_.size),
                        cycle[(k + 1) % period_], distance);
      };
      if (!probe.is_finite(cycle[k])) return false;
      if (!space_.is_smooth &&
          (stays_within(kRounding) ||
           vanishes_within(kMaxResidual, gradient, cycle[k], space_.size, resolutions_)))
        return false;
      moves = moves || !stays_within(kSameRoot);
    }
    return moves;
  }

  const MethodSpace& space_;
  const Map& map_;
  std::size_t period_;
  State resolutions_;
  std::unique_ptr<Finder> search_;
  Program newton_;
};

}  // namespace

std::unique_ptr<Finder> make_method_finder(const MethodSpace& space, const Map& map,
                                           std::size_t period, Effort effort, Isa isa) {
  return std::make_unique<MethodFinder>(space, map, period, effort, isa);
}

bool is_stationary(const Map& map, const Equilibrium& e) {
  const Objective objective = map.space().method->at(checked_point(map)).objective;
  const VectorField gradient = [&](const std::vector<double>& state) {
    std::vector<double> g(objective.size());
    objective(std::span(state).first(g.size()), g);
    return g;
  };
  return vanishes_within(kNearEquilibrium, gradient, e.state, objective.size(),
                         resolutions_of(map));
}

}  // namespace stepdyn::detail::inline spaces
