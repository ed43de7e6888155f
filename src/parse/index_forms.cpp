#include "parse/index_forms.hpp"

#include <algorithm>

#include "expr/evaluator.hpp"

namespace stepdyn::detail::inline parse {

IndexForm IndexForms::of(const Expr& expression) {
  // A post-order traversal with an explicit stack, since expressions can be very deep.
  std::vector<std::shared_ptr<const Node>> pending{expression.node()};
  while (!pending.empty()) {
    const Node& node = *pending.back();
    const auto* const missing = std::ranges::find_if(
        node.arguments, [&](const auto& from) { return from && !forms_.contains(from); });
    if (missing != node.arguments.end()) {
      pending.push_back(*missing);
    } else {
      forms_.try_emplace(pending.back(), combine(node));
      pending.pop_back();
    }
  }
  return forms_.at(expression.node());
}

IndexForm IndexForms::combine(const Node& node) const {
  const Op op = node.op;
  if (op == Op::input) return {};
  if (op == Op::constant) return {.is_affine = true, .intercept = node.value};
  std::array<IndexForm, 3> from{};
  IndexForm form{.is_affine = true};
  for (std::size_t i = 0; i < arity(op); ++i) {
    from.at(i) = forms_.at(node.arguments.at(i));
    form.is_affine = form.is_affine && from.at(i).is_affine;
    form.varies = form.varies || from.at(i).varies;
  }
  if (!form.is_affine) return form;
  const auto& [a, b, c] = from;
  form.intercept = apply(op, a.intercept, b.intercept, c.intercept);
  if (a.slope == 0 && b.slope == 0 && c.slope == 0) return form;
  if (op == Op::add || op == Op::subtract || op == Op::negate) {
    form.slope = apply(op, a.slope, b.slope, 0.0);
  } else if ((op == Op::multiply || op == Op::divide) && b.slope == 0) {
    form.slope = apply(op, a.slope, b.intercept, 0.0);
  } else if (op == Op::multiply && a.slope == 0) {
    form.slope = a.intercept * b.slope;
  } else {
    form.is_affine = false;
  }
  return form;
}

}  // namespace stepdyn::detail::inline parse
