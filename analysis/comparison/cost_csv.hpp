// Writes the costs of a comparison as CSV.
#pragma once

#include <stepdyn/compare.hpp>

#include "io/output_folder.hpp"

namespace stepdyn::detail::inline comparison {

/// Whether any run computed a value of f.
bool counts_values(const Comparison& comparison);
/// One row for each problem, tolerance and rule. If counts_values(), it ends with the gradients,
/// the values and f.
void write_outcomes(OutputFolder& folder, const std::string& file, const Comparison& comparison);
/// A user's costs in the same columns, with "converged" or "failed" for the status.
void write_costs(OutputFolder& folder, const std::string& file, const CostTable& table,
                 const std::vector<std::string>& problems,
                 const std::vector<double>& tolerances = {});

}  // namespace stepdyn::detail::inline comparison
