#include "core/homogenized/order5.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace pipewave {
namespace {

using Slow = Polynomial<double>;
using Fast = Polynomial<PeriodFunction>;

// The time derivative of f by the chain rule, given the fluxes of s and v.
Fast Dt(const Fast& f, const std::array<Slow, 2>& fluxes) {
  Fast rate;
  for (int field = 0; field < 2; ++field) {
    Slow variable_rate = fluxes[field].Dx().Scaled(-1.0);
    for (Variable variable{field}; variable.weight() < kMostWeight; ++variable.derivatives) {
      rate = std::move(rate) + f.Partial(variable) * variable_rate;
      variable_rate = variable_rate.Dx();
    }
  }
  return rate;
}

// The Taylor terms of the enthalpy from the square on; its linear term is the density itself.
Fast EnthalpyCurvature(const Fast& density, double gamma) {
  Fast sum;
  Fast term = density;
  for (int n = 2; n <= kMostWeight; ++n) {
    term = (term * density).Scaled((gamma - n) / n);
    sum = std::move(sum) + term;
  }
  return sum;
}

Slow Mean(const PeriodGrid& grid, const Fast& f) {
  return f.Map([&](const PeriodFunction& coefficient) { return grid.Mean(coefficient); });
}

// Given the flow to one weight less, returns it to `weight`.
Expansion Improve(const Expansion& flow, const PeriodGrid& grid, double gamma, int weight) {
  const PeriodFunction& area = grid.area();
  const PeriodFunction inverse_area = 1.0 / area;
  const auto cut = [&](Fast f) { return std::move(f).UpToWeight(weight); };
  const auto even = [&](const Slow& f) {
    return f.Map([&](double coefficient) { return PeriodFunction(coefficient, grid.size()); });
  };
  // The periodic solution of fluctuation_y + source = 0 that has zero mean.
  const auto balance = [&](Fast source) {
    return cut(std::move(source)).Map([&](const PeriodFunction& coefficient) -> PeriodFunction {
      return -grid.Antiderivative(coefficient);
    });
  };
  const std::array fluxes = {Mean(grid, flow.mass_flux), Mean(grid, flow.bernoulli)};
  Expansion next;

  const Fast flux_change = balance(flow.mass_flux.Dx() + Dt(flow.density, fluxes).Scaled(area));
  const Fast velocity_rest = flux_change.Scaled(inverse_area) - cut(flow.density * flow.velocity);
  const Fast mean_flux =
      even((Slow(Variable{1}, 1) - Mean(grid, velocity_rest)).Scaled(1 / grid.Mean(inverse_area)));
  next.velocity = mean_flux.Scaled(inverse_area) + velocity_rest;
  next.mass_flux = mean_flux + flux_change;

  const Fast bernoulli_change = balance(flow.bernoulli.Dx() + Dt(flow.velocity, fluxes));
  const Fast density_rest = cut(bernoulli_change - (flow.velocity * flow.velocity).Scaled(0.5) -
                                EnthalpyCurvature(flow.density, gamma));
  const Fast mean_bernoulli = even(Slow(Variable{0}, 1) - Mean(grid, density_rest.Scaled(area)));
  next.density = mean_bernoulli + density_rest;
  next.bernoulli = mean_bernoulli + bernoulli_change;
  return next;
}

// A coefficient is judged against the largest with as many factors of v, since each such factor
// brings a power of 1 / area with it.
Slow WithoutRoundOff(const Slow& flux) {
  std::array<double, kMostWeight + 1> largest{};
  for (const auto& [monomial, coefficient] : flux.terms()) {
    double& size = largest[monomial.Degree(1)];
    size = std::max(size, std::abs(coefficient));
  }
  Slow kept;
  for (const auto& [monomial, coefficient] : flux.terms()) {
    const double scale = std::max(largest[monomial.Degree(1)], largest[monomial.Degree(1) % 2]);
    if (std::abs(coefficient) > 1e-13 * scale) kept.Add(monomial, coefficient);
  }
  return kept;
}

// Chooses L so that L * flux has no linear term with two or four derivatives.
SlowEquation Stabilized(const Slow& raw_flux, int field) {
  const Slow flux = WithoutRoundOff(raw_flux);
  const auto linear = [&](int derivatives) { return flux.At(Variable{1 - field, derivatives}); };
  const double mu = linear(2) / linear(0);
  const double nu = mu * mu - linear(4) / linear(0);
  const Slow second = flux.Dx().Dx();
  return {mu, nu, WithoutRoundOff(flux - second.Scaled(mu) + second.Dx().Dx().Scaled(nu))};
}

}  // namespace

Result<PeriodGrid> Order5Grid(const Profile& pipe) {
  PeriodGrid grid(pipe);
  if (grid.size() > kMostOrder5Nodes) {
    return Invalid("homogenized.order", 5,
                   fmt::format("allows a profile of at most {} quadrature nodes, and the pipe's {} "
                               "pieces need {}; thin out its table, or use order 3",
                               kMostOrder5Nodes, pipe.pieces().size(), grid.size()));
  }
  return grid;
}

Expansion Expand(const PeriodGrid& grid, double gamma) {
  Expansion flow;
  for (int weight = 1; weight <= kMostWeight; ++weight) flow = Improve(flow, grid, gamma, weight);
  return flow;
}

SlowModel Order5Model(const PeriodGrid& grid, double gamma) {
  const Expansion flow = Expand(grid, gamma);
  return {true,
          {Stabilized(Mean(grid, flow.mass_flux), 0), Stabilized(Mean(grid, flow.bernoulli), 1)}};
}

Status CheckSolvable(const SlowModel& order5) {
  for (int field = 0; field < 2; ++field) {
    const double mu = order5.equations[field].mu;
    const double nu = order5.equations[field].nu;
    if (mu == 0 && nu == 0) {
      return Invalid("homogenized.order", 5,
                     "needs a positive mu, but a plain pipe has no dispersion; use model = "
                     "\"direct\"");
    }
    if (!(nu >= 0 && (mu >= 0 || mu * mu < 4 * nu))) {
      return Invalid("homogenized.order", 5,
                     fmt::format("the operator L = 1 + mu k^2 + nu k^4 must be positive for every "
                                 "k, but for this pipe the equation of {} has mu = {:.6g} and nu = "
                                 "{:.6g}; use order 3 or model = \"direct\"",
                                 field == 0 ? "s" : "v", mu, nu));
    }
  }
  return {};
}

}  // namespace pipewave
