// The f-wave step, compiled once for each instruction set.
#if defined(PIPEWAVE_DIRECT_FWAVE_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PIPEWAVE_DIRECT_FWAVE_KERNEL_INL_H
#undef PIPEWAVE_DIRECT_FWAVE_KERNEL_INL_H
#else
#define PIPEWAVE_DIRECT_FWAVE_KERNEL_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>

#include "core/direct/fwave/kernel.h"
#include "core/direct/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pipewave::HWY_NAMESPACE {

// The step is fused strip by strip: every intermediate stays in the first-level cache, while each
// loop is short enough for the processor to overlap several of its passes.
constexpr int kStripSpan = 128;
constexpr int kStripCells = kStripSpan - 2 * kFwaveGhosts;

// Cell 0 is the first ghost cell, and interface j lies between cells j and j + 1.
struct alignas(64) Strip {
  using Row = double[kStripSpan + 8];
  // In cells.
  Row flux, momentum_flux, pressure, speed_squared, leftward, rightward;
  // At interfaces. A wave is strength * (1, eigenvalue), and moves at `speed`.
  struct Wave {
    Row strength, eigenvalue, speed;
  } wave[2];
  Row momentum_jump;
  // At interfaces, from the second on.
  Row mass_through, momentum_leftward;
};

HWY_INLINE void PrepareCells(const FwaveMethod& method, const FwaveCells& cells, int count,
                             Strip& strip) {
  const PowerFit fit = method.sound_speed;
  const Vector speed_scale = Splat(std::sqrt(method.gas.gamma * method.gas.kappa));
  const Vector inverse_gamma = Splat(1 / method.gas.gamma);
  for (int j = 0; j < count; j += kLanes) {
    const Vector density = Read(cells.density + j);
    const Vector momentum = Read(cells.momentum + j);
    const Vector area = Read(cells.area + j);
    const Vector velocity = momentum / density;
    const Vector speed = speed_scale * FittedPower<PowerFit::kMostTerms>(fit, density);
    const Vector flux = area * momentum;
    const Vector speed_squared = speed * speed;
    const Vector drift = area * velocity;
    Write(flux, strip.flux + j);
    Write(flux * velocity, strip.momentum_flux + j);
    Write(speed_squared, strip.speed_squared + j);
    Write(speed_squared * (density * inverse_gamma), strip.pressure + j);
    Write(hn::NegMulAdd(area, speed, drift), strip.leftward + j);
    Write(hn::MulAdd(area, speed, drift), strip.rightward + j);
  }
}

HWY_INLINE Vector Jump(const double* row) { return Read(row + 1) - Read(row); }
HWY_INLINE Vector Sum(const double* row) { return Read(row + 1) + Read(row); }

template <Junction kJunction>
HWY_INLINE void SplitIntoWaves(const FwaveCells& cells, int count, Strip& strip) {
  const Vector half = Splat(0.5);
  for (int j = 0; j < count; j += kLanes) {
    const Vector density_sum = Sum(cells.density + j);
    const Vector velocity = Sum(cells.momentum + j) / density_sum;
    const Vector speed_squared = half * Sum(strip.speed_squared + j);
    const Vector inverse_speed = ReciprocalRoot(speed_squared);
    const Vector left_area = Read(cells.area + j);
    const Vector right_area = Read(cells.area + j + 1);
    const Vector area = kJunction == Junction::kMean
                            ? half * (left_area + right_area)
                            : left_area * right_area * density_sum *
                                  Reciprocal(hn::MulAdd(left_area, Read(cells.density + j),
                                                        right_area * Read(cells.density + j + 1)));
    const Vector mass_jump = Jump(strip.flux + j);
    const Vector momentum_jump =
        hn::MulAdd(area, Jump(strip.pressure + j), Jump(strip.momentum_flux + j));
    const Vector excess = hn::NegMulAdd(velocity, mass_jump, momentum_jump);
    const Vector second = half * hn::MulAdd(excess, inverse_speed, mass_jump);
    Write(momentum_jump, strip.momentum_jump + j);
    Write(mass_jump - second, strip.wave[0].strength + j);
    Write(second, strip.wave[1].strength + j);
    Write(hn::NegMulAdd(speed_squared, inverse_speed, velocity), strip.wave[0].eigenvalue + j);
    Write(hn::MulAdd(speed_squared, inverse_speed, velocity), strip.wave[1].eigenvalue + j);
    Write(hn::Min(Read(strip.leftward + j), Read(strip.leftward + j + 1)), strip.wave[0].speed + j);
    Write(hn::Max(Read(strip.rightward + j), Read(strip.rightward + j + 1)),
          strip.wave[1].speed + j);
  }
}

