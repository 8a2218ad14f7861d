#pragma once

#include <memory>

#include "core/base/status.h"
#include "server/executors/executor.h"
#include "server/executors/slurm/settings.h"

namespace pipewave::server::slurm {

// An executor that runs each pass as one batch job of pipewave-worker. It runs no Slurm command
// before FinishAdopting. Fails with kInvalid for bad settings or a missing program, and with
// kConflict if another server uses the spool.
Result<std::unique_ptr<RemoteExecutor>> MakeExecutor(Settings settings);

}  // namespace pipewave::server::slurm
