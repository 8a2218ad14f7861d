#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "client/library/status.h"

namespace pipewave::client {

// The address that stands for the user's own server.
inline constexpr std::string_view kOwnServer = "local";

// A server, and the credentials that are meant for it.
struct Endpoint {
  // HOST:PORT, [IPV6]:PORT, unix:PATH or kOwnServer.
  std::string address{kOwnServer};
  std::string token;
  // PEM text of the certificate to trust. Empty means the system's authorities.
  std::string ca;

  bool IsOwnServer() const { return address == kOwnServer; }
  // Never on a Unix socket; on loopback if there is a `ca`; anywhere else always.
  bool UsesTls() const;
  // Whether the address, the token and the certificate are well formed.
  Status Check() const;
};

// Chooses the server: `address` if it is not empty, else PIPEWAVE_SERVER, else the saved login,
// else the user's own. PIPEWAVE_TOKEN and PIPEWAVE_CA apply unless PIPEWAVE_SERVER names another
// server; the login's credentials apply only to the login's address. `ca_file` overrides both.
Result<Endpoint> ChooseEndpoint(const std::string& address = "", const std::string& ca_file = "");

// The same for a given address, as if no login were saved.
Result<Endpoint> EndpointWithoutLogin(const std::string& address, const std::string& ca_file);

// $XDG_CONFIG_HOME/pipewave/login.toml
Result<std::filesystem::path> LoginFile();

// Replaces the saved login. Only the user can read the file.
Status SaveLogin(const Endpoint& endpoint);

}  // namespace pipewave::client
