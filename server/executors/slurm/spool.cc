#include "server/executors/slurm/spool.h"

#include <xxhash.h>

#include <random>

namespace pipewave::server::slurm {

namespace fs = std::filesystem;

Result<Spool> Spool::Open(const fs::path& folder) {
  PW_RETURN_IF_ERROR(MakeFolder(folder));
  Spool spool;
  // Links stay as they are, since the nodes may know the folder by that path only.
  spool.folder_ = fs::absolute(folder);
  const std::string identity = fs::canonical(folder);
  spool.prefix_ = fmt::format("pipewave-{:08x}-", XXH32(identity.data(), identity.size(), 0));
  Result<Descriptor> lock = LockFile(folder / "server.lock", Locking::kTry);
  if (lock.status().code() == Code::kConflict) {
    return Error(Code::kConflict, "another server uses slurm.spool_dir, {}", folder.string());
  }
  PW_ASSIGN_OR_RETURN(spool.lock_, std::move(lock));
  PW_RETURN_IF_ERROR(ReplaceFile(spool.script(), "#!/bin/sh\nexec \"$@\"\n"));
  return spool;
}

std::string Spool::NewName() const {
  std::random_device random;
  return fmt::format("{}{:08x}{:08x}", prefix_, random(), random());
}

std::vector<std::string> Spool::MailboxNames() const {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder_, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name.starts_with(prefix_)) names.push_back(name);
  }
  return names;
}

Result<Descriptor> Spool::LockSubmissions() const {
  return LockFile(folder_ / "sbatch.lock", Locking::kTry);
}

}  // namespace pipewave::server::slurm
