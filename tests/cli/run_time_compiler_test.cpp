#include <chrono>
#include <csignal>
#include <thread>

#include "cli/program.hpp"

namespace stepdyn::test {
namespace {

/// Runs maps with a script in place of the compiler, and with a temporary folder of their own.
class RunTimeCompiler : public Cli {
 protected:
  /// Enough work to be compiled on any instruction set.
  static constexpr const char* kHenon =
      "--system henon.ode --param a=0:1.5:32 --param b=-0.3:0.3:32 --steps 100000";

  RunTimeCompiler() {
    fs::create_directory(folder_ / "tmp");
    use_compiler("cat block.c >> \"$SEEN\"; exec cc \"$@\"");
  }

  void use_compiler(const std::string& lines) const {
    folder_.write("compiler", "#!/bin/sh\n" + lines + "\n");
    fs::permissions(folder_ / "compiler", fs::perms::owner_all);
  }

  static std::string map_line(const std::string& compiler, const std::string& arguments) {
    return "exec env STEPDYN_ISA= TMPDIR=tmp SEEN=\"$PWD/seen\" STEPDYN_COMPILER=" + compiler +
           " stepdyn map --no-plot --quiet --out o " + arguments;
  }

  [[nodiscard]] std::string cells(const std::string& compiler, const std::string& arguments) const {
    const Ran ran = shell(folder_, map_line(compiler, arguments));
    EXPECT_EQ(ran.status, 0) << ran.err;
    EXPECT_TRUE(fs::is_empty(folder_ / "tmp"));
    return folder_.read("o/map.csv");
  }
};

TEST_F(RunTimeCompiler, ChangesNoByteOfAMap) {
  for (const std::string arguments :
       {kHenon, "--system circle.ode --param w=0:1:16 --param k=0:2:32 --steps 300000",
        "--formula 'p*sqrt(bb1*bb2)' --lambda 5:1e4:32:log --param p=1.05:1.95:32 --steps 150000",
        "--rule ml --n 10 --lambda 100:1e4:32:log --p 1.05:1.95:32 --steps 100000"}) {
    fs::remove(folder_ / "seen");
    EXPECT_TRUE(cells("./compiler", arguments + " --threads 2") == cells("off", arguments))
        << arguments;
    EXPECT_TRUE(fs::exists(folder_ / "seen")) << arguments;
  }
}

TEST_F(RunTimeCompiler, SeesNoTextOfTheUser) {
  folder_.write(
      "zebra.ode",
      "quagga(t+1)=1-okapi*quagga^2+0.98765*y\ny(t+1)=b*quagga\npar okapi=1,b=0.3\ndone\n");
  EXPECT_NE(cells("./compiler",
                  "--system zebra.ode --param okapi=0:1:32 --param b=0:0.3:32 --steps 100000"),
            "");
  const std::string source = folder_.read("seen");
  EXPECT_NE(source, "");
  for (const char* text : {"zebra", "quagga", "okapi", "98765", "#include"})
    EXPECT_EQ(source.find(text), std::string::npos) << text;
}

TEST_F(RunTimeCompiler, IsNotStartedForASmallMap) {
  EXPECT_NE(cells("./compiler", "--system henon.ode --param a=0:1.4:32 --param b=0:0.3:32"), "");
  EXPECT_FALSE(fs::exists(folder_ / "seen"));
}

TEST_F(RunTimeCompiler, IsTriedOnlyOnceIfItFails) {
  use_compiler("echo tried >> \"$SEEN\"; exit 1");
  EXPECT_NE(cells("./compiler", kHenon), "");
  EXPECT_EQ(folder_.read("seen"), "tried\n");
}

TEST_F(RunTimeCompiler, EndsWithTheProgramAndLeavesNoFolder) {
  use_compiler("echo $$ > \"$SEEN.new\"; mv \"$SEEN.new\" \"$SEEN\"; exec sleep 100");
  Process process(folder_.path(), map_line("./compiler", kHenon + std::string(" --threads 1")));
  for (int i = 0; i < 30000 && !fs::exists(folder_ / "seen"); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  EXPECT_FALSE(fs::is_empty(folder_ / "tmp"));
  process.signal(SIGINT);
  EXPECT_EQ(process.wait().status, 128 + SIGINT);
  EXPECT_TRUE(fs::is_empty(folder_ / "tmp"));
  EXPECT_FALSE(fs::exists(fs::path("/proc") / detail::trim(folder_.read("seen"))));
}

}  // namespace
}  // namespace stepdyn::test
