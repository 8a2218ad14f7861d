#pragma once

#include <grpcpp/support/server_callback.h>

#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "server/rpc/feeds.h"
#include "server/rpc/pool.h"
#include "server/rpc/visit.h"

namespace pipewave::server {

// Moves a feed's messages to a client, one at a time, and uses no thread while it waits for either.
// It deletes itself when the call is done.
template <typename Request, typename Message>
class Stream final : public grpc::ServerWriteReactor<Message>, private OpenStream {
 public:
  Stream(Backend& backend, Pool& pool, Visit visit, const Request& request)
      : backend_(backend), pool_(pool), visit_(std::move(visit)), request_(request) {
    Caller caller;
    grpc::Status admitted = visit_.Authorize(Role::kReadOnly, caller);
    if (admitted.ok()) admitted = ToGrpc(backend.traffic.AddStream(*this, caller.name));
    if (admitted.ok()) {
      pool_.Post([this] { Pump(); });
    } else {
      this->Finish(visit_.End(admitted));
    }
  }

 private:
  // Only the thread that has made the state kPumping may touch the feed or finish the call.
  enum class State { kPumping, kWriting, kWaiting };

  static constexpr double kStalledSeconds = 2;

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    if (!ok && !closing_) closing_ = grpc::Status::CANCELLED;
    PumpSoon();
  }
  void OnCancel() override { Wake(grpc::Status::CANCELLED); }
  void OnDone() override { delete this; }

  void Tend() override {
    Caller caller;
    if (grpc::Status allowed = visit_.Authorize(Role::kReadOnly, caller); !allowed.ok()) {
      Wake(std::move(allowed));
    }
    const std::lock_guard lock(mutex_);
    if (state_ == State::kWriting && SteadyTime() - writing_since_ > kStalledSeconds) feed_->Rest();
  }
  void Close(const Status& status) override { Wake(ToGrpc(status)); }

  void Wake(std::optional<grpc::Status> closing = std::nullopt) {
    const std::lock_guard lock(mutex_);
    if (!closing_) closing_ = std::move(closing);
    woken_ = true;
    if (state_ == State::kWaiting) PumpSoon();
  }

  // Needs the lock.
  void PumpSoon() {
    state_ = State::kPumping;
    pool_.Post([this] { Pump(); });
  }

  void Pump() {
    std::unique_lock lock(mutex_);
    while (!closing_) {
      woken_ = false;
      lock.unlock();
      const Result<Flow> flow = Guarded([this] { return Next(); });
      lock.lock();
      if (!flow.ok() || *flow == Flow::kEnd) {
        closing_ = ToGrpc(flow.status());
      } else if (*flow == Flow::kSend) {
        state_ = State::kWriting;
        writing_since_ = SteadyTime();
        lock.unlock();
        return this->StartWrite(&message_);
      } else if (!woken_) {
        state_ = State::kWaiting;
        return;
      }
    }
    const grpc::Status status = *closing_;
    lock.unlock();
    // By the time that the client hears of the end, the stream holds nothing.
    backend_.traffic.RemoveStream(*this);
    subscription_.reset();
    feed_.reset();
    this->Finish(visit_.End(status));
  }

  Result<Flow> Next() {
    if (!feed_) {
      PW_RETURN_IF_ERROR(CheckKnown(request_));
      PW_ASSIGN_OR_RETURN(feed_, OpenFeed(backend_, request_));
      subscription_ = backend_.board.Subscribe(feed_->key(), [this] { Wake(); });
    }
    return feed_->Next(message_);
  }

  Backend& backend_;
  Pool& pool_;
  const Visit visit_;
  const Request& request_;
  std::unique_ptr<Feed<Message>> feed_;
  JobBoard::Subscription subscription_;
  Message message_;

  std::mutex mutex_;  // Guards the rest.
  State state_ = State::kPumping;
  bool woken_ = false;
  std::optional<grpc::Status> closing_;
  double writing_since_ = 0;
};

}  // namespace pipewave::server
