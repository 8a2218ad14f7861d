#include "core/analysis/crests.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace pipewave {
namespace {

constexpr double kLeastProminence = 0.1;

struct Flank {
  double length;  // To half height, or else to the saddle before the next crest.
  bool reaches_half;
};

bool IsFlatAfter(const Signal& signal, int64_t top) {
  return std::abs(signal[top] - signal[top + 2]) <= 1e-12 * signal[top];
}

// From a local maximum to the top of the parabola through it and its neighbours.
double ShiftToVertex(const Signal& signal, int64_t top) {
  return (signal[top + 1] - signal[top - 1]) /
         (2 * (2 * signal[top] - signal[top - 1] - signal[top + 1]));
}

// Walks away from a local maximum. Gives nothing if that is only a shoulder of a higher one.
std::optional<Flank> WalkFlank(const Signal& signal, int64_t top, int direction, double height) {
  double lowest = signal[top];
  int64_t saddle = 0;
  for (int64_t distance = 1; distance <= signal.size(); ++distance) {
    const double value = signal[top + direction * distance];
    if (value <= height / 2) {
      const double before = signal[top + direction * (distance - 1)];
      return Flank{static_cast<double>(distance) - (height / 2 - value) / (before - value), true};
    }
    if (value < lowest) {
      lowest = value;
      saddle = distance;
    }
    const bool has_fallen = lowest <= (1 - kLeastProminence) * height;
    // Of equal maxima, only the first is a crest.
    const bool is_higher = direction < 0 ? value >= signal[top] : value > signal[top];
    if (is_higher && !has_fallen) return std::nullopt;
    if (is_higher || (has_fallen && value >= lowest + kLeastProminence * height)) break;
  }
  if (lowest > (1 - kLeastProminence) * height) return std::nullopt;
  return Flank{static_cast<double>(saddle), false};
}

}  // namespace

double Signal::operator[](int64_t index) const {
  if (index >= 0 && index < size()) return values[index];
  const int64_t cycle = periodic ? size() : 2 * size();
  const int64_t within = (index % cycle + cycle) % cycle;
  return within < size() ? values[within] : mirror_sign * values[cycle - 1 - within];
}

Signal Signal::MovingAverage(int64_t length) const {
  Signal average{std::vector<double>(values.size()), periodic, mirror_sign};
  const int64_t reach = length / 2;
  long double sum = 0;
  for (int64_t i = -reach; i < reach; ++i) sum += (*this)[i];
  for (int64_t i = 0; i < size(); ++i) {
    const long double first = (*this)[i - reach];
    const long double last = (*this)[i + reach];
    sum += last;
    // A window of even length takes half of the sample at each of its ends.
    average.values[i] =
        static_cast<double>((length % 2 == 0 ? sum - (first + last) / 2 : sum) / length);
    sum -= first;
  }
  return average;
}

std::vector<Crest> FindCrests(const Signal& signal, double least_height) {
  std::vector<Crest> crests;
  // A crest on a mirror is two equal samples, of which the first lies outside.
  for (int64_t top = signal.periodic ? 0 : -1; top < signal.size(); ++top) {
    const double rise = signal[top] - signal[top - 1];
    const double fall = signal[top] - signal[top + 1];
    if (!(signal[top] > least_height && rise > 0 && fall >= 0)) continue;
    const bool is_flat = IsFlatAfter(signal, top);
    const double shift = is_flat ? 0 : ShiftToVertex(signal, top);
    const double height = signal[top] + shift * (rise - fall) / 4;
    std::optional<Flank> left = WalkFlank(signal, top, -1, height);
    if (!left) continue;
    std::optional<Flank> right = WalkFlank(signal, top, 1, height);
    if (!right) continue;
    left->length += shift;
    right->length -= shift;
    // A crest with one hidden flank is taken as symmetric. Its open flank may run on along a shelf,
    // so the shorter one counts.
    if (left->reaches_half != right->reaches_half) {
      left->length = right->length = std::min(left->length, right->length);
    }
    const double place =
        static_cast<double>(top) + (is_flat ? (right->length - left->length) / 2 : shift);
    crests.push_back({place, height, left->length + right->length, top - std::llround(left->length),
                      top + std::llround(right->length)});
  }
  return crests;
}

double SmoothedPlace(const Crest& crest, const Signal& smoothed) {
  int64_t top = crest.first;
  for (int64_t i = crest.first; i <= crest.last; ++i) {
    if (smoothed[i] > smoothed[top]) top = i;
  }
  if (top == crest.first || top == crest.last || IsFlatAfter(smoothed, top)) return crest.place;
  return static_cast<double>(top) + ShiftToVertex(smoothed, top);
}

}  // namespace pipewave
