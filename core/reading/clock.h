#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/reading/layout.h"
#include "core/table/table.h"

namespace leastaction {

struct RowRange {
  size_t begin, end;
};

struct Timeline {
  Series seconds;  // From the start of each run. NaN for a row that has no time of its own.
  std::vector<RowRange> runs;
  double origin = 0;         // The clock at the start of the last run, in seconds.
  std::string guessed_unit;  // Where the numbers showed that it is not the second.
};

// Reads the `clock` column, or counts in even steps. A run ends where the trial changes or the
// clock starts again. Throws InputError where time runs backwards or stands still.
Timeline ReadClock(Table& table, const Layout& layout, std::optional<size_t> clock,
                   const ColumnOptions& options, std::vector<std::string>& notes);

}  // namespace leastaction
