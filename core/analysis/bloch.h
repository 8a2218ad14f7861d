#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/analysis/dispersion.h"
#include "core/problem/profile.h"

namespace pipewave {

// The exact relation between frequency and wavenumber for small waves in a periodic pipe, in units
// in which the period and the speed of sound are 1. Not thread-safe.
class BlochRelation {
 public:
  // `pipe` must outlive this.
  explicit BlochRelation(const Profile& pipe) : pipe_(pipe) {}

  // For k >= 0. At a multiple of pi, the top of the band below.
  double Frequency(double k);

  // The lowest gap that is open, among those below the 17th band.
  std::optional<BandGap> FirstGap();

 private:
  static constexpr int kTerms = 24;
  // The matrix that carries (density, mass flux) along a stretch of pipe, as a series in the
  // frequency. Entry [c][n] is the n-th term of the solution that starts as unit vector c; even
  // terms belong to the same component, and odd terms to the other.
  using Series = std::array<std::array<double, kTerms>, 2>;

  // Cuts the period into stretches on which the series converge fast up to `frequency`.
  void Prepare(double frequency);
  // Rises with the frequency, and is constant in a gap.
  double Wavenumber(double frequency);
  // The least frequency whose wavenumber is above k, or at k too if `or_equal`.
  double FirstFrequencyAbove(double k, bool or_equal);

  const Profile& pipe_;
  double prepared_frequency_ = 0;
  std::vector<Series> stretches_;
};

}  // namespace pipewave
