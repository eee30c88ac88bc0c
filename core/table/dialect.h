#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/table/cell.h"
#include "core/table/table.h"

namespace leastaction {

// How the rows of one file are written.
struct Dialect {
  Cell Read(std::string_view cell) const;

  // Whether the cells are a row of data: enough of them, a number, and no text in a number's place.
  bool Fits(const std::vector<std::string_view>& cells) const;

  std::string Describe() const;

  char separator = ',';
  char decimal = '.';
  bool named_cells = false;     // Cells such as "angle:0.5".
  std::vector<CellType> types;  // One for each column.
  bool units_in_cells = false;  // Cells such as "12.5 mm".
};

// Finds the dialect under which most of the first lines are rows of numbers. A separator or decimal
// mark other than '\0' is taken as given. Throws InputError where there are no such rows.
Dialect DetectDialect(std::string_view text, char separator, char decimal);

}  // namespace leastaction
