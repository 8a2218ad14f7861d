#pragma once

#include <string>
#include <vector>

#include "server/access/tokens.h"
#include "server/program/config.h"

namespace pipewave::server {

// The commands that work on a data folder, whether or not its server is running. A new token goes
// to standard output, alone; all else but a listing goes to standard error.

// Makes a certificate, unless there is one, and a first token, unless there is one.
Status Init(const Config& config, std::vector<std::string> hosts, const std::string& admin);

Status AddToken(const DataFolder& folder, const Caller& holder);
Status ListTokens(const DataFolder& folder);
Status RevokeToken(const DataFolder& folder, const std::string& id_or_name);

}  // namespace pipewave::server
