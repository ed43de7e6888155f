// Writes the frame of a gnuplot script, and runs gnuplot as a child process.

#include "gnuplot.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <gnuplot-iostream.h>
#include <unistd.h>

#include <stepdyn/plots.hpp>

#include "figure_builder.hpp"
#include "io/child_process.hpp"
#include "io/text_file.hpp"
#include "text/strings.hpp"

namespace stepdyn::plots {
namespace {

namespace fs = std::filesystem;

fs::path find_gnuplot() {
  const char* const path = std::getenv("PATH");
  for (const std::string_view folder : detail::split(path != nullptr ? path : "", ':')) {
    const fs::path candidate = fs::path(folder) / "gnuplot";
    if (::access(candidate.c_str(), X_OK) == 0 && !fs::is_directory(candidate))
      return fs::absolute(candidate);
  }
  throw std::runtime_error("gnuplot was not found on PATH (Debian's package is gnuplot-nox)");
}

double time_limit() {
  const char* const text = std::getenv("STEPDYN_GNUPLOT_TIMEOUT");
  return detail::to_number(text != nullptr ? text : "").value_or(30);
}

/// Runs gnuplot without a shell, its start-up file or the variables that configure it, and returns
/// its status. gnuplot-iostream's own popen would hide that status and could wait for ever.
int run_gnuplot(const fs::path& program, const fs::path& folder, int input, const char* log) {
  const pid_t child = detail::start_child({.words = {program.string(), "--default-settings"},
                                           .folder = folder,
                                           .log = log,
                                           .input = input,
                                           .dropped = {"GNUTERM=", "GNUPLOT_"}});
  const double limit = time_limit();
  if (const std::optional<int> status = detail::wait_for_child(child, limit)) return *status;
  throw std::runtime_error(
      fmt::format("gnuplot hung, and was stopped after {} s (STEPDYN_GNUPLOT_TIMEOUT)", limit));
}

bool is_complete(const fs::path& image, std::string_view format) {
  if (!fs::exists(image)) return false;
  const std::string bytes = detail::read_bytes(image, detail::kMaxMatrixFileBytes);
  const std::size_t end = bytes.rfind(format == "png"   ? "IEND"
                                      : format == "pdf" ? "%%EOF"
                                                        : "</svg>");
  return end != std::string::npos && bytes.size() - end < 16;
}

}  // namespace

std::string script_of(const Figure& figure, const std::vector<std::string>& formats) {
  constexpr double kDpi = 300;
  const TitleLayout title = title_layout(figure);
  const double height = figure.height + title.extra_height;
  // Cairo draws text at 96 dots an inch. The scales make 8 points come out as 8 points everywhere.
  return fmt::format(
      R"(# Redraw with: gnuplot {name}.gp
# For other formats: gnuplot -e "formats='pdf svg'" {name}.gp
if (!exists("formats")) formats = "{formats}"
here = strstrt(ARG0, "/{name}.gp")
if (here > 0) {{ cd ARG0[1:here] }}
# Whatever a start-up file or GNUTERM has set must not reach the figure.
reset
set encoding utf8
set datafile separator whitespace
unset decimalsign
# The share of the height that is left by a title of several lines.
body = {body:.4f}

{data}
do for [format in formats] {{
if (format eq "png") {{ set terminal pngcairo enhanced color nocrop notransparent butt dashlength 1 size {pixels_wide:.0f},{pixels_high:.0f} font "Arial,8" fontscale {font_scale} linewidth {line_scale:.2f} pointscale {line_scale:.2f} background "white" }}
if (format eq "pdf") {{ set terminal pdfcairo enhanced color butt dashlength 1 size {width:.2f}in,{height:.2f}in font "Arial,8" fontscale 0.75 linewidth 1 background "white" }}
if (format eq "svg") {{ set terminal svg size {points_wide:.0f},{points_high:.0f} dynamic enhanced butt fontscale 1 font "Arial,8" linewidth 0.5 dashlength 0.5 background "white" }}
dot = format eq "png" ? 0.48 : format eq "pdf" ? 0.5 : 0.66
set output "{name}.".format
set multiplot
{commands}{title}unset multiplot
unset output
}}
)",
      fmt::arg("name", figure.name), fmt::arg("formats", detail::join(formats, " ")),
      fmt::arg("data", figure.data), fmt::arg("pixels_wide", figure.width * kDpi),
      fmt::arg("pixels_high", height * kDpi), fmt::arg("font_scale", kDpi / 96),
      fmt::arg("line_scale", kDpi / 144), fmt::arg("width", figure.width),
      fmt::arg("height", height), fmt::arg("points_wide", figure.width * 72),
      fmt::arg("points_high", height * 72), fmt::arg("body", figure.height / height),
      fmt::arg("title", title.commands), fmt::arg("commands", figure.commands));
}

void render(const fs::path& folder, const std::string& name,
            const std::vector<std::string>& formats) {
  const fs::path program = find_gnuplot();
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot start gnuplot");
  using Stream = std::unique_ptr<FILE, int (*)(FILE*)>;
  const Stream reading(::fdopen(ends[0], "r"), std::fclose);
  // The pipe is filled and closed first, so a gnuplot that dies at once cannot raise SIGPIPE.
  Gnuplot(::fdopen(ends[1], "w")) << "load '" << name << ".gp'\n";
  const char* const log = "gnuplot.log";
  const int status = run_gnuplot(program, folder, ends[0], log);

  // A script's error does not always show in the exit status, so the images are checked too.
  const bool drawn = std::all_of(formats.begin(), formats.end(), [&](const std::string& format) {
    return is_complete(folder / (name + "." + format), format);
  });
  if (status == 0 && drawn) return;
  const std::string output = detail::read_bytes(folder / log, detail::kMaxMatrixFileBytes);
  const std::string_view last = detail::split(detail::trim(output), '\n').back();
  throw std::runtime_error(fmt::format("gnuplot failed: {}", !last.empty() ? last.substr(0, 300)
                                                             : status != 0 ? "it gave no reason"
                                                                           : "it drew nothing"));
}

}  // namespace stepdyn::plots
