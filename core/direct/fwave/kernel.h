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
  PowerFit sound_speed;  // density^((gamma - 1) / 2)
};

inline constexpr int kFwaveGhosts = 2;
// Arrays must be this much longer than their last ghost cell. Output may be scribbled on as far.
inline constexpr int kFwaveSlack = 16;

// Each pointer is to the first of `count` cells, which have ghost cells on both sides.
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
// available. A cell's result does not depend on its place in the arrays.
FwaveReport FwaveStep(const FwaveMethod& method, const FwaveCells& cells, double dt_over_dx,
                      double* new_density, double* new_momentum);

}  // namespace pipewave
