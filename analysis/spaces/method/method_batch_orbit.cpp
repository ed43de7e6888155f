// The vector path for a method: a system's orbits, with a RunMonitor for each lane.

#include "dynamics/batch_orbit.hpp"
#include "spaces/method/method_map.hpp"
#include "spaces/method/method_space.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// For a method that only the solver can run. It leaves every lane to a ScalarOrbit.
class NoBatchOrbit final : public BatchOrbit {
 public:
  explicit NoBatchOrbit(const std::vector<Lanes>& starts) { lowest = highest = starts; }

  void advance(std::size_t /*steps*/, Lanes* /*trail*/) override {}
  void measure(std::size_t /*steps*/, Lanes* /*trail*/) override {}
  const double* state(std::size_t entry) override { return lowest[entry].data(); }
  bool is_invalid(std::size_t /*lane*/) override { return true; }
  std::optional<Classification> classify(std::size_t /*lane*/, const OrbitStatistics& /*stats*/,
                                         const Extent& /*reach*/) override {
    return {};
  }
};

class MethodBatchOrbit final : public BatchOrbit {
 public:
  MethodBatchOrbit(const MethodSpace& space, std::unique_ptr<BatchOrbit> steps,
                   const BlockCode& auxiliaries, const Kernels& kernels, ParameterBatch& points,
                   const std::vector<Lanes>& starts)
      : space_(space),
        steps_(std::move(steps)),
        points_(points),
        starts_{starts},
        states_(starts),
        previous_(starts),
        auxiliaries_(auxiliaries, kernels),
        gradient_(space.gradient) {
    lowest = highest = starts;
    log_stretch = steps_->log_stretch;
    auxiliaries_.set_parameters(starts.size(), points.values);
    evaluate_at(previous_.data());
    monitors_.reserve(points.count);
    for (std::size_t lane = 0; lane < points.count; ++lane) {
      RunSample start = sample(previous_.data(), lane);
      start.alpha = start.step = kMissing;
      start.gradients = space.has_two_points(starts_.at(lane)) ? 2 : 1;
      monitors_.push_back(space.monitor(start));
    }
    keep_as_previous(starts.data());
  }

  void advance(std::size_t steps, Lanes* trail) override { take(steps, trail, false); }
  void measure(std::size_t steps, Lanes* trail) override { take(steps, trail, true); }
  void begin_measuring() override { steps_->begin_measuring(); }

  const double* state(std::size_t entry) override { return states_[entry].data(); }
  bool is_invalid(std::size_t lane) override { return monitors_[lane].is_finished(); }

  std::optional<Classification> classify(std::size_t lane, const OrbitStatistics& statistics,
                                         const Extent& /*reach*/) override {
    const std::vector<double> point = points_.at(lane), start = starts_.at(lane);
    std::vector<double> last;
    for (const Lanes& entry : states_) last.push_back(entry[lane]);
    return space_.classify({.monitor = monitors_[lane],
                            .point = point,
                            .start = start,
                            .state = last,
                            .x = std::span(last).first(space_.size),

                            .function = space_.gradient_function(gradient_, point),
                            .statistics = &statistics});
  }

 private:
  void take(std::size_t steps, Lanes* trail, bool measuring) {
    const std::size_t n = states_.size();
    own_trail_.resize(steps * n);
    if (trail == nullptr) trail = own_trail_.data();
    // The caller resets the extremes between calls.
    std::ranges::copy(lowest, steps_->lowest.begin());
    std::ranges::copy(highest, steps_->highest.begin());
    measuring ? steps_->measure(steps, trail) : steps_->advance(steps, trail);
    lowest = steps_->lowest;
    highest = steps_->highest;
    for (std::size_t k = 0; k < steps; ++k) monitor(trail + k * n);
  }

  /// Shows a state to the monitors. A lane keeps the state at which its outcome is decided.
  void monitor(Lanes* state) {
    evaluate_at(state);
    for (std::size_t lane = 0; lane < monitors_.size(); ++lane) {
      RunMonitor& monitor = monitors_[lane];
      if (monitor.is_finished()) continue;
      for (std::size_t i = 0; i < states_.size() && monitor.outcome == RunMonitor::Outcome::running;
           ++i)
        states_[i][lane] = state[i][lane];
      monitor.add(sample(state, lane));
    }
    keep_as_previous(state);
  }

  void evaluate_at(Lanes* state) {
    for (std::size_t i = 0; i < states_.size(); ++i) auxiliaries_.bind(i, state[i].data());
    auxiliaries_.run();
  }
  const double* auxiliary(MethodAuxiliary which) {
    return auxiliaries_.output(static_cast<std::size_t>(which));
  }
  void keep_as_previous(const Lanes* state) {
    std::copy_n(state, space_.size, previous_.begin());
    std::copy_n(auxiliary(MethodAuxiliary::alpha), kLanes, alphas_.begin());
    std::copy_n(auxiliary(MethodAuxiliary::gradients), kLanes, costs_.begin());
  }

  RunSample sample(const Lanes* state, std::size_t lane) {
    RunSample result{.f = auxiliary(MethodAuxiliary::f)[lane],
                     .gradient_norm = auxiliary(MethodAuxiliary::gradient_norm)[lane],
                     .largest_gradient = auxiliary(MethodAuxiliary::largest_gradient)[lane],
                     .alpha = alphas_[lane],
                     .step = 0,
                     .gradients = costs_[lane]};
    for (std::size_t i = 0; i < space_.size; ++i) {
      result.size = std::max(result.size, std::abs(state[i][lane]));
      result.step = std::max(result.step, std::abs(state[i][lane] - previous_[i][lane]));
    }
    return result;
  }

  /// The α and the gradients of the step from `previous_`.
  Lanes alphas_{}, costs_{};
  const MethodSpace& space_;
  std::unique_ptr<BatchOrbit> steps_;
  const ParameterBatch& points_;
  ParameterBatch starts_;
  std::vector<Lanes> states_, previous_, own_trail_;
  Block auxiliaries_;
  Evaluator<double> gradient_;
  std::vector<RunMonitor> monitors_;
};

class MethodBatchOrbitCode final : public BatchOrbitCode {
 public:
  MethodBatchOrbitCode(const MethodSpace& space, bool tuned) : space_(space) {
    if (!space.system) return;
    steps_ = space.system->compile_batch_orbit(tuned);
    auxiliaries_ = {space.system->auxiliaries, space.variables.size()};
  }

  [[nodiscard]] std::unique_ptr<BatchOrbit> start(const Kernels& kernels, ParameterBatch& points,
                                                  const std::vector<Lanes>& starts) const override {
    if (!steps_) return std::make_unique<NoBatchOrbit>(starts);
    return std::make_unique<MethodBatchOrbit>(space_, steps_->start(kernels, points, starts),
                                              auxiliaries_, kernels, points, starts);
  }

 private:
  const MethodSpace& space_;
  std::unique_ptr<BatchOrbitCode> steps_;
  BlockCode auxiliaries_;
};

}  // namespace

std::unique_ptr<BatchOrbitCode> MethodSpace::compile_batch_orbit(bool tuned) const {
  return std::make_unique<MethodBatchOrbitCode>(*this, tuned);
}

}  // namespace stepdyn::detail::inline spaces
