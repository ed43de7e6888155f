#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

#include "solver/operator_data.hpp"
#include "solver/runs.hpp"

namespace stepdyn::detail {

RunResult run_conjugate_gradients(const Problem& problem, const Run& run) {
  check(problem);
  check(run);
  if (!problem.a.data().entries) throw InputError("cg needs the matrix's entries");
  using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  using Vector = Eigen::Map<Eigen::VectorXd>;
  const auto n = static_cast<Eigen::Index>(problem.a.size());
  std::vector<Eigen::Triplet<double>> triplets;
  for (const auto& [row, column, value] : problem.a.data().entries()) {
    triplets.emplace_back(static_cast<int>(row), static_cast<int>(column), value);
  }
  Sparse matrix(n, n);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper, Eigen::IdentityPreconditioner> cg(
      matrix);

  RunResult result;
  Solution& solution = result.solution;
  // Eigen reports nothing along the way, so each tolerance takes a run of its own.
  for (const double tolerance : run.tolerances) {
    solution = {};
    solution.x = problem.x0;
    std::vector<double> g = residual(problem, solution.x);
    const double first = Vector(g.data(), n).stableNorm();
    double norm = first;
    // Where the true residual falls short of Eigen's own, it starts again from there.
    while (norm > tolerance * first && solution.iterations < run.options.max_iterations) {
      const Eigen::Index allowed = run.options.max_iterations - solution.iterations;
      cg.setTolerance(tolerance * first / norm).setMaxIterations(allowed);
      const Eigen::VectorXd direction = Vector(g.data(), n) / norm;
      Vector(solution.x.data(), n) -= norm * cg.solve(direction).eval();
      // Eigen 3.4 leaves its loop before it counts the step that converges.
      solution.iterations += std::min(allowed, cg.iterations() + 1);
      g = residual(problem, solution.x);
      norm = Vector(g.data(), n).stableNorm();
    }
    solution.relative_gradient = first == 0 ? 0 : norm / first;
    if (!(norm <= tolerance * first)) {
      solution.status = std::isfinite(norm) ? Status::max_iterations : Status::diverged;
      break;
    }
    solution.status = Status::converged;
    result.reached.push_back(solution.iterations);
  }
  return result;
}

}  // namespace stepdyn::detail
