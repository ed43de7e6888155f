// What a rule reads of earlier steps, as inputs of the Program that is being recorded.

#include <fmt/format.h>

#include "rules/inputs.hpp"
#include "rules/window.hpp"

namespace stepdyn {
namespace {

/// While a rule is recorded, its last inputs are the PointValues, whether it reads them or not.
Expr point_value_of(const Past& past, detail::PointValue which) {
  constexpr detail::RuleLayout kLayout = detail::kPastLayout.with_point_values();
  const std::vector<Expr>& inputs = past.inputs();
  if (inputs.size() < kLayout.inputs())
    throw InputError(fmt::format("{} is not known here", detail::name_of(which)));
  return inputs[inputs.size() - kLayout.inputs() + kLayout.point_value(which, past.steps_back())];
}

}  // namespace

Past Past::earlier(std::size_t steps) const {
  if (steps > kMaxStepsBack - back_)
    throw InputError(fmt::format("this is past the limit of {} steps back", kMaxStepsBack));
  return Past(*inputs_, back_ + steps);
}

Moments<Expr> Past::moments(std::size_t age) const {
  const Expr* const m = &(*inputs_)[detail::kPastLayout.moments(back_ + age)];
  return {m[0], m[1], m[2], m[3]};
}

Moments<Expr> Past::step() const { return moments(1); }
Expr Past::last_alpha() const { return (*inputs_)[detail::kPastLayout.alpha(back_ + 1)]; }
Expr Past::gg() const { return (*inputs_)[detail::kPastLayout.gg(back_)]; }

Expr Past::gs() const { return point_value_of(*this, detail::PointValue::gs); }
Expr Past::gy() const { return point_value_of(*this, detail::PointValue::gy); }
Expr Past::f() const { return point_value_of(*this, detail::PointValue::f); }
Expr Past::cut() const { return point_value_of(*this, detail::PointValue::cut); }

// For an earlier gradient these use the moments of the step along it, which has its direction.
Expr Past::sd() const { return bb1(moments(0)); }
Expr Past::mg() const { return bb2(moments(0)); }

Expr Past::k() const {
  const Expr& now = (*inputs_)[detail::kPastLayout.counter()];
  return back_ == 0 ? now : max(now - static_cast<double>(back_), 0);
}

History<Expr> Past::history() const {
  History<Expr> result;
  result.gradient = moments(0);
  for (std::size_t i = 0; i < result.steps.size(); ++i) result.steps.at(i) = earlier(i).step();
  return result;
}

namespace detail::inline rules {

Expr window_extremum(Op op, const Past& past, const Quantity& quantity, std::size_t count) {
  if (count < 1 || count > Past::kMaxStepsBack) {
    throw InputError(
        fmt::format("a window must hold from 1 to {} steps, not {}", Past::kMaxStepsBack, count));
  }
  Exprs values;
  for (std::size_t i = 0; i < count; ++i) values.push_back(quantity(past.earlier(i)));
  // Window lengths double in each round. The windows of one round are the same expression at
  // different ages, so a StreamingRule computes only one operation for each round.
  for (std::size_t length = 1; length < count;) {
    const std::size_t shift = std::min(length, count - length);
    length += shift;
    for (std::size_t i = 0; i + length <= count; ++i)
      values[i] = record(op, values[i], values[i + shift]);
  }
  return values.front();
}

Expr window_extremum(Op op, const Past& past, const Quantity& quantity, const Expr& count,
                     std::size_t max_count) {
  Expr result = quantity(past);
  for (std::size_t i = 1; i < max_count; ++i) {
    result = select(static_cast<double>(i) < count, record(op, result, quantity(past.earlier(i))),
                    result);
  }
  return result;
}

}  // namespace detail::inline rules

Expr maxof(const Past& past, const detail::Quantity& quantity, std::size_t count) {
  return detail::window_extremum(detail::Op::max, past, quantity, count);
}

Expr minof(const Past& past, const detail::Quantity& quantity, std::size_t count) {
  return detail::window_extremum(detail::Op::min, past, quantity, count);
}

}  // namespace stepdyn
