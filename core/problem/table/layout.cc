#include "core/problem/table/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "core/problem/checks.h"
#include "core/problem/table/headings.h"
#include "core/problem/table/numbers.h"
#include "core/problem/table/rows.h"
#include "core/problem/table/text.h"

namespace pipewave::table {
namespace {

using Quantities = std::vector<Quantity>;

constexpr size_t kMostRowsAbove = 1'000;

struct Header {
  Row row;
  char separator;
};

std::vector<Column> ColumnsOf(const Row& row, const Quantity& quantity) {
  std::vector<Column> columns;
  for (size_t index = 0; index < row.cells.size(); ++index) {
    for (const std::string_view name : quantity.names) {
      if (auto unit = MatchHeading(row.cells[index], name)) columns.push_back({name, index, *unit});
    }
  }
  return columns;
}

// Between spaces, the words of a heading such as "mass flux (kg/s)" come as separate cells.
void JoinWords(Row& row, const Quantities& quantities) {
  const auto is_heading = [&](std::string_view text) {
    return std::ranges::any_of(quantities, [&](const Quantity& quantity) {
      return !ColumnsOf(Row{.cells = {text}}, quantity).empty();
    });
  };
  std::vector<std::string_view> joined;
  bool in_brackets = false;
  for (const std::string_view word : row.cells) {
    std::string_view both;
    if (!joined.empty() && !joined.back().empty() && !word.empty()) {
      both = {joined.back().data(), word.data() + word.size()};
    }
    const bool bracketed = in_brackets || word.starts_with('(') || word.starts_with('[');
    if (!both.empty() && (bracketed || (!is_heading(word) && is_heading(both)))) {
      joined.back() = both;
    } else {
      joined.push_back(word);
    }
    const size_t bracket = word.find_last_of("()[]");
    if (bracket != std::string_view::npos)
      in_brackets = word[bracket] == '(' || word[bracket] == '[';
  }
  row.cells = std::move(joined);
}

// The separator that makes the most numbers, and the least else, of the row at `offset`.
char BestSeparator(std::string_view text, size_t offset) {
  const auto score = [&](char separator) {
    const Row row = RowReader(text, separator, offset).Next().value_or(Row());
    const auto numbers = static_cast<int>(row.CountNumbers());
    return std::pair(numbers >= 2, 2 * numbers - static_cast<int>(row.CountFilled()));
  };
  return *std::ranges::max_element(kSeparators, {}, score);
}

bool HoldsData(std::string_view text, const Row& row) {
  const std::string_view line = text.substr(row.offset, row.end - row.offset);
  return !row.comment && std::ranges::any_of(kSeparators, [&](char separator) {
    return RowReader(line, separator).Next().value_or(Row()).CountNumbers() >= 2;
  });
}

// The last row before the data that names x and the second quantity; a title may name them too.
// A comment counts only if no plain row does.
Result<std::optional<Header>> FindHeader(std::string_view text, const Quantities& quantities) {
  const auto rank = [](const Row& row) { return std::pair(!row.comment, row.line); };
  std::optional<Header> best;
  for (const char separator : kSeparators) {
    RowReader reader(text, separator);
    std::optional<Row> found;
    for (size_t count = 0; count < kMostRowsAbove; ++count) {
      std::optional<Row> row = reader.Next();
      if (!row || ((found || (best && row->line > best->row.line)) && HoldsData(text, *row))) break;
      if (separator == ' ') JoinWords(*row, quantities);
      if (ColumnsOf(*row, quantities[0]).empty() || ColumnsOf(*row, quantities[1]).empty())
        continue;
      if (found && !found->comment && !row->comment && found->cells == row->cells) {
        return RowError(row->line, "the header of row {} is repeated", found->line);
      }
      if (!found || rank(*row) > rank(*found)) found = std::move(row);
    }
    if (found && (!best || rank(*found) > rank(best->row))) best = Header{*found, separator};
  }
  return best;
}

std::optional<Row> NextPlainRow(std::string_view text, char separator, size_t offset) {
  RowReader reader(text, separator, offset);
  std::optional<Row> row = reader.Next();
  while (row && row->comment) row = reader.Next();
  return row;
}

// Takes the units from a row such as "mm, mm^2" below the header, and moves the data past it.
void TakeUnitsRow(std::string_view text, Layout& layout) {
  const std::optional<Row> row = RowReader(text, layout.separator, layout.data_offset).Next();
  if (!row || row->CountNumbers() > 0) return;
  if (row->comment && row->cells.size() != layout.width) return;
  const bool has_unit = std::ranges::any_of(layout.columns, [&](const Column& column) {
    const std::string_view cell = row->cell(column.index);
    return IsBracketed(cell) || MatchHeading(fmt::format("x {}", cell), "x").value_or("") != "";
  });
  if (!has_unit) return;
  for (Column& column : layout.columns) {
    if (column.unit.empty()) column.unit = row->cell(column.index);
  }
  layout.data_offset = row->end;
}

Status CheckUnits(const Layout& layout) {
  const Column* first = nullptr;
  std::vector<std::string> first_lengths;
  for (const Column& column : layout.columns) {
    const std::vector<std::string> lengths = LengthsIn(column.unit);
    if (lengths.empty()) continue;
    if (first == nullptr) {
      first = &column;
      first_lengths = lengths;
    } else if (std::ranges::find_first_of(lengths, first_lengths) == lengths.end()) {
      return RowError(layout.header_line,
                      "{} is in {} but {} is in {}; units are not converted, so give both columns "
                      "in one unit of length",
                      first->name, Quoted(Trimmed(first->unit, "()[]/ ")), column.name,
                      Quoted(Trimmed(column.unit, "()[]/ ")));
    }
  }
  return {};
}

Status CheckNoDataAbove(std::string_view text, const Header& header, const Layout& layout) {
  RowReader reader(text.substr(0, header.row.offset), layout.separator);
  while (const std::optional<Row> row = reader.Next()) {
    if (!row->comment && IsNumber(row->cell(layout.columns[0].index)) &&
        IsNumber(row->cell(layout.columns[1].index))) {
      return RowError(row->line, "these numbers stand above the header, which is in row {}",
                      header.row.line);
    }
  }
  return {};
}

// Gives nothing if the header is a comment that does not fit the rows, and so is mere prose.
Result<std::optional<Layout>> LayoutByHeader(std::string_view text, const Header& header,
                                             const Quantities& quantities) {
  const Row& row = header.row;
  Layout layout{.separator = header.separator,
                .header_line = row.line,
                .data_offset = row.end,
                .width = row.cells.size()};
  // NumPy writes a header as it is given, whatever separates the numbers.
  const std::optional<Row> first = NextPlainRow(text, header.separator, row.end);
  if (first && first->CountNumbers() < 2 && HoldsData(text, *first)) {
    const char other = BestSeparator(text, first->offset);
    const Row split = NextPlainRow(text, other, first->offset).value_or(Row());
    const bool one_number = first->cells.size() == 1 && first->CountNumbers() == 1;
    if (first->cells.size() != layout.width && split.cells.size() == layout.width &&
        (!one_number || header.separator != ';')) {
      layout.separator = other;
    }
  }
  if (row.comment) {
    const Row data = NextPlainRow(text, layout.separator, row.end).value_or(Row());
    if (data.cells.size() != layout.width) return std::optional<Layout>();
  }

  std::vector<std::string_view> others = row.cells;
  for (const Quantity& quantity : quantities) {
    const std::vector<Column> found = ColumnsOf(row, quantity);
    if (found.size() > 1) {
      return RowError(row.line, "columns {} ({}) and {} ({}) both give the {}; keep one of them",
                      found[0].index + 1, Quoted(row.cells[found[0].index]), found[1].index + 1,
                      Quoted(row.cells[found[1].index]), quantity.names[0]);
    }
    if (found.empty()) continue;
    layout.columns.push_back(found[0]);
    others[found[0].index] = {};
  }
  for (const std::string_view heading : others) {
    if (!heading.empty()) layout.skipped.emplace_back(heading);
  }
  PW_RETURN_IF_ERROR(CheckNoDataAbove(text, header, layout));
  TakeUnitsRow(text, layout);
  PW_RETURN_IF_ERROR(CheckUnits(layout));
  return std::optional(std::move(layout));
}

std::string HeaderAdvice(const Quantities& quantities) {
  return fmt::format("the table needs a header with a column named x and one named {}",
                     fmt::join(quantities[1].names, " or "));
}

// Could this row above the numbers be a header that means other columns than the usual ones?
bool MayBeHeader(std::string_view text, Row row, const Layout& layout,
                 const Quantities& quantities) {
  const std::string line = Lowered(text.substr(row.offset, row.end - row.offset));
  for (const std::string_view stem : {"diam", "radi", "bore"}) {
    if (quantities[1].names.size() > 1 && line.find(stem) != std::string::npos) return true;
  }
  if (layout.separator == ' ') JoinWords(row, quantities);
  if (!row.comment && row.CountNumbers() >= 2) return true;
  if (row.CountFilled() != layout.columns.size()) return false;
  return !row.comment || std::ranges::any_of(quantities, [&](const Quantity& quantity) {
    return !ColumnsOf(row, quantity).empty();
  });
}

// The first row that begins with a number, however it is split.
std::optional<Row> FirstNumberRow(std::string_view text) {
  RowReader reader(text, '\t');
  for (size_t count = 0; count < kMostRowsAbove; ++count) {
    std::optional<Row> row = reader.Next();
    if (!row) break;
    if (row->comment) continue;
    const std::string_view line = text.substr(row->offset, row->end - row->offset);
    const std::string_view start = Trimmed(line, "\t;, \"");
    if (IsNumber(start.substr(0, start.find_first_of("\t;, \"\n")))) return row;
  }
  return std::nullopt;
}

Result<Layout> LayoutByPosition(std::string_view text, const Quantities& quantities) {
  const std::optional<Row> start = FirstNumberRow(text);
  if (!start) return Error(Code::kInvalid, "no rows of numbers; {}", HeaderAdvice(quantities));
  Layout layout{.separator = BestSeparator(text, start->offset), .data_offset = start->offset};
  const Row first = RowReader(text, layout.separator, start->offset).Next().value_or(Row());
  layout.width = first.cells.size();
  const size_t numbers = first.CountNumbers();
  for (size_t index = 0; index < layout.width && numbers <= quantities.size(); ++index) {
    if (!IsNumber(first.cells[index])) continue;
    layout.columns.push_back({quantities[layout.columns.size()].names[0], index});
  }
  const bool fits = layout.columns.size() >= 2;

  RowReader above(text.substr(0, start->offset), layout.separator);
  while (const std::optional<Row> row = above.Next()) {
    const bool as_wide = !row->comment && row->CountFilled() == first.CountFilled();
    if (fits ? MayBeHeader(text, *row, layout, quantities) : as_wide) {
      return RowError(row->line, "cannot tell the columns from {}; {}",
                      Quoted(Trimmed(text.substr(row->offset, row->end - row->offset))),
                      HeaderAdvice(quantities));
    }
  }
  if (numbers < 2) {
    return RowError(first.line, "{} is missing or is not a number", quantities[1].names[0]);
  }
  if (!fits) {
    return RowError(first.line, "cannot tell which of these {} columns to read; {}", numbers,
                    HeaderAdvice(quantities));
  }
  return layout;
}

}  // namespace

Result<Layout> FindLayout(std::string_view text, const Quantities& quantities) {
  if (Trimmed(text).empty()) return Error(Code::kInvalid, "the file is empty");
  PW_ASSIGN_OR_RETURN(const std::optional<Header> header, FindHeader(text, quantities));
  if (header) {
    PW_ASSIGN_OR_RETURN(std::optional<Layout> layout, LayoutByHeader(text, *header, quantities));
    if (layout) return *std::move(layout);
  }
  return LayoutByPosition(text, quantities);
}

}  // namespace pipewave::table
