// Numerical evaluation of a Program in any number type.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "expr/elementary.hpp"
#include "expr/program.hpp"

namespace stepdyn::detail::inline expr {

/// How a Program's constants and inputs convert to the number type T. Specialise it where
/// T(double) is not the right conversion.
template <class T>
struct NumberTraits {
  static T from(double value) { return T(value); }
  /// The relative error of what from() gives.
  static T rounding() { return T(0x1p-52); }
};

/// Every operation except + − × ÷. Number types such as WideFloat overload it.
template <class T>
T apply_function(Op op, const T& a, const T& b, const T& c) {
  using std::acos, std::asin, std::atan, std::atan2, std::cos, std::cosh, std::erf, std::erfc,
      std::exp, std::floor, std::log, std::pow, std::sin, std::sinh, std::sqrt, std::tan, std::tanh;
  // clang-format off
  switch (op) {
    case Op::abs: return a < T(0) ? T(-a) : a;
    case Op::floor: return floor(a);
    case Op::sqrt: return sqrt(a);
    case Op::exp: return exp(a);
    case Op::log: return log(a);
    case Op::sin: return sin(a);
    case Op::cos: return cos(a);
    case Op::tan: return tan(a);
    case Op::asin: return asin(a);
    case Op::acos: return acos(a);
    case Op::atan: return atan(a);
    case Op::sinh: return sinh(a);
    case Op::cosh: return cosh(a);
    case Op::tanh: return tanh(a);
    case Op::erf: return erf(a);
    case Op::erfc: return erfc(a);
    case Op::pow: return pow(a, b);
    case Op::atan2: return atan2(a, b);
    case Op::min: return a < b ? a : b;
    case Op::max: return b < a ? a : b;
    case Op::less: return T(a < b ? 1 : 0);
    case Op::less_equal: return T(a <= b ? 1 : 0);
    case Op::equal: return T(a == b ? 1 : 0);
    case Op::select: return a == T(0) ? c : b;
    default: throw std::logic_error("not a function");
  }
  // clang-format on
}

inline double apply_function(Op op, const double& a, const double& b, const double& c) {
  return is_elementary(op) ? elementary(op, a, b) : apply_function<double>(op, a, b, c);
}

template <class T>
inline T apply(Op op, const T& a, const T& b, const T& c) {
  // clang-format off
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::negate: return -a;
    default: break;
  }
  // clang-format on
  return apply_function(op, a, b, c);
}

/// A program's operations, ordered so that an Op::skip can jump over those that are needed only by
/// the untaken branch of a select.
std::vector<Operation> with_skips(const Program& program);
/// The interpreter for doubles.
void run_operations(std::span<const Operation> code, double* slots);

/// Runs a Program in the number type T. Set the inputs, run, and read the outputs by index.
template <class T>
class Evaluator {
 public:
  explicit Evaluator(const Program& program) : program_(&program), slots_(program.slots() + 1) {
    if constexpr (kIsDouble) code_ = with_skips(program);
    std::size_t slot = program.inputs();
    for (const auto& [op, from, value] : program.code()) {
      if (op == Op::constant) {
        slots_[slot] = NumberTraits<T>::from(value);
      } else if (!kIsDouble) {
        code_.push_back(program.operation(slot));
      }
      ++slot;
    }
  }
  explicit Evaluator(Program&&) = delete;

  [[nodiscard]] const Program& program() const { return *program_; }
  /// Input i, or more generally slot i.
  T& input(std::size_t i) { return slots_[i]; }

  /// Sets consecutive inputs, starting at input `first`.
  template <class Values>
  void set(const Values& values, std::size_t first = 0) {
    for (const auto& value : values) {
      if constexpr (std::is_same_v<std::decay_t<decltype(value)>, double>) {
        slots_[first++] = NumberTraits<T>::from(value);
      } else {
        slots_[first++] = value;
      }
    }
  }

  const Evaluator& run() {
    if constexpr (kIsDouble) {
      run_operations(code_, slots_.data());
    } else {
      for (const auto& [op, to, a, b, c] : code_)
        slots_[to] = apply(op, slots_[a], slots_[b], slots_[c]);
    }
    return *this;
  }

  const T& operator[](std::size_t output) const { return slots_[program_->outputs()[output]]; }

 private:
  static constexpr bool kIsDouble = std::is_same_v<T, double>;

  const Program* program_;
  std::vector<Operation> code_;
  std::vector<T> slots_;
};

/// One evaluation, for code that is not in a loop.
template <class T>
std::vector<T> evaluate(const Program& program, const std::vector<T>& inputs) {
  Evaluator<T> evaluator(program);
  evaluator.set(inputs);
  evaluator.run();
  std::vector<T> outputs;
  for (std::size_t i = 0; i < program.outputs().size(); ++i) outputs.push_back(evaluator[i]);
  return outputs;
}

}  // namespace stepdyn::detail::inline expr
