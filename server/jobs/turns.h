#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pipewave::server {

// One job's claim to have its key computed. Several claims may name one key.
struct Claim {
  std::string_view key;
  std::string_view user;
  double seconds_left = 0;
  int64_t order = 0;  // Of submission.
  double memory_bytes = 0;
  bool alone = false;     // Nothing else may run beside it.
  bool gave_way = false;  // It has had a turn already.

  // Once it is running.
  int useful_threads = 1;
  double age = 0;        // Seconds of this turn.
  bool leaving = false;  // It has been told to stop.
};

struct Capacity {
  int workers = 1;
  double memory_bytes = 0;
  // A pass runs at least this long before it gives way. Infinite for never.
  double turn_seconds = 2;
};

struct Decision {
  std::vector<Claim> start;
  std::vector<std::string_view> pause;
  std::map<std::string_view, int> threads;  // For all that run, or start.
  bool short_of_memory = false;             // That, and not workers, holds the queue up.
};

// Decides who runs. It knows no clock, store or thread.
//
// Between users, the next worker goes to the one who has the fewest, and then to the one who has
// had the least time. A user's own jobs go in order, except that much shorter ones go first.
// A running pass gives way to any claim that those rules would prefer. Idle workers become extra
// threads of the running passes.
class Turns {
 public:
  explicit Turns(const Capacity& capacity) : capacity_(capacity) {}

  // `now` is in seconds. The decision refers to the claims' texts.
  Decision Decide(std::span<const Claim> waiting, std::span<const Claim> running, double now);

 private:
  void Account(std::span<const Claim> waiting, std::span<const Claim> running, double now);

  const Capacity capacity_;
  std::map<std::string, double, std::less<>> served_;   // Thread-seconds, of the present users.
  std::map<std::string, int, std::less<>> threads_of_;  // As of the last decision.
  double decided_at_ = 0;
};

}  // namespace pipewave::server
