// The part of the scheduler that starts, steers and pauses passes.

#include <algorithm>

#include "server/jobs/scheduler.h"
#include "server/store/clock.h"

namespace pipewave::server {
namespace {

constexpr auto kRoundInterval = std::chrono::milliseconds(250);
// A remote pass ends early, to jump to a stored checkpoint, only if that saves this much.
constexpr double kSecondsWorthNewAllocation = 600;

}  // namespace

bool Scheduler::RunsRemotely(const PassRequest& request) const {
  return remote_ != nullptr &&
         (request.memory_bytes > options_.capacity.memory_bytes || remote_->Takes(request));
}

void Scheduler::Wake() {
  dispatch_wanted_ = true;
  changed_.notify_all();
}

void Scheduler::DispatchUntilStopped() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    dispatch_wanted_ = false;
    Dispatch(false);
    if (remote_) Dispatch(true);
    const auto wanted = [&] { return dispatch_wanted_; };
    if (tasks_.empty()) {
      changed_.wait(lock, wanted);
    } else {
      changed_.wait_for(lock, kRoundInterval, wanted);
    }
  }
}

void Scheduler::Dispatch(bool remote) {
  const double now = SteadyTime();
  std::vector<Claim> waiting;
  std::vector<Claim> running;
  for (auto& [key, task] : tasks_) {
    if (!task.pass) {
      if (remote_ && RunsRemotely(RequestOf(task)) != remote) continue;
      for (const Wish& wish : task.run.wishes()) waiting.push_back(ClaimOf(task, wish));
    } else if (task.pass->remote == remote) {
      // Times that the solver has passed need another pass, which should not wait for this one.
      const bool behind =
          !task.run.wishes().empty() && task.run.FirstMissing() < task.pass->position.value_or(0);
      const double turn = remote ? remote_->turn_seconds() : options_.capacity.turn_seconds;
      if (behind && ClaimOfPass(task, now).age >= turn) Pause(task);
      running.push_back(ClaimOfPass(task, now));
    }
  }
  if (remote) {
    for (Claim& claim : waiting) claim.alone = false;
  }
  const Decision decision = (remote ? remote_turns_ : local_turns_).Decide(waiting, running, now);
  const auto task_of = [&](std::string_view key) -> Task& { return tasks_.find(key)->second; };
  for (const Claim& claim : decision.start) {
    StartPass(task_of(claim.key), remote, std::string(claim.user));
  }
  if (remote) return;
  for (const std::string_view key : decision.pause) Pause(task_of(key));
  for (const auto& [key, count] : decision.threads) task_of(key).pass->execution->UseThreads(count);
  if (std::exchange(short_of_memory_, decision.short_of_memory) != decision.short_of_memory) {
    for (const auto& [key, task] : tasks_) ShowAll(task);
  }
}

Claim Scheduler::ClaimOf(const Task& task, const Wish& wish) const {
  return {.key = task.record.key,
          .user = wish.job.owner,
          .seconds_left = task.run.SecondsLeft(wish, std::nullopt),
          .order = wish.job.number,
          .memory_bytes = task.run.sizing().memory_bytes,
          .alone = task.record.deaths >= kDeathsBeforeAlone,
          .gave_way = task.gave_way,
          .useful_threads = task.run.sizing().useful_threads};
}

Claim Scheduler::ClaimOfPass(const Task& task, double now) const {
  const Pass& pass = *task.pass;
  Claim claim{.key = task.record.key,
              .user = pass.user,
              .memory_bytes = task.run.sizing().memory_bytes,
              .alone = !pass.remote && task.record.deaths >= kDeathsBeforeAlone,
              .useful_threads = task.run.sizing().useful_threads,
              .age = pass.turn_began_at ? now - *pass.turn_began_at : -1,
              .leaving = pass.paused || pass.cancelled};
  bool first = true;
  for (const Wish& wish : task.run.wishes()) {
    const double left = task.run.SecondsLeft(wish, pass.position);
    if (std::exchange(first, false) || left < claim.seconds_left) claim.seconds_left = left;
  }
  return claim;
}

PassRequest Scheduler::RequestOf(const Task& task) const {
  PassRequest request{.key = task.record.key,
                      .memory_bytes = task.run.sizing().memory_bytes,
                      .useful_threads = task.run.sizing().useful_threads};
  for (const Wish& wish : task.run.wishes()) {
    if (request.owner.empty()) request.owner = wish.job.owner;
    request.seconds = std::max(request.seconds, task.run.SecondsLeft(wish, std::nullopt));
  }
  return request;
}

void Scheduler::StartPass(Task& task, bool remote, const std::string& user) {
  task.pass = Pass{.remote = remote, .user = user, .started_at = SteadyTime()};
  task.run.BeginPass();
  if (remote) {
    task.pass->placement.waiting_for = "its submission to the cluster";
  } else {
    task.pass->placement.running = true;
    ++local_passes_;
    SaveRecord(task, {task.record.key, true, task.record.deaths});
  }
  Executor& executor = remote ? *remote_ : local_;
  task.pass->execution = executor.Start(RequestOf(task), MakeLink(task.record.key));
  ShowAll(task);
}

void Scheduler::Steer(Task& task) {
  Pass& pass = *task.pass;
  if (!pass.execution || pass.cancelled) return;
  const std::vector<Wish>& wishes = task.run.wishes();
  if (wishes.empty()) {
    pass.cancelled = true;
    return pass.execution->Cancel();
  }
  const auto is_users = [&](const Wish& wish) { return wish.job.owner == pass.user; };
  if (std::none_of(wishes.begin(), wishes.end(), is_users)) pass.user = wishes.front().job.owner;
  if (!pass.position) return;
  const double worthwhile = pass.remote ? kSecondsWorthNewAllocation : 0;
  pass.execution->SetTimes(task.run.TimesFrom(*pass.position, worthwhile));
}

void Scheduler::Pause(Task& task) {
  task.gave_way = true;
  if (!std::exchange(task.pass->paused, true)) task.pass->execution->Pause();
}

}  // namespace pipewave::server
