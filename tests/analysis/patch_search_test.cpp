// The search for equilibria that the cells of a large grid share.

#include "storage/checkpoint.hpp"
#include "support/checks.hpp"
#include "sweeps/grid_equilibria.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

constexpr Duration kPredictionOnly{0, 0};

/// The cells of a grid that must be large enough for patches.
std::vector<Cell> shared_search(const Map& map, const std::vector<Axis>& axes) {
  EXPECT_NE(Grid(map, axes).equilibria(), nullptr);
  return sweep(map, axes, kPredictionOnly, {1});
}

std::vector<std::string> predictions_of(const std::vector<Cell>& cells) {
  std::vector<std::string> result;
  for (const Cell& c : cells) {
    result.push_back(fmt::format("{} {} {} {} {}", c.equilibrium, c.mu_re, c.mu_im, c.radius,
                                 name(c.stability)));
  }
  return result;
}

TEST(PatchSearch, HenonsEquilibriaAreThoseOfTheQuadratic) {
  const std::vector<Axis> axes{{"a", -0.61, 1.5, 70}, {"b", -0.9, 0.93, 67}};
  const std::vector<Cell> cells = shared_search(example_map("henon"), axes);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const double a = axes[0][i / 67], b = axes[1][i % 67];
    const double discriminant = (1 - b) * (1 - b) + 4 * a;
    ASSERT_EQ(cells[i].stability == Stability::none, discriminant < 0) << a << " " << b;
    if (discriminant < 0) continue;
    // The multipliers solve μ² + 2axμ − b = 0, and this root has the smaller |ax|.
    const double x = 2 / (1 - b + std::sqrt(discriminant));
    const double radius = std::abs(std::abs(a * x) + std::sqrt(std::complex(a * a * x * x + b)));
    ASSERT_NEAR(cells[i].radius, radius, 1e-9) << a << " " << b;
    ASSERT_NEAR(cells[i].equilibrium, x, 1e-9) << a << " " << b;
  }
}

TEST(PatchSearch, ArnoldsTongueHasEquilibriaUpToItsTip) {
  // They solve sin 2πx = 2πw/k.
  const std::vector<Axis> axes{{"k", 0.001, 2, 65}, {"w", -0.4, 0.4, 71}};
  const std::vector<Cell> cells = shared_search(example_map("circle"), axes);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const double k = axes[0][i / 71], w = axes[1][i % 71];
    const double square = k * k - std::pow(2 * std::numbers::pi * w, 2);
    ASSERT_EQ(cells[i].stability == Stability::none, square < 0) << k << " " << w;
    if (square < 0) continue;
    ASSERT_NEAR(cells[i].mu_re, 1 - std::sqrt(square), 1e-9) << k << " " << w;
  }
}

TEST(PatchSearch, AnUnstablePairInASmallIslandIsFound) {
  // x = 1 ± √s are equilibria where s > 0, and y makes them unstable, so no orbit shows them. The
  // factor x + 3 adds one that exists everywhere, with a larger multiplier, and draws many starts.
  const std::vector<Axis> axes{{"a", 0, 0.79, 80}, {"b", 0, 0.79, 80}};
  for (const auto& [factor, r, expected] :
       {std::tuple("1", 0.005, 1), {"1", 0.012, 5}, {"(x+3)", 0.012, 5}}) {
    const Map map = typed_map(fmt::format(
        "x(t+1)=x+({}^2-(a-0.11)^2-(b-0.42)^2-(x-1)^2)*{}\ny(t+1)=3*y+x\npar a=0,b=0", r, factor));
    const std::vector<Cell> cells = shared_search(map, axes);
    int found = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const double s =
          r * r - std::pow(axes[0][i / 80] - 0.11, 2) - std::pow(axes[1][i % 80] - 0.42, 2);
      if (!(cells[i].equilibrium > 0)) continue;
      ASSERT_NEAR(std::abs(cells[i].equilibrium - 1), std::sqrt(s), 1e-9) << i;
      ++found;
    }
    EXPECT_EQ(found, expected) << factor << " " << r;
  }
}

TEST(PatchSearch, NoCellShowsAWorseEquilibriumThanItsOwnFullSearchFinds) {
  for (const auto& [name, axes] : {std::pair<std::string, std::vector<Axis>>(
                                       "ikeda", {{"u", 0.3, 0.97, 65}, {"c", -3, 3, 65}}),
                                   {"circle", {{"w", 0, 1, 65}, {"k", 0, 12, 65}}},
                                   {"delayed-logistic", {{"r", 0.5, 2.5, 4201}}}}) {
    const Map map = example_map(name);
    const Grid grid(map, axes);
    const std::vector<Cell> cells = shared_search(map, axes);
    const CellKernel kernel(map, kPredictionOnly);
    for (std::size_t first = 0; first < grid.size(); first += 3 * kLanes) {
      ParameterBatch points = grid.block(first, grid.size());
      std::array<Cell, kLanes> alone;
      kernel.predict(points, alone.data());
      for (std::size_t lane = 0; lane < points.count; ++lane) {
        if (alone[lane].stability == Stability::none) continue;
        ASSERT_LE(cells[first + lane].radius, alone[lane].radius + 1e-9) << name << first + lane;
      }
    }
  }
}

TEST(PatchSearch, NoResultDependsOnTilesThreadsOrWhatWasComputedBefore) {
  const Map map = example_map("ikeda");
  const std::vector<Axis> axes{{"u", 0.3, 0.97, 67}, {"c", -3, 3, 70}};
  const auto whole = predictions_of(shared_search(map, axes));
  EXPECT_EQ(predictions_of(sweep(map, axes, kPredictionOnly, {5})), whole);
  // Another rank, or a resumed run, begins with a fresh grid, anywhere in it.
  for (const Isa isa : {Isa::portable, active_isa()}) {
    const Grid grid(map, axes);
    const CellKernel kernel(map, kPredictionOnly, isa);
    for (const std::size_t first : {4500U, 1001U, 1490U}) {
      EXPECT_THAT(predictions_of(kernel.compute(grid, first, first + 111)),
                  testing::ElementsAreArray(&whole[first], 111));
    }
  }
}

TEST(PatchSearch, GridsOfEveryShapeAreCovered) {
  // The last has more patches than are kept.
  const Map map = typed_map("x(t+1)=x/2+a+b\npar a=0,b=0");
  for (const auto& [rows, columns] :
       {std::pair<std::size_t, std::size_t>(4097, 1), {1, 4097}, {1500, 3}, {3, 70001}}) {
    const std::vector<Axis> axes{{"a", 1, rows > 1 ? 2.0 : 1.0, rows},
                                 {"b", 1, columns > 1 ? 3.0 : 1.0, columns}};
    const std::vector<Cell> cells = shared_search(map, axes);
    for (std::size_t i = 0; i < cells.size(); ++i)
      ASSERT_NEAR(cells[i].equilibrium, 2 * (axes[0][i / columns] + axes[1][i % columns]), 1e-12);
  }
}

}  // namespace
}  // namespace stepdyn::test
