#pragma once

#include <cstdint>

#include "core/homogenized/initial_modes.h"
#include "core/homogenized/kernels.h"

namespace pipewave {

// Sizes are root mean squares of the disturbance, up to one constant factor. The mean is left out,
// and round-off in the background counts as part of every size, so that no share is made of noise.

double SizeOf(const ModePairs& waves);

// The share of that size in the last 1 / `parts` of the modes, rounded up to whole blocks.
double TailShare(const ModePairs& waves, int parts);

// Shares of the initial state's size.
class InitialSpectrum {
 public:
  // The motion counts as the density of a wave with this impedance.
  InitialSpectrum(const InitialModes& initial, double impedance);

  // The share in this mode and all higher ones.
  double ShareFrom(int64_t mode) const;

 private:
  std::vector<double> squares_from_;
};

}  // namespace pipewave
