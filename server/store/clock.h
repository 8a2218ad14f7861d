#pragma once

#include <chrono>

namespace pipewave::server {

// Seconds since 1970, for records.
inline double WallTime() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

// Seconds on a clock that never jumps, for intervals.
inline double SteadyTime() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace pipewave::server
