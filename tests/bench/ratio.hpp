#pragma once

#include <benchmark/benchmark.h>

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "support/process.hpp"

namespace stepdyn::bench {

/// Returns what it measured: seconds, or seconds for each unit of work.
using Measure = std::function<double()>;

inline Measure timed(const std::function<void()>& work, double units = 1) {
  return [=] {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / units;
  };
}

/// As timed(), but in CPU time, child processes included. Other work on the machine changes it
/// less.
inline Measure cpu_timed(const std::function<void()>& work, double units = 1) {
  const auto seconds = [] {
    double sum = 0;
    for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
      rusage usage{};
      getrusage(who, &usage);
      for (const timeval& time : {usage.ru_utime, usage.ru_stime})
        sum += static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    }
    return sum;
  };
  return [=] {
    const double start = seconds();
    work();
    return (seconds() - start) / units;
  };
}

inline test::Ran must_run(const std::string& command) {
  const test::Scratch folder;
  test::Ran ran = test::shell(folder, command);
  if (ran.status != 0) throw std::runtime_error(command + ": " + ran.err);
  return ran;
}

/// The largest resident size of the command's process or of any child, whatever its exit status.
inline double peak_megabytes(const std::string& line) {
  return std::stod(must_run("/usr/bin/time -q -o peak -f %M " + line + " >log; cat peak").out) /
         1024;
}

inline Measure command(const std::string& line) {
  return timed([=] { must_run(line); });
}

/// Measures the two in turn, and reports the least of each and their ratio. The least is the one
/// that other work on the machine disturbed least.
inline bool compare(const char* name, const Measure& first, const Measure& second, int rounds = 5) {
  benchmark::RegisterBenchmark(name,
                               [=](benchmark::State& state) {
                                 double a = HUGE_VAL;
                                 double b = HUGE_VAL;
                                 for ([[maybe_unused]] const auto round : state) {
                                   a = std::min(a, first());
                                   b = std::min(b, second());
                                 }
                                 state.counters = {{"first", a}, {"second", b}, {"ratio", a / b}};
                               })
      ->Iterations(rounds)
      ->Unit(benchmark::kSecond);
  return true;
}

}  // namespace stepdyn::bench
