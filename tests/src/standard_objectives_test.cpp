// The standard test functions, against values from a separate program and from mathematics.

#include <cmath>

#include <stepdyn/objective.hpp>

#include "support/checks.hpp"
#include "support/typed_objectives.hpp"

namespace stepdyn::test {
namespace {

/// f and ‖g‖ at the standard start for n = 100, from an independent implementation.
struct AtStart {
  const char* name;
  double f, gradient_norm;
};

const std::vector<AtStart> values_at_start{
    {"sconvex1", 122.188755659, 8.790931124},
    {"sconvex2", 867.732323372, 99.94877777},
    {"diagonal2", 104.625599, 10.13363172},
    {"hager", -399.634764257, 46.24342715},
    {"quartc", 1854273730, 14338331.27},
    {"power", 25502500, 11749907.83},
    {"penalty1", 114480553328, 787243242.9},
    {"vardim", 1.31058369689e+14, 9.012424576e+13},
    {"trig", 0.000820820070166, 0.03390877894},
    {"broydn3d", 111, 91.08238029},
    {"morebv", 1.23292512137e-06, 0.000489847117},
    {"tridia", 5049, 1197.585905},
    {"chainros", 24926, 7200.758293},
    {"genrose", 404.126221376, 134.3837961},
    {"engval1", 5841, 1230.668111},
    {"freuroth", 99556.5, 7856.629557},
    {"edensch", 364435, 22104.6083},
    {"cosine", 86.8806736271, 7.187386756},
    {"srosenbr", 1210, 1646.623211},
    {"whiteholst", 37451.92, 17137.46121},
    {"beale", 491.44345, 122.4322731},
    {"arwhead", 297, 792.9993695},
    {"liarwhd", 58500, 11713.53064},
    {"nondia", 39604, 41172.84561},
    {"tquartic", 0.81, 1.8},
    {"nondquar", 106, 403.8613624},
    {"quarticbvp", 0, 9.900990099},
    {"powellsg", 5375, 2293.883171},
    {"woods", 479800, 81985.62801},
    {"cragglvy", 52823.0715295, 39381.02369},
    {"bdqrtic", 21696, 29402.71661},
    {"dixmaane", 731.833333333, 193.1032253},
    {"dixmaani", 663.645903479, 186.2128277},
};

TEST(StandardObjectives, HaveTheKnownValuesAtTheirStarts) {
  std::vector<std::string> names;
  for (const auto& [name, f, gradient_norm] : values_at_start) {
    names.emplace_back(name);
    const Objective objective = Objective::named(name);
    EXPECT_EQ(objective.name(), name);
    const Evaluation found = evaluate_at(objective, objective.start());
    double squares = 0;
    for (const double g : found.gradient) squares += g * g;
    EXPECT_NEAR(found.f, f, 1e-11 * std::abs(f)) << name;
    EXPECT_NEAR(std::sqrt(squares), gradient_norm, 1e-9 * gradient_norm) << name;
  }
  EXPECT_EQ(names, Objective::names());
}

TEST(StandardObjectives, GradientsAgreeWithDifferences) {
  // Unrolled sums, part of a block of terms, and more than one block even with a step of 4.
  for (const std::size_t n : {6U, 40U, 270U}) {
    for (const std::string& name : Objective::names()) {
      const Objective objective = Objective::named(name, n).perturbed(n);
      EXPECT_LT(difference_error(objective, objective.start()), 1e-6) << name << " " << n;
    }
  }
}

TEST(StandardObjectives, AttainTheirMinimaAtTheKnownPoints) {
  const std::vector<std::pair<const char*, const char*>> minimisers{
      {"sconvex1 sconvex2 power trig nondquar powellsg dixmaane dixmaani", "0"},
      {"vardim chainros genrose srosenbr whiteholst liarwhd nondia tquartic woods", "1"},
      {"diagonal2", "-log(i)"},
      {"hager", "log(i)/2"},
      {"quartc", "i"},
      {"tridia", "2^(1 - i)"},
      {"beale", "3, 0.5"},
      {"arwhead", "i < n"},
      {"cosine", "(1 + sqrt(1 + 16*pi))/4"}};
  std::size_t checked = 0;
  for (const auto& [names, point] : minimisers) {
    const auto x = Objective::formula(std::string("x[n]; start = ") + point, 24).start();
    for (const std::string_view name : detail::split_words(names)) {
      const Objective objective = Objective::named(name, 24);
      const Evaluation found = evaluate_at(objective, x);
      EXPECT_NEAR(found.f, objective.minimum().value_or(NAN), 1e-12) << name;
      EXPECT_THAT(found.gradient, testing::Each(testing::DoubleNear(0, 1e-12))) << name;
      ++checked;
    }
  }
  // These two are sums of squares of equations that have a solution, but not in closed form.
  for (const char* name : {"broydn3d", "morebv"}) EXPECT_EQ(Objective::named(name).minimum(), 0);
  std::size_t with_minimum = 0;
  for (const std::string& name : Objective::names())
    with_minimum += Objective::named(name).minimum() ? 1U : 0U;
  EXPECT_EQ(with_minimum, checked + 2);
}

TEST(StandardObjectives, SizesAreWholeBlocks) {
  EXPECT_EQ(Objective::named("dixmaane").size(), 99U);
  EXPECT_EQ(Objective::named("woods", 11).size(), 8U);
  EXPECT_EQ(Objective::named("SROSENBR", 3).size(), 2U);
  EXPECT_EQ(Objective::named("chainros", 3).size(), 3U);
  EXPECT_THAT(refusal([] { Objective::named("woods", 3); }),
              HasSubstr("too small for woods, which needs at least 4"));
  EXPECT_THAT(refusal([] { Objective::named("bdqrtic", 4); }), HasSubstr("too small"));
  EXPECT_THAT(refusal([] { Objective::named("wods"); }), HasSubstr("did you mean 'woods'"));
  for (const std::string& name : Objective::names()) EXPECT_NO_THROW(Objective::named(name, 5));
}

TEST(StandardObjectives, TheCatalogueGivesTheSameFunctions) {
  for (const auto& [name, formula, source] : objective_catalogue()) {
    const Objective typed = Objective::formula(formula, 30);
    EXPECT_EQ(typed.code().identity(), Objective::named(name, 30).code().identity());
    EXPECT_FALSE(typed.code().lacks_start) << name;
    EXPECT_THAT(typed.parameters(), testing::IsEmpty()) << name;
    EXPECT_FALSE(source.empty());
  }
}

}  // namespace
}  // namespace stepdyn::test
