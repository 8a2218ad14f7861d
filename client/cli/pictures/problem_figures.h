#pragma once

#include <string>

#include "client/cli/pictures/figure.h"
#include "pipewave/v1/analysis.pb.h"

// Figures that need no run.
namespace pipewave::cli {

// Three periods of a round pipe seen from the side, above its area.
Figure PipeFigure(const std::string& title, const v1::PipeResponse& pipe);

// Frequency and phase speed against wavenumber, with the first band gap.
Figure DispersionFigure(const std::string& title, const v1::DispersionResponse& dispersion,
                        double period);

}  // namespace pipewave::cli
