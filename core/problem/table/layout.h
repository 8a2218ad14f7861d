#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/status.h"

namespace pipewave::table {

// One quantity that a table holds, under any one of its names. A file without a header has the
// quantities in order, each under its first name.
struct Quantity {
  std::vector<std::string_view> names;
  bool required = true;
};

struct Column {
  std::string_view name;
  size_t index = 0;
  std::string unit;
};

// Where a file's numbers are.
struct Layout {
  char separator = ',';
  size_t header_line = 0;  // 0 if there is no header.
  size_t data_offset = 0;
  size_t width = 0;  // Of the header, or else of the first row.
  // In the order of the quantities.
  std::vector<Column> columns;
  // Headings of the other columns.
  std::vector<std::string> skipped;
};

// Finds the header, the separator and the units among the first rows of `text`. The first
// quantity is x, the second is required, and only the last may be optional.
Result<Layout> FindLayout(std::string_view text, const std::vector<Quantity>& quantities);

}  // namespace pipewave::table
