#include "server/store/store.h"

#include "server/store/schema.h"

namespace pipewave::server {

Result<std::unique_ptr<Store>> Store::Open(const std::filesystem::path& file,
                                           const CachePolicy& policy, Journal journal) {
  Result<std::unique_ptr<Database>> database = Database::Open(file, journal, Migrations());
  if (!database.ok()) {
    return Error(database.status().code(), "cannot open {}: {}", file.string(),
                 database.status().message());
  }
  return std::make_unique<Store>(*std::move(database), policy);
}

}  // namespace pipewave::server
