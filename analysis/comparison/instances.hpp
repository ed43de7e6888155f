// Builds test problems from a matrix and from specifications of their vectors.
#pragma once

#include <stepdyn/compare.hpp>

#include "numbers/random.hpp"

namespace stepdyn::detail::inline comparison {

/// A vector of any length n: one value for every entry, n values, or uniform in a range.
struct VectorSpec {
  std::vector<double> values{};
  std::optional<std::pair<double, double>> range{};

  static VectorSpec uniform(double lo, double hi) { return {{}, std::pair(lo, hi)}; }
  [[nodiscard]] std::vector<double> make(std::size_t n, Random random) const;
};

/// A test family at one size and condition number, or one given matrix.
struct MatrixSource {
  std::string family;
  std::size_t n = 0;
  std::optional<double> kappa;
  std::optional<Operator> matrix;
};

/// True for P1 to P7, whose eigenvalues are drawn at random.
bool has_random_spectrum(const MatrixSource& source);
bool is_diagonal(const MatrixSource& source);

/// How to fill a Problem's vectors.
struct ProblemVectors {
  VectorSpec x0{{0}};
  VectorSpec target{{1}};
  /// Whether `target` is b rather than x*.
  bool is_rhs = false;

  /// The paper's choice for a family, and for any other matrix that of the geometric family.
  static ProblemVectors of_paper(const MatrixSource& source);
};

/// The problem depends only on these arguments, and not on what else is in the comparison.
Instance make_instance(const MatrixSource& source, const ProblemVectors& vectors, std::size_t run,
                       std::uint64_t seed);

/// The objective from its own start for run 1, and from a perturbed one for any other.
Objective start_of_run(const Objective& objective, std::uint64_t run, std::uint64_t seed);
bool has_objectives(const std::vector<Instance>& instances);

}  // namespace stepdyn::detail::inline comparison
