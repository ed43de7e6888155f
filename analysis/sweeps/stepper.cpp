#include "sweeps/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "maps/map_code.hpp"
#include "numbers/special.hpp"
#include "orbits/evidence.hpp"

namespace stepdyn::detail {
namespace {

/// A tangent vector that lies along no axis.
double first_tangent(std::size_t entry) { return 1 / std::sqrt(static_cast<double>(entry + 2)); }

Expr sum_of_magnitudes(std::span<const Expr> values) {
  Expr sum = 0;
  for (const Expr& value : values) sum = sum + abs(value);
  return sum;
}

/// The rule's program gives α and its slope, and a compiled kernel does the rest of the step.
class RatioStepper final : public Stepper {
 public:
  static void compile(StepperCode& target) {
    const MapCode& code = target.map.code();
    const std::size_t n = code.dimension;
    target.advance = {share_divisions(code.alpha), n};
    // From the state, the tangent vector in log ε, and the parameters.
    const Program measure = trace(n + code.inputs(), [&](const Exprs& in) {
      const Exprs arguments = concatenate(std::span(in).first(n), std::span(in).subspan(2 * n));
      Expr slope = 0;
      for (std::size_t i = 0; i < n; ++i) {
        const Exprs along_log = concatenate(Exprs(i), Exprs{in[i]});
        slope = slope + code.alpha.derivative(arguments, along_log)[0] * in[n + i];
      }
      return Exprs{code.alpha(arguments)[0], slope};
    });
    target.measure = {share_divisions(measure), 2 * n};
    // From the tangent vector and the two running products.
    const Program close = trace(n + 2, [&](const Exprs& in) {
      const Expr length = sum_of_magnitudes(std::span(in).first(n));
      Exprs outputs;
      for (std::size_t i = 0; i < n; ++i) outputs.push_back(in[i] * (1 / length));
      return concatenate(outputs, Exprs{log(length), log(abs(in[n] / in[n + 1]))});
    });
    target.close = {close, n + 2};
  }

  RatioStepper(const StepperCode& code, const Kernels& kernels, Points& points,
               const std::vector<Lanes>& starts)
      : n_(starts.size()),
        kernels_(kernels),
        advance_(code.advance, kernels),
        measure_(code.measure, kernels),
        close_(code.close, kernels),
        storage_(2 * n_ + 3) {
    for (std::size_t i = 0; i < n_; ++i) {
      storage_[i] = starts[i];
      storage_[n_ + i].fill(first_tangent(i));
      epsilon_[i] = storage_[i].data();
      tangent_[i] = storage_[n_ + i].data();
    }
    advance_.set_parameters(n_, points.values);
    measure_.set_parameters(2 * n_, points.values);
    lowest = highest = {starts.back()};
    step_.lambda = points.values[0].data();
    step_.slope = measure_.output(1);
    step_.lowest = lowest[0].data();
    step_.highest = highest[0].data();
    step_.closest = storage_[2 * n_].data();
    step_.shifted = storage_[2 * n_ + 1].data();
    step_.unshifted = storage_[2 * n_ + 2].data();
    step_.rises = rises.data();
    close_.bind(n_, step_.shifted);
    close_.bind(n_ + 1, step_.unshifted);
    reset_products();
    alpha = measure_.output(0);
    log_stretch = close_.output(n_);
    log_low_factor = close_.output(n_ + 1);
  }

  void advance() override {
    for (std::size_t i = 0; i < n_; ++i) advance_.bind(i, epsilon_[i]);
    advance_.run();
    step_.alpha = advance_.output(0);
    step_.epsilon = epsilon_[n_ - 1];
    step_.next_epsilon = shift(epsilon_);
    kernels_.ratio_advance(step_);
  }

  void measure() override {
    for (std::size_t i = 0; i < n_; ++i) {
      measure_.bind(i, epsilon_[i]);
      measure_.bind(n_ + i, tangent_[i]);
    }
    measure_.run();
    step_.alpha = alpha;
    step_.epsilon = epsilon_[n_ - 1];
    step_.tangent = tangent_[n_ - 1];
    step_.next_epsilon = shift(epsilon_);
    step_.next_tangent = shift(tangent_);
    kernels_.ratio_measure(step_);
  }

  void close() override {
    for (std::size_t i = 0; i < n_; ++i) close_.bind(i, tangent_[i]);
    close_.run();
    for (std::size_t i = 0; i < n_; ++i) std::copy_n(close_.output(i), kLanes, tangent_[i]);
    reset_products();
  }

  const double* state(std::size_t entry) override { return epsilon_[entry]; }

