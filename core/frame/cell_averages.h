#pragma once

#include "core/frame/frame.h"

namespace pipewave {

// FrameKind::kCellAverages. The body is two arrays, density and mass flux, with a value for each of
// the header's cells. The solution is constant within a cell.

Frame MakeCellFrame(const FrameHeader& header, std::span<const double> density,
                    std::span<const double> mass_flux);

FrameAverager AverageCellFrame;

}  // namespace pipewave
