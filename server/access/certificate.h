#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/base/status.h"

namespace pipewave::server {

// As PEM text.
struct Credentials {
  std::string certificate;
  std::string private_key;
};

// A self-signed server certificate for these host names and IP addresses, valid for ten years.
// It cannot sign others, so a client that trusts it trusts this server alone.
Result<Credentials> MakeCertificate(const std::vector<std::string>& hosts);

// Fails unless the two belong together and the certificate is valid now.
Result<Credentials> LoadCredentials(const std::filesystem::path& certificate,
                                    const std::filesystem::path& private_key);

}  // namespace pipewave::server
