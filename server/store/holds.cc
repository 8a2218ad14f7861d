#include "server/store/holds.h"

namespace pipewave::server {

Hold Holds::ForUse(const std::string& key) {
  std::unique_lock lock(mutex_);
  released_.wait(lock, [&] { return users_[key] != kRemoving; });
  ++users_[key];
  lock.unlock();
  return MakeHold(key);
}

Hold Holds::ForRemoval(const std::string& key) {
  {
    const std::lock_guard lock(mutex_);
    if (!users_.emplace(key, kRemoving).second) return nullptr;
  }
  return MakeHold(key);
}

bool Holds::IsHeld(const std::string& key) const {
  const std::lock_guard lock(mutex_);
  return users_.contains(key);
}

Hold Holds::MakeHold(const std::string& key) {
  return {this, [key](Holds* holds) {
            const std::lock_guard lock(holds->mutex_);
            if (--holds->users_[key] <= 0) holds->users_.erase(key);
            holds->released_.notify_all();
          }};
}

}  // namespace pipewave::server
