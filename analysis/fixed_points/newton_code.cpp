#include "fixed_points/newton_code.hpp"

#include <algorithm>
#include <cmath>

#include "fixed_points/cycle.hpp"
#include "numbers/random.hpp"

namespace stepdyn::detail::inline fixed_points {
namespace {

/// Solves an n × (n + 1) augmented system by Givens rotations, which need no pivoting.
Exprs solve_symbolically(std::vector<Exprs> rows) {
  const std::size_t n = rows.size();
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = j + 1; i < n; ++i) {
      if (constant_value(rows[i][j]) == 0.0) continue;
      const Expr length = sqrt(rows[j][j] * rows[j][j] + rows[i][j] * rows[i][j]);
      const Expr c = select(length, rows[j][j] / length, 1);
      const Expr s = select(length, rows[i][j] / length, 0);
      for (std::size_t k = j; k <= n; ++k) {
        const Expr upper = c * rows[j][k] + s * rows[i][k];
        rows[i][k] = c * rows[i][k] - s * rows[j][k];
        rows[j][k] = upper;
      }
    }
  }
  Exprs x(n);
  for (std::size_t i = n; i-- > 0;) {
    Expr rest = rows[i][n];
    for (std::size_t k = i + 1; k < n; ++k) rest = rest - rows[i][k] * x[k];
    x[i] = select(rows[i][i], rest / rows[i][i], 0);
  }
  return x;
}

}  // namespace

NewtonCode::NewtonCode(const Map& map, std::size_t period, Effort effort)
    : map_(map), n_(map.dimension()), fractions_(n_) {
  const MapCode& code = map.space().explicit_map->code;
  const Program iterated = detail::iterate(code, period);
  jacobian = trace(code.inputs(), [&](const Exprs& in) { return iterated.jacobian(in, n_); });
  undamped = trace(code.inputs(), [&](const Exprs& in) { return newton_step(iterated, in); });
  newton = {trace(code.inputs(), [&](const Exprs& in) { return damped_step(in); }), n_};
  step = {code.step, n_};

  Random random{period};
  const std::size_t blocks = effort == Effort::thorough ? 128 : period > 1 ? 2 : 1;
  for (std::size_t start = 0; start < blocks * kLanes; ++start) {
    for (std::vector<double>& fractions : fractions_) fractions.push_back(random.uniform());
  }
}

void NewtonCode::iterate(Block& block, int max_iterations) const {
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    block.iterate(n_);
    const double* const length = block.output(n_);
    if (std::none_of(length, length + kLanes, [](double v) { return v > kConverged; })) break;
  }
}

void NewtonCode::place_starts(std::size_t variable, std::span<const double> point,
                              const Circles& circles, std::size_t first,
                              std::span<double> values) const {
  const Variable& v = map_.variables()[variable];
  const bool is_angle = circles.is_angle(variable);
  const double low = circles.low[variable];
  const auto [lo, hi] = is_angle ? std::pair(low, low + circles.period[variable])
                                 : map_.space().explicit_map->search_range(v, point);
  const double centre = std::clamp(0.0, lo, hi);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t start = first + i;
    // Half of the starts are scaled towards the origin, by a factor of up to 256.
    const double shrink = start % 2 == 0 || is_angle ? 1 : 0.5 / (1U << (start / 2 % 8));
    values[i] = centre + shrink * (lo + (hi - lo) * fractions_[variable][start] - centre);
    if (start % kLanes == 0) values[i] = map_.space().coordinates[variable].of(v.start);
    // Newton's method cannot reach the origin of a map that is defined on one side of it only.
    if (start % kLanes == 1) values[i] = centre;
  }
}

Expr NewtonCode::relative_size(std::span<const Expr> vector, const Exprs& in) const {
  Expr size = 0;
  for (std::size_t i = 0; i < n_; ++i)
    size = size + abs(vector[i]) * (1 / (abs(in[i]) + resolution_of(map_, i)));
  return size;
}

Exprs NewtonCode::newton_step(const Program& iterated, const Exprs& in) const {
  const Exprs image = iterated(in);
  const Exprs matrix = jacobian(in);
  std::vector<Exprs> rows(n_);
  Exprs residuals;
  for (std::size_t i = 0; i < n_; ++i) {
    for (std::size_t j = 0; j < n_; ++j) rows[i].push_back(matrix[i * n_ + j] - (i == j ? 1 : 0));
    residuals.push_back(map_.space().explicit_map->code.move(i, image[i], in));
    rows[i].push_back(-residuals[i]);
  }
  return concatenate(solve_symbolically(rows), Exprs{relative_size(residuals, in)});
}

Exprs NewtonCode::damped_step(const Exprs& in) const {
  const MapCode& code = map_.space().explicit_map->code;
  const Exprs full = undamped(in);
  const Expr length = relative_size(full, in);
  Expr damping = 1;
  for (std::size_t i = 0; i < n_; ++i) {
    const Variable& v = map_.variables()[i];
    damping = max(damping,
                  abs(full[i]) / (0.2 * (v.hi - v.lo) + (code.is_angle[i] ? 0 : 0.5 * abs(in[i]))));
  }
  // On a curve of fixed points the step is a quotient of rounding errors, and is not taken.
  const Expr moving = (full.back() > 1e-11) + (length < 1e-4);
  const Exprs circles = code.circles(in);
  Exprs next;
  for (std::size_t i = 0; i < n_; ++i) {
    const Expr x = select(moving, in[i] + full[i] / damping, in[i]);
    // An angle may overshoot its range a little, so that it can converge to where it wraps.
    const Expr& period = circles[2 * i + 1];
    next.push_back(code.is_angle[i] ? x - period * floor((x - circles[2 * i]) / period + 1e-3) : x);
  }
  return concatenate(next, Exprs{select(moving, length, 0), full.back()});
}

}  // namespace stepdyn::detail::inline fixed_points
