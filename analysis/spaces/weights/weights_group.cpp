#include "spaces/weights/weights_group.hpp"

#include <algorithm>
#include <bit>

#include "spaces/weights/weights_classification.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// The sums Σwλʲ are kept for j = 0, 1 and 2.
constexpr std::size_t kPowers = 3;

}  // namespace

WeightsBatchOrbitCode::WeightsBatchOrbitCode(const WeightsSpace& source, bool use_tuned)
    : space(source), tuned(use_tuned) {
  const std::size_t size = kPowers * space.rule.ages;
  const Program step = trace(space.rule.step.inputs() - space.rule.ages, [&](const Exprs& in) {
    Exprs moments;
    for (std::size_t i = 0; i < size; i += kPowers) {
      const Expr gram = max(in[i] * in[i + 2] - in[i + 1] * in[i + 1], 0);
      moments.insert(moments.end(), {in[i], in[i + 1], in[i + 2], gram});
    }
    return space.rule.step(concatenate(moments, std::span(in).subspan(size)));
  });
  for (std::size_t i = kPowers - 1; i < size; i += kPowers) {
    if (step.uses(i)) tangent_sums = kPowers;
  }
  const std::size_t varying = size + space.rule.carried;
  advance = {step, varying};
  // k·(1/m) can round below an integer k/m, so a rule that may count steps keeps its divisions.
  const Program slopes = with_slopes(step, varying);
  measure = {space.rule.carried > 0 ? slopes : share_divisions(slopes), 2 * varying};
  const Program finish = trace(3 + size, [&](const Exprs& in) {
    Exprs outputs{log(in[0]), -0.5 * log(in[1])};
    for (const Expr& part : std::span(in).subspan(2)) outputs.push_back(part * (1 / in[0]));
    return outputs;
  });
  finish_chunk = {finish, finish.inputs()};
}

WeightsGroup::WeightsGroup(const WeightsBatchOrbitCode& code, const Kernels& kernels,
                           ParameterBatch& points, std::vector<Member> members, bool along_vector)
    : code_(code),
      points_(points),
      kernels_(kernels),
      members_(std::move(members)),
      along_vector_(along_vector),
      advance_(code.advance, kernels),
      measure_(code.measure, kernels),
      finish_(code.finish_chunk, kernels),
      history_(code.space.rule.ages) {
  lay_out();
  for (Sums& sums : history_) ring_.push_back(&sums);
  for (std::size_t j = 0; j < kPowers; ++j) history_[0][j].fill(1);
  compute_sums(weights_, 0);
  // Until enough steps have been taken, the history repeats the first gradient.
  std::fill(history_.begin() + 1, history_.end(), history_[0]);
  for (const Member& member : members_) {
    alpha[member.lane] = code.space.first_alpha().value_or(history_[0][1][member.lane] /
                                                           history_[0][0][member.lane]);
  }
  for (const Lanes& lanes : code.space.rule.first_carried(alpha, broadcast))
    carried_.insert(carried_.end(), {lanes, Lanes{}});
  carried_before_ = carried_;

  step_ = {.strips = strips_.data(),
           .count = strips_.size(),
           .along_vector = along_vector_,
           .tangent_sums = 0,
           .alpha = alpha.data(),
           .alpha_low = nullptr,
           .slope = slope_.data(),
           .sums = {},
           .next_sums = {},
           .lowest = lowest.data(),
           .highest = highest.data(),
           .growth = growth_.data(),
           .rises = rises.data(),
           .ages = static_cast<double>(history_.size()),
           .near_eigenvector = near_eigenvector_.data(),
           .min_factor = min_factor_.data(),
           .inaccurate = inaccurate_.data(),
           .tangent_norm = tangent_norm_.data()};
  const std::size_t size = kPowers * history_.size() + code.space.rule.carried;
  advance_.set_parameters(size, points.values);
  advance_.bind_output(0, alpha.data());
  measure_.set_parameters(2 * size, points.values);
  measure_.bind_output(0, alpha.data());
  measure_.bind_output(1, slope_.data());
  finish_.bind(0, tangent_norm_.data());
  finish_.bind(1, growth_.data());
  finish_.bind_output(0, log_stretch.data());
  finish_.bind_output(1, log_shrinkage.data());
  std::size_t part = 2;
  const auto scale_in_place = [&](Lanes& lanes) {
    finish_.bind(part, lanes.data());
    finish_.bind_output(part++, lanes.data());
  };
  scale_in_place(slope_);
  for (Sums& sums : history_) std::for_each(sums.begin() + kPowers, sums.end(), scale_in_place);
}

