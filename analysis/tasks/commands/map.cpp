#include "continuation/boundary.hpp"
#include "parallel/jobs.hpp"
#include "plot_data/uniform_panels.hpp"
#include "storage/checkpoint.hpp"
#include "storage/map_writer.hpp"
#include "tasks/box_files.hpp"
#include "tasks/checkpoint_identity.hpp"
#include "tasks/dimension_map.hpp"
#include "tasks/divergence_warnings.hpp"
#include "tasks/dynamics_report.hpp"
#include "tasks/map_panels.hpp"
#include "tasks/map_summary.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using namespace detail;

class MapCommand final : public Task {
 public:
  [[nodiscard]] Command help() const override {
    return {"map", "Stability map: the prediction and the orbit at every cell",
            "stepdyn map --rule left --lambda 2:1000:200:log --p 1.05:1.95:200"};
  }
  [[nodiscard]] bool is_distributed() const override { return true; }

  void declare(Flags& flags) override {
    declare_duration(flags, duration_, 0);
    panels_.declare(flags);
    flags.choice("--data FORMAT", format_, kFormatNames, "csv or npy");
    flags.toggle("--resume", resume_, "Go on from the tiles that an interrupted run finished");
    flags.toggle("--certify", certify_,
                 "Prove each cell stable, attracting or unstable over its whole rectangle");
    flags.value(
        "--basins X=V,Y=V",
        "Sweep these variables of the start, and find the attractors. For ε they are older and "
        "newer, and a method's previous x is x_prev",
        "", [this](const std::string& text) {
          basins_ = {parse_start_axes(text), text};
        });
    model_.declare(flags, ModelFlags::Scope::costs);
  }

  Report run(const Invocation& invocation) override {
    return basins_ ? sweep_starts(invocation) : sweep_parameters(invocation);
  }

 private:
  static constexpr EnumNames kFormatNames{"data format", "csv npy"};
  static constexpr std::size_t kDefaultSide = 512;

  /// Passes all cells to the consumer in order. Returns how many tiles came from the checkpoint.
  using TileSource = std::function<std::size_t(Checkpoint&, const CellConsumer&)>;

