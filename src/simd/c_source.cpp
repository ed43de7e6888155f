#include "simd/c_source.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "expr/program.hpp"

namespace stepdyn::detail::inline simd {
namespace {

// V is a register of doubles, I the same as integers, and M the result of a comparison. MIN and MAX
// give their second argument if either is NaN, as in batch.hpp. Instructions are named in assembly,
// because the built-in functions of gcc and clang differ.

constexpr const char* kCommonC = R"(
typedef double V __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef long long I __attribute__((vector_size(8 * WIDTH)));
typedef void Interpret(const void*, unsigned long, double* const*);
#define ABS(a) ((V)((I)(a) & 0x7fffffffffffffffLL))
#define ZERO ((V){0})
#define ONE (ZERO + 1.0)
)";

constexpr const char* kPortableC = R"(
typedef I M;
#define LESS(a, b) ((M)((a) < (b)))
#define LESS_EQUAL(a, b) ((M)((a) <= (b)))
#define EQUAL(a, b) ((M)((a) == (b)))
#define CHOOSE(m, a, b) ((V)(((m) & (I)(a)) | (~(m) & (I)(b))))
#ifdef __x86_64__
#define MIN(a, b) __builtin_ia32_minpd(a, b)
#define MAX(a, b) __builtin_ia32_maxpd(a, b)
#else
#define MIN(a, b) CHOOSE(LESS(a, b), a, b)
#define MAX(a, b) CHOOSE(LESS(b, a), a, b)
#endif
)";

constexpr const char* kAvxC = R"(
#define UNARY(op, a) ({ V r; __asm__(op " %1, %0" : "=v"(r) : "v"(a)); r; })
#define BINARY(T, to, op, a, b) ({ T r; __asm__(op " %2, %1, %0" : to(r) : "v"(a), "v"(b)); r; })
#define SQRT(a) UNARY("vsqrtpd", a)
#define MIN(a, b) BINARY(V, "=v", "vminpd", a, b)
#define MAX(a, b) BINARY(V, "=v", "vmaxpd", a, b)
#define LESS(a, b) COMPARE("vcmpltpd", a, b)
#define LESS_EQUAL(a, b) COMPARE("vcmplepd", a, b)
#define EQUAL(a, b) COMPARE("vcmpeqpd", a, b)
#if WIDTH == 8
typedef unsigned short M;
#define FLOOR(a) UNARY("vrndscalepd $9,", a)
#define COMPARE(op, a, b) BINARY(M, "=k", op, a, b)
#define CHOOSE(m, a, b) \
  ({ V r; __asm__("vblendmpd %2, %3, %0%{%1%}" : "=v"(r) : "Yk"(m), "v"(a), "v"(b)); r; })
#else
typedef I M;
#define FLOOR(a) UNARY("vroundpd $9,", a)
#define COMPARE(op, a, b) BINARY(M, "=v", op, a, b)
#define CHOOSE(m, a, b) \
  ({ V r; __asm__("vblendvpd %1, %2, %3, %0" : "=v"(r) : "v"(m), "v"(a), "v"(b)); r; })
#endif
)";

/// The compiler's time for a loop grows faster than its length, so longer runs are split.
constexpr std::size_t kMaxLoopLength = 200;

/// The C expression for an operation on {0}, {1} and {2}, or null if the interpreter must do it.
const char* c_pattern(Op op, Isa isa) {
  const bool has_avx = isa >= Isa::avx2;
  // clang-format off
  switch (op) {
    case Op::copy: return "{0}";
    case Op::negate: return "{0} * -1.0";
    case Op::abs: return "ABS({0})";
    case Op::floor: return has_avx ? "FLOOR({0})" : nullptr;
    case Op::sqrt: return has_avx ? "SQRT({0})" : nullptr;
    case Op::add: return "{0} + {1}";
    case Op::subtract: return "{0} - {1}";
    case Op::multiply: return "{0} * {1}";
    case Op::divide: return "{0} / {1}";
    case Op::min: return "MIN({0}, {1})";
    case Op::max: return "MAX({0}, {1})";
    case Op::less: return "LESS({0}, {1})";
    case Op::less_equal: return "LESS_EQUAL({0}, {1})";
    case Op::equal: return "EQUAL({0}, {1})";
    case Op::select: return "CHOOSE(EQUAL({0}, ZERO), {2}, {1})";
    case Op::multiply_add: return "{0} * {1} + {2}";
    case Op::multiply_subtract: return "{2} - {0} * {1}";
    default: return nullptr;
  }
  // clang-format on
}

/// Writes one function. Each run of arithmetic becomes a loop over the lanes, in which values stay
/// in registers. Only outputs, and values that are read after the loop, are stored.
class CFunctionWriter {
 public:
  CFunctionWriter(const BlockBody& body, Isa isa)
      : body_(body), code_(body.operations), isa_(isa), last_reader_(code_.size()) {
    std::map<std::uint32_t, std::size_t> writer;
    for (std::size_t k = 0; k < code_.size(); ++k) {
      const auto& [op, to, a, b, c] = code_[k];
      const std::array from{a, b, c};
      for (const std::uint32_t slot : std::span(from).first(op == Op::sincos ? 1 : arity(op))) {
        if (writer.contains(slot)) last_reader_[writer[slot]] = k;
      }
      writer[to] = k;
      if (op == Op::sincos) writer[b] = k;
    }
  }

