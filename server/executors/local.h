#pragma once

#include <atomic>
#include <list>
#include <thread>

#include "server/executors/executor.h"
#include "server/executors/solve.h"

namespace pipewave::server {

// Runs each pass on a thread of this process. The scheduler decides how many run at once.
// The destructor waits for them all.
class LocalExecutor final : public Executor {
 public:
  explicit LocalExecutor(const Cadence& cadence) : cadence_(cadence) {}

  std::shared_ptr<Execution> Start(const PassRequest& request,
                                   std::shared_ptr<PassLink> link) override;

 private:
  struct Worker {
    std::atomic<bool> finished = false;
    std::jthread thread;
  };

  const Cadence cadence_;
  std::list<Worker> workers_;
};

}  // namespace pipewave::server
