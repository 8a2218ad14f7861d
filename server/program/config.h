#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "server/executors/slurm/settings.h"
#include "server/executors/solve.h"
#include "server/jobs/limits.h"
#include "server/jobs/turns.h"
#include "server/store/cache.h"
#include "server/store/data_folder.h"

namespace pipewave::server {

inline constexpr int kMostWorkers = 4096;

// The configuration file, with its defaults; docs/operations.md describes each key.
struct Config {
  std::string listen = "127.0.0.1:7461";
  DataFolder folder;
  std::string log_level = "info";
  double idle_exit_seconds = 0;  // 0 for never.

  bool require_tokens = false;
  // Both empty: those in the data folder, if it has any.
  std::filesystem::path certificate;
  std::filesystem::path private_key;

  Capacity capacity;
  Cadence cadence;
  Limits limits;
  CachePolicy cache;
  double job_record_seconds = 30 * 86400;
  Journal journal = Journal::kAutomatic;

  std::optional<slurm::Settings> slurm;  // Set if that is the executor.

  std::string metrics_listen;  // Empty for none.
};

// With no file, gives the defaults. Fails with kInvalid.
Result<Config> LoadConfig(const std::optional<std::filesystem::path>& file);

}  // namespace pipewave::server
