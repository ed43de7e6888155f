#include <rapidcheck/gtest.h>

#include <bit>
#include <charconv>

#include "io/csv.hpp"
#include "io/output_folder.hpp"
#include "support/checks.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

RC_GTEST_PROP(Csv, NumbersReadBackExactly, (std::uint64_t bits)) {
  const auto value = std::bit_cast<double>(bits * 0x9E3779B97F4A7C15);
  RC_PRE(!std::isnan(value));
  const Scratch folder;
  CsvWriter csv(folder / "a.csv", {"x"});
  csv.number(value).end_row();
  csv.close();
  RC_ASSERT(std::strtod(rows_of(folder.read("a.csv"))[0]["x"].c_str(), nullptr) == value);
}

TEST(Csv, SpecialValuesAndUsersTextAreSafe) {
  const Scratch folder;
  CsvWriter csv(folder / "a.csv", {"x"});
  csv.number(HUGE_VAL)
      .number(-HUGE_VAL)
      .number(std::nan(""))
      .text("=1+1")
      .text("a \"b\", c")
      .text("-x")
      .end_row();
  csv.close();
  EXPECT_EQ(folder.read("a.csv"), "x\ninf,-inf,,'=1+1,\"a \"\"b\"\", c\",'-x\n");
}

TEST(OutputFolder, FilesAppearOnlyOnCommit) {
  const Scratch folder;
  folder.write("out/a.csv", "old");
  OutputFolder(folder / "out", "a").write("a.csv", "abandoned");
  EXPECT_EQ(folder.read("out/a.csv"), "old");
  {
    OutputFolder output(folder / "out", "a");
    output.write("a.csv", "new");
    EXPECT_EQ(folder.read("out/a.csv"), "old");
    output.commit();
  }
  EXPECT_EQ(folder.read("out/a.csv"), "new");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "out"), {}), 1);
}

TEST(OutputFolder, ASecondRunIsTurnedAwayAndHarmsNothing) {
  const Scratch folder;
  OutputFolder first(folder / "out", "a");
  first.write("a.csv", "first");
  EXPECT_THROW(OutputFolder(folder / "out", "a"), std::runtime_error);
  first.commit();
  EXPECT_EQ(folder.read("out/a.csv"), "first");
}

}  // namespace
}  // namespace stepdyn::test
