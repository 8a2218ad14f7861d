#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/base/status.h"
#include "core/frame/frame.h"

namespace pipewave {

// How to read a frame. The window keeps the cells whose centres lie in it.
struct View {
  std::optional<double> window_start, window_end;
  std::optional<int64_t> cells_per_period;  // Default: the solver's own resolution.
};

inline constexpr int64_t kMostViewCells = 100'000'000;

// Exact averages over x on equal cells.
struct Cells {
  FrameHeader header;
  CellRange range;
  std::vector<double> density;  // Includes the background.
  std::vector<double> mass_flux;

  double Centre(int64_t cell) const;
};

// The rules that hold whatever the frame. Fails with kInvalid.
Status CheckView(const View& view);

// The cells that a view selects. Fails with kInvalid if there are none or too many.
Result<CellRange> SelectCells(const Domain& domain, int64_t own_cells_per_period, const View& view);

// Part of a view, for a reader that cannot hold all of it. See FrameAverager. Thread-safe.
Status AverageCells(std::string_view frame_bytes, const CellRange& range, std::span<double> density,
                    std::span<double> mass_flux);

// Fails as SelectCells does, or with kDamaged. Thread-safe.
Result<Cells> ApplyView(std::string_view frame_bytes, const View& view);

}  // namespace pipewave