  std::string statements() {
    std::string text;
    for (std::size_t first = 0, end = 0; first < code_.size(); first = end) {
      const bool in_c = is_written_in_c(code_[first].op, isa_);
      while (end < code_.size() && end < first + kMaxLoopLength &&
             is_written_in_c(code_[end].op, isa_) == in_c)
        ++end;
      text += in_c ? loop(first, end)
                   : fmt::format("interpret(operations + {}, {}, slots);\n",
                                 first * sizeof(Operation), end - first);
    }
    return text;
  }

 private:
  /// A C variable, and for the result of a comparison also the variable of type M.
  struct Value {
    std::string number, mask;
  };

  std::string loop(std::size_t first, std::size_t end) {
    values_.clear();
    pointers_.clear();
    lines_.clear();
    for (std::size_t k = first; k < end; ++k) {
      const std::uint32_t to = code_[k].to;
      values_[to] = compute(code_[k]);
      if (to < body_.inputs + body_.outputs || last_reader_[k] >= end)
        add_line(fmt::format("{} = {};", address(to), values_[to].number));
    }
    std::string text = "{\n";
    for (const std::size_t slot : pointers_)
      text += fmt::format("char* const p{0} = (char*)slots[{0}];\n", slot);
    return text + fmt::format("for (long i = 0; i < {}; i += 8 * WIDTH * {}) {{\n{}}}\n}}\n",
                              kLanes * sizeof(double), kInterleaved, lines_);
  }

  Value compute(const Operation& operation) {
    const Op op = operation.op;
    const Value a = read(operation.a);
    const Value b = arity(op) > 1 ? read(operation.b) : a;
    const Value c = arity(op) > 2 ? read(operation.c) : a;
    if (op == Op::select && !a.mask.empty())
      return {define("V", fmt::format("CHOOSE({}, {}, {})", a.mask, b.number, c.number)), ""};
    const bool is_conjunction = op == Op::multiply && !a.mask.empty() && !b.mask.empty();
    const std::string expression = is_conjunction ? a.mask + " & " + b.mask
                                                  : fmt::format(fmt::runtime(c_pattern(op, isa_)),
                                                                a.number, b.number, c.number);
    if (!is_conjunction && !is_comparison(op)) return {define("V", expression), ""};
    const std::string mask = define("M", expression);
    return {define("V", fmt::format("CHOOSE({}, ONE, ZERO)", mask)), mask};
  }

  Value read(std::uint32_t slot) {
    if (!values_.contains(slot)) values_[slot] = {define("V", address(slot)), ""};
    return values_[slot];
  }

  std::string address(std::size_t slot) {
    const std::size_t base = std::min(slot, body_.inputs + body_.outputs);
    pointers_.insert(base);
    return fmt::format("*(V*)(p{} + i + {} + 8 * WIDTH * @)", base,
                       (slot - base) * kLanes * sizeof(double));
  }

  std::string define(const char* type, const std::string& expression) {
    std::string variable = fmt::format("v{}_@", variables_++);
    add_line(fmt::format("const {} {} = {};", type, variable, expression));
    return variable;
  }

  /// Adds the line once for each of the interleaved registers, with its number in place of @.
  void add_line(const std::string& line) {
    for (char copy = '0'; copy < '0' + kInterleaved; ++copy) {
      for (const char letter : line) lines_ += letter == '@' ? copy : letter;
      lines_ += '\n';
    }
  }

  /// This many registers take each operation in turn, so that the processor has independent work
  /// while it waits for a result.
  static constexpr int kInterleaved = 2;

  const BlockBody& body_;
  const std::vector<Operation>& code_;
  Isa isa_;
  /// For each operation, the last one that reads its result.
  std::vector<std::size_t> last_reader_;
  std::size_t variables_ = 0;
  // The state of the loop that is being written.
  std::map<std::uint32_t, Value> values_;
  std::set<std::size_t> pointers_;
  std::string lines_;
};

}  // namespace

bool is_written_in_c(Op op, Isa isa) { return c_pattern(op, isa) != nullptr; }

std::size_t c_register_width(Isa isa) { return isa == Isa::avx512 ? 8 : isa == Isa::avx2 ? 4 : 2; }

std::string c_target_flag(Isa isa) {
  return isa == Isa::avx512 ? "-mavx512f" : isa == Isa::avx2 ? "-mavx2" : "";
}

std::string c_preamble(Isa isa) {
  return fmt::format("#define WIDTH {}{}{}", c_register_width(isa), kCommonC,
                     isa >= Isa::avx2 ? kAvxC : kPortableC);
}

std::string c_function_name(std::size_t number) { return fmt::format("block{}", number); }

std::string c_function(const BlockBody& body, Isa isa, std::size_t number) {
  // Code that uses only the low halves of the registers is slow while the high halves are in use.
  return fmt::format(
      "void {}(double* const* slots, const char* operations, Interpret* interpret) {{\n{}{}}}\n",
      c_function_name(number), CFunctionWriter(body, isa).statements(),
      isa >= Isa::avx2 ? "__builtin_ia32_vzeroupper();\n" : "");
}

}  // namespace stepdyn::detail::inline simd