  Report sweep_parameters(const Invocation& invocation) {
    // A cell in n dimensions, or with costs, is a hundred times the work of one in ε.
    Model model = model_.model(
        invocation,
        {.max_ranges = 2, .lambda_count = kDefaultSide, .parameter_count = kDefaultSide});
    if (model.map.costing() || model.map.space().explicit_map == nullptr) {
      model =
          model_.model(invocation, {.max_ranges = 2, .lambda_count = 64, .parameter_count = 48});
    } else if (model.map.objective()) {
      model =
          model_.model(invocation, {.max_ranges = 2, .lambda_count = 256, .parameter_count = 256});
    }
    const Map& map = model.map;
    if (map.quadratic() && !invocation.has_option("steps"))
      duration_.steps = kDefaultStepsInNDimensions;
    if (!map.space().has_orbits) {
      if (invocation.has_option("steps") || invocation.has_option("transient"))
        invocation.note("this rule has no orbits, so --steps and --transient have no effect");
      duration_ = {0, 0};
    }
    if (duration_.steps == 0 && !map.costing() && !map.space().no_prediction.empty())
      throw InputError(
          "--steps 0 leaves only the prediction, and there is none for this rule, as " +
          map.space().no_prediction);
    const Grid grid(map, model.axes);
    const CellKernel kernel(map, duration_);
    const PanelFlags::Contents contents{
        .map = map, .has_orbits = duration_.steps > 0, .is_certified = certify_};
    panels_.check(contents);
    if (certify_) check_certifiable(map, model.axes);
    if (invocation.is_worker()) serve_tiles(cell_work(kernel, grid), invocation.distributed("map"));

    ReportBuilder report(invocation, model.folder_suffix);
    Raster raster(map, grid, duration_.steps);
    const auto tiles = [&](Checkpoint& checkpoint, const CellConsumer& consume) {
      const Certificate proofs =
          certify_ ? certify(map, model.axes, invocation.local("certify")) : Certificate();
      if (certify_) write_boxes(report, map, model.axes, proofs);
      return run_tiles(kernel, grid, checkpoint, invocation.distributed("map"),
                       [&](std::size_t first, std::vector<Cell> cells) {
                         for (std::size_t i = 0; certify_ && i < cells.size(); ++i)
                           cells[i].certified = proofs.cells[first + i];
                         consume(first, cells);
                       });
    };
    const std::string remark = write_cells(report, invocation, model, grid, kernel, tiles, raster);
    const CellTally& tally = raster.tally;
    if (certify_) {
      report.setting("certify", true);
      summarise_proofs(report, tally);
    }
    if (tally.behaviours[static_cast<std::size_t>(Behaviour::chaotic)] > 0 &&
        !report_short_run(report, map, grid.point(grid.size() - 1), duration_.steps))
      report_short_run(report, map, grid.point(0), duration_.steps);
    const std::string divergence = report_divergence(report, grid, tally.divergence);
    if (invocation.no_plot) return report.finish();
    MapPlotData plot{.heading = model.title,
                     .axes = model.axes,
                     .shape = raster.shape(),
                     .pixels = raster.take_pixels(),
                     .boundaries = coarse_boundary(map, model.axes, {invocation.threads}),
                     .panels = panels_.chosen(contents, tally),
                     .map = map,
                     .remark = remark,
                     .divergence = divergence,
                     .cost_intervals = cost_intervals(map, model.axes, invocation.local("errors"))};
    summarise_uniform_panels(report, plot);
    // A 2-D map in which nearly every cell is superlinear or terminates has no rates to compare.
    // An orbit of order 1 can be superlinear too, and then only its rate shows that.
    constexpr double kNearlyAll = 0.9;
    const double ended = tally.share(
        tally.superlinear + tally.behaviours[static_cast<std::size_t>(Behaviour::terminates)]);
    const double without_rate =
        static_cast<double>(std::ranges::count_if(plot.pixels, has_zero_rate)) /
        static_cast<double>(plot.pixels.size());
    if (!model_.has_dimensions() && is_in_ratios(map) &&
        std::max(ended, without_rate) >= kNearlyAll) {
      add_dimension_map(report, invocation, model, std::move(plot),
                        panels_.are_given() || certify_ || map.costing());
    } else {
      report.add_figure([&] { return std::move(plot); });
    }
    return report.finish();
  }

  Report sweep_starts(const Invocation& invocation) {
    Model model = model_.model(invocation);
    const Map& map = model.map;
    start_variables_of(map);
    if (certify_ || map.costing())
      throw InputError("--basins sweeps the start, so it goes with neither --certify nor costs");
    model.axes = basins_.value;
    model.settings.set("basins", basins_.text);
    const Grid grid = Grid::of_starts(map, model.axes);
    const CellKernel kernel(map, duration_);
    const BasinKernel basin_kernel(map, kernel, grid);
    AttractorMapper mapper(map, grid, duration_);
    const PanelFlags::Contents contents{.map = map, .has_basins = true};
    panels_.check(contents);
    const TileWork work = [&](std::size_t first, std::size_t end) {
      return to_bytes(basin_kernel.compute(first, end));
    };
    if (invocation.is_worker()) serve_tiles(work, invocation.distributed("map"));

    ReportBuilder report(invocation, model.folder_suffix);
    Raster raster(map, grid, duration_.steps);
    const auto tiles = [&](Checkpoint& checkpoint, const CellConsumer& consume) {
      return run_tiles(work, checkpoint, invocation.distributed("map"),
                       [&](std::size_t first, const std::string& records) {
                         consume(first, mapper.add(first, from_bytes<BasinRecord>(records)));
                       });
    };
    const std::string remark = write_cells(report, invocation, model, grid, kernel, tiles, raster);
    report.with_resume_advice(
        [&] { summarise_basins(report, map, mapper, raster.tally, duration_.steps); });
    const std::string divergence = report_divergence(report, grid, raster.tally.divergence);
    report.add_figure([&] {
      MapPlotData plot{.heading = model.title,
                       .axes = model.axes,
                       .shape = raster.shape(),
                       .pixels = raster.take_pixels(),
                       .boundaries = {},
                       .panels = panels_.chosen(contents, raster.tally),
                       .map = map,
                       .remark = remark,
                       .attractors = mapper.attractors,
                       .divergence = divergence};
      summarise_uniform_panels(report, plot);
      return plot;
    });
    return report.finish();
  }

