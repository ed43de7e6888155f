// The table of commands, and run(), which parses a request and calls one of them.

#include <stepdyn/team.hpp>

#include "io/interruption.hpp"
#include "tasks/report_builder.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

constexpr std::array kTasks{map_command,        equilibria_command,  orbit_command,
                            boundary_command,   bifurcation_command, solve_command,
                            crosscheck_command, compare_command,     verify_command,
                            search_command,     figures_command,     rules_command};

std::unique_ptr<Task> make_task(std::string_view name) {
  std::vector<std::string> names;
  for (const auto make : kTasks) {
    std::unique_ptr<Task> task = make();
    names.push_back(task->help().name);
    if (names.back() == name) return task;
  }
  throw InputError(detail::unknown_name_message("command", name, names));
}

Flags flags_of(Task& task, Invocation& invocation) {
  Flags flags;
  task.declare(flags);
  invocation.declare(flags);
  return flags;
}

}  // namespace

std::string_view version() { return STEPDYN_VERSION; }

const Option& Command::option(std::string_view wanted) const {
  std::vector<std::string> flags;
  for (const Option& candidate : options) {
    if (candidate.name == wanted) return candidate;
    flags.push_back("--" + candidate.name);
  }
  // The nearest spelling would mislead for these flags of other commands.
  const std::string other = wanted == "x0" ? "--start" : wanted == "start" ? "--x0" : "";
  if (std::ranges::count(flags, other) > 0)
    throw InputError(fmt::format("{} has no flag --{}; its start is {}", name, wanted, other));
  if (detail::is_listed(name, "verify crosscheck") &&
      detail::is_listed(wanted, "objective line-search max-step")) {
    throw InputError(
        fmt::format("{} has no flag --{}, as it is about plain gradient steps on quadratics only",
                    name, wanted));
  }
  throw InputError(detail::unknown_name_message("flag", "--" + std::string(wanted), flags));
}

Command command(std::string_view name) {
  const std::unique_ptr<Task> task = make_task(name);
  const Request empty_request;
  const Context empty_context;
  Invocation invocation(empty_request, empty_context);
  Command described = task->help();
  described.options = flags_of(*task, invocation).options();
  return described;
}

std::vector<Command> commands() {
  std::vector<Command> all;
  for (const auto make : kTasks) all.push_back(command(make()->help().name));
  return all;
}

Report run(const Request& request, const Context& context) {
  const std::unique_ptr<Task> task = make_task(request.command);
  Invocation invocation(request, context);
  flags_of(*task, invocation).parse(request);
  if (invocation.is_in_memory() && invocation.has_option("resume"))
    throw InputError("--resume needs the folder of the interrupted run, in --out");
  if (!task->is_distributed() && invocation.processes() > 1) {
    if (invocation.is_worker()) throw Dismissed();
    invocation.note(request.command + " does not share its work, and runs on rank 0 alone");
  }
  const detail::Interruption::Scope interruptible(context.stop);
  Report report = task->run(invocation);
  for (const std::string& warning : invocation.warnings) add_warning(report.data(), warning);
  return report;
}

}  // namespace stepdyn::tasks
