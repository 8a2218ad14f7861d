#include "server/jobs/run.h"

#include <algorithm>
#include <limits>

#include "server/store/clock.h"

namespace pipewave::server {
namespace {

constexpr double kShortestPaceSample = 0.15;  // Seconds.
constexpr double kWeightOfNewPace = 0.2;

}  // namespace

void Run::Add(Job job, const Stock& stock) {
  Learn(stock);
  const double span = job.estimate.steps * sizing_.time_step;
  if (!pace_is_measured_ && span > 0) pace_ = job.estimate.seconds / span;
  wishes_.push_back({std::move(job), {stock.missing.begin(), stock.missing.end()}});
}

void Run::Learn(const Stock& stock) {
  sizing_ = stock.sizing.value_or(Sizing());
  checkpoints_ = stock.checkpoints;
  warnings_ = stock.warnings;
}

void Run::Record(const Delivery& delivery) {
  double seconds = delivery.work.seconds;
  for (const auto& [frame, work] : delivery.outputs) {
    Charge(work, frame.time);
    seconds += work.seconds;
    for (Wish& wish : wishes_) {
      const auto found = std::lower_bound(wish.missing.begin(), wish.missing.end(), frame.time);
      if (found != wish.missing.end() && *found == frame.time) wish.missing.erase(found);
    }
  }
  Charge(delivery.work, delivery.time_reached);
  MeasurePace(seconds, delivery.time_reached);
  for (const Warning& warning : delivery.warnings) {
    const auto same_kind = [&](const Warning& known) { return known.code == warning.code; };
    if (std::none_of(warnings_.begin(), warnings_.end(), same_kind)) warnings_.push_back(warning);
  }
  std::sort(warnings_.begin(), warnings_.end(), [](const Warning& a, const Warning& b) {
    return std::tie(a.time, a.code) < std::tie(b.time, b.code);
  });
}

std::vector<Job> Run::TakeFinished(const Judge& judge) {
  std::vector<Job> finished;
  std::erase_if(wishes_, [&](const Wish& wish) {
    std::optional<Verdict> verdict;
    if (judge) verdict = judge(wish);
    if (wish.missing.empty()) verdict = {JobState::kDone, ""};
    if (!verdict) return false;
    Job& job = finished.emplace_back(Describe(wish, std::nullopt));
    job.state = verdict->state;
    job.error = verdict->error;
    job.finished_at = WallTime();
    return true;
  });
  return finished;
}

std::vector<Job> Run::TakeUnsavedWork() {
  std::vector<Job> jobs;
  for (Wish& wish : wishes_) {
    if (std::exchange(wish.has_unsaved_work, false)) jobs.push_back(Describe(wish, std::nullopt));
  }
  return jobs;
}

std::vector<double> Run::TimesFrom(double position, double worthwhile_seconds) const {
  std::vector<double> times;
  for (const Wish& wish : wishes_) {
    std::vector<double> merged;
    std::set_union(times.begin(), times.end(),
                   std::lower_bound(wish.missing.begin(), wish.missing.end(), position),
                   wish.missing.end(), std::back_inserter(merged));
    times = std::move(merged);
  }
  for (size_t i = 0; i < times.size(); ++i) {
    const double skipped = StartFor(times[i], checkpoints_) - position;
    if (skipped > 0 && skipped * pace_ >= worthwhile_seconds) {
      times.resize(i);
      break;
    }
    position = times[i];
  }
  return times;
}

double Run::FirstMissing() const {
  double first = std::numeric_limits<double>::infinity();
  for (const Wish& wish : wishes_) {
    if (!wish.missing.empty()) first = std::min(first, wish.missing.front());
  }
  return first;
}

double Run::SecondsLeft(const Wish& wish, std::optional<double> position) const {
  if (wish.missing.empty()) return 0;
  const double first = wish.missing.front();
  const double from = position && *position <= first ? *position : StartFor(first, checkpoints_);
  return pace_ * (wish.missing.back() - from);
}

Job Run::Describe(const Wish& wish, std::optional<double> position) const {
  Job job = wish.job;
  job.frames_ready = job.frames_total - std::ssize(wish.missing);
  if (wish.missing.empty()) {
    job.time_reached = job.end_time;
  } else {
    const double first = wish.missing.front();
    job.time_reached = std::max(job.time_reached, StartFor(first, checkpoints_));
    if (position && *position <= first) job.time_reached = std::max(job.time_reached, *position);
    if (position) job.seconds_left = SecondsLeft(wish, position);
  }
  job.warnings = WarningsUntil(job.end_time, warnings_);
  return job;
}

void Run::Charge(const Work& work, double time) {
  const auto payer = std::find_if(wishes_.begin(), wishes_.end(), [&](const Wish& wish) {
    return !wish.missing.empty() && wish.missing.back() >= time;
  });
  if (payer == wishes_.end()) return;
  payer->job.work += work;
  payer->job.time_reached = std::max(payer->job.time_reached, time);
  payer->has_unsaved_work = true;
}

// The first delivery of a pass includes its start-up, so it only starts the clock.
void Run::MeasurePace(double seconds, double time_reached) {
  if (measured_from_) {
    measured_seconds_ += seconds;
    if (measured_seconds_ < kShortestPaceSample || time_reached <= *measured_from_) return;
    const double sample = measured_seconds_ / (time_reached - *measured_from_);
    pace_ += (sample - pace_) * (pace_is_measured_ ? kWeightOfNewPace : 1);
    pace_is_measured_ = true;
  }
  measured_from_ = time_reached;
  measured_seconds_ = 0;
}

}  // namespace pipewave::server