  static std::vector<Axis> parse_start_axes(std::string_view list) {
    std::vector<Axis> axes;
    for (const std::string_view piece : split(list, ',')) {
      const auto [name, text] = name_and_text(piece);
      if (name.empty())
        throw InputError("--basins takes ranges such as x=-1:1:200,y=0:2:200, not " + quote(piece));
      if (text.find(':') != std::string::npos) {
        axes.push_back(parse_range(to_lower(name), text, kDefaultSide));
      } else {
        const double value = finite_number(text, name);
        axes.push_back({to_lower(name), value, value, 1});
      }
    }
    return axes;
  }

  /// Computes or reloads every tile, writes its cells to the data files and the raster, and
  /// summarises them. Returns a remark for the figure, or "".
  std::string write_cells(ReportBuilder& report, const Invocation& invocation, const Model& model,
                          const Grid& grid, const CellKernel& kernel, const TileSource& tiles,
                          Raster& raster) const {
    report.settings(model.settings);
    report.settings(settings_of(duration_));
    report.setting("data", kFormatNames.of(format_));
    const std::size_t record_size = basins_ ? sizeof(BasinRecord) : sizeof(Cell);
    check_disk_space(format_, model.map, grid, duration_, record_size, report.folder());
    if (!resume_ && std::filesystem::exists(report.folder().checkpoint())) {
      invocation.note(
          "an unfinished map in this folder is started afresh; --resume would have gone on with "
          "it");
    }
    Checkpoint checkpoint(report.folder().checkpoint(),
                          map_identity(model, duration_, format_, basins_), grid.size(),
                          kernel.tile_size(grid), resume_, record_size);
    if (invocation.context.on_checkpoint) invocation.context.on_checkpoint();

    std::size_t reused = 0;
    report.with_resume_advice([&] {
      const auto writer =
          make_map_writer(format_, model.map, grid, report.folder(), "map", certify_);
      reused = tiles(checkpoint, [&](std::size_t first, const std::vector<Cell>& cells) {
        writer->add(first, cells);
        raster.add(first, cells);
      });
      writer->close();
    });

    report.print("{}: {} cells, {}", model.title, grid.size(), describe(model.axes));
    if (reused > 0)
      report.print("  resumed: {} of {} tiles were already there", reused, checkpoint.tiles());
    std::string remark = summarise_cells(report, model.map, grid, raster.tally);
    report_failures(report, model.map, grid, duration_, raster.tally.failed,
                    raster.tally.first_failed);
    if (format_ == DataFormat::npy && !invocation.is_in_memory())
      report.set("codes", npy_codes(model.map, certify_));
    report.set("tiles", checkpoint.tiles());
    report.set("tiles_reused", reused);
    return remark;
  }

  ModelFlags model_;
  PanelFlags panels_;
  Duration duration_;
  DataFormat format_ = DataFormat::csv;
  Parsed<std::vector<Axis>> basins_;
  bool resume_ = false;
  bool certify_ = false;
};

}  // namespace

std::unique_ptr<Task> map_command() { return std::make_unique<MapCommand>(); }

}  // namespace stepdyn::tasks
