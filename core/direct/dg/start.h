#pragma once

#include "core/direct/dg/state.h"

namespace pipewave::dg {

// The initial state, projected onto the elements and surveyed, with subcells where polynomials
// cannot follow it. Fails with kInvalid where the initial state does.
Result<State> StartingState(const Problem& problem, const Discretization& grid);

// The energy of the disturbance, to second order in its size.
double WaveEnergy(const Discretization& grid, const State& state);

}  // namespace pipewave::dg
