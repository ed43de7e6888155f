#include "comparison/cost_csv.hpp"

#include <algorithm>
#include <cmath>

#include "numbers/constants.hpp"

namespace stepdyn::detail::inline comparison {
namespace {

CsvWriter open_cost_csv(OutputFolder& folder, const std::string& file, bool with_values = false) {
  std::vector<std::string> header{"problem", "n",          "kappa",  "run",     "tol",
                                  "rule",    "iterations", "status", "products"};
  if (with_values) header.insert(header.end(), {"gradients", "values", "f"});
  return folder.csv(file, header);
}

}  // namespace

bool counts_values(const Comparison& comparison) {
  return std::ranges::any_of(comparison.values, [](std::int64_t count) { return count > 0; });
}

void write_outcomes(OutputFolder& folder, const std::string& file, const Comparison& comparison) {
  const bool with_values = counts_values(comparison);
  CsvWriter csv = open_cost_csv(folder, file, with_values);
  for (std::size_t i = 0; i < comparison.instances.size(); ++i) {
    const Instance& instance = comparison.instances[i];
    for (std::size_t tolerance = 0; tolerance < comparison.tolerances.size(); ++tolerance) {
      for (std::size_t rule = 0; rule < comparison.labels.size(); ++rule) {
        const auto [iterations, status] = comparison.outcome(i, rule, tolerance);
        csv.text(instance.family)
            .integer(static_cast<std::int64_t>(instance.n))
            .number(instance.kappa);
        csv.integer(static_cast<std::int64_t>(instance.run))
            .number(comparison.tolerances[tolerance]);
        csv.text(comparison.labels[rule]).integer(iterations).word(name(status));
        csv.integer(comparison.product_count(i, rule, tolerance));
        if (with_values) {
          const std::size_t run = comparison.index(i, rule, tolerance);
          csv.integer(comparison.gradients[run])
              .integer(comparison.values[run])
              .number(comparison.f[run]);
        }
        csv.end_row();
      }
    }
  }
  csv.close();
}

void write_costs(OutputFolder& folder, const std::string& file, const CostTable& table,
                 const std::vector<std::string>& problems, const std::vector<double>& tolerances) {
  CsvWriter csv = open_cost_csv(folder, file);
  for (std::size_t i = 0; i < problems.size(); ++i) {
    for (std::size_t solver = 0; solver < table.solvers.size(); ++solver) {
      const double cost = table.costs[i][solver];
      const bool solved = std::isfinite(cost);
      csv.text(problems[i])
          .count(0)
          .number(kMissing)
          .count(0)
          .number(tolerances.empty() ? kMissing : tolerances[i])
          .text(table.solvers[solver]);
      csv.number(solved ? cost : kMissing)
          .word(solved ? name(Status::converged) : "failed")
          .count(0)
          .end_row();
    }
  }
  csv.close();
}

}  // namespace stepdyn::detail::inline comparison
