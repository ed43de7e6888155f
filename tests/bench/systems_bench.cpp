// The whole `map` command for typed maps, on one core. Each name says which measurement is divided
// by which, and each measurement is in CPU nanoseconds for one step of one cell.

#include <fmt/format.h>

#include <stepdyn/sweep.hpp>

#include "plain_loop.hpp"
#include "ratio.hpp"
#include "simd/dispatch.hpp"
#include "text/strings.hpp"

namespace stepdyn::bench {
namespace {

/// The default transient and measured steps together.
constexpr int kSystemSteps = 4000;

/// A map of docs/examples, and a rectangle of parameters in which every orbit is bounded.
struct TypedMap {
  const char* name;
  double (*plain)(double, double, int);
  Axis first, second;
};

/// The plain loops take the same time in a sample of the cells as in all. The stride is a prime, so
/// that the sample covers the rows and columns evenly.
std::vector<std::array<double, 2>> sampled_cells(const TypedMap& map) {
  constexpr std::size_t kStride = 37;
  std::vector<std::array<double, 2>> points;
  for (std::size_t cell = 0; cell < map.first.count * map.second.count; cell += kStride)
    points.push_back({map.first[cell / map.second.count], map.second[cell % map.second.count]});
  return points;
}

Measure plain_map(const TypedMap& map) {
  const auto points = sampled_cells(map);
  return cpu_timed(
      [=] {
        for (const auto& [p, q] : points) benchmark::DoNotOptimize(map.plain(p, q, kSystemSteps));
      },
      1e-9 * kSystemSteps * static_cast<double>(points.size()));
}

Measure numba_map(const TypedMap& map) {
  return [=] {
    std::string line = fmt::format(
        "/usr/bin/python3 {} {} {}",
        detail::shell_quote((test::source_folder() / "tests/bench/numba_baseline.py").string()),
        map.name, kSystemSteps);
    for (const auto& [p, q] : sampled_cells(map)) line += fmt::format(" {} {}", p, q);
    return 1e9 * std::stod(must_run(line).out);
  };
}

/// `isa` is a value of STEPDYN_ISA, which is empty for the widest instruction set.
Measure map_command(const TypedMap& map, std::size_t side, const char* flags,
                    const char* isa = "") {
  return cpu_timed(
      [=] {
        std::string line = fmt::format(
            "STEPDYN_ISA={} stepdyn map --threads 1 {} --system {}", isa, flags,
            detail::shell_quote(test::example(map.name + std::string(".ode")).string()));
        for (const Axis& axis : {map.first, map.second})
          line += fmt::format(" --param {}={}:{}:{}", axis.name, axis.lo, axis.hi, side);
        must_run(line);
      },
      1e-9 * kSystemSteps * static_cast<double>(side * side));
}

bool compare_typed(const TypedMap& map) {
  constexpr std::size_t kDefaultSide = 512;
  const auto add = [&](const char* what, const Measure& first, const Measure& second, int rounds) {
    compare(fmt::format("typed: {}, {}", map.name, what).c_str(), first, second, rounds);
  };
  const Measure plain = plain_map(map);
  const Measure whole = map_command(map, map.first.count, "--no-plot");
  add("plain loop / map, widest", plain, whole, 2);
  if (std::ranges::count(detail::available_isas(), detail::Isa::avx2) > 0)
    add("plain loop / map, AVX2", plain, map_command(map, map.first.count, "--no-plot", "avx2"), 2);
  add("plain loop / default size with its figure", plain, map_command(map, kDefaultSide, ""), 1);
  add("Numba / map", numba_map(map), whole, 1);
  add("--steps 0 / map", map_command(map, map.first.count, "--no-plot --steps 0"), whole, 2);
  return true;
}

[[maybe_unused]] const std::array kSystemBenchmarks{
    compare_typed({"henon", plain_henon, {"a", 0, 1.4, 256}, {"b", 0.01, 0.3, 256}}),
    compare_typed({"circle", plain_circle, {"w", 0, 1, 256}, {"k", 0, 2, 256}}),
    compare_typed({"ikeda", plain_ikeda, {"u", 0.5, 0.95, 256}, {"c", 0, 1, 256}})};

}  // namespace
}  // namespace stepdyn::bench
