// The scalar path for systems.

#include "dynamics/tangent_frame.hpp"
#include "dynamics/working_precision.hpp"
#include "spaces/system/system_space.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

template <class T>
class SystemScalarOrbit final : public ScalarOrbit, WorkingPrecision {
 public:
  SystemScalarOrbit(const SystemSpace& space, const std::vector<double>& point,
                    const std::vector<double>& start, int digits)
      : WorkingPrecision(digits),
        space_(space),
        point_(point),
        lifted_(space.code.lifted),
        step_(space.code.linearised),
        auxiliaries_(space.auxiliaries),
        start_(start),
        bound_(space.ends_at_escape ? escape_bound(start) : kInfinity),
        frame_(start.size()),
        jacobian_(start.size() * start.size()) {
    state = start;
    circles = space.code.circles_at(point);
    lifted_.set(point, start.size());
    step_.set(point, start.size());
    auxiliaries_.set(point, start.size());
    for (const double value : start) x_.push_back(NumberTraits<T>::from(value));
  }

  Behaviour advance(bool measuring) override {
    const std::size_t n = x_.size();
    if (space_.is_one_angle()) {
      lifted_.set(state);
      log_shrinkage = (lifted_.run()[0] - state[0]) / circles.period[0];
    }
    step_.set(x_);
    step_.run();
    Behaviour ending = Behaviour::none;
    for (std::size_t i = 0; i < n; ++i) {
      x_[i] = step_[i];
      state[i] = static_cast<double>(x_[i]);
      if (std::abs(state[i]) > bound_) return Behaviour::unbounded;
      if (std::isnan(state[i]) && ending == Behaviour::none) {
        failure = space_.coordinates[i].symbol + " becomes NaN";
        ending = Behaviour::undecided;
      }
    }
    if (!measuring) return ending;
    for (std::size_t i = 0; i < n * n; ++i) jacobian_[i] = static_cast<double>(step_[n + i]);
    stretches = frame_.propagate(jacobian_);
    return ending;
  }

  void append_values(std::size_t /*age*/, OrbitPoint& row) override {
    for (const T& value : x_) append(value, row);
    auxiliaries_.set(x_);
    auxiliaries_.run();
    for (std::size_t i = 0; i < space_.auxiliaries.outputs().size(); ++i)
      append(auxiliaries_[i], row);
  }

  [[nodiscard]] Classification classify(OrbitStatistics statistics) const override {
    return classify_system_orbit(statistics, space_.code, point_, start_);
  }

 private:
  const SystemSpace& space_;
  std::vector<double> point_;
  Evaluator<double> lifted_;
  Evaluator<T> step_;
  Evaluator<T> auxiliaries_;
  std::vector<double> start_;
  double bound_;
  TangentFrame frame_;
  std::vector<double> jacobian_;
  std::vector<T> x_;
};

}  // namespace

std::unique_ptr<ScalarOrbitCode> SystemSpace::compile_scalar_orbit() const {
  return std::make_unique<ScalarOrbitFactory<SystemSpace, SystemScalarOrbit, double>>(*this);
}

}  // namespace stepdyn::detail::inline spaces
