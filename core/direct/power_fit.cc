#include "core/direct/power_fit.h"

#include <cmath>
#include <numbers>

namespace pipewave {
namespace {

using Wide = long double;
using Coefficients = std::array<Wide, PowerFit::kMostTerms>;

// Interpolates (1 + t)^exponent at the Chebyshev points of [-reach, reach].
Coefficients Interpolant(Wide exponent, Wide reach, int terms) {
  Coefficients nodes{};
  Coefficients differences{};
  for (int i = 0; i < terms; ++i) {
    nodes[i] = reach * std::cos(std::numbers::pi_v<Wide> * (i + 0.5L) / terms);
    differences[i] = std::pow(1 + nodes[i], exponent);
  }
  for (int order = 1; order < terms; ++order) {
    for (int i = terms - 1; i >= order; --i) {
      differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - order]);
    }
  }
  Coefficients powers{};
  for (int i = terms - 1; i >= 0; --i) {
    for (int k = terms - 1; k > 0; --k) powers[k] = powers[k - 1] - nodes[i] * powers[k];
    powers[0] = differences[i] - nodes[i] * powers[0];
  }
  return powers;
}

bool Fits(const Coefficients& powers, Wide exponent, Wide reach, Wide tolerance) {
  // The error of a Chebyshev interpolant peaks at the ends.
  for (const Wide t : {-reach, reach}) {
    Wide sum = 0;
    for (auto power = powers.rbegin(); power != powers.rend(); ++power) sum = sum * t + *power;
    if (std::abs(sum / std::pow(1 + t, exponent) - 1) > tolerance) return false;
  }
  return true;
}

}  // namespace

PowerFit PowerFit::Make(double exponent, double centre, int terms, double tolerance) {
  Wide reach = 0.5;
  Coefficients powers = Interpolant(exponent, reach, terms);
  while (!Fits(powers, exponent, reach, tolerance) && reach > 1e-6) {
    reach *= 0.95L;
    powers = Interpolant(exponent, reach, terms);
  }
  PowerFit fit{exponent, centre, 1 / centre, reach > 1e-6 ? static_cast<double>(reach) : 0, {}};
  for (int k = 0; k < terms; ++k) {
    fit.coefficients[k] = static_cast<double>(powers[k] * std::pow(Wide{centre}, exponent));
  }
  return fit;
}

}  // namespace pipewave
