#pragma once

#include <filesystem>

#include <stepdyn/compare.hpp>

namespace stepdyn::detail {

/// One row for each problem, tolerance and rule.
void write_outcomes(const std::filesystem::path& path, const Comparison& comparison);
/// A user's costs in the same columns, with "converged" or "failed" for the status.
void write_costs(const std::filesystem::path& path, const CostTable& table,
                 const std::vector<std::string>& problems);

}  // namespace stepdyn::detail
