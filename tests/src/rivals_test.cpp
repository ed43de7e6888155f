// The published rules with memory, and conjugate residuals.

#include <Eigen/Dense>

#include "numbers/random.hpp"
#include "support/checks.hpp"
#include "support/twins.hpp"

namespace stepdyn::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

std::vector<Iterate> rows_of_run(const Problem& problem, const Rule& rule, SolveOptions options) {
  std::vector<Iterate> rows;
  solve(problem, rule, options, [&](const Iterate& row) { rows.push_back(row); });
  return rows;
}

/// A problem with this first gradient.
Problem with_gradient(const std::vector<double>& lambdas, const std::vector<double>& gradient) {
  Problem problem(Operator::diagonal(lambdas));
  for (std::size_t i = 0; i < lambdas.size(); ++i) {
    problem.solution[i] = 0;
    problem.x0[i] = gradient[i] / lambdas[i];
  }
  return problem;
}

/// A run's gradients, worked out from its α alone.
struct Replay {
  explicit Replay(const char* rule,
                  const std::vector<double>& spectrum = detail::Random{3}.vector(14, 1, 300)) {
    const Problem problem = with_gradient(spectrum, std::vector<double>(14, 1));
    a = Eigen::Map<const VectorXd>(spectrum.data(), 14);
    g.emplace_back(VectorXd::Ones(14));
    for (const Iterate& row : rows_of_run(problem, rule_of(rule),
                                          {.tolerance = 0, .max_iterations = 24, .digits = 40})) {
      alpha.push_back(row.alpha);
      g.emplace_back(g.back() - a.cwiseProduct(g.back()) / row.alpha);
    }
  }

  [[nodiscard]] double moment(std::size_t k, int power) const {
    return g[k].dot(a.array().pow(power).matrix().cwiseProduct(g[k])) / g[k].squaredNorm();
  }
  [[nodiscard]] double long_step(std::size_t k) const { return moment(k - 1, 1); }
  [[nodiscard]] double short_step(std::size_t k) const {
    return moment(k - 1, 2) / moment(k - 1, 1);
  }
  [[nodiscard]] double cos_squared(std::size_t k) const { return long_step(k) / short_step(k); }
  [[nodiscard]] double shortest(std::size_t k, std::size_t count) const {
    return count == 1 || k == 1 ? short_step(k)
                                : std::max(short_step(k), shortest(k - 1, count - 1));
  }
  /// Of A on the span of `count` gradients from the kth on, by an orthonormal basis.
  [[nodiscard]] VectorXd ritz_values(std::size_t k, std::size_t count) const {
    MatrixXd basis(14, count);
    for (std::size_t j = 0; j < count; ++j) {
      VectorXd v = g[k + j];
      const auto done = basis.leftCols(static_cast<Eigen::Index>(j));
      for (int pass = 0; pass < 2; ++pass) v -= done * (done.transpose() * v);
      basis.col(static_cast<Eigen::Index>(j)) = v.normalized();
    }
    return Eigen::SelfAdjointEigenSolver<MatrixXd>(basis.transpose() * a.asDiagonal() * basis)
        .eigenvalues();
  }

  void expect(const std::function<double(std::size_t k)>& wanted) const {
    ASSERT_EQ(alpha.size(), 25U);
    for (std::size_t k = 1; k < alpha.size(); ++k) EXPECT_NEAR(alpha[k] / wanted(k), 1, 1e-7) << k;
  }

  VectorXd a;
  std::vector<VectorXd> g;
  std::vector<double> alpha;
};

TEST(Rivals, TheAbbminFamilyFollowsItsDefinitions) {
  const Replay one("abbmin1");
  one.expect([&](std::size_t k) {
    return one.cos_squared(k) < 0.8 ? one.shortest(k, 10) : one.long_step(k);
  });
  const Replay two("abbmin2");
  two.expect([&](std::size_t k) {
    return two.cos_squared(k) < 0.9 ? two.ritz_values(k - 1, 2)[1] : two.long_step(k);
  });
  const Replay bon("abbbon");
  double tau = 0.5;
  bon.expect([&](std::size_t k) {
    const bool is_short = bon.cos_squared(k) < tau;
    tau *= is_short ? 0.9 : 1.1;
    return is_short ? bon.shortest(k, 6) : bon.long_step(k);
  });
}

