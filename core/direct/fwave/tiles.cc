#include "core/direct/fwave/tiles.h"

#include <algorithm>
#include <cmath>

#include "core/direct/ring.h"

namespace pipewave {
namespace {

constexpr int64_t kWidestMargin = int64_t{kFwaveGhosts} * FwaveTiles::kMostSteps;
constexpr int64_t kWorkspaceCells = FwaveTiles::kTileCells + 2 * kWidestMargin + kFwaveSlack;

// `edge` is the last real cell, and `outward` is -1 or 1. A wall mirrors; an outflow end copies.
void FillGhosts(Boundary boundary, double* edge, int outward, int64_t cells, double wall_sign) {
  for (int64_t ghost = 1; ghost <= kFwaveGhosts; ++ghost) {
    edge[outward * ghost] = boundary == Boundary::kWall
                                ? wall_sign * edge[-outward * std::min(ghost - 1, cells - 1)]
                                : *edge;
  }
}

bool IsStill(const double* density, const double* momentum, int64_t count) {
  for (int64_t i = 0; i < count; ++i) {
    if (density[i] != density[0] || momentum[i] != 0) return false;
  }
  return true;
}

int64_t FirstUnphysical(const double* density, const double* momentum, int64_t count) {
  int64_t i = 0;
  while (i + 1 < count && density[i] > 0 && std::isfinite(density[i] + momentum[i])) ++i;
  return i;
}

}  // namespace

std::pair<double, int64_t> FastestCell(const Gas& gas, const FwaveCells& cells) {
  std::pair<double, int64_t> fastest{0, 0};
  for (int64_t i = 0; i < cells.count; ++i) {
    const double velocity = cells.momentum[i] / cells.density[i];
    const double sound = gas.SoundSpeed(cells.density[i]);
    const double speed =
        std::max((sound + velocity) * std::max(1.0, cells.area[i] * cells.inverse_area[i + 1]),
                 (sound - velocity) * std::max(1.0, cells.area[i] * cells.inverse_area[i - 1]));
    if (speed > fastest.first) fastest = {speed, i};
  }
  return fastest;
}

FwaveTiles::FwaveTiles(const FwaveMethod& method, const Domain& domain, std::vector<double> areas)
    : method_(method),
      domain_(domain),
      cells_(domain.periods * std::ssize(areas)),
      areas_(std::move(areas)),
      tile_sweeps_((cells_ + kTileCells - 1) / kTileCells) {
  for (size_t i = 0; i < areas_.size() + kWorkspaceCells; ++i) {
    tiled_areas_.push_back(areas_[i % areas_.size()]);
    tiled_inverses_.push_back(1 / tiled_areas_.back());
  }
  UseThreads(1);
}

void FwaveTiles::UseThreads(int count) {
  team_.Resize(count);
  const std::vector<double> row(kWorkspaceCells, method_.sound_speed.centre);
  workspaces_.resize(count, {{row, row}, {row, row}, row, row});
}

FwaveSweep FwaveTiles::Advance(const FwaveState& from, std::span<const double> ratios,
                               FwaveState& to) {
  team_.ForEach(std::ssize(tile_sweeps_), [&](int64_t tile, int member) {
    tile_sweeps_[tile] = AdvanceTile(tile, from, ratios, to, workspaces_[member]);
  });
  FwaveSweep all;
  for (const FwaveSweep& sweep : tile_sweeps_) {
    all.speed = std::max(all.speed, sweep.speed);
    all.supersonic |= sweep.supersonic;
    if (sweep.trouble && (!all.trouble || sweep.trouble->step < all.trouble->step)) {
      all.trouble = sweep.trouble;
    }
  }
  return all;
}

FwaveSweep FwaveTiles::AdvanceTile(int64_t tile, const FwaveState& from,
                                   std::span<const double> ratios, FwaveState& to,
                                   Workspace& work) const {
  const int steps = static_cast<int>(ratios.size());
  const int64_t first = tile * kTileCells;
  const int64_t past = std::min(first + kTileCells, cells_);
  // Workspace index 0 is this cell of the domain.
  const int64_t origin = first - int64_t{kFwaveGhosts} * steps;
  const int64_t span = past - origin + int64_t{kFwaveGhosts} * steps;
  // Beyond an end that is not periodic these copies are placeholders for ghost cells.
  CopyFromRing(from.density, origin, span, work.density[0].data());
  CopyFromRing(from.momentum, origin, span, work.momentum[0].data());
  const int64_t phase = Wrap(origin, std::ssize(areas_));
  std::copy_n(&tiled_areas_[phase], span, work.area.data());
  std::copy_n(&tiled_inverses_[phase], span, work.inverse_area.data());

  const auto fill_ghosts = [&](std::vector<double>& row, double wall_sign) {
    if (domain_.periodic()) return;
    if (origin <= -kFwaveGhosts) FillGhosts(domain_.left, &row[-origin], -1, cells_, wall_sign);
    if (origin + span > cells_) {
      FillGhosts(domain_.right, &row[cells_ - 1 - origin], 1, cells_, wall_sign);
    }
  };
  fill_ghosts(work.area, 1);
  fill_ghosts(work.inverse_area, 1);

  // Still gas stays exactly as it is; one step on it finds its speed.
  const bool still = IsStill(work.density[0].data(), work.momentum[0].data(), span);
  FwaveSweep sweep;
  int now = 0;
  for (int step = 0; step < (still ? 1 : steps); ++step, now = 1 - now) {
    fill_ghosts(work.density[now], 1);
    fill_ghosts(work.momentum[now], -1);
    int64_t low = int64_t{kFwaveGhosts} * (step + 1);
    int64_t high = span - low;
    if (!domain_.periodic()) {
      low = std::max(low, -origin);
      high = std::min(high, cells_ - origin);
    }
    const FwaveCells cells{&work.density[now][low], &work.momentum[now][low], &work.area[low],
                           &work.inverse_area[low], high - low};
    double* const density = &work.density[1 - now][low];
    double* const momentum = &work.momentum[1 - now][low];
    const FwaveReport report = FwaveStep(method_, cells, ratios[step], density, momentum);
    sweep.speed = std::max(sweep.speed, report.speed);
    sweep.supersonic |= report.supersonic;
    const double cfl = report.speed * ratios[step];
    if (cfl > 1 + 1e-12 || !report.physical) {
      const int64_t cell = cfl > 1 ? FastestCell(method_.gas, cells).second
                                   : FirstUnphysical(density, momentum, cells.count);
      sweep.trouble = {step, Wrap(origin + low + cell, cells_), cfl};
      return sweep;
    }
  }
  std::copy_n(&work.density[now][first - origin], past - first, &to.density[first]);
  std::copy_n(&work.momentum[now][first - origin], past - first, &to.momentum[first]);
  return sweep;
}

}  // namespace pipewave
