#include "core/direct/dg/edges.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <queue>

#include "core/base/quadrature.h"
#include "core/problem/polyline.h"

namespace pipewave::dg {
namespace {

// The time step shrinks with the narrowest element, so slivers are left inside their neighbours.
constexpr double kNarrowest = 1e-3;

// Edges at the steps, the largest first.
std::vector<Edge> FixedEdges(const Profile& pipe, double phase) {
  struct Candidate {
    double place;
    double size;
  };
  std::vector<Candidate> candidates;
  const std::vector<Piece>& pieces = pipe.pieces();
  for (size_t i = 0; i < pieces.size(); ++i) {
    if (!pieces[i].starts_with_jump) continue;
    const Piece& before = pieces[(i + pieces.size() - 1) % pieces.size()];
    const double ratio =
        pipe.AreaWithin(pieces[i], pieces[i].start) / pipe.AreaWithin(before, before.end);
    const double place = pieces[i].start - phase;
    candidates.push_back({place - std::floor(place), std::abs(std::log(ratio))});
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.size > b.size; });
  std::map<double, bool> chosen = {{0, false}, {1, false}};
  for (const Candidate& candidate : candidates) {
    const auto after = chosen.upper_bound(std::min(candidate.place, 1 - 1e-12));
    const double room =
        std::min(after->first - candidate.place, candidate.place - std::prev(after)->first);
    const bool large = candidate.size > 0.2;
    if (std::min(candidate.place, 1 - candidate.place) < 1e-9) {
      chosen[0] = true;
    } else if (room >= (large ? kNarrowest : 1.0 / 16) * (1 - 1e-9)) {
      chosen[candidate.place] = true;
    }
  }
  chosen.erase(1);
  std::vector<Edge> edges;
  for (const auto& [place, at_step] : chosen) edges.push_back({place, at_step});
  return edges;
}

// Whether the area between these places is simple enough for one element.
bool Suits(const Profile& pipe, double start, double end) {
  constexpr size_t kFollowed = 4;
  constexpr size_t kTerms = kFollowed + 2;
  std::array<double, kTerms> moments{};
  double mean_square = 0;
  double mean_area = 0;
  pipe.ForEachPoint(start, end, [&](double y, double weight, double area) {
    std::array<double, kTerms> legendre{};
    LegendreValues(2 * (y - start) / (end - start) - 1, legendre);
    const double share = weight / (end - start);
    for (size_t k = 0; k < kTerms; ++k) moments[k] += share * legendre[k] / area;
    mean_square += share / (area * area);
    mean_area += share * area;
  });
  // Mean squares of 1/a: of all that a polynomial misses, and of the next terms' share in that.
  double missed = mean_square;
  double next = 0;
  for (size_t k = 0; k < kTerms; ++k) {
    const double energy = static_cast<double>(2 * k + 1) * moments[k] * moments[k];
    missed -= k < kFollowed ? energy : 0;
    next += k < kFollowed ? 0 : energy;
  }
  constexpr double kTolerance = 2e-2;
  // Noise spreads over hundreds of terms. Narrower elements would do no better with it.
  const bool noise = next < missed / 4 && missed < 0.02 * mean_square;
  return mean_area * moments[0] < 1.15 && (noise || next < kTolerance * kTolerance * mean_square);
}

// The stretch between two fixed edges, and how many elements each part of it deserves.
struct Segment {
  std::vector<double> places;
  std::vector<double> deserved;  // Up to each place.
  int64_t count = 1;
};

Segment Measure(const Profile& pipe, double phase, double start, double end, double widest) {
  Segment segment{{start}, {0}};
  const auto suits = [&](double from, double width) {
    return Suits(pipe, phase + from, phase + from + width);
  };
  for (double place = start; place < end - 1e-9;) {
    // Near the end the trial element slides back, so as to stay within the segment.
    double width = end - start;
    while (width > kNarrowest && !suits(std::min(place, end - width), width)) width *= 0.9;
    const double next = place + width > end - 1e-9 ? end : place + width;
    segment.places.push_back(next);
    segment.deserved.push_back(segment.deserved.back() + (next - place) / std::min(width, widest));
    place = next;
  }
  return segment;
}

}  // namespace

std::vector<Edge> PlaceEdges(const Profile& pipe, double phase, double widest,
                             std::optional<int64_t> count) {
  const std::vector<Edge> fixed = FixedEdges(pipe, phase);
  std::vector<Segment> segments;
  std::priority_queue<std::pair<double, size_t>> most_crowded;
  for (size_t i = 0; i < fixed.size(); ++i) {
    const double end = i + 1 < fixed.size() ? fixed[i + 1].place : 1;
    Segment& segment = segments.emplace_back(Measure(pipe, phase, fixed[i].place, end, widest));
    if (!count) segment.count = std::llround(std::ceil(segment.deserved.back() * (1 - 1e-9)));
    most_crowded.emplace(segment.deserved.back(), i);
  }
  for (int64_t left = count.value_or(0) - std::ssize(fixed); left > 0; --left) {
    const size_t i = most_crowded.top().second;
    most_crowded.pop();
    most_crowded.emplace(segments[i].deserved.back() / static_cast<double>(++segments[i].count), i);
  }
  std::vector<Edge> edges;
  for (size_t i = 0; i < fixed.size(); ++i) {
    const Segment& segment = segments[i];
    edges.push_back(fixed[i]);
    for (int64_t j = 1; j < segment.count; ++j) {
      const double share = static_cast<double>(j) / static_cast<double>(segment.count);
      edges.push_back(
          {Interpolate(segment.deserved, segment.places, share * segment.deserved.back()), false});
    }
  }
  return edges;
}

}  // namespace pipewave::dg