// own * phi(upwind / own) / 2, written without the division.
template <Limiter kLimiter>
HWY_INLINE Vector HalfLimited(Vector own, Vector upwind) {
  const Vector half = Splat(0.5);
  if constexpr (kLimiter == Limiter::kMc) {
    const Vector zero = hn::Zero(Tag());
    return hn::Min(hn::Max(Splat(0.25) * (own + upwind), hn::Min(hn::Max(own, upwind), zero)),
                   hn::Max(hn::Min(own, upwind), zero));
  } else if constexpr (kLimiter == Limiter::kMinmod) {
    return half * Clip(own, upwind);
  } else if constexpr (kLimiter == Limiter::kSuperbee) {
    const Vector first = Clip(half * own, upwind);
    const Vector second = Clip(own, half * upwind);
    return hn::IfThenElse(hn::Abs(first) > hn::Abs(second), first, second);
  } else {
    const Vector smaller = Clip(own, upwind);
    const Vector sum = own + upwind;
    return hn::IfThenZeroElse(smaller == hn::Zero(Tag()), smaller * ((sum - smaller) / sum));
  }
}

// What one wave at interface j adds to the mass flux there: itself if it goes left, and its
// second-order correction. `kWay` is -1 or 1 if every lane's wave goes that way, and else 0.
template <Limiter kLimiter, int kWay>
HWY_INLINE Vector WaveShare(const Strip::Wave& wave, int j, Mask leftward, Vector mean_ratio,
                            Vector inverse_norm) {
  const auto pick = [&](Vector if_left, Vector if_right) HWY_ATTR {
    if (kWay == 0) return hn::IfThenElse(leftward, if_left, if_right);
    return kWay < 0 ? if_left : if_right;
  };
  const Vector one = Splat(1);
  const Vector strength = Read(wave.strength + j);
  const Vector first_order = pick(strength, hn::Zero(Tag()));
  if constexpr (kLimiter == Limiter::kNone) {
    return first_order;
  } else {
    const Vector overlap =
        hn::MulAdd(pick(Read(wave.eigenvalue + j + 1), Read(wave.eigenvalue + j - 1)),
                   Read(wave.eigenvalue + j), one);
    const Vector upwind =
        pick(Read(wave.strength + j + 1), Read(wave.strength + j - 1)) * overlap * inverse_norm;
    const Vector weight = hn::NegMulAdd(Read(wave.speed + j), mean_ratio, pick(Splat(-1), one));
    return hn::MulAdd(weight, HalfLimited<kLimiter>(strength, upwind), first_order);
  }
}

template <Limiter kLimiter>
HWY_INLINE void FindFluxes(const FwaveCells& cells, int count, double dt_over_dx, Strip& strip,
                           Vector& fastest, bool& supersonic) {
  const Vector zero = hn::Zero(Tag());
  const Vector one = Splat(1);
  const Vector half_ratio = Splat(dt_over_dx / 2);
  for (int i = 0; i < count; i += kLanes) {
    const int j = i + 1;
    const Mask real = FirstLanes(count - i);
    const Vector left_inverse = Read(cells.inverse_area + j);
    const Vector right_inverse = Read(cells.inverse_area + j + 1);
    const Vector speed[2] = {Read(strip.wave[0].speed + j), Read(strip.wave[1].speed + j)};
    const Vector courant = hn::Max(speed[1] * right_inverse, hn::Neg(speed[0] * left_inverse));
    fastest = hn::IfThenElse(real, hn::Max(fastest, courant), fastest);

    const Vector eigenvalue[2] = {Read(strip.wave[0].eigenvalue + j),
                                  Read(strip.wave[1].eigenvalue + j)};
    const Vector norm[2] = {hn::MulAdd(eigenvalue[0], eigenvalue[0], one),
                            hn::MulAdd(eigenvalue[1], eigenvalue[1], one)};
    const Vector inverse_product = one / (norm[0] * norm[1]);
    const Vector inverse_norm[2] = {inverse_product * norm[1], inverse_product * norm[0]};
    const Vector ratio = half_ratio * (left_inverse + right_inverse);
    const Mask first_right = speed[0] > zero;
    const Mask second_left = speed[1] < zero;
    Vector share[2];
    if (HWY_LIKELY(hn::AllFalse(Tag(), hn::And(real, hn::Or(first_right, second_left))))) {
      share[0] = WaveShare<kLimiter, -1>(strip.wave[0], j, real, ratio, inverse_norm[0]);
      share[1] = WaveShare<kLimiter, 1>(strip.wave[1], j, real, ratio, inverse_norm[1]);
    } else {
      supersonic = true;
      share[0] =
          WaveShare<kLimiter, 0>(strip.wave[0], j, hn::Not(first_right), ratio, inverse_norm[0]);
      share[1] = WaveShare<kLimiter, 0>(strip.wave[1], j, second_left, ratio, inverse_norm[1]);
    }
    Write(Read(strip.flux + j) + (share[0] + share[1]), strip.mass_through + i);
    Write(hn::MulAdd(share[0], eigenvalue[0], share[1] * eigenvalue[1]),
          strip.momentum_leftward + i);
  }
}

