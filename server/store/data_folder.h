#pragma once

#include <filesystem>

#include "core/base/status.h"

namespace pipewave::server {

// Where things lie in a server's data folder.
struct DataFolder {
  std::filesystem::path root;

  std::filesystem::path store() const { return root / "store.db"; }
  std::filesystem::path lock() const { return root / "server.lock"; }
  std::filesystem::path life_sign() const { return root / "running"; }
  std::filesystem::path tokens() const { return root / "tokens"; }
  std::filesystem::path certificate() const { return root / "certificate.pem"; }
  std::filesystem::path private_key() const { return root / "private-key.pem"; }
};

// Copies a data folder, whose server may be running, to a new folder that a server can start on.
Status BackUp(const DataFolder& folder, const std::filesystem::path& destination);

}  // namespace pipewave::server
