#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"
#include "storage/checkpoint_header.hpp"
#include "sweeps/cell_kernel.hpp"

namespace stepdyn::detail::inline storage {

/// The finished tiles of a sweep, on disk. A tile is a range of consecutive cells.
///
/// Format 2: the line "stepdyn checkpoint 2", a line "name=value" for each setting and for the tile
/// size, and an empty line. Then each tile at a fixed offset: its cells as records of one size, and
/// the CRC-32 of those seeded with the tile's number. Format 1 has the first 64 bytes of each
/// record. See docs/large-runs.md for the record.
class Checkpoint {
 public:
  using Settings = CheckpointHeader::Settings;

  /// With `resume`, goes on from the file if there is one, and throws an InputError that names the
  /// first setting that differs. Otherwise starts a new file. With an empty path it stores nothing.
  Checkpoint(const std::filesystem::path& path, const Settings& settings, std::size_t cells,
             std::size_t tile_size, bool resume, std::size_t record_size = sizeof(Cell));

  [[nodiscard]] std::size_t tile_size() const { return tile_size_; }
  [[nodiscard]] std::size_t tiles() const { return (cells_ + tile_size_ - 1) / tile_size_; }

  /// Rewrites a file of format 1 in the present one, which store() needs. `complete` fills in what
  /// the cell of that number lacks, and is called from many threads.
  void upgrade(const std::function<void(std::size_t, Cell&)>& complete, std::size_t threads);

  void store(std::size_t tile, const std::string& cells);
  /// A tile's records, or nothing if it is missing or fails its checksum.
  [[nodiscard]] std::optional<std::string> load(std::size_t tile) const;

 private:
  void read_header(const Settings& settings);
  [[nodiscard]] std::size_t offset(std::size_t tile, std::size_t record_size) const;

  std::size_t cells_;
  std::size_t tile_size_;
  std::size_t header_size_ = 0;
  std::size_t record_size_;
  std::optional<File> file_;
};

/// Gives the records of the cells from `first` up to `end`.
using TileWork = std::function<std::string(std::size_t first, std::size_t end)>;
using TileConsumer = std::function<void(std::size_t first, const std::string& records)>;

/// Computes the tiles that the checkpoint lacks, and hands all of them to `consume` in order.
/// Returns how many were already there.
std::size_t run_tiles(const TileWork& work, Checkpoint& checkpoint, const Execution& execution,
                      const TileConsumer& consume);
/// The counterpart of run_tiles() for a helping MPI rank. It ends by throwing tasks::Dismissed.
void serve_tiles(const TileWork& work, const Execution& execution);

// For a stability map, whose records are Cells. The kernel and the grid must outlive the work.
TileWork cell_work(const CellKernel& kernel, const Grid& grid);
std::size_t run_tiles(const CellKernel& kernel, const Grid& grid, Checkpoint& checkpoint,
                      const Execution& execution, const CellConsumer& consume);

}  // namespace stepdyn::detail::inline storage
