// The command line. CLI11 is slow to compile, so it stays behind this header.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace stepdyn::cli {

using Text = std::optional<std::string>;

/// The flags of one command. A bad value throws an InputError that names the flag.
class Flags {
 public:
  explicit Flags(CLI::App& app) : app_(app) {}

  /// The flags that follow are listed under this heading.
  void group(std::string heading) { group_ = std::move(heading); }

  /// `name` is like "--steps N".
  void value(const std::string& name, const std::function<void(const std::string&)>& store,
             const std::string& help);
  void text(const std::string& name, Text& target, const std::string& help);
  /// May be given more than once.
  void texts(const std::string& name, std::vector<std::string>& target, const std::string& help);
  void toggle(const std::string& name, bool& target, const std::string& help);

  /// The target's present value is shown as the default, unless it is out of range.
  template <class Whole>
  void whole(const std::string& name, Whole& target, std::int64_t least, std::int64_t most,
             const std::string& help) {
    const auto present = static_cast<std::int64_t>(target);
    value(
        name,
        [=, &target](const std::string& text) {
          target = static_cast<Whole>(whole_number(name, text, least, most));
        },
        present >= least ? help + " [" + std::to_string(present) + "]" : help);
  }

  static std::int64_t whole_number(const std::string& name, std::string_view text,
                                   std::int64_t least, std::int64_t most);
  /// The place of `text` among `names`.
  static std::size_t choice(std::string_view kind, std::string_view text,
                            const std::vector<std::string>& names);

 private:
  CLI::App& app_;
  std::string group_ = "Options";
};

struct CommandHelp {
  std::string name;
  std::string summary;
  std::string example;
};

/// Parses the arguments after the command's name. Returns the help text if that was asked for.
Text parse_flags(const CommandHelp& help, const std::vector<std::string>& arguments,
                 const std::function<void(Flags&)>& declare);

/// A comma-separated list of finite numbers.
std::vector<double> number_list(std::string_view text, std::string_view flag);

}  // namespace stepdyn::cli
