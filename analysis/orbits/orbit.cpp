// One orbit on the scalar path, with its whole Lyapunov spectrum.

#include <Eigen/LU>
#include <Eigen/QR>
#include <algorithm>
#include <numbers>

#include "numbers/special.hpp"
#include "orbits/evidence.hpp"
#include "orbits/walker.hpp"
#include "rules/parameters.hpp"

namespace stepdyn {
namespace detail {
namespace {

/// An orthonormal frame carried along the orbit and straightened by QR at every step.
class Frame {
 public:
  explicit Frame(std::size_t n) : n_(static_cast<Eigen::Index>(n)), frame_(n_, n_) {
    for (Eigen::Index i = 0; i < frame_.size(); ++i)
      frame_(i) = std::cos(static_cast<double>(i * i));
    frame_ = Eigen::HouseholderQR<Matrix>(frame_).householderQ();
  }

  /// The logarithm of each direction's stretch.
  State carry(const std::vector<double>& jacobian) {
    const Matrix matrix = Eigen::Map<const Matrix>(jacobian.data(), n_, n_).transpose();
    State logs{};
    if (!matrix.allFinite()) {
      logs.fill(kMissing);
      return logs;
    }
    const Eigen::HouseholderQR<Matrix> qr(matrix.lazyProduct(frame_));
    frame_ = qr.householderQ();
    // The last stretch is often below the rounding of the first, so the determinant supplies it.
    double rest = std::log(std::abs(matrix.determinant()));
    for (Eigen::Index i = 0; i < n_; ++i) {
      const double stretch = std::abs(qr.matrixQR()(i, i));
      const double floor = kVanished * (i == 0 ? 1 : std::abs(qr.matrixQR()(0, 0)));
      double& entry = logs[static_cast<std::size_t>(i)];
      entry = i > 0 && i + 1 == n_ ? rest : stretch <= floor ? -kInfinity : std::log(stretch);
      rest = entry == -kInfinity ? entry : rest - entry;
    }
    return logs;
  }

 private:
  static constexpr int kMost = kMostDimensions;
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMost, kMost>;
  Eigen::Index n_;
  Matrix frame_;
};

/// The mean turn per step about the centroid.
double rotation_number(const std::vector<std::complex<double>>& points) {
  const auto weight = [&](std::size_t k) {
    return birkhoff_weight((static_cast<double>(k) + 0.5) / static_cast<double>(points.size()));
  };
  std::complex<double> centre;
  double total = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    centre += weight(k) * points[k];
    total += weight(k);
  }
  centre /= total;
  // Each turn is taken within half a circle of the typical one.
  std::complex<double> typical;
  const auto turn = [&](std::size_t k) {
    return (points[k + 1] - centre) * std::conj(points[k] - centre);
  };
  for (std::size_t k = 0; k + 1 < points.size(); ++k) typical += std::polar(1.0, std::arg(turn(k)));
  double sum = 0;
  total = 0;
  for (std::size_t k = 0; k + 1 < points.size(); ++k) {
    sum += weight(k) * std::arg(turn(k) * std::conj(typical));
    total += weight(k);
  }
  return std::abs(std::remainder((std::arg(typical) + sum / total) / (2 * std::numbers::pi), 1.0));
}

/// Gathers the Evidence of one orbit.
class Recorder {
 public:
  Recorder(const Map& map, const Duration& duration, const std::vector<double>& start)
      : first_(map.rule() ? start.size() - 1 : 0), width_(start.size() - first_) {
    evidence.duration = duration;
    for (Extent& extent : evidence.extents) {
      extent.lowest.fill(kInfinity);
      extent.highest.fill(-kInfinity);
    }

    tail_ = start;
  }

  void keep(const std::vector<double>& state) {
    if (tail_.size() >= 2 * kTail * width_) {
      tail_.erase(tail_.begin(), tail_.end() - static_cast<std::ptrdiff_t>(kTail * width_));
    }
    tail_.insert(tail_.end(), state.begin() + static_cast<std::ptrdiff_t>(first_), state.end());
  }

  void measure(std::int64_t k, const Walker& walker, const State& stretches) {
    constexpr std::size_t kMostPlanePoints = 1 << 18;
    const double t = (static_cast<double>(k) + 0.5) / static_cast<double>(evidence.duration.steps);
    const double weight = birkhoff_weight(t);
    weight_ += weight;
    for (std::size_t i = 0; i < walker.state.size(); ++i) exponents_[i] += weight * stretches[i];
    log_low_factor_ += weight * walker.log_low_factor;
    rises += walker.rose ? 1 : 0;
    evidence.growth.at(static_cast<std::size_t>(4 * t)) += stretches[0];
    Extent& extent = evidence.extents.at(static_cast<std::size_t>(2 * t));
    for (std::size_t v = 0; v < width_; ++v) {
      const double value = walker.state[first_ + v];
      extent.lowest[v] = std::min(extent.lowest[v], value);
      extent.highest[v] = std::max(extent.highest[v], value);
    }
    if (walker.state.size() > 1 && plane.size() < kMostPlanePoints) {
      plane.emplace_back(walker.state[0], walker.state[1]);
    }
  }

