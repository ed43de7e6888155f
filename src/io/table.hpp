#pragma once

#include <string>
#include <vector>

#include "io/text_file.hpp"

namespace stepdyn::detail {

/// The numbers of a table that is one column or one row, under any titles or comments.
std::vector<double> parse_column(const TextFile& file);

/// One row a problem and one column a solver, with an optional first column of names.
struct CostFile {
  std::vector<std::string> solvers;
  std::vector<std::string> problems;
  /// By problem, then solver. A failure is infinite.
  std::vector<std::vector<double>> costs;
  /// Readings that the user should look over, each with its line.
  std::vector<std::string> remarks;
};

constexpr std::size_t kMostSolvers = 64;

CostFile parse_costs(const TextFile& file);

}  // namespace stepdyn::detail
