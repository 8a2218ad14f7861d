#pragma once

#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/problem/spec.h"

namespace pipewave {

// The one reader of tables, from a file's bytes or from columns given in place. What comes back
// is in place, checked, and the same for every spelling of a table: at least two rows, finite
// values, no -0.0, x rising over a span above zero, and no x more than twice (a step).
// Remarks on how a file was read are added to `notes`. A refusal names the row and the cause.

// Gives `x` and a positive `area`.
Result<PipeTableSpec> ReadPipeTable(const PipeTableSpec& table, std::vector<std::string>& notes);

// Gives `x`, a positive `density`, and `mass_flux`, which is zeros if the table has none.
Result<InitialTableSpec> ReadInitialTable(const InitialTableSpec& table,
                                          std::vector<std::string>& notes);

}  // namespace pipewave