  void finish() {
    evidence.tail = {
        &tail_[tail_.size() - width_], tail_.size() / width_, width_, width_, 1, false};
    evidence.exponent = exponent(0);
  }

  [[nodiscard]] double exponent(std::size_t i) const { return exponents_[i] / weight_; }
  [[nodiscard]] double log_low_factor() const { return log_low_factor_ / weight_; }

  Evidence evidence;
  std::vector<std::complex<double>> plane;
  double rises = 0;

 private:
  /// The part of the state that is recorded: all of a system's, and the newest entry of an ε map's.
  std::size_t first_;
  std::size_t width_;

  std::vector<double> tail_;
  State exponents_{};
  double weight_ = 0;
  double log_low_factor_ = 0;
};

Orbit conclude(const Map& map, const Recorder& record, const RatioEvidence& last) {
  const Evidence& evidence = record.evidence;
  const Judgement judged = map.rule() ? judge_ratio(evidence, last) : judge(evidence);
  Orbit result;
  result.behaviour = judged.behaviour;
  if (judged.period > 0) result.period = judged.period;
  result.lyapunov.push_back(judged.exponent);
  for (std::size_t i = 1; i < map.dimension(); ++i) {
    result.lyapunov.push_back(judged.at_end ? -kInfinity : record.exponent(i));
  }
  const auto is_nan = [](double value) { return std::isnan(value); };
  if (std::any_of(result.lyapunov.begin(), result.lyapunov.end(), is_nan)) result.lyapunov.clear();
  std::sort(result.lyapunov.rbegin(), result.lyapunov.rend());

  const bool goes_round =
      judged.behaviour == Behaviour::periodic || judged.behaviour == Behaviour::quasiperiodic;
  if (goes_round && record.plane.size() > 2) {
    result.rotation = rotation_number(record.plane);
    const auto period = static_cast<double>(judged.period);
    if (judged.period > 0) result.rotation = std::round(*result.rotation * period) / period;
  }
  if (map.rule()) {
    result.rate = judged.rate;
    result.rises = record.rises / static_cast<double>(evidence.duration.steps);
  }
  return result;
}

}  // namespace

Orbit follow(const Map& map, double lambda, Walker& walker, const Duration& duration,
             const std::function<void(const OrbitPoint&)>& observer, Extent* spread) {
  const std::size_t n = map.dimension();
  const bool ratio = map.rule().has_value();
  // The paper calls the start (ε₂, ε₃); a system starts at k = 0.
  const std::int64_t newest_at_start = !ratio ? 0 : n == 1 ? 2 : 3;
  std::int64_t length = 0;
  OrbitPoint row;
  const auto show = [&](std::size_t age) {
    if (!observer) return;
    row.k = newest_at_start + length - static_cast<std::int64_t>(age);
    row.values.clear();
    row.digits.clear();
    walker.show(n - 1 - age, row);
    observer(row);
  };

  const std::vector<double> start = walker.state;
  Recorder record(map, duration, start);
  std::optional<Frame> frame;
  RatioEvidence last{lambda, n};
  for (std::int64_t k = -duration.transient; k < duration.steps; ++k) {
    if (k == 0) {
      for (std::size_t age = ratio ? n : 1; age-- > 0;) show(age);
    }
    const bool with_jacobian = !ratio || k >= -kSettlingSteps;
    last.log_epsilon = walker.state.back();
    if (const Behaviour ending = walker.advance(with_jacobian); ending != Behaviour::none) {
      Orbit ended;
      ended.behaviour = ending;
      if (ending == Behaviour::terminates) ended.rate = 0;
      ended.length = length;
      return ended;
    }
    ++length;
    record.keep(walker.state);
    if (!with_jacobian) continue;
    if (!frame) frame.emplace(n);
    const State stretches = frame->carry(walker.jacobian);
    if (k < 0) continue;
    record.measure(k, walker, stretches);
    show(0);
  }
  record.finish();
  if (!ratio) record.evidence.scales = system_scales(record.evidence, start);
  if (spread != nullptr) *spread = hull(record.evidence.extents);
  last.alpha = walker.alpha;
  last.log_factor = walker.log_factor;
  last.log_low_factor = record.log_low_factor();
  Orbit result = conclude(map, record, last);
  result.length = length;
  return result;
}

}  // namespace detail

Orbit orbit(const Map& map, const OrbitOptions& options,
            const std::function<void(const OrbitPoint&)>& observer) {
  using namespace detail;
  check(options.duration);
  if (options.duration.steps == 0) throw InputError("an orbit needs at least 1 measured step");
  const std::vector<double> point = parameter_values(map.parameters());
  const WalkerCode code(map);
  const auto walker = make_walker(code, point, start_of(map), options.digits);
  return follow(map, map.rule() ? point[0] : 0, *walker, options.duration, observer);
}

std::vector<std::string> orbit_columns(const Map& map) {
  if (map.rule()) return {"epsilon", "log_epsilon"};
  std::vector<std::string> names;
  for (const Variable& variable : map.variables()) names.push_back(variable.name);
  names.insert(names.end(), map.code().auxiliary_names.begin(), map.code().auxiliary_names.end());
  return names;
}

}  // namespace stepdyn
