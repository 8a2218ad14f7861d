#pragma once

#include "core/direct/fwave/kernel.h"

namespace pipewave::test {

// FwaveStep for a single stretch, written as the formulas are. Returns FwaveReport::speed.
double PlainFwaveStep(const FwaveMethod& method, const FwaveCells& cells, double dt_over_dx,
                      double* new_density, double* new_momentum);

}  // namespace pipewave::test