TEST(Rivals, BbqFollowsItsDefinitionInStepLengths) {
  const Replay run("bbq:gamma=1.3");
  double tau = 0.2;
  int short_steps = 0;
  run.expect([&](std::size_t k) {
    const bool is_short = run.cos_squared(k) < tau;
    tau = is_short ? tau / 1.3 : tau * 1.3;
    if (!is_short) return run.long_step(k);
    ++short_steps;
    const double long_now = 1 / run.long_step(k), long_before = 1 / run.long_step(k - 1);
    const double short_now = 1 / run.short_step(k), short_before = 1 / run.short_step(k - 1);
    const double product =
        (short_before - short_now) / (short_before * short_now * (long_before - long_now));
    const double sum = product * long_before + 1 / short_before;
    return 1 / std::min({short_now, short_before, 2 / (sum + std::sqrt(sum * sum - 4 * product))});
  });
  EXPECT_GT(short_steps, 3);
}

TEST(Rivals, EvolvedTakesBb1UntilTheUndefinedFirstRootLeavesItsWindow) {
  std::vector<double> spectrum;
  for (int i = 0; i < 14; ++i) spectrum.push_back(std::pow(1.7, i));
  const Replay run("evolved", spectrum);
  // The larger root of q² − σq + π, where BB1·BB2 − σ·BB1 + π = 0 at the steps k and k − 1.
  const auto root = [&](std::size_t k) {
    Eigen::Matrix2d system;
    system << run.long_step(k), -1, run.long_step(k - 1), -1;
    const Eigen::Vector2d c =
        system.inverse() * Eigen::Vector2d(run.moment(k - 1, 2), run.moment(k - 2, 2));
    return (c[0] + std::sqrt(c[0] * c[0] - 4 * c[1])) / 2;
  };
  std::vector<std::size_t> short_steps;
  run.expect([&](std::size_t k) {
    if (run.cos_squared(k) >= 0.69)
      return run.g[k].squaredNorm() < 0.71 * run.g[k - 1].squaredNorm() ? run.short_step(k)
                                                                        : run.long_step(k);
    short_steps.push_back(k);
    // The window holds the roots from k − 4 on, and the one at k = 1 is 0/0.
    double alpha = run.long_step(k);
    for (std::size_t j = k; k > 5 && j > k - 4; --j)
      alpha = std::max(alpha, std::min(root(j), root(j - 1)));
    return alpha;
  });
  // Passing over the NaN would have given more than BB1 at k = 5.
  EXPECT_THAT(short_steps, testing::IsSupersetOf({5U, 6U}));
  EXPECT_GT(std::min(root(5), root(4)), 2 * run.long_step(5));
  const auto in_doubles =
      rows_of_run(with_gradient(spectrum, std::vector<double>(14, 1)), rule_of("evolved"), {});
  for (std::size_t k = 1; k <= 6; ++k) EXPECT_NEAR(in_doubles[k].alpha / run.alpha[k], 1, 1e-9);
}

TEST(Rivals, TheCyclicOnesFollowTheirSchedules) {
  const Replay cyclic("cyclic");
  cyclic.expect([&](std::size_t k) { return cyclic.long_step(k - (k - 1) % 4); });
  // After an exact step, Yuan's is the larger Ritz value on the last two gradients.
  const Replay sdc("sdc");
  sdc.expect([&](std::size_t k) {
    return k % 10 < 6 ? sdc.moment(k, 1) : sdc.ritz_values(k - k % 10 + 5, 2)[1];
  });
  const Replay dy("dy");
  dy.expect([&](std::size_t k) {
    const double now = dy.moment(k, 1), before = dy.moment(k - 1, 1);
    const double ratio = dy.g[k].norm() / dy.g[k - 1].norm();
    return k % 4 < 2 ? now : (now + before + std::hypot(now - before, 2 * before * ratio)) / 2;
  });
}

TEST(Rivals, TbbIsTheHarmonicStep) {
  const Replay run("tbb");
  run.expect([&](std::size_t k) {
    const double target = -1 / std::tan(std::acos(std::sqrt(run.cos_squared(k))));
    const double sy = run.moment(k - 1, 1);
    return (run.moment(k - 1, 2) - target * sy) / (sy - target);
  });
}

TEST(Rivals, LmsdSweepsThroughRitzValuesLargestFirst) {
  const Replay run("lmsd");
  run.expect([&](std::size_t k) {
    // The sweeps have 1, 2, 4, 5, 5 and so on steps.
    std::size_t first = 1;
    while (k >= first + std::min<std::size_t>(first, 5)) first += std::min<std::size_t>(first, 5);
    const std::size_t count = std::min<std::size_t>(first, 5);
    return run.ritz_values(first - count,
                           count)[static_cast<Eigen::Index>(count - 1 - (k - first))];
  });
  const Replay shortest("lmsd:m=1");
  shortest.expect([&](std::size_t k) { return shortest.long_step(k); });
}

