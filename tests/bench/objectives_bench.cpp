// The value and gradient of typed objectives. Each name says which measurement is divided by which.
// Times are in CPU nanoseconds for one entry of x.

#include <fmt/format.h>

#include <malloc.h>

#include <ctime>

#include "objectives/objective_code.hpp"
#include "plain_objectives.hpp"
#include "ratio.hpp"
#include "simd/block.hpp"

namespace stepdyn::bench {
namespace {

constexpr std::size_t kEntriesPerRound = 2'000'000;

/// Also checks `plain`, if there is one, against the typed function. It is then timed instead.
/// A round is too short for the terms to be compiled at run time, unless `compiled` asks for that.
Measure time_per_entry(const char* name, std::size_t n, PlainObjective* plain = nullptr,
                       bool compiled = false) {
  return [=] {
    const Objective objective = Objective::named(name, n).perturbed(1);
    const std::vector<double>& x = objective.start();
    std::vector<double> gradient(n);
    if (compiled) {
      const detail::ExpectedRepeats long_run(1'000'000'000);
      objective(x, gradient);
    }
    const auto evaluator = detail::evaluator_of(objective);
    const double f = evaluator->evaluate(x, gradient);
    if (plain != nullptr) {
      const std::vector<double> typed = gradient;
      const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); };
      if (!agree(f, plain(n, x.data(), gradient.data())) ||
          !std::ranges::equal(typed, gradient, agree))
        throw std::logic_error(fmt::format("the two versions of {} differ", name));
    }
    const std::clock_t start = std::clock();
    for (std::size_t entries = 0; entries < kEntriesPerRound; entries += n) {
      benchmark::DoNotOptimize(plain != nullptr ? plain(n, x.data(), gradient.data())
                                                : evaluator->evaluate(x, gradient));
    }
    return 1e9 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / kEntriesPerRound;
  };
}

/// The heap that an objective and one evaluator hold, less the start.
Measure objective_bytes(const char* name, std::size_t n) {
  return [=] {
    const auto in_use = [] {
      return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
    };
    const double before = in_use();
    const Objective objective = Objective::named(name, n);
    const auto evaluator = detail::evaluator_of(objective);
    return in_use() - before - static_cast<double>(n * sizeof(double));
  };
}

bool compare_objective(const char* name, PlainObjective* plain) {
  const auto add = [&](const char* what, const Measure& first, const Measure& second) {
    compare(fmt::format("objective: {}, {}", name, what).c_str(), first, second, 10);
  };
  const Measure by_hand = time_per_entry(name, 1000, plain);
  add("interpreted / by hand, n = 1000", time_per_entry(name, 1000), by_hand);
  add("compiled / by hand, n = 1000", time_per_entry(name, 1000, nullptr, true), by_hand);
  add("n = 10^6 / n = 1000", time_per_entry(name, 1'000'000), time_per_entry(name, 1000));
  return true;
}

[[maybe_unused]] const std::array kObjectiveBenchmarks{
    compare_objective("chainros", plain_chainros),
    compare_objective("sconvex2", plain_sconvex2),
    compare_objective("srosenbr", plain_srosenbr),
    compare_objective("woods", plain_woods),
    compare_objective("penalty1", plain_penalty1),
    compare_objective("broydn3d", plain_broydn3d),
    compare_objective("arwhead", plain_arwhead),
    compare("objective: chainros, typed / by hand, n = 2", time_per_entry("chainros", 2),
            time_per_entry("chainros", 2, plain_chainros)),
    compare("objective: trig, bytes besides the start, n = 10^6 / n = 1000",
            objective_bytes("trig", 1'000'000), objective_bytes("trig", 1000), 2)};

}  // namespace
}  // namespace stepdyn::bench
