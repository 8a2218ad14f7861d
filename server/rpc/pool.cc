#include "server/rpc/pool.h"

#include "server/jobs/life_sign.h"

namespace pipewave::server {

Pool::~Pool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Pool::Post(std::function<void()> task) {
  {
    const std::lock_guard lock(mutex_);
    tasks_.push_back(std::move(task));
    if (tasks_.size() > idle_ && threads_.size() < most_threads_ && !closing_) {
      threads_.emplace_back([this] { Work(); });
    }
  }
  posted_.notify_one();
}

size_t Pool::backlog() const {
  const std::lock_guard lock(mutex_);
  return tasks_.size();
}

void Pool::Work() {
  LifeSign::ClearThisThread();
  std::unique_lock lock(mutex_);
  for (;;) {
    ++idle_;
    posted_.wait(lock, [&] { return closing_ || !tasks_.empty(); });
    --idle_;
    if (tasks_.empty()) return;
    {
      const std::function<void()> task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
    }
    lock.lock();
  }
}

}  // namespace pipewave::server
