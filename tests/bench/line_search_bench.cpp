// Whole solves on objectives, in CPU time. Each name says which measurement is divided by which.

#include <fmt/format.h>

#include <malloc.h>

#include <sstream>

#include <stepdyn/solver.hpp>

#include "ratio.hpp"
#include "support/files.hpp"
#include "text/strings.hpp"

namespace stepdyn::bench {
namespace {

Measure whole_solve(const char* function) {
  return [=] {
    constexpr int kRepeats = 2000;
    const Objective objective = Objective::named(function, 100);
    const Rule rule = Rule::named("bb1");
    const auto work = [&] {
      for (int i = 0; i < kRepeats; ++i)
        benchmark::DoNotOptimize(solve(objective, rule, {.tolerance = 1e-6}));
    };
    return cpu_timed(work, kRepeats)();
  };
}

/// Also checks that NumPy's run makes the same evaluations as ours.
Measure whole_solve_in_numpy(const char* function) {
  return [=] {
    const std::string script =
        detail::shell_quote((test::source_folder() / "tests/bench/numpy_line_search.py").string());
    std::istringstream out(
        must_run(fmt::format("OPENBLAS_NUM_THREADS=1 /usr/bin/python3 {} {} 100", script, function))
            .out);
    double seconds = 0;
    std::int64_t gradients = 0, values = 0;
    out >> seconds >> gradients >> values;
    const Solution ours =
        solve(Objective::named(function, 100), Rule::named("bb1"), {.tolerance = 1e-6});
    if (gradients != ours.gradients || values != ours.values)
      throw std::logic_error(fmt::format("the two runs on {} differ", function));
    return seconds;
  };
}

/// Seconds for one step and one entry of x.
Measure solve_time_per_entry(const char* rule, std::size_t n) {
  return [=] {
    constexpr std::int64_t kSteps = 100;
    const Objective objective = Objective::named("chainros", n);
    const auto work = [&] { solve(objective, Rule::named(rule), {.max_iterations = kSteps}); };
    return cpu_timed(work, kSteps * static_cast<double>(n))();
  };
}

/// The most heap that a run holds, for one entry of x.
Measure solve_bytes_per_entry(const char* rule, std::size_t n) {
  return [=] {
    const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
    const Objective objective = Objective::named("chainros", n);
    const std::size_t before = in_use();
    std::size_t peak = before;
    solve(objective, Rule::named(rule), {.max_iterations = 20},
          [&](const Iterate&) { peak = std::max(peak, in_use()); });
    return static_cast<double>(peak - before) / static_cast<double>(n);
  };
}

bool compare_sizes(const char* rule) {
  const auto title = [&](const char* what) {
    return fmt::format("line search: {}, {} an entry, n = 1e6 / 1e5", rule, what);
  };
  return compare(title("time").c_str(), solve_time_per_entry(rule, 1000000),
                 solve_time_per_entry(rule, 100000), 2) &&
         compare(title("bytes").c_str(), solve_bytes_per_entry(rule, 1000000),
                 solve_bytes_per_entry(rule, 100000), 1);
}

[[maybe_unused]] const std::array kLineSearchBenchmarks{
    compare("line search: NumPy / ours, sconvex2, n = 100", whole_solve_in_numpy("sconvex2"),
            whole_solve("sconvex2")),
    compare("line search: NumPy / ours, broydn3d, n = 100", whole_solve_in_numpy("broydn3d"),
            whole_solve("broydn3d")),
    compare_sizes("bb1"),
    compare_sizes("lbfgs"),
};

}  // namespace
}  // namespace stepdyn::bench
