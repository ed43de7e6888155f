// The solver. Each name says which measurement is divided by which.

#include <fmt/format.h>

#include <Eigen/SparseCore>

#include <stepdyn/compare.hpp>

#include "ratio.hpp"
#include "solver/operator_data.hpp"
#include "support/twins.hpp"
#include "text/strings.hpp"

namespace stepdyn::bench {
namespace {

Measure numpy(const std::string& arguments) {
  return [=] {
    const std::string script =
        detail::shell_quote((test::source_folder() / "tests/bench/numpy_baseline.py").string());
    return std::stod(
        must_run(fmt::format("OPENBLAS_NUM_THREADS=1 /usr/bin/python3 {} {}", script, arguments))
            .out);
  };
}

Rule parsed(const char* spec) { return *SolverSpec::parse(spec).rule; }

/// Seconds a step, from a run that is not allowed to converge.
Measure stepping(const std::function<Operator()>& matrix, const Rule& rule, std::int64_t steps,
                 Iteration iteration = Iteration::recurrence) {
  return [=] {
    const Problem problem(matrix());
    std::int64_t taken = 0;
    const double seconds = timed([&] {
      taken =
          solve(problem, rule, {.tolerance = 0, .max_iterations = steps, .iteration = iteration})
              .iterations;
    })();
    return seconds / static_cast<double>(taken);
  };
}

Measure diagonal(std::size_t n, std::int64_t steps, const char* rule = "bb1", double kappa = 1e6) {
  return stepping([=] { return test_matrix("geometric", n, kappa); }, parsed(rule), steps);
}

Measure direct(std::size_t n, const char* rule) {
  return stepping([=] { return test_matrix("geometric", n, 1e9); }, parsed(rule), 20000,
                  Iteration::direct);
}

Measure per_entry(std::size_t n, std::int64_t steps) {
  return [=] { return diagonal(n, steps)() / static_cast<double>(n); };
}

Measure bytes_per_entry(double n) {
  return [=] {
    const std::string line = fmt::format(
        "stepdyn solve --rule bb1 --problem geometric --n {} --max-iter 20 --no-plot", n);
    return peak_megabytes(line) * 1048576 / n;
  };
}

Operator bcsstk14() { return Operator::read(test::shared_data() / "matrices/bcsstk14.mtx"); }

double bare_product() {
  const Operator source = bcsstk14();
  const auto n = static_cast<Eigen::Index>(source.size());
  std::vector<Eigen::Triplet<double>> triplets;
  for (const auto& [i, j, value] : source.data().entries())
    triplets.emplace_back(static_cast<int>(i), static_cast<int>(j), value);
  Eigen::SparseMatrix<double, Eigen::RowMajor> matrix(n, n);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  const Eigen::VectorXd x = Eigen::VectorXd::Ones(n);
  Eigen::VectorXd y(n);
  return timed(
      [&] {
        for (int i = 0; i < 3000; ++i) {
          y.noalias() = matrix * x;
          benchmark::DoNotOptimize(y.data());
        }
      },
      3000)();
}

/// The paper's six rules on one problem for each size and κ, as in numpy_baseline.py.
void paper_subset() {
  std::vector<SolverSpec> field;
  for (const char* const name : {"bb1", "bb2", "left", "right", "ml", "mr"})
    field.push_back(SolverSpec::parse(name));
  std::vector<Instance> instances;
  for (const std::size_t n : {10U, 50U, 100U, 500U, 1000U, 2000U, 5000U}) {
    for (const double kappa : {1e3, 1e4, 1e5, 1e6})
      instances.push_back(paper_instances("geometric", n, kappa, 1)[0]);
  }
  benchmark::DoNotOptimize(stepdyn::compare(field, instances, {1e-6, 1e-9, 1e-12}, {}, {1}));
}

bool compare_rivals() {
  const auto at_1000 = [](const Rule& rule) {
    return stepping([] { return test_matrix("geometric", 1000, 1e9); }, rule, 20000);
  };
  const Measure bb1 = at_1000(Rule::named("bb1"));
  bool is_rival = false;
  for (const RuleEntry& entry : rule_catalogue()) {
    is_rival = is_rival || entry.name == "abbmin1";
    if (!is_rival || entry.name == "lbfgs") continue;
    const std::string name = "rivals: step of " + entry.name;
    const Rule rule = test::with_fixed_coefficients(Rule::named(entry.name));
    compare((name + " / bb1, n = 1000").c_str(), at_1000(rule), bb1, 25);
    if (!entry.formula.empty())
      compare((name + ", typed / bb1, n = 1000").c_str(), at_1000(test::typed_twin(entry)), bb1,
              25);
  }
  return true;
}

[[maybe_unused]] const std::array kSolverBenchmarks{
    compare_rivals(),
    compare("solver: NumPy / ours, n = 1000", numpy("step 1000"), diagonal(1000, 20000)),
    compare("solver: NumPy / ours, n = 5000", numpy("step 5000"), diagonal(5000, 20000)),
    compare("solver: direct step / recurrence, n = 50", direct(50, "ml"),
            diagonal(50, 20000, "ml", 1e9)),
    compare("solver: direct step / recurrence, n = 1000", direct(1000, "ml"),
            diagonal(1000, 20000, "ml", 1e9)),
    compare("solver: direct step / recurrence, n = 5000", direct(5000, "ml"),
            diagonal(5000, 20000, "ml", 1e9)),
    test::fs::exists(test::shared_data()) &&
        compare("solver: sparse step / Eigen product", stepping(bcsstk14, parsed("bb1"), 3000),
                bare_product),
    // With κ = 100, the inner components of a stable run all decay through the denormal range.
    compare("solver: decaying components / none", diagonal(1000, 50000, "left:p=1.7", 100),
            diagonal(1000, 50000, "left:p=1.7", 1e9)),
    compare("solver: time an entry, n = 1e7 / 1e6", per_entry(10000000, 200),
            per_entry(1000000, 200), 2),
    compare("solver: bytes an entry, n = 1e7 / 1e6", bytes_per_entry(1e7), bytes_per_entry(1e6), 1),
    compare("figures: NumPy / ours, one thread each", numpy("subset"), timed(paper_subset), 2),
};

}  // namespace
}  // namespace stepdyn::bench
