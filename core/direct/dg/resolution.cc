#include "core/direct/dg/resolution.h"

#include <algorithm>
#include <cmath>

#include "core/direct/dg/edges.h"
#include "core/direct/flow_bounds.h"

namespace pipewave::dg {
namespace {

// beta in the long waves' frequency, c k (1 - beta k^2), for a period of 1. It comes from the
// matrix that carries a wave across thin slabs of the period.
double Dispersion(const Profile& pipe) {
  constexpr int kSlabs = 64;
  constexpr double kWavenumber = 0.1;
  const double frequency = kWavenumber / std::sqrt(pipe.mean_area() * pipe.mean_inverse_area());
  double across[2][2] = {{1, 0}, {0, 1}};
  for (int slab = 0; slab < kSlabs; ++slab) {
    double volume = 0;
    double inertia = 0;
    pipe.ForEachPoint(1.0 * slab / kSlabs, (slab + 1.0) / kSlabs,
                      [&](double, double weight, double area) {
                        volume += weight * area;
                        inertia += weight / area;
                      });
    const double angle = frequency * std::sqrt(volume * inertia);
    const double impedance = std::sqrt(inertia / volume);
    for (auto& [pressure, flux] : across) {
      const double before = pressure;
      pressure = std::cos(angle) * before - std::sin(angle) * impedance * flux;
      flux = std::cos(angle) * flux + std::sin(angle) / impedance * before;
    }
  }
  const double wavenumber = std::acos((across[0][0] + across[1][1]) / 2);
  return std::max(0.0, (1 - kWavenumber / wavenumber) / (wavenumber * wavenumber));
}

// Roughly the highest Mach number that the waves will reach in the narrowest place.
double ThroatMach(const Problem& problem) {
  return problem.initial.amplitude() / RestingDensity(problem) *
         std::sqrt(problem.pipe.mean_area() / problem.pipe.mean_inverse_area()) /
         problem.pipe.min_area();
}

// Gas that starts with a smooth mass flux is faster in the throats without being thinner there.
// This is the size of that imbalance, as a share of the disturbance.
double Imbalance(const Problem& problem) {
  const InitialState& initial = problem.initial;
  if (initial.max_mass_flux() == 0) return 0;
  const double density = RestingDensity(problem);
  const double mach_times_area =
      initial.max_mass_flux() / (density * problem.gas.SoundSpeed(density));
  return (std::pow(mach_times_area / problem.pipe.min_area(), 2) -
          std::pow(mach_times_area / problem.pipe.max_area(), 2)) /
         (2 * initial.amplitude() / density);
}

// The widest element, in periods, that keeps smooth waves within about 1e-3 over `distance`. The
// constants were fitted to runs against finer ones. The fourth roots are there because the error
// in phase goes as the distance times the fourth power of the time step.
double WidestForWaves(const Problem& problem, double width, double scale, double dispersion,
                      double distance) {
  // A fast flow through the throat sheds harmonics.
  const double for_long_waves = 0.7 * scale * std::pow(1000 * scale / distance, 0.25) *
                                std::cbrt(0.3 / std::max(ThroatMach(problem), 0.3));
  // At the start, a narrow pulse and an imbalance both shed waves as short as the period.
  const double for_short_waves = 0.19 / std::pow(std::sqrt(dispersion) / width + 1e-30, 0.25);
  const double for_imbalance = std::max(0.125, 0.012 / (Imbalance(problem) + 1e-30));
  return std::min({for_long_waves, for_short_waves, for_imbalance});
}

}  // namespace

Resolution ChooseResolution(const Problem& problem) {
  const DirectSpec& direct = problem.spec.direct;
  const InitialState& initial = problem.initial;
  const auto periods = static_cast<double>(problem.domain.periods);
  const double width = initial.width() / problem.domain.period;
  const double distance = std::max(1000.0, 100 * width);

  // A pulse steepens until it breaks up into solitary waves of this width, as in the KdV equation.
  const double dispersion = Dispersion(problem.pipe);
  const double nonlinearity =
      (problem.gas.gamma + 1) / 2 * initial.amplitude() / RestingDensity(problem);
  const double solitary = std::sqrt(12 * dispersion / (nonlinearity + 1e-300));
  const double steepened = width - 0.5 * nonlinearity * distance;
  const double scale = std::min(width, std::max(solitary, steepened));

  Shocks shocks = Shocks::kNotExpected;
  // Dispersion cannot hold back a front that is much narrower than a period.
  if (steepened < 0.1 * width && solitary < 0.45) shocks = Shocks::kBySteepening;
  if (ThroatMach(problem) > 0.9) shocks = Shocks::kBySteepening;
  if (initial.has_jumps()) shocks = Shocks::kFromJumps;

  double widest = WidestForWaves(problem, width, scale, dispersion, distance);
  if (shocks != Shocks::kNotExpected) {
    // Shocks have no length of their own, so a short domain gets the detail that it can afford.
    const bool plain_front = shocks == Shocks::kBySteepening && problem.pipe.is_plain();
    widest = std::min({plain_front ? width / 16 : 0.125, width / 8, std::sqrt(periods) / 128});
  }
  widest = std::max(widest, std::min(1.0 / 256, periods / 4096));

  // Subcells damp solitary waves that they catch, and more so on a coarse mesh. So they are slow
  // to step in where no shock is due, and quick where a weak one is all there is to see.
  double troubled_jump = shocks == Shocks::kNotExpected ? 4e-2 : 1e-2;
  if (shocks == Shocks::kBySteepening && solitary < 0.1) troubled_jump = 2e-3;
  return {static_cast<int>(*direct.degree) + 1,
          PlaceEdges(problem.pipe, problem.domain.phase(), widest, direct.elements_per_period),
          *direct.cfl,
          shocks,
          troubled_jump,
          distance};
}

}  // namespace pipewave::dg
