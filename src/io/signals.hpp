#pragma once

#include <array>
#include <csignal>
#include <mutex>

namespace stepdyn::detail::inline io {

/// Defers the signals that stop a process until the object is destroyed, whichever thread receives
/// them. A signal mask would cover only one thread.
class DeferredSignals {
 public:
  DeferredSignals();
  /// Raises the signals that arrived in the meantime.
  ~DeferredSignals();
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;

  /// Whether a signal is waiting to be raised.
  static bool any_arrived();

 private:
  static constexpr std::array kSignals{SIGINT, SIGTERM, SIGHUP, SIGQUIT};

  std::lock_guard<std::mutex> lock_;
  std::array<struct sigaction, kSignals.size()> saved_{};
};

}  // namespace stepdyn::detail::inline io
