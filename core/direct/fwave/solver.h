#pragma once

#include <memory>

#include "core/problem/problem.h"
#include "core/solver/solver.h"

namespace pipewave {

// With longer time steps, the Bernoulli junction slowly amplifies waves at a step in area.
inline constexpr double kSafeBernoulliCfl = 0.5;

// The areas at the centres of the cells in the domain's first period.
std::vector<double> FwaveAreas(const Problem& problem);

// Reads its settings from `problem.spec.direct`.
Result<std::unique_ptr<Solver>> StartFwave(const Problem& problem);

}  // namespace pipewave
