// The vector path for systems.

#include <algorithm>
#include <cmath>

#include "dynamics/batch_orbit.hpp"
#include "expr/wraps.hpp"
#include "spaces/system/system_space.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// The positions of a step's inputs. Its outputs are the next values of the first of them.
struct SystemSlots {
  explicit SystemSlots(const SystemSpace& space)
      : tangent(space.code.dimension),
        highest(tangent + (tangent > 1 ? tangent : 0)),
        lowest(highest + tangent),
        growth(lowest + tangent),
        turns(growth + 1),
        centres(turns + (space.is_one_angle() ? 1 : 0)),
        parameters(centres + tangent) {}

  /// After the state: the tangent vector, which one dimension does not need, the extremes of each
  /// variable, the product of the tangent's growth factors, and the turns of a map of one angle.
  std::size_t tangent, highest, lowest, growth, turns;
  /// An angle's extremes are taken within half a period of its centre.
  std::size_t centres, parameters;
};

/// The vector divided by its length, then that length. A vector that is no longer than `least`, or
/// is not finite, is reinitialised.
Exprs normalised_tangent(const Exprs& tangent, double least) {
  const Expr length = sum_of_magnitudes(tangent);
  const Expr usable = (length > least) * (length < kInfinity);
  Exprs result;
  for (std::size_t i = 0; i < tangent.size(); ++i)
    result.push_back(select(usable, tangent[i] * (1 / length), initial_tangent(i)));
  result.push_back(length);
  return result;
}

/// One program takes a whole step, and updates all that is measured along the orbit.
class SystemBatchOrbitCode final : public BatchOrbitCode {
 public:
  explicit SystemBatchOrbitCode(const SystemSpace& source) : space(source), slots(source) {
    const MapCode& code = space.code;
    const std::size_t n = code.dimension;
    const Exprs in = symbols(slots.parameters + code.parameters);
    const Exprs arguments =
        concatenate(std::span(in).first(n), std::span(in).subspan(slots.parameters));
    const Exprs next = code.step(arguments);
    const Exprs tangent = code.step.derivative(
        arguments, n > 1 ? concatenate(std::span(in).subspan(slots.tangent, n), {}) : Exprs{1});

    // The transient only has to turn the tangent vector, and to notice an escape.
    Exprs out = n > 1 ? concatenate(next, tangent) : next;
    for (std::size_t i = 0; i < n; ++i) {
      const Expr& highest = in[slots.highest + i];
      out.push_back(code.is_angle[i] ? highest : max(abs(next[i]), highest));
    }
    advance = {{in.size(), out}, slots.parameters};

    const Exprs unit = normalised_tangent(tangent, kMinStretch);
    const Exprs circles = code.circles(arguments);
    out.resize(slots.centres);
    for (std::size_t i = 0; i < n; ++i) {
      if (n > 1) out[slots.tangent + i] = unit[i];
      const Expr& centre = in[slots.centres + i];
      const Expr x =
          code.is_angle[i] ? centre + shortest_way(next[i] - centre, circles[2 * i + 1]) : next[i];
      out[slots.highest + i] = max(x, in[slots.highest + i]);
      out[slots.lowest + i] = min(x, in[slots.lowest + i]);
    }
    out[slots.growth] = in[slots.growth] * select(unit[n] <= kMinStretch, 0, unit[n]);
    if (space.is_one_angle())
      out[slots.turns] = in[slots.turns] + (code.lifted(arguments)[0] - in[0]) / circles[1];
    measure = {{in.size(), out}, slots.parameters};

    normalise = {trace(n, [](const Exprs& vector) { return normalised_tangent(vector, 1e-300); }),
                 n};
    log_growth = {trace(1, [](const Exprs& growth) { return Exprs{log(growth[0])}; }), 1};
  }

  [[nodiscard]] std::unique_ptr<BatchOrbit> start(const Kernels& kernels, ParameterBatch& points,
                                                  const std::vector<Lanes>& starts) const override;

  const SystemSpace& space;
  SystemSlots slots;
  /// Programs for a step of the transient, and for the tangent vector after a chunk of those; for a
  /// measured step, and for the logarithm of the growth over a chunk of those.
  BlockCode advance, normalise, measure, log_growth;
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
        normalise_(code.normalise, kernels),
        measure_(code.measure, kernels),
        log_growth_(code.log_growth, kernels) {
    double length = 0;
    for (std::size_t i = 0; i < n_; ++i) length += initial_tangent(i);
    lowest = highest = starts;
    const auto update_in_place = [](Block& block, std::size_t slot, Lanes& lanes) {
      block.bind(slot, lanes.data());
      block.bind_output(slot, lanes.data());
    };
    for (std::size_t i = 0; i < n_; ++i) {
      std::copy_n(starts[i].data(), kLanes, measure_.input(i));
      if (n_ > 1)
        std::fill_n(measure_.input(slots_.tangent + i), kLanes, initial_tangent(i) / length);
      update_in_place(advance_, slots_.highest + i, highest[i]);
      update_in_place(measure_, slots_.highest + i, highest[i]);
      update_in_place(measure_, slots_.lowest + i, lowest[i]);
      measure_.bind(slots_.centres + i, centres_[i].data());
    }
    update_in_place(measure_, slots_.growth, growth_);
    if (space_.is_one_angle()) {
      update_in_place(measure_, slots_.turns, turns_);
      log_shrinkage = turns_.data();
    }
    advance_.set_parameters(slots_.parameters, points.values);
    measure_.set_parameters(slots_.parameters, points.values);
    normalise_.prepare();
    log_growth_.bind(0, growth_.data());
    log_stretch = log_growth_.output(0);
  }

  void begin_measuring() override {
    for (std::size_t i = 0; i < n_; ++i) std::copy_n(state(i), kLanes, centres_[i].data());
  }

  /// Keeps the largest magnitudes in `highest`, and leaves `lowest` as it is.
  void advance(std::size_t steps, Lanes* trail) override {
    for (std::size_t i = 0; i < slots_.highest; ++i)
      std::copy_n(measure_.input(i), kLanes, advance_.input(i));
    iterate(advance_, steps, trail);
    for (std::size_t i = 0; i < n_; ++i) std::copy_n(advance_.input(i), kLanes, measure_.input(i));
    if (n_ == 1) return;
    for (std::size_t i = 0; i < n_; ++i) {
      normalise_.bind(i, advance_.input(slots_.tangent + i));
      normalise_.bind_output(i, measure_.input(slots_.tangent + i));
    }
    normalise_.run();
  }

  void measure(std::size_t steps, Lanes* trail) override {
    growth_.fill(1);
    turns_.fill(0);
    iterate(measure_, steps, trail);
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
  void iterate(Block& block, std::size_t steps, Lanes* trail) const {
    for (std::size_t k = 0; k < steps; ++k) {
      block.iterate(slots_.highest);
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
  Block advance_, normalise_, measure_, log_growth_;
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
