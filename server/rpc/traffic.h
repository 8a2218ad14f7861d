#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "core/base/status.h"
#include "server/jobs/limits.h"

namespace pipewave::server {

// What Traffic needs of a stream. Neither method may block, or call Traffic.
class OpenStream {
 public:
  virtual ~OpenStream() = default;
  // About once a second.
  virtual void Tend() = 0;
  // Ends the stream with this failure as soon as it can.
  virtual void Close(const Status& status) = 0;
};

// Keeps count of calls, and track of the open streams. Thread-safe.
class Traffic {
 public:
  struct Tally {
    int64_t calls = 0;
    double seconds = 0;
  };
  // By the names of the method and of the status code, which must be literals.
  using Tallies = std::map<std::pair<std::string_view, std::string_view>, Tally>;

  explicit Traffic(const Limits& limits);

  void BeginCall();
  void EndCall(std::string_view method, std::string_view code, double seconds);

  // Fails with kExhausted at a limit, and with kUnavailable after CloseStreams.
  Status AddStream(OpenStream& stream, const std::string& user);
  void RemoveStream(OpenStream& stream);
  void TendStreams();
  void CloseStreams();

  int64_t stream_count() const;
  // 0 while any call is under way.
  double IdleSeconds() const;
  Tallies tallies() const;

 private:
  const Limits limits_;
  mutable std::mutex mutex_;
  Tallies tallies_;
  int64_t calls_under_way_ = 0;
  double last_call_at_;
  std::map<OpenStream*, std::string> streams_;  // Gives the user.
  std::map<std::string, int64_t> streams_of_user_;
  bool closed_ = false;
};

}  // namespace pipewave::server
