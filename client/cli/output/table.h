#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pipewave::cli {

// NaN is written as null.
using Json = nlohmann::ordered_json;

// Rows of numbers and text under named columns. Null and NaN stand for no value.
struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<Json>> rows;

  // Aligned, with numbers to six digits.
  std::string Text() const;
  // Numbers read back to the same bits, and no text is a formula to a spreadsheet.
  std::string Csv() const;
  // A list with one object for each row.
  Json Records() const;
};

// A line for each name and its value, aligned. Empty values are left out.
std::string FactsText(const std::vector<std::pair<std::string, std::string>>& facts);

}  // namespace pipewave::cli
