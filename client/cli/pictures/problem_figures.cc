#include "client/cli/pictures/problem_figures.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pipewave::cli {
namespace {

using Style = Series::Style;

constexpr int kBlack = 3;
constexpr int kGrey = 4;

std::vector<Point> ByWavenumber(const v1::DispersionResponse& dispersion,
                                const google::protobuf::RepeatedField<double>& frequencies) {
  std::vector<Point> points;
  for (int i = 0; i < std::min(dispersion.k_size(), frequencies.size()); ++i) {
    points.push_back({dispersion.k(i), frequencies[i]});
  }
  std::sort(points.begin(), points.end(), [](const Point& a, const Point& b) { return a.x < b.x; });
  return points;
}

// The frequency jumps across a gap at each multiple of pi / period.
std::vector<Point> BrokenBetweenBands(const std::vector<Point>& points, double period) {
  const auto band = [period](double k) {
    return std::max(1.0, std::ceil(k * period / std::numbers::pi - 1e-12));
  };
  std::vector<Point> broken;
  for (const Point& point : points) {
    if (!broken.empty() && band(broken.back().x) != band(point.x)) {
      broken.push_back({point.x, NAN});
    }
    broken.push_back(point);
  }
  return broken;
}

}  // namespace

Figure PipeFigure(const std::string& title, const v1::PipeResponse& pipe) {
  constexpr int kPeriods = 3;
  std::vector<Point> area;
  std::vector<Point> wall;
  double largest = 0;
  for (int period = 0; period < kPeriods; ++period) {
    for (int i = 0; i < pipe.x_size(); ++i) {
      const double x = pipe.x(i) + period * pipe.period();
      area.push_back({x, pipe.area(i)});
      wall.push_back({x, std::sqrt(pipe.area(i) / std::numbers::pi)});
      largest = std::max(largest, pipe.area(i));
    }
  }
  std::vector<Point> other_wall(wall.rbegin(), wall.rend());
  for (Point& point : other_wall) point.y = -point.y;
  std::vector<Point> inside = wall;
  inside.insert(inside.end(), other_wall.begin(), other_wall.end());

  const Interval length{0, kPeriods * pipe.period()};
  const double radius = 1.2 * std::sqrt(largest / std::numbers::pi);
  return {title,
          {{.title = "Three periods, drawn as a round pipe",
            .y_label = "radius",
            .x_range = length,
            .y_range = Interval{-radius, radius},
            .series = {{"", inside, Style::kFilled, kGrey},
                       {"", wall, Style::kSolid, kBlack},
                       {"", other_wall, Style::kSolid, kBlack}}},
           {.title = "Cross-section",
            .x_label = "x",
            .y_label = "area",
            .x_range = length,
            .y_range = Interval{0, 1.15 * largest},
            .series = {{"", area}}}}};
}

Figure DispersionFigure(const std::string& title, const v1::DispersionResponse& dispersion,
                        double period) {
  std::vector<Point> exact = ByWavenumber(dispersion, dispersion.exact());
  const Interval k{0, exact.back().x};
  double highest = 1e-300;
  for (const Point& point : exact) highest = std::fmax(highest, point.y);

  Panel frequency{.title = "Angular frequency of small waves",
                  .y_label = "omega",
                  .x_range = k,
                  .y_range = Interval{0, 1.3 * highest}};
  if (dispersion.has_band_gap_start()) {
    const double low = dispersion.band_gap_start();
    const double high = std::min(dispersion.band_gap_end(), frequency.y_range->end);
    exact = BrokenBetweenBands(exact, period);
    if (low < high) {
      frequency.series.push_back({"band gap",
                                  {{k.start, low}, {k.end, low}, {k.end, high}, {k.start, high}},
                                  Style::kFilled,
                                  kGrey});
    }
  }
  Panel speed{.title = "Phase speed", .x_label = "k", .y_label = "omega / k", .x_range = k};
  Interval speeds{HUGE_VAL, 0};
  for (const Point& point : exact) {
    speeds = {std::fmin(speeds.start, point.y / point.x), std::fmax(speeds.end, point.y / point.x)};
  }
  if (speeds.end > 0) speed.y_range = Interval{0.8 * speeds.start, 1.05 * speeds.end};
  for (Series series : std::vector<Series>{
           {"exact", exact, Style::kSolid, kBlack},
           {"KdV type", ByWavenumber(dispersion, dispersion.kdv()), Style::kDotted, 0},
           {"BBM type", ByWavenumber(dispersion, dispersion.bbm()), Style::kDashed, 1},
           {"order 5", ByWavenumber(dispersion, dispersion.order5()), Style::kDashDotted, 2}}) {
    frequency.series.push_back(series);
    for (Point& point : series.points) point.y /= point.x;
    speed.series.push_back(series);
  }
  return {title, {frequency, speed}};
}

}  // namespace pipewave::cli