void WeightsGroup::lay_out() {
  // The offset of each strip. Its pointers are set below, once the storage is allocated.
  std::vector<std::size_t> offsets;
  std::size_t size = 0;
  for (const Member& member : members_) {
    const std::size_t n = member.eigenvalues.size();
    const std::size_t lane = along_vector_ ? member.lane : member.lane / kStripCells * kStripCells;
    if (strips_.empty() || strips_.back().lane != lane) {
      strips_.emplace_back().lane = lane;
      offsets.push_back(size);
    }
    std::size_t& rows = strips_.back().rows;
    rows = std::max(rows, along_vector_ ? (n + kPadding - 1) / kPadding : n);
    member_in_[member.lane] = &member;
    first_indices_[member.lane] = offsets.back() + member.lane - lane;
    size = offsets.back() + rows * (along_vector_ ? kPadding : kStripCells);
  }

  const std::size_t each = size / kLanes + 1;
  storage_.resize(4 * each);
  const auto vector = [&](std::size_t i) { return std::span(storage_[i * each].data(), size); };
  eigenvalues_ = vector(0);
  weights_ = vector(1);
  tangent_ = vector(2);
  exponent_offsets_ = vector(3);
  std::ranges::fill(exponent_offsets_, 1);
  for (std::size_t s = 0; s < strips_.size(); ++s) {
    const std::size_t at = offsets[s];
    strips_[s] = {.lane = strips_[s].lane,
                  .rows = strips_[s].rows,
                  .eigenvalues = &eigenvalues_[at],
                  .weights = &weights_[at],
                  .tangent = &tangent_[at],
                  .exponent_offsets = &exponent_offsets_[at]};
  }
  for (const auto& [lane, eigenvalues, weights] : members_) {
    const int exponent = std::ilogb(std::ranges::max(weights));
    for (std::size_t i = 0; i < weights.size(); ++i) {
      eigenvalues_[index_of(lane, i)] = eigenvalues[i];
      weights_[index_of(lane, i)] = std::ldexp(weights[i], -exponent);
      exponent_offsets_[index_of(lane, i)] = weights[i] == 0 ? 1 : 0;
    }
  }
}

void WeightsGroup::compute_sums(std::span<const double> values, std::size_t first_sum) {
  for (const Member& member : members_) {
    std::array<double, kPowers> sums{};
    for (std::size_t i = 0; i < member.eigenvalues.size(); ++i) {
      const double x = values[index_of(member.lane, i)];
      const double lambda = member.eigenvalues[i];
      sums = {sums[0] + x, sums[1] + x * lambda, sums[2] + x * lambda * lambda};
    }
    for (std::size_t j = 0; j < kPowers; ++j) (*ring_[0])[first_sum + j][member.lane] = sums[j];
  }
}

/// Each entry is proportional to its weight, and that of the largest weight is 0, so that the
/// vector can be normalised however small the other weights are.
void WeightsGroup::start_tangent() {
  for (const Member& member : members_) {
    const std::size_t n = member.eigenvalues.size();
    const auto at = [&](std::size_t i) { return index_of(member.lane, i); };
    std::size_t leading = 0;
    for (std::size_t i = 1; i < n; ++i) {
      if (weights_[at(i)] > weights_[at(leading)]) leading = i;
    }
    double length = 0;
    for (std::size_t i = 0; i < n; ++i) {
      tangent_[at(i)] = weights_[at(i)] * (initial_tangent(i) - initial_tangent(leading));
      length += std::abs(tangent_[at(i)]);
    }
    const double size = (*ring_[0])[0][member.lane];
    for (std::size_t i = 0; i < n; ++i) tangent_[at(i)] *= size / length;
  }
  compute_sums(tangent_, kPowers);
  has_tangent_ = true;
}

const WeightsStep& WeightsGroup::kernel_arguments(Sums& after) {
  for (std::size_t j = 0; j < kSums; ++j) {
    step_.sums[j] = (*ring_.front())[j].data();
    step_.next_sums[j] = after[j].data();
  }
  return step_;
}

void WeightsGroup::run_rule(bool measuring) {
  Block& rule = measuring ? measure_ : advance_;
  const std::size_t first_carried = kPowers * ring_.size();
  const std::size_t size = first_carried + carried_.size() / 2;
  for (std::size_t age = 0; age < ring_.size(); ++age) {
    for (std::size_t j = 0; j < kPowers; ++j) {
      rule.bind(kPowers * age + j, (*ring_[age])[j].data());
      if (measuring) rule.bind(size + kPowers * age + j, (*ring_[age])[kPowers + j].data());
    }
  }
  std::swap(carried_, carried_before_);
  for (std::size_t i = 0; i < carried_.size() / 2; ++i) {
    rule.bind(first_carried + i, carried_before_[2 * i].data());
    rule.bind_output(measuring ? 2 + 2 * i : 1 + i, carried_[2 * i].data());
    if (!measuring) continue;
    rule.bind(size + first_carried + i, carried_before_[2 * i + 1].data());
    rule.bind_output(3 + 2 * i, carried_[2 * i + 1].data());
  }
  rule.run();
}

