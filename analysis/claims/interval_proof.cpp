#include <boost/numeric/interval.hpp>

#include "claims/proof.hpp"

namespace stepdyn::detail {
namespace {

// Without the default checks, a division by an interval that holds zero gives the whole line.
namespace intervals = boost::numeric::interval_lib;
using Interval = boost::numeric::interval<
    double, intervals::policies<intervals::rounded_math<double>, intervals::checking_base<double>>>;

}  // namespace

template <>
struct NumberTraits<Interval> {
  static constexpr bool kOnlyArithmetic = true;
  /// A constant stands for its decimal, which lies between the doubles on either side.
  static Interval from(double value) {
    if (value == std::floor(value)) return {value};
    return {std::nextafter(value, -HUGE_VAL), std::nextafter(value, HUGE_VAL)};
  }
};

Proof& Proof::positive_between(const std::function<Expr(const Expr&)>& f, double lo, double hi,
                               const std::function<Region(double)>& where) {
  constexpr int kMostBoxes = 100000;
  const Program program = trace(1, [&](const Exprs& in) { return Exprs{f(in[0])}; });
  std::vector<Interval> pending{
      {NumberTraits<Interval>::from(lo).lower(), NumberTraits<Interval>::from(hi).upper()}};
  while (!pending.empty()) {
    const Interval box = pending.back();
    pending.pop_back();
    ++boxes_;
    // Only a lower bound above zero settles a box. One that touches zero cannot tell.
    if (evaluate<Interval>(program, {box})[0].lower() > 0) continue;
    const double middle = std::clamp(median(box), lo, hi);
    if (evaluate<Interval>(program, {Interval(middle)})[0].upper() < 0 &&
        evaluate<Fraction>(program, {middle})[0].certain_sign() == -1) {
      refute_at(where(middle), {});
      break;
    }
    if (width(box) < 1e-12 * (hi - lo) || boxes_ > kMostBoxes) {
      open_ = true;
      if (boxes_ > kMostBoxes) break;
      continue;
    }
    // Breadth first, so that a zero does not hide a negative stretch beyond it.
    const auto [left, right] = bisect(box);
    pending.insert(pending.begin(), {left, right});
  }
  return *this;
}

}  // namespace stepdyn::detail
