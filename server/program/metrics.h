#pragma once

#include <memory>
#include <string>

#include "server/rpc/backend.h"

namespace pipewave::server {

// Serves Prometheus metrics over HTTP, at /metrics, for as long as the result lives.
// `listen` is HOST:PORT, or a port of 127.0.0.1.
Result<std::shared_ptr<void>> ServeMetrics(Backend& backend, const std::string& listen);

}  // namespace pipewave::server
