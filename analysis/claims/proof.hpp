#pragma once

#include "claims/algebra.hpp"
#include "claims/claim.hpp"

namespace stepdyn::detail {

/// A region of (λ, p), as the image of variables that are positive and otherwise free. Letting them
/// grow without bound covers λ → ∞ and leaves no sliver at an open edge.
struct Region {
  std::string rule;
  Fraction lambda;
  Fraction p;
  /// A bit for each variable that may also be 0, which closes an edge.
  unsigned closed = 0;
};

/// The free variables, each in (0, ∞). By convention a moves λ, b moves p, and e is ε.
struct FreeVariables {
  Fraction a = Fraction::variable(0);
  Fraction b = Fraction::variable(1);
  Fraction e = Fraction::variable(2);
  Fraction t = Fraction::variable(3);

  static constexpr unsigned kA = 1, kB = 2, kE = 4, kT = 8;
};

/// Runs from lo to hi as x runs from 0 to ∞.
inline Fraction between(const Fraction& lo, const Fraction& hi, const Fraction& x) {
  return (lo + hi * x) / (1 + x);
}

/// A second-order ε map at the constant state ε, exactly. It comes from the same recorded rule and
/// the same automatic derivative as every other analysis.
struct ExactStep {
  ExactStep(const Region& region, const Fraction& epsilon);
  Fraction alpha;
  /// (α − λ)/(α − 1).
  Fraction factor;
  /// The last row of the Jacobian.
  Fraction by_older, by_newer;
};

/// A list of obligations. The claim is proved if all are, and refuted if one fails at a point.
class Proof {
 public:
  explicit Proof(Region region) : region_(std::move(region)) {}

  /// The obligations that follow are over another region.
  Proof& over(Region region);
  /// By expanding the difference to the zero polynomial.
  Proof& equal(const Fraction& a, const Fraction& b);
  /// By the signs of the coefficients.
  Proof& positive(const Fraction& f);
  /// The same, but f may be zero on a closed edge or everywhere.
  Proof& non_negative(const Fraction& f);
  /// f(x) > 0 for lo ≤ x ≤ hi, by interval branch and bound with outward rounding. `where` gives
  /// the region's point for an x at which it fails.
  Proof& positive_between(const std::function<Expr(const Expr&)>& f, double lo, double hi,
                          const std::function<Region(double)>& where);

  [[nodiscard]] bool holds() const { return !open_ && !witness_; }
  /// `note` is reported only if the proof holds.
  [[nodiscard]] Finding finding(const std::string& note = "") const;

 private:
  /// Looks for a point at which `fails(sign of f)`, from the middle of the region outwards.
  void seek_counterexample(const Fraction& f, bool (*fails)(int sign));
  void refute_at(const Region& region, const Fraction::Point& point);

  Region region_;
  int identities_ = 0, inequalities_ = 0, boxes_ = 0, degree_ = 0;
  bool open_ = false;
  std::optional<Witness> witness_;
};

}  // namespace stepdyn::detail
