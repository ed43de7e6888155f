// Several processes that share one run. The program connects them by MPI.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace stepdyn::detail::inline parallel {
class Cluster;
}

namespace stepdyn::tasks {

struct Message {
  /// The destination of a message that is sent, or the source of one that is received.
  int rank = 0;
  int tag = 0;
  std::string bytes{};
};

/// Carries messages between ranks, in the order sent. Only one thread calls it.
class Transport {
 public:
  virtual ~Transport() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  virtual void send(const Message& message) = 0;
  /// Returns the next message, if one has arrived, without waiting.
  virtual std::optional<Message> poll() = 0;
  /// Ends every rank.
  virtual void abort(int status) = 0;
};

/// Thrown in a helping rank when the root has no more work for it.
struct Dismissed {};

/// Every rank calls agree(), then run() with the same request, then leave(). Only the root reads
/// files, writes, and gets a Report; in the others run() ends in Dismissed.
class Team {
 public:
  explicit Team(Transport& transport);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  [[nodiscard]] bool is_root() const;
  /// Throws an InputError that names any difference in the ranks' versions, architectures or
  /// command lines, apart from threads and progress.
  void agree(const std::vector<std::string>& arguments);
  /// `failure` is empty if there was none. A status of 2 means bad input.
  void leave(int status, const std::string& failure);

  /// For the library's own use.
  [[nodiscard]] detail::Cluster& ranks() const { return *ranks_; }

 private:
  std::unique_ptr<detail::Cluster> ranks_;
};

}  // namespace stepdyn::tasks
