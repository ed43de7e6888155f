// How expressions depend on the index of a sum.
#pragma once

#include <unordered_map>

#include "expr/program.hpp"

namespace stepdyn::detail::inline parse {

struct IndexForm {
  /// Whether the expression is slope·i + intercept, where i is the index.
  bool is_affine = false;
  /// Whether it can differ from one term of the sum to the next.
  bool varies = false;
  double slope = 0;
  double intercept = 0;

  [[nodiscard]] bool is_constant() const { return is_affine && slope == 0; }
};

/// Finds the form of each node of an expression once, and remembers it.
class IndexForms {
 public:
  /// A symbol that is not declared is an unknown number, which is the same in all terms.
  void declare(const Expr& symbol, const IndexForm& form) { forms_[symbol.node()] = form; }
  IndexForm of(const Expr& expression);

 private:
  [[nodiscard]] IndexForm combine(const Node& node) const;

  std::unordered_map<std::shared_ptr<const Node>, IndexForm> forms_;
};

}  // namespace stepdyn::detail::inline parse
