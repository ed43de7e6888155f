// An objective whose value and gradient come from the user's own code.

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

#include "objectives/objective_code.hpp"
#include "objectives/sums.hpp"

namespace stepdyn {
namespace detail::inline objectives {
namespace {

class CallableEvaluator final : public ObjectiveEvaluator {
 public:
  explicit CallableEvaluator(const Objective::Function& function) : function_(function) {}

  double evaluate(std::span<const double> x, std::span<double> gradient) override {
    // The function may add its terms to the gradient, or leave out the entries that are zero.
    std::ranges::fill(gradient, 0.0);
    return function_(x, gradient);
  }

 private:
  const Objective::Function& function_;
};

class CallableCode final : public ObjectiveCode {
 public:
  CallableCode(Objective::Function function, std::vector<double> start)
      : function_(std::move(function)), start_(std::move(start)) {
    has_own_gradient = true;
  }

  [[nodiscard]] std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> /*parameters*/) const override {
    return std::make_unique<CallableEvaluator>(function_);
  }

  /// The code cannot be read, so the gradient and value at the start stand for it.
  [[nodiscard]] std::string identity() const override {
    std::vector<double> results(start_.size());
    const double f = function_(start_, results);
    results.push_back(f);
    return "callable " + checksum_of_numbers(results);
  }

 private:
  Objective::Function function_;
  std::vector<double> start_;
};

}  // namespace

std::string checksum_of_bytes(std::span<const std::byte> bytes) {
  return fmt::format("{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace detail::inline objectives

Objective Objective::callable(std::string name, std::vector<double> start, Function function) {
  if (!function) throw InputError("the objective's function is empty");
  auto code = std::make_shared<detail::CallableCode>(std::move(function), start);
  return {std::move(name), std::move(start), {}, std::move(code)};
}

}  // namespace stepdyn
