#include "orbits/walker.hpp"

#include <optional>

#include "numbers/offset.hpp"
#include "numbers/precise.hpp"
#include "numbers/special.hpp"
#include "orbits/evidence.hpp"

namespace stepdyn::detail {
namespace {

/// Holds the precision setting, if any, from before a walker's numbers are made.
class Digits {
 protected:
  explicit Digits(int digits) : digits_(digits) {
    if (digits != 0) precision_.emplace(digits);
  }

  template <class T>
  void append(const T& value, OrbitPoint& row) const {
    row.values.push_back(static_cast<double>(value));
    if constexpr (std::is_same_v<T, Precise>) row.digits.push_back(to_text(value, digits_));
  }

 private:
  int digits_;
  std::optional<Precision> precision_;
};

/// An ε map in log ε. It stays accurate where doubles fail: at a pole or zero of the factor, and
/// far out towards an end at which α tends to an eigenvalue.
template <class T>
class RatioWalker final : public Walker, Digits {
 public:
  RatioWalker(const WalkerCode& code, const std::vector<double>& point,
              const std::vector<double>& start, int digits)
      : Digits(digits),
        n_(start.size()),
        lambda_(NumberTraits<T>::from(point[0])),
        alpha_(code.map.code().alpha_of_components),
        slopes_(code.slopes) {
    using std::log;
    alpha_.set(point, 2 * n_);
    slopes_.set(point, 2 * n_);
    for (const double epsilon : start) push(log(NumberTraits<T>::from(epsilon)));
    jacobian.assign(n_ * n_, 0);
    for (std::size_t row = 0; row + 1 < n_; ++row) jacobian[row * n_ + row + 1] = 1;
  }

  Behaviour advance(bool with_jacobian) override {
    using std::abs, std::isfinite, std::isinf, std::log;
    Evaluator<Offset<T>>& rule = with_jacobian ? slopes_ : alpha_;
    rule.set(components_);
    const Offset<T> a = rule.run()[0];
    const T value = a.value();
    if (!isfinite(value) || value == 0) return Behaviour::undecided;
    const T high = (a - Offset<T>(lambda_)).value();
    const T low = (a - Offset<T>(T(1))).value();
    const T x = logs_.back();
    if (isinf(x) && (x > 0 ? high : low) == 0) return Behaviour::terminates;

    T change = 2 * log(abs(high / low));
    if (isfinite(change) && abs(change) > kWildest) {
      // Outwards, this is a superstable end. Inwards, the swings are growing without bound.
      const bool outwards =
          std::all_of(logs_.begin(), logs_.end(), [&](const T& past) { return past * change > 0; });
      if (!outwards) return Behaviour::unbounded;
      change *= kInfinity;
    }

    alpha = static_cast<double>(value);
    log_factor = static_cast<double>(change);
    if (with_jacobian) {
      log_low_factor = static_cast<double>(log(abs(low / value)));
      const Moments<T> g =
          model_moments(lambda_, components_[2 * n_ - 2].value(), components_[2 * n_ - 1].value());
      rose = g.yy > (2 + 16 * NumberTraits<T>::rounding()) * value * g.sy;
      for (std::size_t i = 0; i < n_; ++i) {
        const auto entry =
            static_cast<double>(2 * (lambda_ - 1) * rule[1 + i].value() / (high * low));
        jacobian[(n_ - 1) * n_ + i] = (std::isfinite(entry) ? entry : 0) + (i + 1 == n_ ? 1 : 0);
      }
    }
    // A component that is exactly zero stays so.
    push(isinf(x) ? x : T(x + change));
    return Behaviour::none;
  }

  void show(std::size_t entry, OrbitPoint& row) override {
    using std::exp;
    append(T(exp(logs_[entry])), row);
    append(logs_[entry], row);
  }

 private:
  /// No step at an end where α differs from the eigenvalue changes log ε by nearly this much.
  static constexpr double kWildest = 1000;
  /// The rule sees log ε cut off here, which keeps its products within a long double's range.
  static constexpr double kDeepest = 2500;

