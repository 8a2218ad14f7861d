#include "core/frame/cell_averages.h"

#include <algorithm>

namespace pipewave {
namespace {

void Average(const StoredDoubles& own, int64_t own_per_period, const CellRange& range,
             std::span<double> averages) {
  const int64_t per_period = range.cells_per_period;
  if (per_period == own_per_period) {
    own.CopyTo(range.first, averages);
    return;
  }
  // In units of period / (own_per_period * per_period), every edge is a whole number.
  for (int64_t i = 0; i < range.count; ++i) {
    const int64_t cell = range.first + i;
    const int64_t origin = cell / per_period * own_per_period;
    const int64_t start = cell % per_period * own_per_period;
    const int64_t end = start + own_per_period;
    // Summing departures from one value keeps even gas exactly even.
    const double base = own[origin + start / per_period];
    double sum = 0;
    for (int64_t j = start / per_period; j * per_period < end; ++j) {
      const int64_t overlap = std::min(end, (j + 1) * per_period) - std::max(start, j * per_period);
      sum += static_cast<double>(overlap) * (own[origin + j] - base);
    }
    averages[i] = base + sum / static_cast<double>(own_per_period);
  }
}

}  // namespace

Frame MakeCellFrame(const FrameHeader& header, std::span<const double> density,
                    std::span<const double> mass_flux) {
  ByteWriter writer = StartFrame(header);
  writer.MakeRoom(density.size_bytes() + mass_flux.size_bytes() + 2 * sizeof(uint64_t));
  writer.PutArray(density);
  writer.PutArray(mass_flux);
  return {header.time, std::move(writer).Take()};
}

Status AverageCellFrame(const FrameHeader& header, ByteReader& body, const CellRange& range,
                        std::span<double> density, std::span<double> mass_flux) {
  const StoredDoubles own_density = body.GetDoubles();
  const StoredDoubles own_mass_flux = body.GetDoubles();
  const auto cells = static_cast<size_t>(header.domain.periods * header.cells_per_period);
  if (!body.finished() || own_density.size() != cells || own_mass_flux.size() != cells) {
    return Error(Code::kDamaged, "a frame's cells do not fit its header");
  }
  Average(own_density, header.cells_per_period, range, density);
  Average(own_mass_flux, header.cells_per_period, range, mass_flux);
  return {};
}

}  // namespace pipewave
