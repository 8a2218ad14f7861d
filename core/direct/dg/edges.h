#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/direct/dg/mesh.h"

namespace pipewave::dg {

// Cuts the domain's first period into elements. Edges go at the steps in area. Between them the
// elements are at most `widest` periods wide, and narrower where the area changes quickly.
//
// A given `count` scales all widths alike, though no element spans a step for its sake.
std::vector<Edge> PlaceEdges(const Profile& pipe, double phase, double widest,
                             std::optional<int64_t> count);

}  // namespace pipewave::dg
