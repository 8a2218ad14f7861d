#pragma once

#include "core/solver/scheme.h"

namespace pipewave {

// The paper's finite volume scheme for the direct model.
extern const Scheme kFwaveScheme;

}  // namespace pipewave
