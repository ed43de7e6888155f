// The scalar path for a method, whose steps come from its explicit map or from the solver.

#include <algorithm>

#include "dynamics/scalar_orbit.hpp"
#include "objectives/objective_code.hpp"
#include "solver/stepped_run.hpp"
#include "spaces/method/cycle_detector.hpp"
#include "spaces/method/diagonal_objective.hpp"
#include "spaces/method/method_map.hpp"
#include "spaces/method/method_space.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// What the two sources of steps share. A subclass calls begin() once it is ready.
class MethodScalarOrbit : public ScalarOrbit {
 public:
  MethodScalarOrbit(const MethodSpace& space, std::vector<double> point, std::vector<double> start)
      : space_(space), point_(std::move(point)), start_(std::move(start)) {}

  Behaviour advance(bool /*measuring*/) final {
    if (monitor_->outcome == RunMonitor::Outcome::running && step()) {
      monitor_->add(sample_);
      keep_position();
      if (has_more_variables()) cycle_.add(x_);
      const RunMonitor::Outcome outcome = monitor_->outcome;
      // The point that meets the tolerance is a row of the orbit, which ends at the next call.
      if (outcome == RunMonitor::Outcome::running || outcome == RunMonitor::Outcome::converged)
        return Behaviour::none;
    }
    if (!ending_) {
      if (refusal_) monitor_->stop();
      while (monitor_->outcome == RunMonitor::Outcome::converged && !monitor_->is_finished() &&
             !refusal_ && step())
        monitor_->add(sample_);
      ending_ = classify_with(nullptr);
      if (refusal_ && monitor_->outcome == RunMonitor::Outcome::running &&
          ending_->behaviour == Behaviour::undecided)
        ending_ = refusal_;
    }
    return ending_->behaviour;
  }

  [[nodiscard]] Classification classify(OrbitStatistics statistics) const final {
    return *(measured_ = classify_with(&statistics));
  }

  void complete(Orbit& orbit) const final {
    const Classification& found = ending_ ? *ending_ : *measured_;
    orbit.rotation.reset();
    if (found.failure != nullptr) orbit.failure = found.failure;
    if (!std::isnan(found.rate)) orbit.rate = found.rate;
    if (found.behaviour == Behaviour::unbounded) return;
    orbit.x = x_;
    orbit.f = monitor_->last.f;
    orbit.gradient_norm = monitor_->last.gradient_norm;
    if (found.behaviour == Behaviour::equilibrium &&
        monitor_->outcome == RunMonitor::Outcome::converged) {
      orbit.period = 1;
      orbit.on_repeller = true;
      orbit.lyapunov = space_.exponents_at(state, point_);
    }
    if (!has_converged(found.behaviour)) return;
    orbit.cost = static_cast<std::int64_t>(found.cost);
    if (found.period > 0) orbit.period = found.period;
    if (space_.is_smooth) orbit.lyapunov = space_.exponents_at(state, point_);
  }

 protected:
  /// Takes a step and updates `sample_`. If it cannot, it sets `refusal_` and returns false.
  virtual bool step() = 0;
  /// Sets `state` and `x_` to those of the last step.
  virtual void keep_position() = 0;

  void begin() {
    monitor_ = space_.monitor(sample_);
    keep_position();
  }
  /// Sets the sample's size and step.
  void measure_move(std::span<const double> from, std::span<const double> to) {
    sample_.size = 0;
    sample_.step = from.empty() ? kMissing : 0;
    for (std::size_t i = 0; i < to.size(); ++i) {
      sample_.size = std::max(sample_.size, std::abs(to[i]));
      if (!from.empty()) sample_.step = std::max(sample_.step, std::abs(to[i] - from[i]));
    }
  }

  const MethodSpace& space_;
  const std::vector<double> point_, start_;
  Objective::Function function_;
  std::optional<RunMonitor> monitor_;
  RunSample sample_;
  std::optional<Classification> refusal_;
  std::vector<double> x_;

 private:
  /// Whether x has more variables than `state` shows.
  [[nodiscard]] bool has_more_variables() const { return x_.size() > space_.size; }

  [[nodiscard]] Classification classify_with(const OrbitStatistics* statistics) const {
    return space_.classify(
        {.monitor = *monitor_,
         .point = point_,
         .start = start_,
         .state = state,
         .x = x_,

         .function = function_,
         .statistics = statistics,
         .period = has_more_variables() ? std::optional(cycle_.period()) : std::nullopt});
  }

  CycleDetector cycle_;
  /// The verdict of an orbit that has ended, and the latest one of an orbit that has not.
  std::optional<Classification> ending_;
  mutable std::optional<Classification> measured_;
};

class ExplicitMethodOrbit final : public MethodScalarOrbit {
 public:
  ExplicitMethodOrbit(const MethodSpace& space, std::unique_ptr<ScalarOrbit> steps,
                      const std::vector<double>& point, const std::vector<double>& start)
      : MethodScalarOrbit(space, point, start),
        steps_(std::move(steps)),
        gradient_(space.gradient) {
    function_ = space.gradient_function(gradient_, point);
    read_row();
    begin();
  }

  void append_values(std::size_t /*age*/, OrbitPoint& row) override {
    const auto append = [&](const OrbitPoint& from, std::size_t i) {
      row.values.push_back(from.values.empty() ? kMissing : from.values[i]);
      if (!row_.digits.empty()) row.digits.push_back(from.digits.empty() ? "" : from.digits[i]);
    };
    for (std::size_t i = 0; i < space_.size; ++i) append(row_, i);
    append(row_, column(MethodAuxiliary::f));
    append(row_, column(MethodAuxiliary::gradient_norm));
    append(previous_row_, column(MethodAuxiliary::alpha));
  }