TEST(Rivals, EachHasATypedTwin) {
  const Problem problem(test_matrix("geometric", 40, 1e3));
  int twins = 0;
  for (const RuleEntry& entry : rule_catalogue()) {
    if (entry.formula.empty()) continue;
    ++twins;
    for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
      // PBB's twin is written in other terms, and rounds differently.
      const SolveOptions options{.max_iterations = entry.name == "pbb" ? 20 : 400,
                                 .iteration = iteration};
      const auto built_in = rows_of_run(
          problem, with_fixed_coefficients(Rule::named(entry.name).with_defaults()), options);
      const auto typed = rows_of_run(problem, typed_twin(entry), options);
      ASSERT_EQ(typed.size(), built_in.size()) << entry.name;
      for (std::size_t k = 0; k < typed.size(); ++k)
        ASSERT_NEAR(typed[k].alpha / built_in[k].alpha, 1, 1e-10) << entry.name << ' ' << k;
    }
  }
  EXPECT_EQ(twins, std::ssize(Rule::names()) - 1);
}

TEST(Rivals, InAPlaneTheirRootsAreTheLargerEigenvalue) {
  const Problem plane = with_gradient({37, 2}, {1, 3});
  const SolveOptions options{.tolerance = 1e-45, .first_step = 0.11, .digits = 60};
  EXPECT_DOUBLE_EQ(rows_of_run(plane, rule_of("abbmin2:tau=1"), options)[1].alpha, 37);
  const auto bbq = rows_of_run(plane, rule_of("bbq:gamma=2"), options);
  EXPECT_TRUE(std::ranges::any_of(bbq, [](const Iterate& row) { return row.alpha == 37; }));
  // Two exact steps come first. Yuan's then removes one component, his second step only shrinks the
  // other, and the next exact step removes that.
  const Solution dy = solve(plane, rule_of("dy"), {.tolerance = 1e-45, .digits = 60});
  EXPECT_EQ(std::pair(dy.status, dy.iterations), std::pair(Status::converged, std::int64_t{5}));
}

/// ABBmin on a diagonal matrix as a plain loop in step lengths, which shares no code with the
/// library. It starts with an exact step, and counts the steps to ‖g‖ ≤ tolerance·‖g₁‖.
std::int64_t textbook_abbmin(const std::vector<double>& lambdas, std::vector<double> g,
                             double tolerance, double tau, std::size_t window) {
  std::vector<double> short_steps;
  double goal = 0, next = 0;
  for (std::int64_t k = 0;; ++k) {
    double gg = 0, gag = 0, gaag = 0;
    for (std::size_t i = 0; i < g.size(); ++i) {
      gg += g[i] * g[i];
      gag += g[i] * lambdas[i] * g[i];
      gaag += lambdas[i] * g[i] * lambdas[i] * g[i];
    }
    if (k == 0) goal = tolerance * tolerance * gg;
    if (!(gg > goal)) return k;
    const double step = k == 0 ? gg / gag : next;
    for (std::size_t i = 0; i < g.size(); ++i) g[i] *= 1 - step * lambdas[i];
    short_steps.push_back(gag / gaag);
    if (short_steps.size() > window) short_steps.erase(short_steps.begin());
    next = gag / gaag < tau * gg / gag ? std::ranges::min(short_steps) : gg / gag;
  }
}

/// The same for conjugate residuals.
std::int64_t textbook_conjugate_residuals(const std::vector<double>& lambdas, std::vector<double> r,
                                          double tolerance) {
  std::vector<double> ap(r.size());
  double goal = 0, earlier_rar = 1;
  for (std::int64_t k = 0;; ++k) {
    double rr = 0, rar = 0, apap = 0;
    for (std::size_t i = 0; i < r.size(); ++i) {
      rr += r[i] * r[i];
      rar += r[i] * lambdas[i] * r[i];
    }
    if (k == 0) goal = tolerance * tolerance * rr;
    if (!(rr > goal)) return k;
    for (std::size_t i = 0; i < r.size(); ++i) {
      ap[i] = lambdas[i] * r[i] + rar / earlier_rar * ap[i];
      apap += ap[i] * ap[i];
    }
    for (std::size_t i = 0; i < r.size(); ++i) r[i] -= rar / apap * ap[i];
    earlier_rar = rar;
  }
}

