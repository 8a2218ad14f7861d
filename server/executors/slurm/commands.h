#pragma once

#include <cstdint>
#include <filesystem>
#include <stop_token>
#include <string>
#include <vector>

#include "core/base/status.h"

namespace pipewave::server::slurm {

// All that is ever asked of Slurm. kUnavailable means that the controller gave no answer, or said
// "not now"; a submission may have gone through all the same. Messages are Slurm's own.

struct BatchJob {
  std::string name;
  std::filesystem::path folder;  // It runs there, and writes its output to `log` there.
  int cores;
  int64_t memory_mib;
  std::vector<std::string> options;  // Of sbatch. They override the cores and the memory.
  std::vector<std::string> script;   // Its path, then its arguments.
};

// Gives the job's id. sbatch holds the open file `lock` for as long as it runs.
Result<std::string> Submit(const BatchJob& job, int lock, const std::stop_token& stop);

struct QueueEntry {
  std::string id;
  std::string name;
  std::string state;   // Such as PENDING or NODE_FAIL.
  std::string reason;  // Why it waits, such as Priority; or empty.

  // Whether it has left its nodes for good.
  bool HasEnded() const;
};

// This user's jobs whose names begin with `prefix`. Those that have ended stay for some minutes.
Result<std::vector<QueueEntry>> ListJobs(const std::string& prefix, const std::stop_token& stop);

Status Cancel(const std::vector<std::string>& ids, const std::stop_token& stop);

}  // namespace pipewave::server::slurm
