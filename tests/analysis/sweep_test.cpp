#include <boost/crc.hpp>

#include <stepdyn/diagram.hpp>
#include "parallel/jobs.hpp"
#include "spaces/ratio/ratio_space.hpp"
#include "storage/checkpoint.hpp"
#include "support/checks.hpp"
#include "sweeps/raster.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

/// Every field of every cell, exactly.
std::vector<std::string> texts(const std::vector<Cell>& cells) {
  std::vector<std::string> result;
  for (const Cell& c : cells) {
    result.push_back(fmt::format("{} {} {} {} {} {} {} {} {} {}", c.equilibrium, c.mu_re, c.mu_im,
                                 c.radius, c.lyapunov, c.rate, c.rises, c.period, name(c.behaviour),
                                 name(c.stability)));
  }
  return result;
}

std::vector<Axis> window() { return {{"lambda", 1.1, 1e4, 19, true}, {"p", 0.9, 2.1, 13}}; }

TEST(Sweep, EveryPathGivesTheScalarPathsBits) {
  const std::vector<Axis> henon{{"a", 0, 1.6, 19}, {"b", -0.4, 0.4, 7}};
  for (const auto& [map, axes] : {std::pair(Map(Rule::named("left")), window()),
                                  {Map(Rule::named("right")), window()},
                                  {Map(Rule::named("mr")), window()},
                                  {Map(Rule::formula("sqrt(bb1*prev(bb2))/p", {"p"})), window()},
                                  {Map(Rule::formula("bb2^0.9*p*exp(sin(bb1)/9)", {"p"})),
                                   {{"lambda", 5, 99, 8}, {"p", 1.1, 1.9, 8}}},
                                  {example_map("ikeda"), {{"u", 0.6, 0.95, 8}, {"c", 0.2, 0.6, 8}}},
                                  {example_map("circle"), {{"w", 0, 1, 8}, {"k", 0, 3, 8}}},
                                  {example_map("henon"), henon}}) {
    const Grid grid(map, axes);
    const auto scalar = texts(CellKernel(map, {}, Isa::scalar).compute(grid, 0, grid.size()));
    for (const Isa isa : available_isas()) {
      EXPECT_EQ(texts(CellKernel(map, {}, isa).compute(grid, 0, grid.size())), scalar)
          << map.name() << " " << name(isa);
    }
  }
}

TEST(Sweep, TheMobiusKernelAgreesWithTheGeneralOneAndWithSingleOrbits) {
  const Map map(Rule::named("left"));
  const Grid grid(map, window());
  const auto fast = CellKernel(map, {}).compute(grid, 0, grid.size());
  const auto general = CellKernel(map, {}, active_isa(), false).compute(grid, 0, grid.size());
  std::size_t compared = 0;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (fast[i].behaviour != Behaviour::equilibrium && fast[i].behaviour != Behaviour::periodic)
      continue;
    const Orbit single =
        orbit(map.with("lambda", grid.value(i, 0)).with("p", grid.value(i, 1)), {{}});
    for (const auto& [period, rate] :
         {std::pair<std::size_t, double>(general[i].period, general[i].rate),
          {single.period.value_or(0), *single.rate}}) {
      EXPECT_EQ(period, fast[i].period) << i;
      EXPECT_NEAR(rate, fast[i].rate, 1e-6) << i;
    }
    ++compared;
  }
  EXPECT_GT(compared, 150U);
}

TEST(Sweep, BothTunedKernelsTakeTheStepsOfTheOneDefinition) {
  for (const char* const rule : {"left", "right"}) {
    const Map map(Rule::named(rule));
    const Grid grid(map, window());
    for (const bool tuned : {true, false}) {
      const CellKernel kernel(map, {}, active_isa(), tuned);
      ParameterBatch points = grid.block(100, grid.size());
      const auto stepper = kernel.start_batch(points, kernel.starts());
      std::vector<Lanes> trail{broadcast(2), broadcast(0.5)};
      trail.resize(2 + 6);
      stepper->advance(3, &trail[2]);
      stepper->measure(3, &trail[5]);
      for (std::size_t lane = 0; lane < points.count; ++lane) {
        const std::vector<double> point = points.at(lane);
        for (std::size_t k = 2; k < trail.size() && !stepper->is_invalid(lane); ++k) {
          const double alpha = ratio_space(map).alpha_at(trail[k - 2][lane], point);
          const double expected = ratio_factor(alpha, point[0]).next(trail[k - 1][lane]);
          EXPECT_NEAR(trail[k][lane] / expected, 1, 1e-9) << rule << " " << lane;
        }
      }
    }
  }
  const RatioFactor<double> balanced = ratio_factor(balancing_alpha(7.0), 7.0);
  EXPECT_EQ(balanced.value(), -1);
  EXPECT_DOUBLE_EQ(balanced.log_gain_slope(7, 3 * 0.1), balanced_slope(7, 3, 0.1));
}

