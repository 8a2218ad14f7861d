#pragma once

#include <optional>
#include <vector>

#include "client/cli/pictures/figure.h"

// Which part of a result a picture shows.
namespace pipewave::cli {

struct Framing {
  Interval window;
  // A like train of waves, left of the pulse's start, is left out.
  bool one_side = false;
};

// The part of `whole` where any of the curves departs from the background, with a margin. A pulse
// that has split at `pulse_centre` into two like trains is framed on the right one.
Framing FrameWaves(const std::vector<std::vector<Point>>& curves, double background, Interval whole,
                   std::optional<double> pulse_centre);

// At most `most` of the times, evenly spread and ending with the last.
std::vector<double> SpreadTimes(const std::vector<double>& times, size_t most);

}  // namespace pipewave::cli
