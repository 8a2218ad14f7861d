#pragma once

#include <cstdint>
#include <optional>

#include "core/homogenized/forecast.h"
#include "core/homogenized/integrator.h"
#include "core/homogenized/model.h"
#include "core/homogenized/period_grid.h"

namespace pipewave {

// Everything that a run of either homogenized model is given.
struct SpectralRun {
  Problem problem;
  Units units;
  SlowModel model;
  std::optional<PeriodGrid> period_grid;  // For order 5.
  const Integrator* integrator;
  Forecast forecast;
  double tolerance;
  bool fixed_grid;
  int64_t most_points;               // On the whole domain; the grid itself, if it is fixed.
  std::optional<double> fixed_step;  // In the spec's units.
  int64_t cells_per_period;          // For frames' headers.
};

}  // namespace pipewave
