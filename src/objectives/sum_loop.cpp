#include "objectives/sum_loop.hpp"

#include <algorithm>
#include <numeric>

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

/// The number of derivatives by entries that do not accumulate inside the block.
std::size_t separate_derivatives(const Sum& sum) {
  return sum.entries.size() == 1 && sum.entries[0].stride == 1 ? 0 : sum.entries.size();
}

/// Compiles `outputs`, with new varying inputs to which those from `first` on are added.
BlockCode accumulating_code(const Program& outputs, std::size_t varying, std::size_t first) {
  const std::size_t totals = outputs.outputs().size() - first;
  const Exprs inputs = symbols(outputs.inputs() + totals);
  const std::span<const Expr> all(inputs);
  Exprs results = outputs(concatenate(all.first(varying), all.subspan(varying + totals)));
  for (std::size_t k = 0; k < totals; ++k)
    results[first + k] = inputs[varying + k] + results[first + k];
  return {Program(inputs.size(), results), varying + totals};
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
  value = accumulating_code(Program(inputs.size(), {all[0]}), entries + 1, 0);
  derivatives =
      accumulating_code(Program(inputs.size(), outputs), entries + 1, separate_derivatives(terms));
}

SumLoop::SumLoop(const SumCode& code, bool with_derivatives, const double* scalars,
                 const Kernels& kernels)
    : code_(code),
      sum_(*code.sum),
      kernels_(kernels),
      block_(with_derivatives ? code.derivatives : code.value, kernels),
      with_derivatives_(with_derivatives),
      first_accumulated_(with_derivatives ? separate_derivatives(sum_) : 0),
      first_partial_(with_derivatives ? sum_.entries.size() : 0),
      partial_(with_derivatives ? code.variable_scalars + (code.is_single_pass ? 1 : 0) : 1) {
  for (std::size_t k = 0; k < first_partial_ + partial_.size(); ++k)
    outputs_.push_back(block_.output(k));
  first_scalar_ = sum_.entries.size() + 1 + outputs_.size() - first_accumulated_;
  for (std::size_t k = code.variable_scalars; k < sum_.scalars.size(); ++k)
    std::fill_n(block_.input(first_scalar_ + k), kLanes, scalars[sum_.scalars[k]]);
  block_.prepare();
  group_entries();
  for (std::size_t t = 0; t < kLanes; ++t) first_indices_[t] = static_cast<double>(sum_.index[t]);
  index_increment_.fill(static_cast<double>(sum_.index[kLanes] - sum_.index[0]));
}

void SumLoop::group_entries() {
  const std::vector<Progression>& entries = sum_.entries;
  std::vector<std::size_t> remaining(entries.size());
  std::iota(remaining.begin(), remaining.end(), 0);
  while (!remaining.empty()) {
    std::vector<std::size_t> members{
        std::ranges::min(remaining, {}, [&](std::size_t k) { return entries[k].first; })};
    const auto [first, stride] = entries[members[0]];
    for (std::int64_t offset = 1; offset < stride && (stride == 2 || stride == 4); ++offset) {
      for (const std::size_t k : remaining) {
        if (entries[k] == Progression{first + offset, stride}) members.push_back(k);
      }
    }
    if (std::ssize(members) != stride) members.resize(1);
    EntryGroup group{members[0], entries[members[0]], {members.size(), {}}, {members.size(), {}}};
    for (std::size_t m = 0; m < members.size(); ++m) {
      group.inputs.lanes[m] = block_.input(members[m]);
      if (with_derivatives_) group.derivatives.lanes[m] = block_.output(members[m]);
      std::erase(remaining, members[m]);
    }
    groups_.push_back(group);
  }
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
    std::fill_n(block_.input(first_scalar_ + k), kLanes, scalars[sum_.scalars[k]]);
  const bool reads_weight = with_derivatives_ && !code_.has_constant_weight;
  if (reads_weight) std::fill_n(block_.input(first_scalar_ + sum_.scalars.size()), kLanes, weight);
  if (reads_weight || code_.variable_scalars > 0) block_.prepare();
  double* const indices = sum_.term.uses(entries) ? block_.input(entries) : nullptr;
  if (indices != nullptr) std::ranges::copy(first_indices_, indices);
  for (std::size_t k = 0; k < partial_.size(); ++k) {
    partial_[k] = zeros_;
    accumulate_in(first_partial_ + k, partial_[k].data());
  }

  const bool accumulates_gradient = first_accumulated_ < first_partial_;
  std::size_t first = 0;
  for (; first + kLanes <= sum_.count; first += kLanes) {
    load(x, first, kLanes);
    if (accumulates_gradient) accumulate_in(0, gradient + sum_.entries[0][first]);
    block_.run();
    if (first_accumulated_ > 0) add_to_gradient(gradient, first, kLanes);
    if (indices != nullptr)
      kernels_.add_to_entries(indices, kLanes, {1, {index_increment_.data()}});
  }

  // In the last block the lanes past `count` hold old values, whose results must not be added.
  const std::size_t count = sum_.count - first;
  if (count == 0) return;
  for (std::size_t k = first_accumulated_; k < outputs_.size(); ++k) stop_accumulating(k);
  load(x, first, count);
  block_.run();
  if (with_derivatives_) add_to_gradient(gradient, first, count);
  for (std::size_t k = 0; k < partial_.size(); ++k)
    kernels_.add_to_entries(partial_[k].data(), count, {1, {outputs_[first_partial_ + k]}});
}

void SumLoop::accumulate_in(std::size_t k, double* total) {
  block_.bind(sum_.entries.size() + 1 + k - first_accumulated_, total);
  block_.bind_output(k, total);
}

void SumLoop::stop_accumulating(std::size_t k) {
  accumulate_in(k, zeros_.data());
  block_.bind_output(k, outputs_[k]);
}

void SumLoop::load(const double* x, std::size_t first_term, std::size_t count) {
  for (const EntryGroup& group : groups_) {
    const double* const from = x + group.positions[first_term];
    const std::int64_t stride = group.positions.stride;
    double* const lanes = group.inputs.lanes[0];
    if (stride == 1 && count == kLanes) {
      // A Block never writes to its inputs.
      block_.bind(group.entry, const_cast<double*>(from));
    } else if (group.is_contiguous()) {
      block_.bind(group.entry, lanes);
      kernels_.split_entries(from, count, group.inputs);
    } else {
      for (std::size_t t = 0; t < count; ++t)
        lanes[t] = from[static_cast<std::int64_t>(t) * stride];
    }
  }
}

void SumLoop::add_to_gradient(double* gradient, std::size_t first_term, std::size_t count) {
  for (const EntryGroup& group : groups_) {
    double* const to = gradient + group.positions[first_term];
    const std::int64_t stride = group.positions.stride;
    const double* const lanes = group.derivatives.lanes[0];
    if (group.is_contiguous()) {
      kernels_.add_to_entries(to, count, group.derivatives);
    } else {
      for (std::size_t t = 0; t < count; ++t) to[static_cast<std::int64_t>(t) * stride] += lanes[t];
    }
  }
}

}  // namespace stepdyn::detail::inline objectives
