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
  for (int64_t i = 0; i < size(); ++i) {
    // A window of even length takes half of the sample at each of its ends.
    double sum = length % 2 == 0 ? -((*this)[i - reach] + (*this)[i + reach]) / 2 : 0;
    for (int64_t j = i - reach; j <= i + reach; ++j) sum += (*this)[j];
    average.values[i] = sum / static_cast<double>(length);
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
    const double shift = (rise - fall) / (2 * (rise + fall));  // To the top of a parabola.
    const double height = signal[top] + shift * (rise - fall) / 4;
    const std::optional<Flank> left = WalkFlank(signal, top, -1, height);
    if (!left) continue;
    const std::optional<Flank> right = WalkFlank(signal, top, 1, height);
    if (!right) continue;
    const double left_length = left->length + shift;
    const double right_length = right->length - shift;
    // A flank that a neighbour hides is taken to mirror the other one.
    const double width = left->reaches_half == right->reaches_half
                             ? left_length + right_length
                             : 2 * (left->reaches_half ? left_length : right_length);
    // A flat top has no one highest point.
    const bool is_flat = rise + fall < 1e-9 * height && width * width < 1e8;
    const double centre = is_flat ? (right->length - left->length) / 2 : shift;
    crests.push_back({static_cast<double>(top) + centre, height, width,
                      top - std::llround(left->length), top + std::llround(right->length)});
  }
  return crests;
}

}  // namespace pipewave
