#include "core/base/quadrature.h"

#include <cmath>
#include <numbers>

namespace pipewave {

void LegendreValues(double x, std::span<double> values) {
  double previous = 0;
  double current = 1;
  double k = 0;
  for (double& value : values) {
    value = current;
    const double next = ((2 * k + 1) * x * current - k * previous) / (k + 1);
    previous = current;
    current = next;
    k += 1;
  }
}

GaussRule::GaussRule(int size) : nodes(size), weights(size) {
  constexpr int kNewtonSteps = 8;
  std::vector<double> legendre(size + 1);
  for (int i = 0; i < (size + 1) / 2; ++i) {
    double x = 2 * i + 1 == size ? 0 : -std::cos(std::numbers::pi * (i + 0.75) / (size + 0.5));
    double slope = 1;
    for (int step = 0; step < kNewtonSteps; ++step) {
      LegendreValues(x, legendre);
      slope = size * (x * legendre[size] - legendre[size - 1]) / (x * x - 1);
      x -= legendre[size] / slope;
    }
    nodes[size - 1 - i] = -x;
    nodes[i] = x;
    weights[i] = weights[size - 1 - i] = 2 / ((1 - x * x) * slope * slope);
  }
}

}  // namespace pipewave
