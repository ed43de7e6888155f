// The code that is compiled at run time, against the interpreter.

#include <bit>
#include <cstdlib>
#include <thread>

#include "numbers/constants.hpp"
#include "numbers/random.hpp"
#include "simd/block.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"

namespace stepdyn::test {
namespace {

using namespace detail;

/// Sets an environment variable for its lifetime.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const std::string& value) : name_(name) {
    if (const char* const old = std::getenv(name)) saved_ = old;
    ::setenv(name, value.c_str(), 1);
  }
  ~ScopedVariable() { saved_ ? ::setenv(name_, saved_->c_str(), 1) : ::unsetenv(name_); }
  ScopedVariable(const ScopedVariable&) = delete;
  ScopedVariable& operator=(const ScopedVariable&) = delete;

 private:
  const char* name_;
  std::optional<std::string> saved_;
};

double awkward_number(Random& random) {
  constexpr std::array kSpecial{0.0,  -0.0, kInfinity, -kInfinity, kMissing, 1.0,
                                -1.0, 0.5,  1e-310,    -1e-310,    1e300,    -0x1p52};
  return random.below(3) == 0 ? kSpecial.at(random.below(kSpecial.size())) : random.uniform(-3, 3);
}

constexpr std::size_t kRandomInputs = 6;
constexpr std::size_t kRandomVarying = 4;

/// One operation in `rarity` is drawn from all of them, and the rest from those that C computes.
/// About half of the values are outputs, so the others have to stay in registers or be stored.
Program random_program(Random& random, std::size_t length, std::size_t rarity) {
  constexpr std::array kPlain{Op::negate,   Op::abs,    Op::floor,      Op::sqrt,     Op::add,
                              Op::subtract, Op::divide, Op::multiply,   Op::multiply, Op::min,
                              Op::max,      Op::less,   Op::less_equal, Op::equal,    Op::select};
  constexpr auto kFirst = static_cast<std::size_t>(Op::negate);
  constexpr auto kLast = static_cast<std::size_t>(Op::select);
  Exprs values = symbols(kRandomInputs);
  Exprs outputs{values[1], values[kRandomVarying], 2.5};
  const auto any = [&] {
    return random.below(10) == 0 ? Expr(awkward_number(random))
                                 : values[random.below(values.size())];
  };
  for (std::size_t k = 0; k < length; ++k) {
    const Op op = random.below(rarity) == 0
                      ? static_cast<Op>(kFirst + random.below(kLast - kFirst + 1))
                      : kPlain.at(random.below(kPlain.size()));
    const std::array from{any(), any(), any()};
    values.push_back(record(op, from[0], from[1], from[2]));
    if (op == Op::sin) values.push_back(cos(from[0]));
    if (op == Op::less) values.push_back(values.back() * (from[2] <= from[0]));
    if (op == Op::equal) values.push_back(select(values.back(), from[2], from[0]));
    if (random.below(2) == 0) outputs.push_back(values.back());
  }
  return {kRandomInputs, outputs};
}

/// The bits of the outputs of two successive runs. The sign and payload of a NaN are dropped: they
/// depend on the order of a sum's terms, and no operation reads them.
std::vector<std::uint64_t> output_bits(Block& block, const Program& program, std::uint64_t seed) {
  Random random{seed};
  for (std::size_t i = 0; i < program.inputs(); ++i)
    std::generate_n(block.input(i), kLanes, [&] { return awkward_number(random); });
  block.prepare();
  std::vector<std::uint64_t> bits;
  for (int run = 0; run < 2; ++run) {
    block.iterate(std::min(kRandomVarying, program.outputs().size()));
    for (std::size_t i = 0; i < program.outputs().size(); ++i) {
      for (const double x :
           std::span(i < kRandomVarying ? block.input(i) : block.output(i), kLanes))
        bits.push_back(std::bit_cast<std::uint64_t>(std::isnan(x) ? kMissing : x));
    }
  }
  return bits;
}

