#include "storage/map_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/npy.hpp"

namespace stepdyn::detail::inline storage {
namespace {

class CsvMapWriter final : public MapWriter {
 public:
  CsvMapWriter(const Map& map, const Grid& grid, OutputFolder& folder, const std::string& file,
               bool is_certified)
      : parameters_(map, grid,
                    {"equilibrium", "mu_re", "mu_im", "radius", "class", "behaviour", "period",
                     "lyapunov", "rate", "rises"}),
        extra_(extra_columns(map)),
        is_certified_(is_certified),
        has_attractors_(grid.is_of_starts()),
        csv_(folder.csv(file, header())) {
    csv_.set_shape(grid.shape());
  }

  void add(std::size_t first, const std::vector<Cell>& cells) override {
    for (const Cell& cell : cells) {
      parameters_.write(csv_, first++);
      csv_.number(cell.equilibrium).number(cell.mu_re).number(cell.mu_im).number(cell.radius);
      csv_.word(name(cell.stability)).word(name(cell.behaviour));
      csv_.count(cell.period);
      csv_.number(cell.lyapunov).number(cell.rate).number(cell.rises);
      for (const auto& [name, member] : extra_) csv_.number(cell.*member);
      if (is_certified_) csv_.word(name(cell.certified));
      if (has_attractors_) csv_.count(cell.attractor);
      csv_.end_row();
    }
  }

  void close() override { csv_.close(); }

 private:
  [[nodiscard]] std::vector<std::string> header() const {
    std::vector<std::string> names = parameters_.header();
    append_names(extra_, names);
    if (is_certified_) names.push_back(distinct_name("certified", names));
    if (has_attractors_) names.push_back(distinct_name("attractor", names));
    return names;
  }

  ParameterColumns parameters_;
  std::vector<NumberColumn> extra_;
  bool is_certified_, has_attractors_;
  CsvWriter csv_;
};

class NpyMapWriter final : public MapWriter {
 public:
  NpyMapWriter(const Map& map, const Grid& grid, OutputFolder& folder, bool is_certified) {
    for (std::size_t a = 0; a < grid.axes().size(); ++a) {
      const Axis& axis = grid.axes()[a];
      NpyWriter<double> file(folder.add("map-axis-" + axis.name + ".npy"), {axis.count});
      constexpr std::size_t kChunk = 1 << 16;
      for (std::size_t first = 0; first < axis.count; first += kChunk) {
        std::vector<double> values(std::min(kChunk, axis.count - first));
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = grid.along(a, first + i);
        file.append(values);
      }
      file.close();
    }
    // Adds the file of one member of Cell, with the element type of `element`.
    const auto add_column = [&]<class T>(T /*element*/, const std::string& name, auto member) {
      const auto file =
          std::make_shared<NpyWriter<T>>(folder.add("map-" + name + ".npy"), grid.shape());
      const auto append = [file, member](const std::vector<Cell>& cells) {
        std::vector<T> values(cells.size());
        for (std::size_t i = 0; i < cells.size(); ++i) values[i] = static_cast<T>(cells[i].*member);
        file->append(values);
      };
      columns_.push_back({.append = append, .close = [file] { file->close(); }});
    };
    std::vector<NumberColumn> numbers{{"equilibrium", &Cell::equilibrium},
                                      {"mu_re", &Cell::mu_re},
                                      {"mu_im", &Cell::mu_im},
                                      {"radius", &Cell::radius},
                                      {"lyapunov", &Cell::lyapunov},
                                      {"rate", &Cell::rate},
                                      {"rises", &Cell::rises}};
    for (const NumberColumn& column : extra_columns(map)) numbers.push_back(column);
    for (const auto& [name, member] : numbers) add_column(double{}, name, member);
    add_column(std::uint8_t{}, "class", &Cell::stability);
    add_column(std::uint8_t{}, "behaviour", &Cell::behaviour);
    // Only a map of basins has periods that do not fit a byte.
    grid.is_of_starts() ? add_column(std::uint16_t{}, "period", &Cell::period)
                        : add_column(std::uint8_t{}, "period", &Cell::period);
    if (is_certified) add_column(std::uint8_t{}, "certified", &Cell::certified);
    if (grid.is_of_starts()) add_column(std::uint8_t{}, "attractor", &Cell::attractor);
  }

  void add(std::size_t /*first*/, const std::vector<Cell>& cells) override {
    for (const ColumnFile& column : columns_) column.append(cells);
  }

  void close() override {
    for (const ColumnFile& column : columns_) column.close();
  }

