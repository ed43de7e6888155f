// Sweeps. Each name says which measurement is divided by which.

#include <fmt/format.h>

#include <stepdyn/sweep.hpp>

#include "parallel/jobs.hpp"
#include "plain_loop.hpp"
#include "ratio.hpp"
#include "storage/checkpoint.hpp"
#include "storage/map_writer.hpp"

namespace stepdyn::bench {
namespace {

using namespace detail;

constexpr double kSteps = 4000;

std::vector<Axis> chaotic_grid(std::size_t side) {
  return {{"lambda", 5, 1e4, side, true}, {"p", 1.05, 1.95, side}};
}

/// Seconds for each step of each cell, with every column of the map computed.
Measure swept(const std::function<Rule()>& rule, std::size_t side = 192, std::size_t threads = 1) {
  return timed(
      [=] { benchmark::DoNotOptimize(sweep(Map(rule()), chaotic_grid(side), {}, {threads})); },
      kSteps * static_cast<double>(side * side));
}

Measure plain(int transient) {
  return timed(
      [=] {
        const std::vector<Axis> axes = chaotic_grid(48);
        for (std::size_t i = 0; i < std::size_t{48} * 48; ++i) {
          benchmark::DoNotOptimize(
              plain_orbit(axes[0][i / 48], axes[1][i % 48], transient, 4000 - transient));
        }
      },
      kSteps * 48 * 48);
}

Rule right() { return Rule::named("right"); }
std::function<Rule()> typed(const char* formula) {
  return [=] { return Rule::formula(formula, {"p"}); };
}

/// The seconds to checkpoint and write a default map whose cells are already computed.
Measure writing(DataFormat format) {
  return [=] {
    const Map map(Rule::named("left"));
    const Grid grid(map, {{"lambda", 1.01, 1e4, 512, true}, {"p", 1.001, 1.999, 512}});
    const std::vector<Cell> cells = sweep(map, grid.axes());
    const test::Scratch scratch;
    return timed([&] {
      OutputFolder folder(scratch / "o", "map");
      Checkpoint checkpoint(folder.checkpoint(), {}, grid.size(),
                            CellKernel(map, {}).tile_size(grid), false);
      const auto writer = make_map_writer(format, map, grid, folder);
      for (std::size_t tile = 0; tile < checkpoint.tiles(); ++tile) {
        const auto part =
            std::span(cells).subspan(tile * checkpoint.tile_size(), checkpoint.tile_size());
        const std::vector<Cell> copy(part.begin(), part.end());
        checkpoint.store(tile, to_bytes(copy));
        writer->add(tile * checkpoint.tile_size(), copy);
      }
      writer->close();
      folder.commit();
    })();
  };
}

std::string map_of_side(int side) {
  return fmt::format("stepdyn map --rule left --lambda 1.01:1e4:{0}:log --p 1.001:1.999:{0}", side);
}

/// Time for each cell and peak memory, gnuplot included, against those of the default size.
void growth(benchmark::State& state) {
  const auto side = static_cast<int>(state.range(0));
  for ([[maybe_unused]] const auto round : state) {
    double megabytes = 0;
    const auto per_cell = [&](int n) {
      return timed([&] { megabytes = peak_megabytes(map_of_side(n)); }, 1.0 * n * n)();
    };
    const double base = per_cell(512);
    const double base_megabytes = megabytes;
    const double large = per_cell(side);
    state.counters = {{"ratio", large / base},
                      {"seconds", large * side * side},
                      {"MB", megabytes},
                      {"MB at 512", base_megabytes}};
  }
}
BENCHMARK(growth)
    ->Name("size: time a cell / at 512")
    ->Arg(1619)
    ->Arg(5120)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

std::string ikeda_map() { return "stepdyn map --system " + test::example("ikeda.ode").string(); }

const char* const kDefaultMap = "stepdyn map --rule left";
const char* const kLongMap = "stepdyn map --rule right --steps 10000 --no-plot --threads 1";

[[maybe_unused]] const std::array kSweepBenchmarks{
    compare("kernel: plain loop / sweep", plain(0), swept(right)),
    compare("kernel: plain loop without logarithms in the transient / sweep", plain(2000),
            swept(right)),
    compare("kernel: one thread / two", swept(right, 384, 1), swept(right, 384, 2)),
    compare("formula: p*bb2 / right", swept(typed("p*bb2")), swept(right)),
    compare("formula: mr typed / mr", swept(typed("min(prev(bb2), p*bb2)")),
            swept([] { return Rule::named("mr"); })),
    compare("formula: right in a form that is not Mobius / right",
            swept(typed("max(p*bb2, 0)"), 96), swept(right)),
    compare("formula: plain loop / p*sqrt(bb1*bb2)", plain(0),
            swept(typed("p*sqrt(bb1*bb2)"), 512)),
    compare("map: --steps 0 / default", command(kDefaultMap + std::string(" --steps 0")),
            command(kDefaultMap)),
    compare("map: --steps 0 / default, without figures",
            command(kDefaultMap + std::string(" --steps 0 --no-plot")),
            command(kDefaultMap + std::string(" --no-plot"))),
    compare("map: boundary / default", command("stepdyn boundary --rule left"),
            command(kDefaultMap)),
    compare("basins: an ε map / its plain map",
            command("stepdyn map --rule right --lambda 100 --p 1.5 --basins "
                    "older=1e-6:1e6:log,newer=1e-6:1e6:log"),
            command("stepdyn map --rule right"), 3),
    compare("basins: Ikeda's map / its plain map",
            command(ikeda_map() + " --basins x=-2:6:256,y=-3:6:256"),
            command(ikeda_map() + " --param u=0.5:0.95:256 --param c=0:1:256"), 3),
    compare("writing: csv / default map", writing(DataFormat::csv), command(kDefaultMap), 3),
    compare("writing: npy / default map", writing(DataFormat::npy), command(kDefaultMap), 3),
    compare("mpi: one rank / two", command(kLongMap), command(test::mpirun(2) + kLongMap), 3),
};

}  // namespace
}  // namespace stepdyn::bench
