// Summarises the cells of `map`, in the text and in the JSON summary.
#pragma once

#include "attractors/attractor_mapper.hpp"
#include "tasks/report_builder.hpp"

namespace stepdyn::tasks {

/// Reports the shares of the stability classes, behaviours and costs. Returns a remark for the
/// figure, or "".
std::string summarise_cells(ReportBuilder& report, const Map& map, const detail::Grid& grid,
                            const detail::CellTally& tally);

/// Lists the attractors of a map of basins, and writes their states to map-attractors.csv. `steps`
/// is the number of measured steps in each cell.
void summarise_basins(ReportBuilder& report, const Map& map, const detail::AttractorMapper& mapper,
                      const detail::CellTally& tally, std::int64_t steps);

/// The names of the classes and the behaviours, by their codes in NPY files.
Json npy_codes(const Map& map, bool is_certified);

/// Reports the shares of the cells that --certify proved stable, attracting or unstable.
void summarise_proofs(ReportBuilder& report, const detail::CellTally& tally);

}  // namespace stepdyn::tasks