TEST(Rivals, AbbAndAbbminTakeAsManyStepsAsAPlainLoop) {
  // These runs are short enough that rounding does not change their counts.
  std::vector<double> lambdas, gradient;
  double squares = 0;
  for (int i = 1; i <= 10; ++i) {
    lambdas.push_back(111 * i - 110);
    gradient.push_back(std::sqrt(1 + i));
    squares += 1 + i;
  }
  const Problem problem = with_gradient(lambdas, gradient);
  const double tolerance = 1e-8 / std::sqrt(squares);
  for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
    for (const int digits : {0, 50}) {
      const SolveOptions options{.tolerance = tolerance, .digits = digits, .iteration = iteration};
      EXPECT_EQ(solve(problem, rule_of("abb:tau=0.15"), options).iterations,
                textbook_abbmin(lambdas, gradient, tolerance, 0.15, 1));
      EXPECT_EQ(solve(problem, rule_of("abbmin1"), options).iterations,
                textbook_abbmin(lambdas, gradient, tolerance, 0.8, 10));
    }
  }
}

TEST(Rivals, ConjugateResidualsGiveTheLeastNormThatSoManyProductsCan) {
  const std::vector<double> lambdas{1, 2, 3, 5, 8, 13, 21};
  const Problem problem = with_gradient(lambdas, std::vector<double>(7, 1));
  for (const int digits : {0, 40}) {
    const auto rows = rows_of_run(problem, rule_of("cr"), {.tolerance = 1e-10, .digits = digits});
    ASSERT_EQ(rows.size(), 8U);
    MatrixXd powers(7, 0);
    for (Eigen::Index k = 1; k < 7; ++k) {
      powers.conservativeResize(7, k);
      powers.col(k - 1) = (Eigen::Map<const VectorXd>(lambdas.data(), 7) / 21).array().pow(k);
      const VectorXd ones = VectorXd::Ones(7);
      const double least = (ones - powers * powers.householderQr().solve(ones)).norm();
      EXPECT_NEAR(rows[static_cast<std::size_t>(k)].gradient_norm() / least, 1, 1e-9) << k;
    }
  }
  EXPECT_EQ(solve(Problem(Operator::diagonal({3, -1, 2})), rule_of("cr")).status,
            Status::not_positive_definite);
}

TEST(Rivals, AbbminStandsAsFarAboveTheFloorAsInPlainLoops) {
  const std::vector<Instance> instances = paper_instances("geometric", 1000, 1e4, 10);
  std::vector<double> lambdas;
  for (int i = 999; i >= 0; --i) lambdas.push_back(std::pow(1e4, i / 999.0));
  double log_ratio = 0;
  for (const Instance& instance : instances) {
    std::vector<double> gradient = instance.make().solution;
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] *= -lambdas[i];
    log_ratio += std::log(textbook_abbmin(lambdas, gradient, 1e-9, 0.8, 10)) -
                 std::log(textbook_conjugate_residuals(lambdas, gradient, 1e-9));
  }
  // Runs this long are chaotic, so only their means can agree.
  const Comparison result =
      compare({SolverSpec::parse("abbmin1"), SolverSpec::parse("cr")}, instances, {1e-9});
  EXPECT_NEAR(compare_paired(result.costs(0), 0, 1).cost_ratio.value, std::exp(log_ratio / 10),
              0.12);
}

TEST(Rivals, TheProductsThatAreCountedAreThoseThatAreMade) {
  const Operator source = test_matrix("geometric", 30, 1e3);
  std::int64_t made = 0;
  const Problem problem(Operator::matrix_free(30, [&](auto x, auto result) {
    ++made;
    source.apply(x, result);
  }));
  for (const RuleEntry& entry : rule_catalogue()) {
    for (const Iteration iteration : {Iteration::recurrence, Iteration::direct}) {
      // L-BFGS runs as on an objective, with a line search.
      if (entry.name == "lbfgs") continue;
      const Rule rule = with_fixed_coefficients(Rule::named(entry.name).with_defaults());
      const auto count = [&](std::int64_t steps) {
        made = 0;
        solve(problem, rule, {.tolerance = 0, .max_iterations = steps, .iteration = iteration});
        return made;
      };
      EXPECT_EQ(count(25) - count(5), 20 * products_per_step(rule, iteration)) << entry.name;
    }
  }
  EXPECT_EQ(products_per_step(rule_of("dy"), Iteration::direct), 2);
  EXPECT_EQ(products_per_step(Rule::formula("prev(sd)*gg/prev(gg)"), Iteration::direct), 1);
}

}  // namespace
}  // namespace stepdyn::test
