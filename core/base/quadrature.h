#pragma once

#include <span>
#include <vector>

namespace pipewave {

// Gauss-Legendre rule on [-1, 1]: exact for polynomials of degree 2 * size - 1.
struct GaussRule {
  explicit GaussRule(int size);

  // The integral of f over [start, end].
  template <typename Function>
  double Integrate(double start, double end, const Function& f) const {
    const double half = (end - start) / 2;
    double sum = 0;
    for (size_t i = 0; i < nodes.size(); ++i) sum += weights[i] * f(start + half * (nodes[i] + 1));
    return sum * half;
  }

  std::vector<double> nodes;  // Rising.
  std::vector<double> weights;
};

// Sets values[k] to the Legendre polynomial P_k(x).
void LegendreValues(double x, std::span<double> values);

}  // namespace pipewave