bool WeightsGroup::is_invalid(std::size_t lane) const {
  for (std::size_t i = 0; i < carried_.size(); i += 2) {
    if (!std::isfinite(carried_[i][lane])) return true;
  }
  return inaccurate_[lane] != 0 || !std::isfinite(alpha[lane]);
}

void WeightsGroup::run(std::size_t steps, bool measuring, Lanes* trail) {
  if (measuring) {
    if (!has_tangent_) start_tangent();
    growth_.fill(1);
    rises.fill(0);
    lowest.fill(kInfinity);
    highest.fill(-kInfinity);
  }
  step_.tangent_sums = measuring ? code_.tangent_sums : 0;
  const std::size_t ages = ring_.size();
  for (std::size_t k = 0; k < steps; ++k) {
    // The newest sums overwrite the oldest.
    std::uint64_t near_lanes = kernels_.weights_step(kernel_arguments(*ring_.back()));
    if (std::exchange(step_.alpha_low, nullptr) != nullptr) alpha_low_.fill(0);
    for (std::size_t age = ages - 1; age > 0; --age) std::swap(ring_[age], ring_[age - 1]);
    run_rule(measuring);
    ++steps_;
    for (; near_lanes != 0; near_lanes &= near_lanes - 1)
      correct_alpha(static_cast<std::size_t>(std::countr_zero(near_lanes)), measuring);
    if (trail == nullptr) continue;
    if (members_.size() == kLanes) {
      trail[k] = alpha;
    } else {
      for (const Member& member : members_) trail[k][member.lane] = alpha[member.lane];
    }
  }
  finish_chunk(measuring);
}

void WeightsGroup::finish_chunk(bool measuring) {
  kernels_.weights_normalise(kernel_arguments(*ring_.front()));
  if (!measuring) return;
  finish_.run();
  for (std::size_t i = 1; i < carried_.size(); i += 2)
    std::ranges::transform(carried_[i], tangent_norm_, carried_[i].begin(), std::divides<>());
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    if (near_eigenvector_[lane] > 0 && corrections_[lane])
      corrections_[lane]->scale_derivatives(1 / tangent_norm_[lane]);
  }
}

void WeightsGroup::correct_alpha(std::size_t lane, bool measuring) {
  if (member_in_[lane] == nullptr || inaccurate_[lane] != 0) return;
  if (!corrections_[lane])
    corrections_[lane] = std::make_unique<NearEigenvectorCorrection>(code_.space, points_.at(lane));
  NearEigenvectorCorrection& correction = *corrections_[lane];
  if (near_eigenvector_[lane] == step_.ages && correction.should_record(steps_)) {
    const std::vector<double>& eigenvalues = member_in_[lane]->eigenvalues;
    const std::size_t n = eigenvalues.size();
    copies_.resize(2 * n);
    for (std::size_t i = 0; i < n; ++i) {
      copies_[i] = weights_[index_of(lane, i)];
      copies_[n + i] = tangent_[index_of(lane, i)];
    }
    correction.record(steps_, eigenvalues, std::span(copies_).first(n),
                      std::span(copies_).last(measuring ? n : 0));
  }
  if (!correction.needs_correction(steps_, alpha[lane])) return;

  std::vector<double> carried;
  for (const Lanes& lanes : carried_before_) carried.push_back(lanes[lane]);
  const auto corrected = correction.corrected(steps_, carried, [&](std::size_t age) {
    const auto of = [&](std::size_t j) { return Offset<double>((*ring_[age])[j][lane]); };
    return NearEigenvectorCorrection::MomentsWithDerivatives{
        {of(0), of(1), of(2), of(0) * of(2) - of(1) * of(1)},
        {of(3), of(4), of(5), of(3) * of(2) + of(0) * of(5) - of(1) * (of(4) + of(4))}};
  });
  // At the start the history repeats the first gradient, which was never recorded.
  if (!corrected || steps_ < std::ssize(ring_)) {
    inaccurate_[lane] = 1;
    return;
  }
  alpha[lane] = corrected->alpha;
  alpha_low_[lane] = corrected->alpha_low;
  step_.alpha_low = alpha_low_.data();
  if (measuring) slope_[lane] = corrected->slope;
  for (std::size_t i = 0; i < carried.size(); i += measuring ? 1 : 2)
    carried_[i][lane] = carried[i];
}

std::vector<double> WeightsGroup::negligible_eigenvalues(std::size_t lane) const {
  const std::vector<double>& eigenvalues = member_in_[lane]->eigenvalues;
  std::vector<double> negligible;
  for (std::size_t i = 0; i < eigenvalues.size(); ++i) {
    const double weight = weights_[index_of(lane, i)];
    if (weight > 0 && weight < kNegligibleWeight * (*ring_[0])[0][lane])
      negligible.push_back(eigenvalues[i]);
  }
  return negligible;
}

}  // namespace stepdyn::detail::inline spaces
