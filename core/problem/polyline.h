#pragma once

#include <algorithm>
#include <vector>

namespace pipewave {

// Straight lines through the rows of a table whose x never falls. At a repeated x it gives the
// later value, and beyond the table the nearest one.
inline double Interpolate(const std::vector<double>& xs, const std::vector<double>& values,
                          double x) {
  const size_t right = std::upper_bound(xs.begin(), xs.end(), x) - xs.begin();
  if (right == 0) return values.front();
  if (right == xs.size()) return values.back();
  const size_t left = right - 1;
  const double share = (x - xs[left]) / (xs[right] - xs[left]);
  return share < 0.5 ? values[left] + share * (values[right] - values[left])
                     : values[right] - (1 - share) * (values[right] - values[left]);
}

}  // namespace pipewave
