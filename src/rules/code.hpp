#pragma once

#include "rules/stream.hpp"

namespace stepdyn::detail::inline rules {

/// A Rule's programs and their properties, which copies of the Rule share.
struct RuleCode {
  /// Only the parameters and variables of `rule` are read.
  RuleCode(Program recorded, const Rule& rule, bool scale_free);

  Program program;
  RuleLayout layout;
  UsedInputs reads;
  /// Whether Rule::scale_free() holds for all values of the parameters.
  bool always_scale_free;
  /// `program` with the values of its integer parameters substituted, which shortens its windows.
  Program specialised;
  StreamingRule stream;
};

}  // namespace stepdyn::detail::inline rules
