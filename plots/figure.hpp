#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace stepdyn::plots {

struct Figure {
  /// The stem of its files.
  std::string name;
  /// In inches.
  double width = 0;
  double height = 0;
  /// gnuplot's inline data, and the commands that draw.
  std::string data;
  std::string commands;
  /// Binary files that the commands read, by name.
  std::vector<std::pair<std::string, std::string>> files;
};

/// A script that gnuplot alone can run, from any folder, to draw the figure in these formats.
std::string script_of(const Figure& figure, const std::vector<std::string>& formats);

/// Runs <name>.gp in `folder`. Throws std::runtime_error with the cause if gnuplot is missing,
/// fails or hangs, or if a picture is not there whole afterwards.
void render(const std::filesystem::path& folder, const std::string& name,
            const std::vector<std::string>& formats);

}  // namespace stepdyn::plots
