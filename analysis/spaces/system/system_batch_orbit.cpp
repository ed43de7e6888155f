// The vector path for systems.

#include <algorithm>
#include <cmath>

#include "dynamics/batch_orbit.hpp"
#include "expr/wraps.hpp"
#include "spaces/system/system_space.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// The positions of a step's inputs. The outputs are the same, up to `centres`.
struct SystemSlots {
  explicit SystemSlots(std::size_t n)
      : tangent(n),
        growth(2 * n),
        turns(growth + 1),
        lowest(turns + 1),
        highest(lowest + n),
        centres(highest + n),
        parameters(centres + n) {}

  /// After the state: a unit tangent vector, the product of its growth factors, the sum of the
  /// turns of a map of one angle, and the extremes of each variable.
  std::size_t tangent, growth, turns, lowest, highest;
  /// An angle's extremes are taken within half a period of its centre.
  std::size_t centres, parameters;
};

/// One program takes a whole step, and updates all that is measured along the orbit.
class SystemBatchOrbitCode final : public BatchOrbitCode {
 public:
  explicit SystemBatchOrbitCode(const SystemSpace& source)
      : space(source),
        slots(space.code.dimension),
        advance(compile_step(false)),
        measure(compile_step(true)),
        log_growth(trace(1, [](const Exprs& in) { return Exprs{log(in[0])}; }), 1) {}

  [[nodiscard]] std::unique_ptr<BatchOrbit> start(const Kernels& kernels, ParameterBatch& points,
                                                  const std::vector<Lanes>& starts) const override;

  const SystemSpace& space;
  SystemSlots slots;
  /// Programs for a step of the transient; for a measured step; and for the logarithm of the growth
  /// over a chunk.
  BlockCode advance, measure, log_growth;

 private:
  [[nodiscard]] BlockCode compile_step(bool measuring) const {
    const MapCode& code = space.code;
    const std::size_t n = code.dimension;
    const Exprs in = symbols(slots.parameters + code.parameters);
    const Exprs arguments =
        concatenate(std::span(in).first(n), std::span(in).subspan(slots.parameters));
    const Exprs circles = code.circles(arguments);
    Exprs out = concatenate(code.step(arguments), std::span(in).subspan(n, slots.centres - n));
    for (std::size_t i = 0; i < n; ++i) {
      // The extremes of the transient serve only to find an escape, and an angle cannot escape.
      if (code.is_angle[i] && !measuring) continue;
      Expr x = out[i];
      if (code.is_angle[i])
        x = in[slots.centres + i] + shortest_way(x - in[slots.centres + i], circles[2 * i + 1]);
      out[slots.lowest + i] = min(x, in[slots.lowest + i]);
      out[slots.highest + i] = max(x, in[slots.highest + i]);
    }
    if (measuring) propagate_tangent(in, arguments, out);
    if (measuring && space.is_one_angle())
      out[slots.turns] = in[slots.turns] + (code.lifted(arguments)[0] - in[0]) / circles[1];
    return {{in.size(), out}, slots.parameters};
  }

  void propagate_tangent(const Exprs& in, const Exprs& arguments, Exprs& out) const {
    const std::size_t n = space.code.dimension;
    // In one dimension the unit vector is always 1.
    const Exprs direction = n == 1 ? Exprs{1} : concatenate(std::span(in).subspan(n, n), {});
    const Exprs tangent = space.code.step.derivative(arguments, direction);
    const Expr length = sum_of_magnitudes(tangent);
    // A tangent vector that has vanished, or is not finite, is reinitialised.
    const Expr usable = (length > kMinStretch) * (length < kInfinity);
    for (std::size_t i = 0; i < n && n > 1; ++i)
      out[slots.tangent + i] = select(usable, tangent[i] * (1 / length), initial_tangent(i));
    out[slots.growth] = in[slots.growth] * select(length <= kMinStretch, 0, length);
  }
};

