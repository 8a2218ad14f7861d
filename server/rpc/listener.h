#pragma once

#include <memory>
#include <optional>

#include "server/access/certificate.h"
#include "server/rpc/address.h"
#include "server/rpc/backend.h"

namespace pipewave::server {

// The gRPC server, with the standard health and reflection services. The destructor ends the open
// calls and waits for them.
class Listener {
 public:
  // Uses TLS if there are credentials. Fails with kConflict if the address is taken.
  static Result<std::unique_ptr<Listener>> Start(Backend& backend, const Address& address,
                                                 const std::optional<Credentials>& credentials);

  virtual ~Listener() = default;

  // With the port that was taken for port 0.
  virtual const Address& address() const = 0;
};

}  // namespace pipewave::server