  bool lost(std::size_t lane) override {
    // α came within 10⁻¹⁰ of an eigenvalue, so fewer than six digits of the factor were left.
    return step_.closest[lane] * (step_.lambda[lane] - 1) > 1e10 ||
           std::isnan(epsilon_[n_ - 1][lane]);
  }

 private:
  using Ring = std::array<double*, kMostDimensions>;

  /// Makes the oldest entry the newest, and returns it to be overwritten.
  double* shift(Ring& ring) const {
    for (std::size_t i = 0; i + 1 < n_; ++i) std::swap(ring[i], ring[i + 1]);
    return ring[n_ - 1];
  }

  void reset_products() const {
    std::fill_n(step_.shifted, kLanes, 1);
    std::fill_n(step_.unshifted, kLanes, 1);
  }

  std::size_t n_;
  const Kernels& kernels_;
  Block advance_, measure_, close_;
  std::vector<Lanes> storage_;
  Ring epsilon_{}, tangent_{};
  RatioStep step_{};
};

/// A system's whole step is one program. It carries the state, a unit tangent vector and the
/// product of its stretches.
class SystemStepper final : public Stepper {
 public:
  static void compile(StepperCode& target) {
    const MapCode& code = target.map.code();
    const std::size_t n = code.dimension;
    const Program measure = trace(2 * n + 1 + code.parameters, [&](const Exprs& in) {
      const Exprs arguments = concatenate(std::span(in).first(n), std::span(in).subspan(2 * n + 1));
      const Exprs tangent =
          code.step.derivative(arguments, concatenate(std::span(in).subspan(n, n), {}));
      const Expr length = sum_of_magnitudes(tangent);
      // A tangent vector that has vanished, or is not a number, starts afresh.
      const Expr usable = (length > kVanished) * (length < kInfinity);
      Exprs outputs = code.step(arguments);
      for (std::size_t i = 0; i < n; ++i) {
        outputs.push_back(select(usable, tangent[i] * (1 / length), first_tangent(i)));
      }
      outputs.push_back(in[2 * n] * select(length <= kVanished, 0, length));
      return outputs;
    });
    target.measure = {measure, 2 * n + 1};
    target.widen = {
        trace(3, [](const Exprs& in) { return Exprs{min(in[2], in[0]), max(in[2], in[1])}; }), 3};
    target.close = {trace(1, [](const Exprs& in) { return Exprs{log(in[0])}; }), 1};
  }

  SystemStepper(const StepperCode& code, const Kernels& kernels, Points& points,
                const std::vector<Lanes>& starts)
      : n_(starts.size()),
        widen_(code.widen, kernels),
        measure_(code.measure, kernels),
        close_(code.close, kernels) {
    for (std::size_t i = 0; i < n_; ++i) {
      std::copy_n(starts[i].data(), kLanes, measure_.input(i));
      std::fill_n(measure_.input(n_ + i), kLanes, first_tangent(i));
    }
    std::fill_n(measure_.input(2 * n_), kLanes, 1);
    measure_.set_parameters(2 * n_ + 1, points.values);
    lowest = highest = starts;
    log_stretch = close_.output(0);
  }

  void advance() override { measure(); }

  void measure() override {
    measure_.iterate(2 * n_ + 1);
    for (std::size_t i = 0; i < n_; ++i) {
      
      widen_.bind(0, lowest[i].data());
      widen_.bind(1, highest[i].data());
      widen_.bind(2, measure_.input(i));
      widen_.bind_output(0, lowest[i].data());
      widen_.bind_output(1, highest[i].data());
      widen_.run();
    }
  }

  void close() override {
    close_.bind(0, measure_.input(2 * n_));
    close_.run();
    std::fill_n(measure_.input(2 * n_), kLanes, 1);
  }

  const double* state(std::size_t entry) override { return measure_.input(entry); }

  bool lost(std::size_t lane) override {
    for (std::size_t i = 0; i < n_; ++i) {
      if (!std::isfinite(state(i)[lane])) return true;
    }
    return false;
  }

 private:
  std::size_t n_;
  Block widen_, measure_, close_;
};

}  // namespace

StepperCode::StepperCode(const Map& source) : map(source) {
  map.rule() ? RatioStepper::compile(*this) : SystemStepper::compile(*this);
}

std::unique_ptr<Stepper> make_stepper(const StepperCode& code, const Kernels& kernels,
                                      Points& points, const std::vector<Lanes>& starts) {
  if (code.map.rule()) return std::make_unique<RatioStepper>(code, kernels, points, starts);
  return std::make_unique<SystemStepper>(code, kernels, points, starts);
}

}  // namespace stepdyn::detail
