#include "server/executors/local.h"

#include <condition_variable>
#include <mutex>
#include <new>
#include <utility>

namespace pipewave::server {
namespace {

// Beyond this, the solver waits for the store, so memory does not grow with the number of frames.
constexpr size_t kMostWaitingBytes = 2 << 20;

// Takes deliveries to the store while the solver goes on. Those that pile up share one write.
class Courier {
 public:
  explicit Courier(PassLink& link) : link_(link), thread_([this] { Carry(); }) {}

  // Reports the failure of an earlier delivery.
  Status Send(Delivery delivery) {
    const size_t bytes = delivery.bytes();
    std::unique_lock lock(mutex_);
    if (waiting_) {
      waiting_->Append(std::move(delivery));
    } else {
      waiting_ = std::move(delivery);
    }
    waiting_bytes_ += bytes;
    changed_.notify_all();
    changed_.wait(lock, [&] { return waiting_bytes_ <= kMostWaitingBytes || !status_.ok(); });
    return status_;
  }

  Status Finish() {
    {
      const std::lock_guard lock(mutex_);
      finishing_ = true;
    }
    changed_.notify_all();
    thread_.join();
    return status_;
  }

 private:
  void Carry() {
    std::unique_lock lock(mutex_);
    while (status_.ok()) {
      changed_.wait(lock, [&] { return waiting_ || finishing_; });
      if (!waiting_) return;
      const Delivery delivery = *std::exchange(waiting_, std::nullopt);
      waiting_bytes_ = 0;
      changed_.notify_all();
      lock.unlock();
      Status status = link_.Deliver(delivery);
      lock.lock();
      status_ = std::move(status);
    }
    changed_.notify_all();
  }

  PassLink& link_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<Delivery> waiting_;
  size_t waiting_bytes_ = 0;
  bool finishing_ = false;
  Status status_;
  std::thread thread_;
};

Ending RunPass(const std::string& key, PassLink& link, Steering& steering, const Cadence& cadence) {
  try {
    Result<Assignment> assignment = link.Load();
    if (!assignment.ok()) return {assignment.status()};
    Courier courier(link);
    const Ending ending = Solve(key, *std::move(assignment), steering, cadence,
                                [&](Delivery made) { return courier.Send(std::move(made)); });
    const Status delivered = courier.Finish();
    return delivered.ok() ? ending : Ending{delivered};
  } catch (const std::bad_alloc&) {
    return {Error(Code::kExhausted, "the server ran out of memory")};
  }
}

}  // namespace

std::shared_ptr<Execution> LocalExecutor::Start(const PassRequest& request,
                                                std::shared_ptr<PassLink> link) {
  workers_.remove_if([](const Worker& worker) { return worker.finished.load(); });
  auto steering = std::make_shared<Steering>();
  Worker& worker = workers_.emplace_back();
  worker.thread = std::jthread([this, &worker, key = request.key, link, steering] {
    link->End(RunPass(key, *link, *steering, cadence_));
    worker.finished = true;
  });
  return steering;
}

}  // namespace pipewave::server