class SystemBatchOrbit final : public BatchOrbit {
 public:
  SystemBatchOrbit(const SystemBatchOrbitCode& code, const Kernels& kernels, ParameterBatch& points,
                   const std::vector<Lanes>& starts)
      : n_(starts.size()),
        starts_(starts),
        space_(code.space),
        slots_(code.slots),
        points_(points),
        centres_(starts),
        advance_(code.advance, kernels),
        measure_(code.measure, kernels),
        log_growth_(code.log_growth, kernels) {
    double length = 0;
    for (std::size_t i = 0; i < n_; ++i) length += initial_tangent(i);
    for (std::size_t i = 0; i < n_; ++i) {
      std::copy_n(starts[i].data(), kLanes, measure_.input(i));
      std::fill_n(measure_.input(slots_.tangent + i), kLanes, initial_tangent(i) / length);
    }
    lowest = highest = starts;
    for (Block* const block : {&advance_, &measure_}) {
      const auto update_in_place = [&](std::size_t slot, Lanes& lanes) {
        block->bind(slot, lanes.data());
        block->bind_output(slot, lanes.data());
      };
      update_in_place(slots_.growth, growth_);
      update_in_place(slots_.turns, turns_);
      for (std::size_t i = 0; i < n_; ++i) {
        update_in_place(slots_.lowest + i, lowest[i]);
        update_in_place(slots_.highest + i, highest[i]);
        block->bind(slots_.centres + i, centres_[i].data());
      }
      block->set_parameters(slots_.parameters, points.values);
    }
    log_growth_.bind(0, growth_.data());
    log_stretch = log_growth_.output(0);
    if (space_.is_one_angle()) log_shrinkage = turns_.data();
  }

  void begin_measuring() override {
    for (std::size_t i = 0; i < n_; ++i) std::copy_n(state(i), kLanes, centres_[i].data());
  }

  void advance(std::size_t steps, Lanes* trail) override {
    for (std::size_t i = 0; i < n_; ++i) std::copy_n(measure_.input(i), kLanes, advance_.input(i));
    iterate(advance_, n_, steps, trail);
    for (std::size_t i = 0; i < n_; ++i) std::copy_n(advance_.input(i), kLanes, measure_.input(i));
  }

  void measure(std::size_t steps, Lanes* trail) override {
    growth_.fill(1);
    turns_.fill(0);
    iterate(measure_, 2 * n_, steps, trail);
    log_growth_.run();
  }

  const double* state(std::size_t entry) override { return measure_.input(entry); }

  bool is_invalid(std::size_t lane) override {
    for (std::size_t i = 0; i < n_; ++i) {
      if (!std::isfinite(state(i)[lane])) return true;
    }
    return false;
  }

  std::optional<Classification> classify(std::size_t lane, const OrbitStatistics& statistics,
                                         const Extent& reach) override {
    State all{};
    for (std::size_t v = 0; v < n_; ++v) all[v] = starts_[v][lane];
    const auto start = std::span(all).first(n_);
    for (std::size_t v = 0; v < n_; ++v) {
      if (std::max(-reach.lowest[v], reach.highest[v]) > escape_bound(start))
        return Classification{Behaviour::unbounded};
    }
    return is_invalid(lane)
               ? Classification{Behaviour::undecided}
               : classify_system_orbit(statistics, space_.code, points_.at(lane), start);
  }

 private:
  void iterate(Block& block, std::size_t carried, std::size_t steps, Lanes* trail) const {
    for (std::size_t k = 0; k < steps; ++k) {
      block.iterate(carried);
      for (std::size_t i = 0; i < n_ && trail != nullptr; ++i)
        std::copy_n(block.input(i), kLanes, (trail++)->data());
    }
  }

  Lanes growth_{}, turns_{};
  std::size_t n_;
  std::vector<Lanes> starts_;
  const SystemSpace& space_;
  const SystemSlots& slots_;
  const ParameterBatch& points_;
  std::vector<Lanes> centres_;
  Block advance_, measure_, log_growth_;
};

std::unique_ptr<BatchOrbit> SystemBatchOrbitCode::start(const Kernels& kernels,
                                                        ParameterBatch& points,
                                                        const std::vector<Lanes>& starts) const {
  return std::make_unique<SystemBatchOrbit>(*this, kernels, points, starts);
}

}  // namespace

std::unique_ptr<BatchOrbitCode> SystemSpace::compile_batch_orbit(bool /*tuned*/) const {
  return std::make_unique<SystemBatchOrbitCode>(*this);
}

}  // namespace stepdyn::detail::inline spaces
