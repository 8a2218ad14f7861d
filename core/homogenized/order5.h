#pragma once

#include <cstddef>

#include "core/base/status.h"
#include "core/homogenized/model.h"
#include "core/homogenized/period_grid.h"
#include "core/homogenized/polynomial.h"

namespace pipewave {

// The conservative model of docs/order5.md, in Units. Its slow fields are s, the area-weighted mean
// of the density less the background, and v, the mean velocity.

// The derivation keeps some hundreds of numbers for each node of the period's grid.
inline constexpr size_t kMostOrder5Nodes = 200'000;

// The flow inside a period, in terms of the slow fields.
struct Expansion {
  Polynomial<PeriodFunction> density;  // Less the background.
  Polynomial<PeriodFunction> velocity;
  Polynomial<PeriodFunction> mass_flux;
  Polynomial<PeriodFunction> bernoulli;  // velocity^2 / 2 + enthalpy, less the background's.
};

// Refuses a profile that needs more than kMostOrder5Nodes.
Result<PeriodGrid> Order5Grid(const Profile& pipe);

Expansion Expand(const PeriodGrid& grid, double gamma);

// Terms that vanish but for round-off are left out.
SlowModel Order5Model(const PeriodGrid& grid, double gamma);

// Refuses a model whose operators L are not positive for every wavenumber, or do not disperse.
Status CheckSolvable(const SlowModel& order5);

}  // namespace pipewave
