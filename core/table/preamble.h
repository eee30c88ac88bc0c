#pragma once

#include <string>
#include <vector>

#include "core/table/header.h"

namespace leastaction {

// What the lines above the data say of it.
struct Statements {
  double step = 0;   // Seconds between rows.
  std::string unit;  // Of the measurements.
  std::string time_unit;
};

// Reads "sample rate: 100 Hz", "dt = 2 ms", "units: deg", and a line of such names above a line of
// their values.
Statements ReadStatements(const std::vector<PreambleLine>& preamble);

}  // namespace leastaction
