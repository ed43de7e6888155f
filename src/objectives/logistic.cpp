// Logistic regression: f = ridge·‖w‖²/2 + Σ log(1 + exp(−mᵢ)), with the margins mᵢ = yᵢ·aᵢᵀw.

#include <fmt/format.h>

#include <algorithm>

#include "objectives/objective_code.hpp"
#include "objectives/sums.hpp"
#include "simd/block.hpp"

namespace stepdyn {
namespace detail::inline objectives {
namespace {

/// From a margin m to its loss log(1 + e⁻ᵐ), and minus the loss's derivative, 1/(1 + eᵐ). Only
/// e^−|m| is computed, which cannot overflow.
Program logistic_loss() {
  const Expr margin = symbols(1)[0];
  const Expr e = exp(-abs(margin));
  const Expr sum = 1 + e;
  // The second term restores the digits of e that were lost in the sum.
  const Expr log1p = log(sum) + (e - (sum - 1)) / sum;
  return {1, {select(margin < 0, log1p - margin, log1p), select(margin < 0, 1, e) / sum}};
}

void check_dataset(const Dataset& data) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) throw InputError(fmt::format("the data set {}", what));
  };
  require(!data.labels.empty(), "has no examples");
  require(data.features >= 1 && data.features <= Objective::kMaxSize,
          fmt::format("must have from 1 to {} features", Objective::kMaxSize));
  require(data.row_starts.size() == data.labels.size() + 1 && data.row_starts.front() == 0 &&
              std::ranges::is_sorted(data.row_starts) &&
              data.row_starts.back() == data.columns.size() &&
              data.columns.size() == data.values.size(),
          "has row_starts that do not fit its labels, columns and values");
  require(std::ranges::all_of(data.labels, [](double y) { return std::abs(y) == 1; }),
          "has a label other than +1 and −1");
  require(std::ranges::all_of(data.columns, [&](std::size_t j) { return j < data.features; }),
          "has a column past its number of features");
  require(std::ranges::all_of(data.values, [](double a) { return std::isfinite(a); }),
          "has a value that is not finite");
}

/// The matrix with the rows yᵢ·aᵢ.
class SignedExamples {
 public:
  explicit SignedExamples(Dataset data)
      : starts_(std::move(data.row_starts)), values_(std::move(data.values)) {
    // Products are limited by the speed of memory, so the indices are kept short.
    columns_.reserve(data.columns.size());
    for (const std::size_t j : data.columns) columns_.push_back(static_cast<std::uint32_t>(j));
    for (std::size_t i = 0; i < rows(); ++i) {
      for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k) values_[k] *= data.labels[i];
    }
  }

  [[nodiscard]] std::size_t rows() const { return starts_.size() - 1; }

  [[nodiscard]] double margin(std::size_t row, std::span<const double> w) const {
    const auto term = [&](std::size_t k) { return values_[k] * w[columns_[k]]; };
    const std::size_t end = starts_[row + 1];
    std::size_t k = starts_[row];
    double sum = 0;
    // Grouped, so that most additions do not wait for the one before.
    for (; k + 4 <= end; k += 4) sum += (term(k) + term(k + 1)) + (term(k + 2) + term(k + 3));
    for (; k < end; ++k) sum += term(k);
    return sum;
  }

  void subtract_row(std::size_t row, double factor, std::span<double> from) const {
    const std::size_t end = starts_[row + 1];
    for (std::size_t k = starts_[row]; k < end; ++k) from[columns_[k]] -= factor * values_[k];
  }

  [[nodiscard]] std::string checksum() const {
    return checksum_of_numbers(starts_) + checksum_of_numbers(columns_) +
           checksum_of_numbers(values_);
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> columns_;
  std::vector<double> values_;
};

class LogisticEvaluator final : public ObjectiveEvaluator {
 public:
  LogisticEvaluator(const SignedExamples& examples, const BlockCode& loss, double ridge)
      : examples_(examples), loss_(loss, kernels()), ridge_(ridge) {
    loss_.prepare();
  }

  /// One pass over the data, in blocks of rows that stay in the cache. With an empty `gradient`,
  /// only f is computed.
  double evaluate(std::span<const double> w, std::span<double> gradient) override {
    CompensatedSum f;
    for (const double entry : w) f.add(ridge_ / 2 * entry * entry);
    for (std::size_t j = 0; j < gradient.size(); ++j) gradient[j] = ridge_ * w[j];
    for (std::size_t first = 0; first < examples_.rows(); first += kLanes) {
      const std::size_t count = std::min(kLanes, examples_.rows() - first);
      double* const margins = loss_.input(0);
      for (std::size_t i = 0; i < kLanes; ++i)
        margins[i] = i < count ? examples_.margin(first + i, w) : 0;
      loss_.run();
      for (std::size_t i = 0; i < count; ++i) {
        f.add(loss_.output(0)[i]);
        if (!gradient.empty()) examples_.subtract_row(first + i, loss_.output(1)[i], gradient);
      }
    }
    return f.value();
  }

  std::optional<double> value_alone(std::span<const double> w) override { return evaluate(w, {}); }

 private:
  const SignedExamples& examples_;
  Block loss_;
  double ridge_;
};

class LogisticCode final : public ObjectiveCode {
 public:
  explicit LogisticCode(Dataset data) : examples_(std::move(data)), loss_(logistic_loss(), 1) {}

  [[nodiscard]] std::unique_ptr<ObjectiveEvaluator> evaluator(
      std::span<const double> parameters) const override {
    return std::make_unique<LogisticEvaluator>(examples_, loss_, parameters[0]);
  }
  [[nodiscard]] std::string identity() const override { return "logistic " + examples_.checksum(); }

 private:
  SignedExamples examples_;
  BlockCode loss_;
};

}  // namespace
}  // namespace detail::inline objectives

Objective Objective::logistic(Dataset data, double ridge) {
  detail::check_dataset(data);
  const Parameter weight{.name = "ridge", .value = ridge, .lowest = 0, .domain = "at least 0"};
  weight.check(ridge);
  std::vector<double> start(data.features);
  auto code = std::make_shared<detail::LogisticCode>(std::move(data));
  return {"logistic", std::move(start), {weight}, std::move(code)};
}

}  // namespace stepdyn