  void push(const T& x) {
    using std::abs, std::exp, std::isinf;
    if (logs_.size() == n_) {
      logs_.erase(logs_.begin());
      state.erase(state.begin());
      components_.erase(components_.begin(), components_.begin() + 2);
    }
    logs_.push_back(x);
    state.push_back(static_cast<double>(x));
    const T depth = abs(x) < kDeepest ? T(abs(x)) : T(kDeepest);
    const Offset<T> small(T(0), isinf(x) ? T(0) : T(exp(-depth)));
    const Offset<T> one(T(1));
    components_.push_back(x > 0 ? one : small);
    components_.push_back(x > 0 ? small : one);
  }

  std::size_t n_;
  T lambda_;
  Evaluator<Offset<T>> alpha_;
  Evaluator<Offset<T>> slopes_;
  std::vector<T> logs_;
  std::vector<Offset<T>> components_;
};

template <class T>
class SystemWalker final : public Walker, Digits {
 public:
  SystemWalker(const MapCode& code, const std::vector<double>& point,
               const std::vector<double>& start, int digits)
      : Digits(digits),
        auxiliary_count_(code.auxiliary_names.size()),
        step_(code.linearised),
        auxiliaries_(code.auxiliaries) {
    state = start;
    jacobian.resize(start.size() * start.size());
    step_.set(point, start.size());
    auxiliaries_.set(point, start.size());
    for (const double value : start) {
      x_.push_back(NumberTraits<T>::from(value));
      bound_ = std::max(bound_, kEscape * std::abs(value));
    }
  }

  Behaviour advance(bool /*with_jacobian*/) override {
    const std::size_t n = x_.size();
    step_.set(x_);
    step_.run();
    Behaviour ending = Behaviour::none;
    for (std::size_t i = 0; i < n; ++i) {
      x_[i] = step_[i];
      state[i] = static_cast<double>(x_[i]);
      if (std::abs(state[i]) > bound_) return Behaviour::unbounded;
      if (std::isnan(state[i])) ending = Behaviour::undecided;
    }
    for (std::size_t i = 0; i < n * n; ++i) jacobian[i] = static_cast<double>(step_[n + i]);
    return ending;
  }

  void show(std::size_t /*entry*/, OrbitPoint& row) override {
    for (const T& value : x_) append(value, row);
    auxiliaries_.set(x_);
    auxiliaries_.run();
    for (std::size_t i = 0; i < auxiliary_count_; ++i) append(auxiliaries_[i], row);
  }

 private:
  std::size_t auxiliary_count_;
  Evaluator<T> step_;
  Evaluator<T> auxiliaries_;
  std::vector<T> x_;
  double bound_ = kEscape;
};

}  // namespace

WalkerCode::WalkerCode(const Map& source) : map(source) {
  if (!map.rule()) return;
  const Program& alpha = map.code().alpha_of_components;
  slopes = trace(alpha.inputs(), [&](const Exprs& in) {
    Exprs outputs = alpha(in);
    for (std::size_t i = 0; i < map.dimension(); ++i) {
      // This direction adds 1 to log(high/low), and is small at both ends, so nothing cancels.
      const Expr shift = in[2 * i] * in[2 * i + 1] / (in[2 * i] + in[2 * i + 1]);
      outputs.push_back(alpha.derivative(in, concatenate(Exprs(2 * i), Exprs{shift, -shift}))[0]);
    }
    return outputs;
  });
}

std::unique_ptr<Walker> make_walker(const WalkerCode& code, const std::vector<double>& point,
                                    const std::vector<double>& start, int digits) {
  if (code.map.rule()) {
    if (digits != 0) return std::make_unique<RatioWalker<Precise>>(code, point, start, digits);
    return std::make_unique<RatioWalker<long double>>(code, point, start, 0);
  }
  if (digits != 0) {
    return std::make_unique<SystemWalker<Precise>>(code.map.code(), point, start, digits);
  }
  return std::make_unique<SystemWalker<double>>(code.map.code(), point, start, 0);
}

}  // namespace stepdyn::detail
