#pragma once

#include <string>

#include "core/base/status.h"

namespace pipewave::server {

// Where to listen.
struct Address {
  // HOST:PORT, [IPV6]:PORT or unix:PATH. `field` names it in a refusal.
  static Result<Address> Parse(std::string_view field, const std::string& text);

  bool is_unix() const { return !path.empty(); }
  // A Unix socket, "localhost" or a loopback address. No name is looked up.
  bool IsLocal() const;
  std::string ToString() const;

  std::string host;  // With the brackets of an IPv6 address.
  int port = 0;
  std::string path;
};

}  // namespace pipewave::server
