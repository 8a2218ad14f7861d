#pragma once

#include <cmath>

namespace pipewave {

// An isentropic gas: pressure = kappa * density^gamma.
struct Gas {
  double background;  // Density of the gas at rest.
  double gamma;
  double kappa;

  double Pressure(double density) const { return kappa * std::pow(density, gamma); }
  double SoundSpeed(double density) const { return std::sqrt(gamma * Pressure(density) / density); }
  double background_sound_speed() const { return SoundSpeed(background); }
};

}  // namespace pipewave
