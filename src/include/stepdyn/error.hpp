#pragma once

#include <stdexcept>

namespace stepdyn {

/// Bad options, a bad expression or a bad file. The message names the cause, and the line or
/// column where there is one.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stepdyn
