#pragma once

#include <cstdint>

#include "core/direct/power_fit.h"
#include "core/problem/gas.h"

namespace pipewave {

// kNone leaves out the second-order correction.
enum class Limiter { kNone, kMc, kMinmod, kSuperbee, kVanLeer };

// The area that multiplies the pressure difference between two cells.
enum class Junction { kMean, kBernoulli };

struct FwaveMethod {
  FwaveMethod(const Gas& medium, double typical_density, Limiter chosen_limiter,
              Junction chosen_junction);

  Gas gas;
  Limiter limiter;
  Junction junction;
  PowerFit sound_speed;  // Of the density.
};

inline constexpr int kFwaveGhosts = 2;

// The kernel steps this many separate stretches of cells at once, one in each vector lane. It
// depends on the instruction set.
int FwaveLanes();

// The stretches are interleaved: cell j of stretch s is at j * FwaveLanes() + s. Each has `count`
// cells from 0 on, and ghost cells on both sides.
struct FwaveCells {
  const double* density;
  const double* momentum;  // density * velocity
  const double* area;
  const double* inverse_area;
  int64_t count;
};

struct FwaveReport {
  double speed;     // The step's CFL number is speed * dt / dx.
  bool physical;    // Every new density is above zero, and every new value finite.
  bool supersonic;  // Both waves of some interface go the same way.
};

// One step of the f-wave scheme (Bale, LeVeque, Mitran and Rossmanith) in capacity form, with the
// Riemann solver of Busaleh and Ketcheson; see docs/models.md. Uses the best instruction set
// available. A cell's result does not depend on its lane or its place.
FwaveReport FwaveStep(const FwaveMethod& method, const FwaveCells& cells, double dt_over_dx,
                      double* new_density, double* new_momentum);

}  // namespace pipewave
