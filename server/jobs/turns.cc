#include "server/jobs/turns.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <tuple>

namespace pipewave::server {
namespace {

// Long jobs that take turns with each other do so this much less often, to spare the checkpoints.
constexpr double kLongTurnFactor = 15;
constexpr int kLongestShortClass = 1;

// 0 below 4 s, 1 below 16 s, and so on. Estimates are too rough for a finer order.
int LengthClass(const Claim& claim) { return std::ilogb(std::max(claim.seconds_left, 1.0)) / 2; }

bool GoesLater(const Claim* a, const Claim* b) {
  return std::pair(LengthClass(*a), a->order) > std::pair(LengthClass(*b), b->order);
}

bool Fits(const Claim& claim, const std::vector<Claim>& running, const Capacity& capacity) {
  if (running.empty()) return true;
  double memory = claim.memory_bytes;
  for (const Claim& other : running) {
    if (other.alone) return false;
    memory += other.memory_bytes;
  }
  return !claim.alone && std::ssize(running) < capacity.workers && memory <= capacity.memory_bytes;
}

int CountOf(std::string_view user, const std::vector<Claim>& running) {
  return static_cast<int>(std::count_if(running.begin(), running.end(),
                                        [&](const Claim& claim) { return claim.user == user; }));
}

// The making of one decision.
class Round {
 public:
  Round(const Capacity& capacity, const std::map<std::string, double, std::less<>>& served,
        std::span<const Claim> waiting, std::span<const Claim> running)
      : capacity_(capacity), served_(served), present_(running.begin(), running.end()) {
    std::copy_if(running.begin(), running.end(), std::back_inserter(planned_),
                 [](const Claim& claim) { return !claim.leaving; });
    for (const Claim& claim : waiting) queues_[claim.user].push_back(&claim);
    for (auto& [user, queue] : queues_) std::make_heap(queue.begin(), queue.end(), GoesLater);
  }

  // Also gives the passes that will then be running.
  std::pair<Decision, std::vector<Claim>> Decide() && {
    bool room_is_coming = false;  // For a claim ahead of this one.
    bool blocked = false;
    while (const Claim* claim = TakeNext()) {
      const bool may_overtake = !room_is_coming && (!blocked || IsShort(*claim));
      if (may_overtake && Fits(*claim, present_, capacity_)) {
        decision_.start.push_back(*claim);
        present_.push_back(*claim);
      } else if (!Fits(*claim, present_, capacity_) && MakeRoomFor(*claim)) {
        room_is_coming = true;
      } else {
        blocked = true;
        decision_.short_of_memory |= !claim->alone && std::ssize(present_) < capacity_.workers;
        queues_.erase(claim->user);
        continue;
      }
      planned_.push_back(*claim);
      chosen_.insert(claim->key);
    }
    return {std::move(decision_), std::move(present_)};
  }

 private:
  static bool IsShort(const Claim& claim) { return LengthClass(claim) <= kLongestShortClass; }
  double Served(std::string_view user) const { return served_.find(user)->second; }

  const Claim* TakeNext() {
    const auto rank = [&](const auto& entry) {
      return std::tuple(CountOf(entry.first, planned_), Served(entry.first),
                        entry.second.front()->order);
    };
    while (!queues_.empty()) {
      const auto first = std::min_element(queues_.begin(), queues_.end(),
                                          [&](auto& a, auto& b) { return rank(a) < rank(b); });
      std::vector<const Claim*>& queue = first->second;
      std::pop_heap(queue.begin(), queue.end(), GoesLater);
      const Claim* claim = queue.back();
      queue.pop_back();
      if (queue.empty()) queues_.erase(first);
      if (!chosen_.contains(claim->key)) return claim;
    }
    return nullptr;
  }

  bool GivesWay(const Claim& pass, const Claim& claim, const std::vector<Claim>& running) const {
    if (!(pass.age >= capacity_.turn_seconds) || chosen_.contains(pass.key)) return false;
    if (claim.alone && !pass.alone) return true;
    if (pass.user == claim.user) {
      return LengthClass(claim) < LengthClass(pass) && 2 * claim.seconds_left < pass.seconds_left;
    }
    const int lead = CountOf(pass.user, running) - CountOf(claim.user, running);
    if (lead != 1) return lead > 1;
    const bool urgent = IsShort(claim) || !claim.gave_way;
    return Served(claim.user) < Served(pass.user) &&
           (urgent || pass.age >= kLongTurnFactor * capacity_.turn_seconds);
  }

  // Pauses passes only if that makes enough room.
  bool MakeRoomFor(const Claim& claim) {
    std::vector<Claim> rest = planned_;
    std::vector<std::string_view> paused;
    while (!Fits(claim, rest, capacity_)) {
      const auto rank = [&](const Claim& pass) {
        return std::tuple(GivesWay(pass, claim, rest), CountOf(pass.user, rest), pass.seconds_left);
      };
      const auto victim = std::max_element(rest.begin(), rest.end(),
                                           [&](auto& a, auto& b) { return rank(a) < rank(b); });
      if (!GivesWay(*victim, claim, rest)) return false;
      paused.push_back(victim->key);
      rest.erase(victim);
    }
    planned_ = std::move(rest);
    decision_.pause.insert(decision_.pause.end(), paused.begin(), paused.end());
    return true;
  }

  const Capacity& capacity_;
  const std::map<std::string, double, std::less<>>& served_;
  std::vector<Claim> present_;  // What takes up room now.
  std::vector<Claim> planned_;  // What will, once those told to stop have gone.
  std::map<std::string_view, std::vector<const Claim*>> queues_;  // Heaps, by user.
  std::set<std::string_view> chosen_;
  Decision decision_;
};

std::map<std::string_view, int> ShareThreads(const std::vector<Claim>& running, int workers) {
  std::map<std::string_view, int> threads;
  for (const Claim& pass : running) threads[pass.key] = 1;
  int spare = workers - static_cast<int>(running.size());
  for (int before = 0; spare > 0 && spare != before;) {
    before = spare;
    for (const Claim& pass : running) {
      if (spare == 0 || threads[pass.key] >= pass.useful_threads) continue;
      ++threads[pass.key];
      --spare;
    }
  }
  return threads;
}

}  // namespace

Decision Turns::Decide(std::span<const Claim> waiting, std::span<const Claim> running, double now) {
  Account(waiting, running, now);
  auto [decision, present] = Round(capacity_, served_, waiting, running).Decide();
  decision.threads = ShareThreads(present, capacity_.workers);
  threads_of_.clear();
  for (const Claim& pass : present) {
    threads_of_[std::string(pass.user)] += decision.threads[pass.key];
  }
  return std::move(decision);
}

// A newcomer starts level with the least served, so nobody saves up turns by staying away.
void Turns::Account(std::span<const Claim> waiting, std::span<const Claim> running, double now) {
  std::set<std::string_view> users;
  for (const Claim& claim : waiting) users.insert(claim.user);
  for (const Claim& claim : running) users.insert(claim.user);
  std::erase_if(served_, [&](const auto& entry) { return !users.contains(entry.first); });
  std::optional<double> least;
  for (auto& [user, seconds] : served_) {
    least = std::min(least.value_or(seconds), seconds);
    seconds += threads_of_[user] * (now - decided_at_);
  }
  for (const std::string_view user : users) served_.emplace(user, least.value_or(0));
  decided_at_ = now;
}

}  // namespace pipewave::server
