// The program's commands, for any front end. Their options, defaults, checks, files and summaries
// are all defined behind this header, so a front end only passes options on and shows what comes
// back.
#pragma once

#include <atomic>
#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stepdyn/objective.hpp>
#include <stepdyn/problem.hpp>
#include <stepdyn/rule.hpp>
#include <stepdyn/system.hpp>
#include <stepdyn/table.hpp>

namespace stepdyn::detail {
struct ReportData;
}

namespace stepdyn::tasks {

class Team;

std::string_view version();

struct Option {
  enum class Kind { value, repeated, toggle };

  /// Without dashes: "max-iter".
  std::string name;
  Kind kind = Kind::value;
  /// Stands for the value in a usage line, as N does in "--steps N".
  std::string placeholder{};
  /// Ends with the default in brackets, if there is one.
  std::string help{};
  /// The heading under which the help lists it.
  std::string group{};
};

struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options{};

  /// Throws an InputError that suggests the nearest name if there is no such option.
  [[nodiscard]] const Option& option(std::string_view wanted) const;
};

std::vector<Command> commands();
/// Throws an InputError that suggests the nearest name if there is no such command.
Command command(std::string_view name);

struct Request {
  std::string command;
  /// By name, with values as they would be typed. A toggle's value is ignored.
  std::multimap<std::string, std::string> options{};
  /// In place of the options `rule` or `formula`, and `system`.
  std::optional<Rule> rule{};
  std::optional<System> system{};
  /// Data in memory. An option that names a file gets the entry with that key, if there is one.
  std::map<std::string, Operator> matrices{};
  std::map<std::string, std::vector<double>> vectors{};
  std::map<std::string, std::string> files{};
  /// Whether Report::tables() gets the data. Without the option `out`, nothing is then written.
  bool keeps_tables = false;
  /// Rules in memory. An option that gives a formula or an @FILE gets the entry with that text as
  /// its key, if there is one.
  std::map<std::string, Rule> rules{};
  /// The same for the option `objective`.
  std::map<std::string, Objective> objectives{};
};

using Progress = std::function<void(const std::string& stage, std::size_t done, std::size_t total)>;

/// Calls `show` with a line like "map: 40% done, about 3 s left" at most once in `interval`
/// seconds, and with an empty line at the end of a stage.
Progress progress_in_words(double interval, std::function<void(const std::string& line)> show);

/// A front end's callbacks and controls for one run. Each may be left empty.
struct Context {
  /// Called from one thread at a time.
  Progress progress{};
  std::function<void(const std::string& remark)> note{};
  /// Called when a checkpoint exists, from which an interrupted run could resume.
  std::function<void()> on_checkpoint{};
  /// Other processes that share the work.
  Team* team = nullptr;
  /// Once any thread sets this, run() soon throws Interrupted.
  const std::atomic<bool>* stop = nullptr;
};

/// A command's result. Its files are in a hidden work folder, and are deleted unless commit() is
/// called.
class Report {
 public:
  explicit Report(std::shared_ptr<detail::ReportData> data) : data_(std::move(data)) {}

  /// False if the solver did not converge, or the cross-check disagreed.
  [[nodiscard]] bool succeeded() const;
  /// The summary as JSON, and as text. After commit() both list the files.
  [[nodiscard]] std::string summary() const;
  [[nodiscard]] std::string text() const;
  /// Its table of results as HTML, for a notebook. Empty if the command has none.
  [[nodiscard]] std::string html() const;

  /// Its CSV files, if the request kept them.
  [[nodiscard]] const std::deque<Table>& tables() const;
  /// Copies a report that is in memory only, so that commit() puts its files in `folder`. `stop` is
  /// as in Context.
  [[nodiscard]] Report placed_in(const std::filesystem::path& folder,
                                 const std::atomic<bool>* stop = nullptr) const;

  /// Puts the files in place, and returns their folder. plots::publish() does so with the figures.
  std::filesystem::path commit();

  /// For the library's own use.
  [[nodiscard]] detail::ReportData& data() const { return *data_; }

 private:
  std::shared_ptr<detail::ReportData> data_;
};

/// Throws an InputError for bad options or input.
Report run(const Request& request, const Context& context = {});

}  // namespace stepdyn::tasks
