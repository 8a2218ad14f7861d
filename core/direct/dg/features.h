#pragma once

#include <optional>

#include "core/direct/dg/state.h"

namespace pipewave::dg {

// Searches of the subcells for what the user should be told of. Each gives the user's x.

// The strongest compression that is only a few subcells wide, or so steep that it would make up
// the whole initial disturbance within `steep_length`, in the user's units.
std::optional<double> FindShock(const Discretization& grid, const State& state,
                                double steep_length);

// The highest Mach number, if it has reached 1.
std::optional<double> FindSonicFlow(const Discretization& grid, const State& state);

}  // namespace pipewave::dg