TEST(Sweep, ACellDependsNeitherOnThreadsNorOnItsNeighbours) {
  const Map map(Rule::named("right"));
  const std::vector<Axis> axes = window();
  const auto whole = texts(sweep(map, axes, {}, {1}));
  EXPECT_EQ(texts(sweep(map, axes, {}, {5})), whole);
  for (std::size_t i = 0; i < whole.size(); i += 7) {
    const double p = axes[1][i % 13];
    EXPECT_EQ(texts(sweep(map.with("lambda", axes[0][i / 13]), {{"p", p, p, 1}}))[0], whole[i]);
  }
}

TEST(Sweep, ThePapersRulesTypedAsFormulasGiveTheBuiltInResults) {
  for (const auto& [name, formula] : {std::pair("left", "bb1/p"),
                                      {"right", "p*bb2"},
                                      {"ml", "max(prev(bb1), sy/ss/p)"},
                                      {"mr", "min(prev(bb2), p*bb2)"}}) {
    EXPECT_EQ(texts(sweep(Map(Rule::formula(formula, {"p"})), window())),
              texts(sweep(Map(Rule::named(name)), window())))
        << name;
  }
  const std::vector<Axis> lambdas{window()[0]};
  EXPECT_EQ(texts(sweep(Map(Rule::formula("bb2*(1 + sin_theta)")), lambdas)),
            texts(sweep(Map(Rule::named("right").adaptive()), lambdas)));
}

TEST(Sweep, NoOrbitContradictsItsPrediction) {
  for (const char* const rule : {"left", "right"}) {
    std::size_t undecided = 0;
    const auto cells =
        sweep(Map(Rule::named(rule)), {{"lambda", 1.01, 1e4, 100, true}, {"p", 1.005, 1.995, 100}});
    for (const Cell& cell : cells) {
      ASSERT_FALSE(std::isnan(cell.lyapunov + cell.rate + cell.rises));
      ASSERT_LT(cell.rate, 1);
      undecided += cell.behaviour == Behaviour::undecided ? 1U : 0U;
      if (cell.behaviour != Behaviour::undecided) {
        ASSERT_EQ(cell.behaviour == Behaviour::equilibrium, is_stable(cell.stability));
      }
    }
    EXPECT_LT(undecided, cells.size() / 25);
  }
}

TEST(Sweep, BadGridsAreRefused) {
  const Map map(Rule::named("left"));
  EXPECT_THAT(refusal([&] {
                sweep(map, {{"lambda", 1, 2, 5}, {"p", 1, 2, 5}});
              }),
              HasSubstr("lambda must be greater than 1"));
  EXPECT_THAT(refusal([&] { sweep(map, {{"lambda", 2, 3, 5}}); }), HasSubstr("p has no value"));
  EXPECT_THAT(refusal([&] {
                sweep(map, {{"lambda", 2, 3, 100000}, {"p", 1, 2, 100000}});
              }),
              HasSubstr("past the limit"));
  EXPECT_THAT(refusal([] { Map(Rule::formula("sy")); }), HasSubstr("not scale-free"));
}

