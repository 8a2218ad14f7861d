#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "core/homogenized/forecast.h"
#include "core/homogenized/integrator.h"
#include "core/homogenized/model.h"
#include "core/homogenized/period_grid.h"
#include "core/solver/solver.h"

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
  int64_t most_points;               // The grid itself, if it is fixed.
  std::optional<double> fixed_step;  // In the spec's units.
  int64_t cells_per_period;          // For frames' headers.
};

// The solver refines its grid, moves its window and changes its step as the solution asks. A fixed
// grid covers the whole domain.
// Fails with kInvalid where the initial state does.
Result<std::unique_ptr<Solver>> StartSpectralSolver(std::shared_ptr<const SpectralRun> run);

}  // namespace pipewave
