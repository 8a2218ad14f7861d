#pragma once

#include <memory>

#include "core/homogenized/run.h"
#include "core/solver/solver.h"

namespace pipewave {

// The solver changes its grid and its step as the solution asks, unless they are fixed.
// Fails with kInvalid where the initial state does.
Result<std::unique_ptr<Solver>> StartSpectralSolver(std::shared_ptr<const SpectralRun> run);

}  // namespace pipewave
