// Runs other programs, without a shell.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace stepdyn::detail::inline io {

struct ChildCommand {
  /// The program, which is looked for on PATH unless it has a slash, and then its arguments.
  std::vector<std::string> words;
  /// The child's working folder.
  std::filesystem::path folder;
  /// The file in that folder that receives its output and errors.
  std::string log;
  /// The descriptor of its standard input. Without one it reads nothing.
  std::optional<int> input{};
  /// It inherits the environment, except for the entries that start with one of `dropped`, and gets
  /// the entries `added`, which have the form NAME=value.
  std::vector<std::string> dropped{}, added{};
};

/// Starts the command in a process group of its own. Throws a std::system_error if it cannot.
pid_t start_child(ChildCommand command);

/// Returns the child's status as waitpid() gives it, or 0 if this process ignores SIGCHLD. After
/// `seconds`, or once `gives_up` returns true, kills its process group and returns nothing.
std::optional<int> wait_for_child(pid_t child, double seconds,
                                  const std::function<bool()>& gives_up = {});

}  // namespace stepdyn::detail::inline io
