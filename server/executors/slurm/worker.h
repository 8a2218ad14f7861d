#pragma once

#include "core/base/status.h"
#include "server/executors/slurm/mailbox.h"
#include "server/executors/solve.h"

namespace pipewave::server::slurm {

// Does the task in `mailbox`, on a node. Pausing `steering` makes it send a checkpoint and return.
// Succeeds if it has told the server how the pass ended, even if that was a breakdown.
// It never waits for the server, which may be away.
Status RunWorker(const Mailbox& mailbox, Steering& steering);

}  // namespace pipewave::server::slurm
