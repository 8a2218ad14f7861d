#pragma once

#include <vector>

#include "core/direct/dg/mesh.h"

namespace pipewave::dg {

enum class Shocks { kNotExpected, kBySteepening, kFromJumps };

// The numerical settings of a run: the user's, and the rest chosen from the problem.
struct Resolution {
  int nodes;
  std::vector<Edge> edges;
  double cfl;  // The time step, as a share of the longest stable one.
  Shocks shocks;
  double troubled_jump;  // The Survey::jump at which an element goes onto subcells.
  // How far, in periods, waves may travel before automatic settings lose their accuracy.
  double trusted_distance;
};

Resolution ChooseResolution(const Problem& problem);

}  // namespace pipewave::dg
