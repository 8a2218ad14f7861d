#include "core/direct/dg/riemann.h"

#include <algorithm>
#include <optional>

namespace pipewave::dg {
namespace {

FaceFlux Mirrored(const FaceFlux& flux) {
  return {-flux.mass, flux.right_momentum, flux.left_momentum};
}

double MomentumFlux(const Side& side, double sound, const UnitGas& gas) {
  return side.density * (side.velocity * side.velocity + sound * sound / gas.gamma);
}

double Bernoulli(const UnitGas& gas, const Side& side) {
  return side.velocity * side.velocity / 2 + gas.Enthalpy(side.density);
}

FaceFlux Hll(const UnitGas& gas, const Side& left, const Side& right) {
  const double left_sound = gas.SoundSpeed(left.density);
  const double right_sound = gas.SoundSpeed(right.density);
  const double slow = std::min({left.velocity - left_sound, right.velocity - right_sound, 0.0});
  const double fast = std::max({left.velocity + left_sound, right.velocity + right_sound, 0.0});
  const auto blend = [&](double left_flux, double right_flux, double jump) {
    return left_flux + slow / (fast - slow) * (fast * jump - (right_flux - left_flux));
  };
  const double left_mass = left.density * left.velocity;
  const double right_mass = right.density * right.velocity;
  const double momentum = blend(MomentumFlux(left, left_sound, gas),
                                MomentumFlux(right, right_sound, gas), right_mass - left_mass);
  return {left.area * blend(left_mass, right_mass, right.density - left.density), momentum,
          momentum};
}

// The steady flow with this mass flux and B. B is convex in log(density), so Newton's method
// cannot overshoot from a `guess` whose own B is higher; the guess also picks the branch.
Side SteadyFlow(const UnitGas& gas, double mass_flux, double bernoulli, double area, double guess) {
  Side side{guess, mass_flux / (area * guess), area};
  for (int iteration = 0; iteration < 80; ++iteration) {
    const double enthalpy = gas.Enthalpy(side.density);
    const double square = side.velocity * side.velocity;
    const double excess = square / 2 + enthalpy - bernoulli;
    if (!(excess > 0)) break;
    const double change = excess / (1 + (gas.gamma - 1) * enthalpy - square);
    side.density *= std::exp(-change);
    side.velocity = mass_flux / (area * side.density);
    if (std::abs(change) < 1e-7) break;
  }
  return side;
}

// The gas of a wide pipe once it has flowed steadily into a narrower one, or the sonic flow with
// the same B if not all of it fits.
Side Narrowed(const UnitGas& gas, const Side& wide, double area) {
  if (wide.velocity == 0) return {wide.density, 0, area};
  const double bernoulli = Bernoulli(gas, wide);
  const double sonic_excess = (gas.gamma - 1) * (2 * bernoulli - 1) / (gas.gamma + 1);
  const double sonic_density = std::exp(std::log1p(sonic_excess) / (gas.gamma - 1));
  const double sonic_speed = std::sqrt(1 + sonic_excess);
  const double mass_flux = wide.area * wide.density * wide.velocity;
  if (std::abs(mass_flux) >= (1 - 1e-9) * area * sonic_density * sonic_speed) {
    return {sonic_density, std::copysign(sonic_speed, mass_flux), area};
  }
  return SteadyFlow(gas, mass_flux, bernoulli, area, wide.density);
}

// The supersonic jet that a choked narrow pipe on the left sends into a wide one, if it is choked.
std::optional<Side> Jet(const UnitGas& gas, const Side& narrow, double mass_flux, double area) {
  // A cell beside the step only nears the speed of sound, which is reached at the step itself.
  if (!(mass_flux > 0) || narrow.velocity < 0.9 * gas.SoundSpeed(narrow.density)) return {};
  const double bernoulli = Bernoulli(gas, narrow);
  const double sonic_density = std::pow(mass_flux / area, 2 / (gas.gamma + 1));
  const Side sonic{sonic_density, mass_flux / (area * sonic_density), area};
  if (Bernoulli(gas, sonic) >= bernoulli) return {};
  const double top_speed = std::sqrt(2 * (bernoulli + 1 / (gas.gamma - 1)));
  return SteadyFlow(gas, mass_flux, bernoulli, area, mass_flux / (area * top_speed));
}

// Roe's speed for the slower wave, which is the speed of a shock between the two.
double SlowWaveSpeed(const UnitGas& gas, const Side& left, const Side& right) {
  const double weight = std::sqrt(right.density / left.density);
  const double jump = right.density - left.density;
  const double sound =
      std::abs(jump) < 1e-6 * left.density
          ? gas.SoundSpeed(left.density)
          : std::sqrt((gas.Pressure(right.density) - gas.Pressure(left.density)) / jump);
  return (left.velocity + weight * right.velocity) / (1 + weight) - sound;
}

// The narrow pipe is on the left. The Riemann problem is solved in it, and the wide pipe takes the
// resulting mass flux as a boundary condition.
FaceFlux Junction(const UnitGas& gas, const Side& narrow, const Side& wide) {
  FaceFlux flux = Hll(gas, narrow, Narrowed(gas, wide, narrow.area));
  const double sound = gas.SoundSpeed(wide.density);
  flux.right_momentum =
      MomentumFlux(wide, sound, gas) + (std::max(wide.velocity, 0.0) + sound) *
                                           (flux.mass / wide.area - wide.density * wide.velocity);
  if (const std::optional<Side> jet = Jet(gas, narrow, flux.mass, wide.area)) {
    const double pushed = MomentumFlux(*jet, gas.SoundSpeed(jet->density), gas);
    // Enough pressure in the wide pipe drives the jet's shock back into the step.
    const bool swept_away = SlowWaveSpeed(gas, *jet, wide) > 0;
    flux.right_momentum = swept_away ? pushed : std::max(pushed, flux.right_momentum);
  }
  return flux;
}

// The gas of this density that a wave going right leaves behind it as it runs into `ahead`.
Side Behind(const UnitGas& gas, const Side& ahead, double density) {
  const double half = (gas.gamma - 1) / 2;
  const double growth = std::log(density / ahead.density);
  const double change =
      growth > 0 ? std::sqrt(std::expm1(gas.gamma * growth) * -std::expm1(-growth) / gas.gamma)
                 : std::expm1(half * growth) / half;
  return {density, ahead.velocity + gas.SoundSpeed(ahead.density) * change, ahead.area};
}

}  // namespace

FaceFlux FluxBetween(const UnitGas& gas, const Side& left, const Side& right) {
  if (left.area == right.area) return Hll(gas, left, right);
  if (left.area < right.area) return Junction(gas, left, right);
  return Mirrored(Junction(gas, right.Mirrored(), left.Mirrored()));
}

FaceFlux FluxAtEnd(const UnitGas& gas, Boundary boundary, int outward, const Side& inside,
                   const Side& outside) {
  if (outward < 0) {
    return Mirrored(FluxAtEnd(gas, boundary, 1, inside.Mirrored(), outside.Mirrored()));
  }
  if (boundary == Boundary::kWall) {
    FaceFlux flux = Hll(gas, inside, inside.Mirrored());
    flux.mass = 0;
    return flux;
  }
  const Side behind = Behind(gas, outside, inside.density);
  // Gas that streams in faster than sound sweeps weak waves back into the domain.
  const bool can_leave = SlowWaveSpeed(gas, outside.Mirrored(), behind.Mirrored()) < 0 ||
                         outside.velocity + gas.SoundSpeed(outside.density) > 0;
  return Hll(gas, inside, can_leave ? behind : outside);
}

}  // namespace pipewave::dg
