#pragma once

#include "core/solver/scheme.h"

namespace pipewave {

// Discontinuous Galerkin elements, with finite volumes on subcells at shocks; see docs/models.md.
extern const Scheme kDgScheme;

}  // namespace pipewave
