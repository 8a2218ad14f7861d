#pragma once

#include "core/frame/frame.h"
#include "core/homogenized/fourier.h"
#include "core/homogenized/model.h"
#include "core/homogenized/period_grid.h"

namespace pipewave {

// Both makers take the fields in Units.

// FrameKind::kFourierModes. The body is the modes (see WriteModes) of the density less the
// background, and of the mass flux, in the spec's units.
Frame MakeFourierFrame(const FrameHeader& header, const Units& units, FieldModes fields);
FrameAverager AverageFourierFrame;

// FrameKind::kModulatedModes. The body is gamma, the unit of mass flux, the PeriodGrid, and the
// modes of s and v in Units. The solution is their Expansion, which the first three determine.
Frame MakeModulatedFrame(const FrameHeader& header, const Units& units, double gamma,
                         const PeriodGrid& grid, const FieldModes& fields);
FrameAverager AverageModulatedFrame;

}  // namespace pipewave
