#pragma once

#include <sys/types.h>

#include "support/files.hpp"

namespace stepdyn::test {

struct Ran {
  /// The exit status, or 128 and the signal.
  int status = 0;
  std::string out, err;
};

/// A shell command running in a folder, with the built program first on its PATH.
class Process {
 public:
  Process(const fs::path& folder, const std::string& command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  Ran wait();

 private:
  Scratch logs_;
  pid_t id_ = 0;
};

inline Ran shell(const Scratch& folder, const std::string& command) {
  return Process(folder.path(), command).wait();
}

/// The start of an mpirun command line that keeps to this machine's shared memory and loopback.
std::string mpirun(int ranks);

}  // namespace stepdyn::test