 private:
  [[nodiscard]] std::size_t column(MethodAuxiliary which) const {
    return space_.variables.size() + static_cast<std::size_t>(which);
  }

  void read_row() {
    std::swap(row_, previous_row_);
    row_.values.clear();
    row_.digits.clear();
    steps_->append_values(0, row_);
    sample_.f = row_.values[column(MethodAuxiliary::f)];
    sample_.gradient_norm = row_.values[column(MethodAuxiliary::gradient_norm)];
    sample_.largest_gradient = row_.values[column(MethodAuxiliary::largest_gradient)];
    const std::span<const double> before = previous_row_.values;
    if (before.empty()) {
      sample_.gradients = space_.has_two_points(start_) ? 2 : 1;
    } else {
      sample_.alpha = before[column(MethodAuxiliary::alpha)];
      sample_.gradients = before[column(MethodAuxiliary::gradients)];
    }
    measure_move(before, std::span(row_.values).first(space_.size));
    // With more digits, a step that a double cannot show is still a step.
    if (sample_.step == 0 && !row_.digits.empty()) sample_.step = kMissing;
  }

  bool step() override {
    // A NaN in x reaches the monitor through f.
    const bool has_nan = steps_->advance(true) != Behaviour::none;
    read_row();
    if (!has_nan || std::isnan(sample_.f)) return true;
    refusal_ = {.failure = "the rule's state is not finite"};
    return false;
  }

  void keep_position() override {
    state = steps_->state;
    stretches = steps_->stretches;
    x_.assign(state.begin(), state.begin() + static_cast<std::ptrdiff_t>(space_.size));
  }

  std::unique_ptr<ScalarOrbit> steps_;
  Evaluator<double> gradient_;
  OrbitPoint row_, previous_row_;
};

class SolverOrbit final : public MethodScalarOrbit {
 public:
  SolverOrbit(const MethodSpace& space, const std::vector<double>& point,
              const std::vector<double>& start)
      : MethodScalarOrbit(space, point, start), method_(space.at(point)) {
    std::vector<double> x = method_.objective.start();
    std::copy_n(start.begin(), space.size, x.begin());
    const Objective objective = method_.objective.with_start(x);
    solver_ = start_run(
        objective, method_.rule, method_.options,
        std::span(start).subspan(space.size, space.has_two_points(start) ? space.size : 0));
    function_ = [this](std::span<const double> at, std::span<double> gradient) {
      if (!evaluator_) evaluator_ = evaluator_of(method_.objective);
      return evaluator_->evaluate(at, gradient);
    };
    state = start;
    read_solver();
    begin();
  }

  void append_values(std::size_t /*age*/, OrbitPoint& row) override {
    row.values.insert(row.values.end(), state.begin(),
                      state.begin() + static_cast<std::ptrdiff_t>(space_.size));
    row.values.insert(row.values.end(), {sample_.f, sample_.gradient_norm, sample_.alpha});
  }

 private:
  void read_solver() {
    sample_.f = solver_->f();
    sample_.gradients = static_cast<double>(solver_->gradients() - gradients_);
    gradients_ = solver_->gradients();
    double squares = 0;
    sample_.largest_gradient = 0;
    for (const double component : solver_->gradient()) {
      squares += component * component;
      sample_.largest_gradient = std::max(sample_.largest_gradient, std::abs(component));
    }
    sample_.gradient_norm = std::sqrt(squares);
    measure_move(latest_, solver_->x());
    latest_.assign(solver_->x().begin(), solver_->x().end());
  }

  static Classification classification_of(Status status) {
    if (status == Status::unbounded_below || status == Status::diverged)
      return {Behaviour::unbounded};
    return {.failure = status == Status::line_search_failed ? "the line search fails"
                       : status == Status::stalled
                           ? "the step is lost in rounding, short of the tolerance"
                       : status == Status::state_not_finite ? "the rule's state is not finite"
                                                            : "f or its gradient is not finite"};
  }

  bool step() override {
    if (const std::optional<Status> status = solver_->step()) {
      refusal_ = classification_of(*status);
      return false;
    }
    sample_.alpha = solver_->last_alpha();
    read_solver();
    return true;
  }

  void keep_position() override {
    if (!x_.empty())
      std::copy_n(x_.begin(), space_.positions - space_.size, &state[0] + space_.size);
    x_ = latest_;
    std::copy_n(x_.begin(), space_.size, state.begin());
  }

  MethodInstance method_;
  std::unique_ptr<SteppedRun> solver_;
  std::unique_ptr<ObjectiveEvaluator> evaluator_;
  /// The solver's x, which runs on after `x_` has met the tolerance.
  std::vector<double> latest_;
  std::int64_t gradients_ = 0;
};

class MethodScalarOrbitCode final : public ScalarOrbitCode {
 public:
  explicit MethodScalarOrbitCode(const MethodSpace& space)
      : space_(space), steps_(space.system ? space.system->compile_scalar_orbit() : nullptr) {}

  [[nodiscard]] std::unique_ptr<ScalarOrbit> start(const std::vector<double>& point,
                                                   const std::vector<double>& start,
                                                   int digits) const override {
    if (steps_) {
      return std::make_unique<ExplicitMethodOrbit>(space_, steps_->start(point, start, digits),
                                                   point, start);
    }
    if (digits != 0)
      throw InputError("this orbit can only be computed in doubles, as " + space_.no_prediction);
    return std::make_unique<SolverOrbit>(space_, point, start);
  }

 private:
  const MethodSpace& space_;
  std::unique_ptr<ScalarOrbitCode> steps_;
};

}  // namespace

std::unique_ptr<ScalarOrbitCode> MethodSpace::compile_scalar_orbit() const {
  return std::make_unique<MethodScalarOrbitCode>(*this);
}

}  // namespace stepdyn::detail::inline spaces
