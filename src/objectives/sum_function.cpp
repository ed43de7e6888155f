#include "objectives/sum_function.hpp"

#include <algorithm>

#include "expr/evaluator.hpp"
#include "expr/gradient.hpp"

namespace stepdyn::detail::inline objectives {

/// Maps evaluate functions of two or three variables at every step, so this does nothing else.
class SumFunctionCode::WithoutSums final : public ObjectiveEvaluator {
 public:
  WithoutSums(const SumFunctionCode& code, std::span<const double> parameters)
      : entries_(code.function_.entries),
        value_(code.function_.result),
        derivatives_(code.derivatives_) {
    value_.set(parameters, entries_.size());
    derivatives_.set(parameters, entries_.size());
  }

  double evaluate(std::span<const double> x, std::span<double> gradient) override {
    for (std::size_t k = 0; k < entries_.size(); ++k) derivatives_.input(k) = x[entries_[k]];
    derivatives_.run();
    if (entries_.size() < gradient.size()) std::ranges::fill(gradient, 0.0);
    for (std::size_t k = 0; k < entries_.size(); ++k) gradient[entries_[k]] = derivatives_[1 + k];
    return derivatives_[0];
  }

  std::optional<double> value_alone(std::span<const double> x) override {
    for (std::size_t k = 0; k < entries_.size(); ++k) value_.input(k) = x[entries_[k]];
    return value_.run()[0];
  }

 private:
  std::span<const std::size_t> entries_;
  Evaluator<double> value_, derivatives_;
};

class SumFunctionCode::WithSums final : public ObjectiveEvaluator {
 public:
  WithSums(const SumFunctionCode& code, std::span<const double> parameters, const Kernels& kernels)
      : entries_(code.function_.entries),
        sums_(code.sums_),
        value_(code.function_.result),
        derivatives_(code.derivatives_),
        scalars_(code.function_.variables()),
        adjoints_(scalars_.size()) {
    scalars_.insert(scalars_.end(), parameters.begin(), parameters.end());
    derivatives_.set(scalars_);
    derivatives_.run();
    for (const SumCode& sum : sums_) {
      fixed_weights_.push_back(sum.is_single_pass ? derivatives_[1 + scalar_of(values_.size())]
                                                  : 0);
      values_.push_back(std::make_unique<SumLoop>(sum, false, scalars_.data(), kernels));
      gradients_.push_back(std::make_unique<SumLoop>(sum, true, scalars_.data(), kernels));
    }
  }

  // A sum of weight 0 is not differentiated: it may be NaN on a branch that is not taken.
  double evaluate(std::span<const double> x, std::span<double> gradient) override {
    std::ranges::fill(gradient, 0.0);
    std::ranges::fill(adjoints_, 0.0);
    const auto differentiate = [&](std::size_t s, double weight) {
      return gradients_[s]->differentiate(x.data(), scalars_.data(), weight, gradient.data(),
                                          adjoints_.data());
    };
    read_entries(x);
    for (std::size_t s = 0; s < sums_.size(); ++s) {
      scalars_[scalar_of(s)] = fixed_weights_[s] != 0
                                   ? differentiate(s, fixed_weights_[s])
                                   : values_[s]->value(x.data(), scalars_.data());
    }
    derivatives_.set(scalars_);
    derivatives_.run();
    for (std::size_t k = 0; k < adjoints_.size(); ++k) adjoints_[k] += derivatives_[1 + k];
    for (std::size_t s = sums_.size(); s-- > 0;) {
      const double weight = adjoints_[scalar_of(s)];
      if (!sums_[s].is_single_pass && weight != 0) differentiate(s, weight);
    }
    for (std::size_t k = 0; k < entries_.size(); ++k) gradient[entries_[k]] += adjoints_[k];
    return derivatives_[0];
  }

  std::optional<double> value_alone(std::span<const double> x) override {
    read_entries(x);
    for (std::size_t s = 0; s < sums_.size(); ++s)
      scalars_[scalar_of(s)] = values_[s]->value(x.data(), scalars_.data());
    value_.set(scalars_);
    return value_.run()[0];
  }

 private:
  [[nodiscard]] std::size_t scalar_of(std::size_t sum) const { return entries_.size() + sum; }
  void read_entries(std::span<const double> x) {
    for (std::size_t k = 0; k < entries_.size(); ++k) scalars_[k] = x[entries_[k]];
  }

  std::span<const std::size_t> entries_;
  std::span<const SumCode> sums_;
  Evaluator<double> value_, derivatives_;
  std::vector<double> scalars_, adjoints_;
  /// The weight of each sum that takes a single pass, and 0 for the others.
  std::vector<double> fixed_weights_;
  std::vector<std::unique_ptr<SumLoop>> values_, gradients_;
};

SumFunctionCode::SumFunctionCode(SumFunction function) : function_(std::move(function)) {
  const std::size_t inputs = function_.result.inputs();
  const std::size_t variables = function_.variables();
  Exprs outputs = value_and_gradient(function_.result, symbols(inputs));
  outputs.resize(1 + variables);
  derivatives_ = Program(inputs, outputs);

  const std::vector<bool> varies = derivatives_.depends_on_first(variables);
  std::vector<bool> is_read_by_sum(inputs);
  for (const Sum& sum : function_.sums) {
    for (const std::size_t scalar : sum.scalars) is_read_by_sum[scalar] = true;
  }
  for (const Sum& sum : function_.sums) {
    const std::size_t scalar = function_.entries.size() + sums_.size();
    const bool single_pass = !is_read_by_sum[scalar] && !varies[derivatives_.outputs()[1 + scalar]];
    sums_.emplace_back(sum, variables, single_pass,
                       single_pass ? constant_value(outputs[1 + scalar]) : std::nullopt);
  }
}

std::unique_ptr<ObjectiveEvaluator> SumFunctionCode::evaluator(std::span<const double> parameters,
                                                               const Kernels& kernels) const {
  if (sums_.empty()) return std::make_unique<WithoutSums>(*this, parameters);
  return std::make_unique<WithSums>(*this, parameters, kernels);
}

}  // namespace stepdyn::detail::inline objectives
