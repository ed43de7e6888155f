#include "io/signals.hpp"

#include <atomic>

namespace stepdyn::detail::inline io {
namespace {

/// Handlers belong to the whole process, so only one thread at a time may replace them.
std::mutex handler_mutex;
/// A bit for each signal's number.
std::atomic<unsigned> pending_signals{0};

extern "C" void defer_signal(int number) { pending_signals |= 1U << static_cast<unsigned>(number); }

}  // namespace

DeferredSignals::DeferredSignals() : lock_(handler_mutex) {
  struct sigaction defer {};
  defer.sa_handler = defer_signal;
  defer.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < kSignals.size(); ++i)
    ::sigaction(kSignals.at(i), &defer, &saved_.at(i));
}

bool DeferredSignals::any_arrived() { return pending_signals != 0; }

DeferredSignals::~DeferredSignals() {
  for (std::size_t i = 0; i < kSignals.size(); ++i)
    ::sigaction(kSignals.at(i), &saved_.at(i), nullptr);
  const unsigned pending = pending_signals.exchange(0);
  for (const int number : kSignals) {
    if ((pending >> static_cast<unsigned>(number) & 1U) != 0) std::raise(number);
  }
}

}  // namespace stepdyn::detail::inline io
