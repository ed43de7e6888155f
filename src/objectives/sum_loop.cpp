#include "objectives/sum_loop.hpp"

#include <algorithm>

#include "expr/gradient.hpp"

namespace stepdyn::detail::inline objectives {
namespace {

double pairwise_total(Lanes& lanes) {
#pragma GCC unroll 6
  for (std::size_t half = kLanes / 2; half > 0; half /= 2) {
    for (std::size_t i = 0; i < half; ++i) lanes[i] += lanes[i + half];
  }
  return lanes[0];
}

void gather_entries(double* __restrict to, const double* __restrict from, std::ptrdiff_t stride,
                    std::size_t count) {
  if (stride == 1) {
    std::copy_n(from, count, to);
    return;
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; ++i) to[i] = from[static_cast<std::ptrdiff_t>(i) * stride];
}

void add_to_entries(double* __restrict to, const double* __restrict from, std::ptrdiff_t stride,
                    std::size_t count) {
  if (stride == 1) {
    for (std::size_t i = 0; i < count; ++i) to[i] += from[i];
    return;
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; ++i) to[static_cast<std::ptrdiff_t>(i) * stride] += from[i];
}

}  // namespace

SumCode::SumCode(const Sum& terms, std::size_t variables, bool single_pass,
                 std::optional<double> weight)
    : sum(&terms), is_single_pass(single_pass), has_constant_weight(weight.has_value()) {
  for (const std::size_t scalar : terms.scalars) variable_scalars += scalar < variables ? 1 : 0;
  const std::size_t entries = terms.entries.size();
  const Exprs inputs = symbols(terms.term.inputs() + 1);
  const Exprs all = value_and_gradient(terms.term, {inputs.begin(), inputs.end() - 1},
                                       weight ? Expr(*weight) : inputs.back());
  const std::span<const Expr> by_input = std::span(all).subspan(1);
  Exprs outputs =
      concatenate(by_input.first(entries), by_input.subspan(entries + 1, variable_scalars));
  if (single_pass) outputs.push_back(all[0]);
  value = BlockCode(Program(inputs.size(), {all[0]}), entries + 1);
  derivatives = BlockCode(Program(inputs.size(), outputs), entries + 1);
}

SumLoop::SumLoop(const SumCode& code, bool with_derivatives, const double* scalars,
                 const Kernels& kernels)
    : code_(code),
      sum_(*code.sum),
      kernels_(kernels),
      block_(with_derivatives ? code.derivatives : code.value, kernels),
      reads_weight_(with_derivatives && !code.has_constant_weight),
      gradient_outputs_(with_derivatives ? sum_.entries.size() : 0),
      gathered_(sum_.entries.size()),
      partial_(with_derivatives ? code.variable_scalars + (code.is_single_pass ? 1 : 0) : 1) {
  const std::size_t entries = sum_.entries.size();
  for (std::size_t k = code.variable_scalars; k < sum_.scalars.size(); ++k)
    std::fill_n(block_.input(entries + 1 + k), kLanes, scalars[sum_.scalars[k]]);
  block_.prepare();

  // Slot 2k is where output k is added. For the gradient, accumulate() moves it along.
  const auto add = [&](double* to, double* from, bool is_contiguous) {
    const auto slot = static_cast<std::uint32_t>(addition_slots_.size());
    addition_slots_.insert(addition_slots_.end(), {to, from});
    if (is_contiguous) additions_.push_back({Op::add, slot, slot, slot + 1, slot + 1});
  };
  for (std::size_t k = 0; k < gradient_outputs_; ++k)
    add(nullptr, block_.output(k), sum_.entries[k].stride == 1);
  for (std::size_t k = 0; k < partial_.size(); ++k)
    add(partial_[k].data(), block_.output(gradient_outputs_ + k), true);
  if (sum_.term.uses(entries)) add(block_.input(entries), index_increment_.data(), true);
  for (std::size_t t = 0; t < kLanes; ++t) first_indices_[t] = static_cast<double>(sum_.index[t]);
  index_increment_.fill(static_cast<double>(sum_.index[kLanes] - sum_.index[0]));
}

double SumLoop::value(const double* x, const double* scalars) {
  run(x, scalars, 0, nullptr);
  return pairwise_total(partial_[0]);
}

double SumLoop::differentiate(const double* x, const double* scalars, double weight,
                              double* gradient, double* adjoints) {
  run(x, scalars, weight, gradient);
  for (std::size_t k = 0; k < code_.variable_scalars; ++k)
    adjoints[sum_.scalars[k]] += pairwise_total(partial_[k]);
  return code_.is_single_pass ? pairwise_total(partial_.back()) : 0;
}

void SumLoop::run(const double* x, const double* scalars, double weight, double* gradient) {
  const std::size_t entries = sum_.entries.size();
  for (std::size_t k = 0; k < code_.variable_scalars; ++k)
    std::fill_n(block_.input(entries + 1 + k), kLanes, scalars[sum_.scalars[k]]);
  if (reads_weight_) std::fill_n(block_.input(sum_.term.inputs()), kLanes, weight);
  if (reads_weight_ || code_.variable_scalars > 0) block_.prepare();
  if (sum_.term.uses(entries)) std::ranges::copy(first_indices_, block_.input(entries));
  for (Lanes& lanes : partial_) lanes.fill(0);

  for (std::size_t first = 0; first < sum_.count; first += kLanes) {
    const std::size_t count = std::min(kLanes, sum_.count - first);
    load(x, first, count);
    block_.run();
    accumulate(gradient, first, count);
  }
}

void SumLoop::load(const double* x, std::size_t first_term, std::size_t count) {
  for (std::size_t k = 0; k < sum_.entries.size(); ++k) {
    const Progression& positions = sum_.entries[k];
    const double* const from = x + positions[first_term];
    if (positions.stride == 1 && count == kLanes) {
      // A Block never writes to its inputs.
      block_.bind(k, const_cast<double*>(from));
    } else {
      gather_entries(gathered_[k].data(), from, positions.stride, count);
      block_.bind(k, gathered_[k].data());
    }
  }
}

void SumLoop::accumulate(double* gradient, std::size_t first_term, std::size_t count) {
  for (std::size_t k = 0; k < gradient_outputs_; ++k) {
    const Progression& positions = sum_.entries[k];
    double* const to = gradient + positions[first_term];
    if (positions.stride == 1 && count == kLanes) {
      addition_slots_[2 * k] = to;
    } else {
      add_to_entries(to, block_.output(k), positions.stride, count);
    }
  }
  if (count == kLanes) {
    kernels_.run(additions_.data(), additions_.size(), addition_slots_.data());
    return;
  }
  for (std::size_t k = 0; k < partial_.size(); ++k)
    add_to_entries(partial_[k].data(), block_.output(gradient_outputs_ + k), 1, count);
}

}  // namespace stepdyn::detail::inline objectives
