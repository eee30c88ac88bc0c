#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/base/statistics.h"

namespace leastaction {

enum class CellType {
  kNumber,
  kClock,  // Date-time stamps or times of day, in seconds.
  kLabel,  // Text; equal texts get equal numbers.
};

struct Column {
  std::string header;  // Empty where the file has none.
  CellType type = CellType::kNumber;
  Series values;     // NaN for an empty cell.
  std::string unit;  // One that the cells or the lines above them state.
};

struct Table {
  // From `row` on, rows stand on consecutive lines that start at `line`.
  struct LineMark {
    size_t row;
    size_t line;
  };

  size_t rows() const { return columns.empty() ? 0 : columns[0].values.size(); }

  // "'run.csv', line 12", for messages.
  std::string Place(size_t row) const;

  std::string source;  // The file's name.
  std::vector<Column> columns;
  std::vector<LineMark> lines;     // Empty for samples that were never text.
  std::string format;              // For example "UTF-8, comma-separated, header on line 1".
  std::vector<std::string> notes;  // What was skipped or assumed.
  double step = 0;                 // Seconds between rows, if the lines above them state it.
  std::string time_unit;           // Likewise, that of its clock.
};

}  // namespace leastaction
