#pragma once

#include <nlohmann/json.hpp>

#include "support/checks.hpp"
#include "support/process.hpp"
#include "text/words.hpp"

namespace stepdyn::test {

using Json = nlohmann::json;

/// Runs the built program in a fresh folder that holds a copy of the examples.
class Cli : public testing::Test {
 protected:
  Cli() { fs::copy(example(""), folder_.path()); }

  [[nodiscard]] Ran run(const std::string& arguments) const {
    return shell(folder_, "exec stepdyn " + arguments);
  }

  /// The summary of a run that must succeed, with its files in the folder o.
  Json summary(const std::string& arguments) const {
    const Ran ran = run(arguments + " --out o --json --quiet");
    EXPECT_EQ(ran.status, 0) << ran.err;
    EXPECT_EQ(ran.err, "");
    return Json::parse(ran.out);
  }

  [[nodiscard]] std::string header_of(const std::string& file) const {
    const std::string text = folder_.read(file);
    return text.substr(0, text.find('\n'));
  }

  Scratch folder_;
};

}  // namespace stepdyn::test
