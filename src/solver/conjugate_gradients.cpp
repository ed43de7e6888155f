// The baseline: Eigen's conjugate gradients, on any Operator.

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

#include "io/interruption.hpp"
#include "numbers/constants.hpp"
#include "solver/operator_data.hpp"
#include "solver/runs.hpp"
#include "solver/stop_rule.hpp"

namespace stepdyn::detail::inline solver {
namespace {

struct NonpositiveCurvature {};
/// Leaves Eigen's loop, which knows only the relative stopping rule.
struct AbsoluteToleranceMet {};

/// A matrix in Eigen's matrix-free form. Eigen assumes that it is positive definite, so each
/// product checks the curvature of its search direction.
class CheckedMatrix;

}  // namespace
}  // namespace stepdyn::detail::inline solver

template <>
struct Eigen::internal::traits<stepdyn::detail::CheckedMatrix>
    : traits<Eigen::SparseMatrix<double>> {};

namespace stepdyn::detail::inline solver {
namespace {

class CheckedMatrix : public Eigen::EigenBase<CheckedMatrix> {
 public:
  using Scalar = double;
  using RealScalar = double;
  using StorageIndex = int;
  enum {
    ColsAtCompileTime = Eigen::Dynamic,
    MaxColsAtCompileTime = Eigen::Dynamic,
    IsRowMajor = 0
  };

  explicit CheckedMatrix(Operator matrix) : matrix_(std::move(matrix)) {}

  [[nodiscard]] Eigen::Index rows() const { return static_cast<Eigen::Index>(matrix_.size()); }
  [[nodiscard]] Eigen::Index cols() const { return rows(); }

  Eigen::VectorXd operator*(const Eigen::Ref<const Eigen::VectorXd>& direction) const {
    Interruption().check();
    Eigen::VectorXd product(rows());
    matrix_.apply({direction.data(), matrix_.size()}, {product.data(), matrix_.size()});
    if (direction.dot(product) <= 0 && direction.squaredNorm() > 1e-100)
      throw NonpositiveCurvature();
    return product;
  }

 private:
  Operator matrix_;
};

/// No preconditioner. Eigen applies it to the residual before every step, and to one more at the
/// step limit, which is the only way to see those residuals.
struct ObservingIdentity : Eigen::IdentityPreconditioner {
  [[nodiscard]] const Eigen::VectorXd& solve(const Eigen::VectorXd& residual) const {
    if (observe) observe(residual);
    return residual;
  }

  std::function<void(const Eigen::VectorXd& residual)> observe;
};

/// Restarts from the true residual whenever Eigen's recurrence meets the tolerance and that does
/// not.
void solve_to_tolerance(const Problem& problem, const CheckedMatrix& matrix, double tolerance,
                        const RunSettings& run, Solution& solution) {
  using Vector = Eigen::Map<Eigen::VectorXd>;
  Eigen::ConjugateGradient<CheckedMatrix, Eigen::Lower | Eigen::Upper, ObservingIdentity> cg(
      matrix);
  const std::int64_t limit = run.options.max_iterations;
  const Eigen::Index n = matrix.rows();
  solution.x = problem.x0;
  std::vector<double> g = residual(problem, solution.x);
  const double first = Vector(g.data(), n).stableNorm();
  double norm = first;
  solution.relative_gradient = first == 0 ? 0 : 1;
  Iterate row{.alpha = kMissing, .sin_theta = kMissing, .epsilon = kMissing, .digits = {}};
  const auto add_row = [&](double value) {
    row.rose = row.k++ > 0 && value > row.norm_mantissa;
    row.norm_mantissa = value;
    if (row.rose) ++solution.rises;
    run.observer(row);
  };
  const bool is_relative = run.options.stop == StopRule::relative;
  const double first_f = is_relative ? 0 : quadratic_value(problem, solution.x, in_own_unit(g));
  const auto meets = [&](const std::vector<double>& x, const std::vector<double>& gradient) {
    if (is_relative) return norm <= tolerance * first;
    const ScaledVector<double> scaled = in_own_unit(gradient);
    const auto value = [&] { return quadratic_value(problem, x, scaled); };
    return absolute_measure(run.options.stop, scaled, value, first_f) <= tolerance;
  };
  // Eigen solves A·correction = g/‖g‖ in place, so that x − ‖g‖·correction is its current point.
  Eigen::VectorXd correction(n);
  std::int64_t steps = 0;
  if (run.observer || !is_relative) {
    cg.preconditioner().observe = [&](const Eigen::VectorXd& scaled) {
      if (!is_relative && steps > 0) {
        std::vector<double> x = solution.x;
        for (std::size_t i = 0; i < x.size(); ++i) {
          x[i] -= norm * correction.data()[i];
          g[i] = norm * scaled.data()[i];
        }
        if (meets(x, g)) throw AbsoluteToleranceMet();
      }
      ++steps;
      if (run.observer && row.k < limit) add_row(norm * scaled.norm());
    };
  }
  while (!meets(solution.x, g) && !std::isnan(norm) && solution.iterations < limit) {
    const Eigen::Index allowed = limit - solution.iterations;
    cg.setTolerance(is_relative ? tolerance * first / norm : 0).setMaxIterations(allowed);
    const Eigen::VectorXd direction = Vector(g.data(), n) / norm;
    steps = 0;
    try {
      correction = cg.solve(direction);
      // Eigen 3.4 leaves its loop before it counts the step that converges. A step is one product.
      solution.iterations += std::min(allowed, cg.iterations() + 1);
    } catch (const AbsoluteToleranceMet&) {
      solution.iterations += steps;
    }
    Vector(solution.x.data(), n) -= norm * correction;
    solution.gradients = solution.iterations;
    g = residual(problem, solution.x);
    norm = Vector(g.data(), n).stableNorm();
    solution.relative_gradient = norm / first;
  }
  if (run.observer) add_row(norm);
  solution.status = meets(solution.x, g)  ? Status::converged
                    : std::isfinite(norm) ? Status::max_iterations
                                          : Status::diverged;
}

}  // namespace

RunResult run_conjugate_gradients(const Problem& problem, const RunSettings& run) {
  check(problem);
  check(run);
  check_own_steps("cg", run.options);
  const Operator& a = problem.a;
  const CheckedMatrix matrix(a.data().entries ? Operator::sparse(a.size(), a.data().entries()) : a);

  RunResult result;
  // Eigen gives no x along the way, so each tolerance takes a run of its own.
  for (const double tolerance : run.tolerances) {
    result.solution = {};
    try {
      solve_to_tolerance(problem, matrix, tolerance, run, result.solution);
    } catch (const NonpositiveCurvature&) {
      result.solution.status = nonpositive_curvature_status(a);
    }
    if (result.solution.status != Status::converged) break;
    result.reached.push_back(
        {result.solution.iterations, {.gradients = result.solution.gradients}});
  }
  return result;
}

}  // namespace stepdyn::detail::inline solver
