#pragma once

#include <string>

namespace pipewave {

// Something that the user should know about the frames from `time` on.
struct Warning {
  std::string code;  // Stable, for scripts; docs/models.md lists them.
  double time;
  std::string message;

  bool operator==(const Warning&) const = default;
};

}  // namespace pipewave
