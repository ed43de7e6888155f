// The layout of the repository: its top level, and which folder may include which.

#include <set>

#include "io/text_file.hpp"
#include "support/checks.hpp"
#include "support/process.hpp"
#include "text/strings.hpp"

namespace stepdyn::test {
namespace {

/// A folder may include only those before it. docs/architecture.md lists them in the same order.
const std::vector<std::string> folder_order{"text",
                                            "expr",
                                            "numbers",
                                            "io",
                                            "simd",
                                            "rules",
                                            "parse",
                                            "objectives",
                                            "solver",
                                            "parallel",
                                            "exact_arithmetic",
                                            "dynamics",
                                            "fixed_points",
                                            "orbits",
                                            "sweeps",
                                            "storage",
                                            "attractors",
                                            "continuation",
                                            "comparison",
                                            "rule_search",
                                            "paper_experiments",
                                            "plot_data",
                                            "spaces",
                                            "solver_check",
                                            "prover",
                                            "paper_claims",
                                            "theorems",
                                            "tasks",
                                            "plots"};

/// The folders that a source file includes with quotes, such as "solver" for "solver/descent.hpp".
std::set<std::string> folders_included_by(std::string_view source) {
  constexpr std::string_view kInclude = "#include \"";
  std::set<std::string> folders;
  for (detail::Lines lines(source); lines.next();) {
    const std::string_view line = lines.line();
    if (line.starts_with(kInclude) && line.find('/') < line.rfind('"'))
      folders.emplace(line.substr(kInclude.size(), line.find('/') - kInclude.size()));
  }
  return folders;
}

/// Those of them that `folder` may not include.
std::set<std::string> forbidden_includes(const std::string& folder, std::string_view source) {
  std::set<std::string> included = folders_included_by(source);
  const auto own = std::ranges::find(folder_order, folder);
  if (own == folder_order.end()) return included;
  std::for_each(folder_order.begin(), own + 1, [&](const auto& lower) { included.erase(lower); });
  return included;
}

TEST(Layers, AnIncludeOfAHigherFolderIsFound) {
  constexpr std::string_view kSource =
      "#include <a/b.hpp>\n#include \"text/strings.hpp\"\n#include \"sweeps/cells.hpp\"\n"
      "#include \"spaces/ratio/step.hpp\"\n#include \"own.hpp\"  // a/b\n";
  EXPECT_THAT(forbidden_includes("sweeps", kSource), ElementsAre("spaces"));
  EXPECT_THAT(forbidden_includes("solver", kSource), ElementsAre("spaces", "sweeps"));
  EXPECT_THAT(forbidden_includes("cli", kSource), ElementsAre("spaces", "sweeps", "text"));
}

TEST(Layers, EveryFileIncludesOnlyLowerFolders) {
  std::set<std::string> seen;
  for (const std::string top : {"src", "analysis", "plots"}) {
    for (const auto& entry : fs::recursive_directory_iterator(source_folder() / top)) {
      const fs::path& file = entry.path();
      if (file.extension() != ".cpp" && file.extension() != ".hpp") continue;
      const std::string first = *file.lexically_relative(source_folder() / top).begin();
      const std::string folder = top == "plots" && first != "include" ? top : first;
      seen.insert(folder);
      EXPECT_THAT(forbidden_includes(folder, contents_of(file)), testing::IsEmpty()) << file;
    }
  }
  // The public headers and the two front ends may include no internal header at all.
  for (const char* folder : {"include", "cli", "python"}) EXPECT_EQ(seen.erase(folder), 1U);
  EXPECT_THAT(seen, testing::UnorderedElementsAreArray(folder_order));
}

TEST(Layers, TheManualListsTheFoldersInThisOrder) {
  const std::string manual = contents_of(source_folder() / "docs/architecture.md");
  std::size_t position = 0;
  for (const std::string& folder : folder_order) {
    position = manual.find(folder + "/` |", position);
    ASSERT_NE(position, std::string::npos) << folder;
  }
}

TEST(Layers, TheTopLevelIsFixed) {
  const Scratch scratch;
  const Ran tracked = shell(scratch, "git -C '" + source_folder().string() + "' ls-files");
  if (tracked.status != 0 || tracked.out.empty()) GTEST_SKIP() << "this is not a git checkout";
  std::set<std::string> names;
  for (detail::Lines lines(tracked.out); lines.next();) {
    if (!lines.line().starts_with('.')) names.emplace(detail::split(lines.line(), '/')[0]);
  }
  EXPECT_THAT(names, ElementsAre("CMakeLists.txt", "LICENSE", "README.md", "analysis", "docs",
                                 "plots", "pyproject.toml", "run", "src", "tests"));
}

}  // namespace
}  // namespace stepdyn::test