TEST(NativeCode, RandomProgramsHaveTheBitsOfTheInterpreter) {
  for (const Isa isa : available_isas()) {
    for (std::uint64_t seed = 0; seed < 4 && isa != Isa::scalar; ++seed) {
      Random random{seed, static_cast<std::uint64_t>(isa)};
      const Program program =
          seed == 0 ? random_program(random, 300, 1000) : random_program(random, 100, seed * seed);
      const BlockCode code(program, kRandomVarying);
      Block interpreted(code, kernels(isa));
      ASSERT_TRUE(code.compile_now(kernels(isa))) << name(isa) << " " << seed;
      Block compiled(code, kernels(isa));
      ASSERT_TRUE(compiled.is_compiled() && !interpreted.is_compiled());
      for (std::uint64_t round = 0; round < 6; ++round) {
        std::optional<FlushDenormals> flush;
        if (round % 2 == 1) flush.emplace();
        ASSERT_TRUE(output_bits(compiled, program, round) ==
                    output_bits(interpreted, program, round))
            << name(isa) << " " << seed << " " << round;
      }
    }
  }
}

/// x + 1, by way of enough exact arithmetic to be worth compiling.
BlockCode long_increment() {
  return {trace(1,
                [](const Exprs& in) {
                  Expr x = in[0];
                  for (int i = 0; i < 32; ++i) x = x + 1.0 / 32;
                  return Exprs{x};
                }),
          1};
}

TEST(NativeCode, IsMadeOnlyForMuchWorkAndThreadsChangeOverSafely) {
  const Kernels& widest = kernels(available_isas().back());
  const BlockCode code = long_increment();
  const auto count_to = [&](int runs) {
    Block block(code, widest);
    for (int k = 0; k < runs; ++k) block.iterate(1);
    EXPECT_EQ(block.input(0)[kLanes - 1], runs);
    return block.is_compiled();
  };
  EXPECT_FALSE(count_to(1000));
  EXPECT_FALSE(count_to(1000));
  const auto work = [&] {
    const ExpectedRepeats repeats(100000);
    for (int batch = 0; batch < 20; ++batch) count_to(1000);
  };
  std::thread other(work);
  work();
  other.join();
  EXPECT_TRUE(count_to(1000));
  EXPECT_FALSE(Block(code, kernels(Isa::scalar)).is_compiled());
}

TEST(NativeCode, WithoutAWorkingCompilerTheInterpreterRunsAndNoFileIsLeft) {
  const Scratch tools, temporary;
  const ScopedVariable folder("TMPDIR", temporary.path());
  const auto script = [&](const char* name, const std::string& lines) {
    tools.write(name, "#!/bin/sh\n" + lines + "\n");
    fs::permissions(tools / name, fs::perms::owner_all);
    return (tools / name).string();
  };
  const auto compiles = [&](const std::string& compiler) {
    const ScopedVariable chosen("STEPDYN_COMPILER", compiler);
    const BlockCode code = long_increment();
    const bool is_compiled = code.compile_now(kernels(Isa::portable));
    Block block(code, kernels(Isa::portable));
    block.run();
    EXPECT_EQ(block.output(0)[7], 1) << compiler;
    EXPECT_EQ(block.is_compiled(), is_compiled) << compiler;
    EXPECT_TRUE(fs::is_empty(temporary.path())) << compiler;
    return is_compiled;
  };
  EXPECT_TRUE(compiles(script("good", "exec cc \"$@\"")));
  EXPECT_FALSE(compiles("off"));
  EXPECT_FALSE(compiles(tools / "missing"));
  EXPECT_FALSE(compiles(script("fails", "touch \"$TMPDIR/litter\"; exit 1")));
  // As in a folder that is mounted noexec, the library cannot be loaded.
  EXPECT_FALSE(compiles(script("unloadable", "echo text > block.so")));
  EXPECT_FALSE(compiles(script("wrong", "sed -i 's/ + v/ - v/' block.c; exec cc \"$@\"")));
  const ScopedVariable absent("TMPDIR", tools / "absent");
  EXPECT_FALSE(compiles("cc"));
}

}  // namespace
}  // namespace stepdyn::test