TEST(Raster, VotesOnClassesAndAveragesNumbers) {
  const Map map = at("left", 3, 1.5);
  const Grid grid(map, {{"p", 1, 2, 3 * Raster::kMaxPixels}});
  // The mean of these classes' codes would be a third class.
  const Cell node{.lyapunov = -3, .stability = Stability::stable_node};
  const Cell saddle{.lyapunov = 6, .stability = Stability::saddle};
  Raster raster(map, grid, Duration().steps);
  for (std::size_t i = 0; i < grid.size(); i += 3) raster.add(i, {node, saddle, node});
  const std::vector<Pixel> pixels = raster.take_pixels();
  ASSERT_EQ(pixels.size(), Raster::kMaxPixels);
  for (const Pixel& pixel : pixels)
    ASSERT_EQ(std::pair(pixel.stability, pixel.numbers[Pixel::lyapunov]),
              std::pair(Stability::stable_node, 0.0F));
  EXPECT_DOUBLE_EQ(map.space().gradient_method->log_reference_rate(grid.point(0)), std::log(0.5));
}

TEST(Diagram, ACycleFillsOneBinForEachPointAndAnEscapeLeavesAGap) {
  const Diagram diagram = orbit_diagram(example_map("logistic"), {"r", 2.2, 4.2, 3}, {}, {});
  const auto bin_of = [&](double x) {
    return static_cast<std::size_t>((x - diagram.lo) / (diagram.hi - diagram.lo) * Diagram::kBins);
  };
  EXPECT_EQ(diagram.density[bin_of(1 - 1 / 2.2)], 1);
  for (const double sign : {-1, 1})
    EXPECT_EQ(diagram.density[Diagram::kBins + bin_of((4.2 + sign * std::sqrt(4.2 * 0.2)) / 6.4)],
              0.5);
  EXPECT_EQ(diagram.cells[2].behaviour, Behaviour::unbounded);
  EXPECT_THAT(diagram.extents[2].first, testing::IsNan());
}

TEST(Diagram, CarryingTheStateShowsHysteresis) {
  // For |a| < 2/√27 this has a stable state on either side of 0.
  const Map map = typed_map("par a=0\nx(t+1)=x+(a+x-x^3)/4");
  const Axis axis{"a", -1, 1, 41};
  EXPECT_NEAR(orbit_diagram(map, axis, {.carry = Carry::up}, {}).extents[20].first, -1, 1e-9);
  EXPECT_NEAR(orbit_diagram(map, axis, {.carry = Carry::down}, {}).extents[20].first, 1, 1e-9);
}

TEST(Checkpoint, FormatOneAsDocumentedIsReadAndATornTileIsComputedAgain) {
  // Two tiles of one cell, written byte by byte. The second has a flipped bit.
  std::string file = "stepdyn checkpoint 1\nrule=left\ntile=1\n\n";
  for (const std::uint32_t tile : {0U, 1U}) {
    const std::string record = to_bytes(std::vector<double>{1, 2, 3, 4, 5, 6, 7}) +
                               std::string("\x09\0\0\0\x02\x05\0\0", 8);
    // Boost takes the register's starting value unreflected and uninverted.
    boost::crc_32_type crc(tile == 0 ? 0x7FFFFFFF : 0xBFFFFFFF);
    crc.process_bytes(record.data(), record.size());
    file += record + to_bytes(std::vector<std::uint32_t>{crc.checksum() ^ tile});
  }
  const Scratch folder;
  folder.write("checkpoint", file);
  const Map map = at("left", 10, 1.6);
  const Grid grid(map, {{"p", 1.5, 1.6, 2}});
  Checkpoint checkpoint(folder / "checkpoint", {{"rule", "left"}}, 2, 64, true);
  std::vector<Cell> cells;
  EXPECT_EQ(run_tiles(CellKernel(map, {}), grid, checkpoint, {},
                      [&](std::size_t, const auto& tile) { cells.push_back(tile[0]); }),
            1U);
  EXPECT_EQ(texts(cells)[0], "1 2 3 4 5 6 7 9 periodic saddle");
  EXPECT_NEAR(cells.at(1).equilibrium, 6.5, 1e-12);

  EXPECT_THAT(refusal([&] {
                Checkpoint(folder / "checkpoint", {{"rule", "right"}}, 2, 64, true);
              }),
              HasSubstr("rule was 'left' and is now 'right'"));
  folder.write("checkpoint", "stepdyn checkpoint 3\n\n");
  EXPECT_THAT(refusal([&] { Checkpoint(folder / "checkpoint", {}, 2, 64, true); }),
              HasSubstr("format '3'"));
}

}  // namespace
}  // namespace stepdyn::test