// Returns false if a new value is not physical.
HWY_INLINE bool UpdateCells(const FwaveCells& cells, int count, double dt_over_dx,
                            const Strip& strip, double* new_density, double* new_momentum) {
  const Vector zero = hn::Zero(Tag());
  Mask broken = FirstLanes(0);
  for (int i = 0; i < count; i += kLanes) {
    const int j = i + kFwaveGhosts;
    const Vector ratio = Splat(dt_over_dx) * Read(cells.inverse_area + j);
    const Vector density =
        hn::NegMulAdd(ratio, Jump(strip.mass_through + i), Read(cells.density + j));
    const Vector momentum =
        hn::NegMulAdd(ratio, Jump(strip.momentum_leftward + i) + Read(strip.momentum_jump + i + 1),
                      Read(cells.momentum + j));
    Write(density, new_density + i);
    Write(momentum, new_momentum + i);
    // Zero times a value that is not finite is NaN, which fails the comparison.
    const Mask good = hn::MulAdd(zero, density + momentum, density) > zero;
    broken = hn::Or(broken, hn::AndNot(good, FirstLanes(count - i)));
  }
  return hn::AllFalse(Tag(), broken);
}

template <Limiter kLimiter>
FwaveReport StepWith(const FwaveMethod& method, const FwaveCells& all, double dt_over_dx,
                     double* new_density, double* new_momentum) {
  Strip strip{};
  Vector fastest = hn::Zero(Tag());
  FwaveReport report{0, true, false};
  for (int64_t first = 0; first < all.count; first += kStripCells) {
    const int count = static_cast<int>(std::min<int64_t>(kStripCells, all.count - first));
    const int64_t ghost = first - kFwaveGhosts;
    const FwaveCells cells{all.density + ghost, all.momentum + ghost, all.area + ghost,
                           all.inverse_area + ghost, count};
    PrepareCells(method, cells, count + 4, strip);
    if (method.junction == Junction::kMean) {
      SplitIntoWaves<Junction::kMean>(cells, count + 3, strip);
    } else {
      SplitIntoWaves<Junction::kBernoulli>(cells, count + 3, strip);
    }
    FindFluxes<kLimiter>(cells, count + 1, dt_over_dx, strip, fastest, report.supersonic);
    report.physical &=
        UpdateCells(cells, count, dt_over_dx, strip, new_density + first, new_momentum + first);
  }
  report.speed = Largest(fastest);
  return report;
}

inline FwaveReport StepCells(const FwaveMethod& method, const FwaveCells& cells, double dt_over_dx,
                             double* new_density, double* new_momentum) {
  // In the order of enum Limiter.
  constexpr decltype(&StepCells) kSteps[] = {
      StepWith<Limiter::kNone>, StepWith<Limiter::kMc>, StepWith<Limiter::kMinmod>,
      StepWith<Limiter::kSuperbee>, StepWith<Limiter::kVanLeer>};
  return kSteps[static_cast<int>(method.limiter)](method, cells, dt_over_dx, new_density,
                                                  new_momentum);
}

}  // namespace pipewave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