 private:
  struct ColumnFile {
    std::function<void(const std::vector<Cell>&)> append;
    std::function<void()> close;
  };
  std::vector<ColumnFile> columns_;
};

}  // namespace

std::vector<NumberColumn> extra_columns(const Map& map) {
  std::vector<NumberColumn> columns{{"order", &Cell::order}};
  if (map.space().is_one_angle()) columns.emplace_back("rotation", &Cell::rotation);
  if (map.costing() || map.objective()) columns.emplace_back("cost", &Cell::cost);
  if (map.costing() && map.costing()->against) {
    columns.emplace_back("cost_ratio", &Cell::cost_ratio);
    columns.emplace_back("cost_ratio_error", &Cell::cost_ratio_error);
  }
  return columns;
}

void append_names(const std::vector<NumberColumn>& columns, std::vector<std::string>& header) {
  for (const auto& [name, member] : columns) header.push_back(distinct_name(name, header));
}

ParameterColumns::ParameterColumns(const Map& map, const Grid& grid,
                                   const std::vector<std::string>& following)
    : grid_(grid) {
  const std::size_t axes = grid.axes().size();
  const std::vector<double> fixed = grid.point(0);
  std::size_t spare = 2 - axes;
  for (std::size_t i = 0; i < fixed.size(); ++i) {
    const bool is_swept = grid.parameter(0) == i || grid.parameter(axes - 1) == i;
    if (!is_swept && (spare == 0 || std::isnan(fixed[i]))) continue;
    spare -= is_swept ? 0 : 1;
    const std::size_t axis = axes == 2 ? columns_.size() : 0;
    columns_.push_back(
        {is_swept ? std::optional(axis) : std::nullopt, fixed[i], fmt::format("{}", fixed[i])});
    header_.push_back(
        distinct_name(is_swept ? grid.axes()[axis].name : grid.names()[i], following));
  }
  if (spare > 0 && map.space().gradient_method != nullptr && !grid.is_of_starts()) {
    columns_.push_back({{}, kMissing, ""});
    header_.emplace_back("p");
  }
  header_.insert(header_.end(), following.begin(), following.end());
}

void ParameterColumns::write(CsvWriter& csv, std::size_t cell) {
  for (Column& column : columns_) {
    if (column.axis && *column.axis + 1 == grid_.axes().size()) {
      csv.number(grid_.value(cell, *column.axis));
      continue;
    }
    if (column.axis && column.index != grid_.index(cell, *column.axis)) {
      column.index = grid_.index(cell, *column.axis);
      column.value = grid_.value(cell, *column.axis);
      column.text = fmt::format("{}", column.value);
    }
    csv.number(column.value, column.text);
  }
}

std::unique_ptr<MapWriter> make_map_writer(DataFormat format, const Map& map, const Grid& grid,
                                           OutputFolder& folder, const std::string& stem,
                                           bool is_certified) {
  if (format == DataFormat::npy && folder.is_on_disk())
    return std::make_unique<NpyMapWriter>(map, grid, folder, is_certified);
  return std::make_unique<CsvMapWriter>(map, grid, folder, stem + ".csv", is_certified);
}

void check_disk_space(DataFormat format, const Map& map, const Grid& grid, const Duration& duration,
                      std::size_t record_size, const OutputFolder& folder) {
  if (!folder.is_on_disk()) return;
  // A CSV row has at most nine numbers of about 20 characters, or six without an orbit, before the
  // later columns.
  const std::size_t extra = extra_columns(map).size();
  const std::size_t per_cell =
      record_size + (format == DataFormat::npy
                         ? 59 + 8 * extra
                         : (duration.steps > 0 ? 190 : 135) + 20 * (extra - 1));
  const std::size_t figure = 16 * std::min<std::size_t>(grid.size(), 1 << 20) + (1 << 20);
  const std::uintmax_t needed = grid.size() * per_cell + figure;
  std::error_code missing;
  const std::uintmax_t stored = std::filesystem::file_size(folder.checkpoint(), missing);
  const std::uintmax_t free =
      std::filesystem::space(folder.work()).available + (missing ? 0 : stored);
  if (needed > free) {
    throw InputError(
        fmt::format("not enough disk space: the map and its checkpoint need about {} MB, and {} "
                    "has {} MB free{}",
                    needed / 1000000 + 1, folder.folder().string(), free / 1000000,
                    format == DataFormat::csv ? "; --data npy needs half as much" : ""));
  }
}

}  // namespace stepdyn::detail::inline storage
