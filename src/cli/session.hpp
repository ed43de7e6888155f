#pragma once

#include <stepdyn/execution.hpp>

#include "flags.hpp"
#include "io/text_file.hpp"
#include "ranks.hpp"

namespace stepdyn::cli {

std::string_view version();

/// The flags that every command has, and what they set up.
class Session {
 public:
  explicit Session(Ranks* ranks) : ranks_(ranks) {}
  void declare(Flags& flags);

  /// This process only computes for another, which prints and writes.
  [[nodiscard]] bool is_helper() const { return ranks_ != nullptr && !ranks_->is_root(); }
  [[nodiscard]] std::size_t processes() const { return ranks_ != nullptr ? ranks_->size() : 1; }

  /// For work on this process's threads, with a progress line named `task`.
  [[nodiscard]] Execution local(const std::string& task) const;
  /// The same, shared among the ranks. A command may use this for one computation.
  [[nodiscard]] Execution shared(const std::string& task) const;
  /// A user's file. Only the root needs to be able to see it.
  [[nodiscard]] std::string bytes_of(const std::string& path, std::size_t limit) const;
  [[nodiscard]] detail::TextFile read(const std::string& path, std::size_t limit) const {
    return {path, bytes_of(path, limit), limit};
  }
  /// A remark on stderr.
  void note(const std::string& remark) const;

  Text out;
  std::vector<std::string> formats{"png"};
  std::size_t threads = 0;
  std::uint64_t seed = 1;
  bool json = false;
  bool no_plot = false;
  bool quiet = false;

 private:
  Ranks* ranks_;
  bool progress_ = false;
};

class Command {
 public:
  virtual ~Command() = default;
  [[nodiscard]] virtual CommandHelp help() const = 0;
  /// Whether other ranks can share its work.
  [[nodiscard]] virtual bool is_distributed() const { return false; }
  virtual void declare(Flags& flags) = 0;
  /// Returns the exit status.
  virtual int run(const Session& session) = 0;
};

std::unique_ptr<Command> map_command();
std::unique_ptr<Command> equilibria_command();
std::unique_ptr<Command> orbit_command();
std::unique_ptr<Command> boundary_command();
std::unique_ptr<Command> bifurcation_command();
std::unique_ptr<Command> solve_command();
std::unique_ptr<Command> crosscheck_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> verify_command();
std::unique_ptr<Command> figures_command();

}  // namespace stepdyn::cli
