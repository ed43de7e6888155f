#include "spaces/weights/near_eigenvector.hpp"

namespace stepdyn::detail::inline spaces {
namespace {

/// At this relative distance from the eigenvalue, five digits of α − λ remain.
constexpr double kNarrowDistance = 1e-11;
/// If sin²θ is below kSmallSinSquared, its rounding error moves an α that depends on sin θ by 10⁻¹⁰
/// or more, so the wider distance kWideDistance needs a correction.
constexpr double kSmallSinSquared = 1e-12;
constexpr double kWideDistance = 1e-5;
/// Below this sin²θ, weights that the kernel has clamped from below could affect the offsets, and a
/// rule's products could underflow.
constexpr double kMinSinSquared = 1e-50;
/// Records are kept for this many steps, or as many as the rule reads.
constexpr std::size_t kMinRecords = 8;

}  // namespace

NearEigenvectorCorrection::NearEigenvectorCorrection(const WeightsSpace& space,
                                                     const std::vector<double>& point)
    : ages_(space.rule.ages),
      layout_(space.rule.layout),
      rule_(space.rule.step_with_slopes),
      records_(std::max(ages_, kMinRecords)) {
  rule_.set(point, slope_input(layout_, layout_.parameter(0), true));
}

std::size_t NearEigenvectorCorrection::index_of(std::int64_t step) const {
  // The usual case needs no division.
  const auto count = static_cast<std::size_t>(step);
  return ages_ <= kMinRecords ? count % kMinRecords : count % ages_;
}

const NearEigenvectorCorrection::Record* NearEigenvectorCorrection::recorded(
    std::int64_t step) const {
  const Record& record = records_[index_of(step)];
  return record.step == step ? &record : nullptr;
}

bool NearEigenvectorCorrection::should_record(std::int64_t step) {
  const Record* const before = recorded(step - 1);
  if (before == nullptr) last_event_ = step;
  if (step - last_event_ <= 2 * std::ssize(records_)) return true;
  Record& skipped = slot(step);
  skipped.step = step;
  skipped.eigenvalue = before->eigenvalue;
  skipped.sin_squared = 0;
  skipped.is_accurate = false;
  return false;
}

void NearEigenvectorCorrection::record(std::int64_t step, std::span<const double> eigenvalues,
                                       std::span<const double> weights, std::span<double> tangent) {
  const LeadingMoments<double> found = leading_moments(eigenvalues, weights, tangent);
  const double sin_squared = found.values.gram.offset / found.values.yy.base;
  slot(step) = {.step = step,
                .eigenvalue = eigenvalues[found.leading],
                .sin_squared = sin_squared,
                .is_accurate = sin_squared > kMinSinSquared,
                .moments = {found.values, found.derivatives}};
}

void NearEigenvectorCorrection::scale_derivatives(double factor) {
  for (Record& record : records_) {
    auto& [ss, sy, yy, gram] = record.moments.derivatives;
    for (Offset<double>* const derivative : {&ss, &sy, &yy, &gram}) derivative->offset *= factor;
  }
}

bool NearEigenvectorCorrection::needs_correction(std::int64_t step, double alpha) const {
  for (std::size_t age = 0; age < ages_; ++age) {
    const Record* const record = recorded(step - static_cast<std::int64_t>(age));
    if (record == nullptr) continue;
    const double limit = record->sin_squared < kSmallSinSquared ? kWideDistance : kNarrowDistance;
    if (std::abs(alpha - record->eigenvalue) < limit * alpha) return true;
  }
  return false;
}

std::optional<NearEigenvectorCorrection::CorrectedAlpha> NearEigenvectorCorrection::corrected(
    std::int64_t step, std::span<double> carried,
    const std::function<MomentsWithDerivatives(std::size_t)>& plain) {
  last_event_ = step;
  for (std::size_t age = 0; age < ages_; ++age) {
    const Record* const record = recorded(step - static_cast<std::int64_t>(age));
    if (record != nullptr && !record->is_accurate) return {};
    const MomentsWithDerivatives moments = record != nullptr ? record->moments : plain(age);
    rule_.set(flatten(moments.values), layout_.moments(age));
    rule_.set(flatten(moments.derivatives), slope_input(layout_, layout_.moments(age), true));
  }
  for (std::size_t i = 0; i < carried.size(); ++i)
    rule_.input(slope_input(layout_, layout_.variable(i / 2), i % 2 == 1)) =
        Offset<double>(carried[i]);
  const Offset<double> alpha = rule_.run()[slope_output(RuleLayout::kAlphaOutput, false)];
  for (std::size_t i = 0; i < carried.size(); ++i)
    carried[i] = rule_[slope_output(RuleLayout::next_variable(i / 2), i % 2 == 1)].value();
  CorrectedAlpha result{alpha.value(), 0,
                        rule_[slope_output(RuleLayout::kAlphaOutput, true)].value()};
  for (const Record& record : records_) {
    if (std::abs(result.alpha - record.eigenvalue) >= 2 * kWideDistance * result.alpha) continue;
    const double miss = (alpha - Offset<double>(record.eigenvalue)).value();
    // Split α so that (alpha − λ) + alpha_low gives α − λ without cancellation.
    result.alpha = record.eigenvalue + miss;
    result.alpha_low = miss - (result.alpha - record.eigenvalue);
    break;
  }
  return result;
}

}  // namespace stepdyn::detail::inline spaces
