#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "core/base/deadline.h"
#include "core/base/limits.h"
#include "core/reading/recording.h"
#include "core/table/table.h"

namespace leastaction {

// Settles what the file leaves open. A column is given by its name, or by its number from 1.
struct ColumnOptions {
  struct Force {
    std::string coordinate;
    std::string column;
  };
  struct SensorColumn {
    std::string column;
    Measure measure = Measure::kPosition;
  };
  // In seconds from each run's first row.
  struct Window {
    double from = 0, to = INFINITY;
  };

  std::string time;
  double dt = 0;  // Seconds between rows, where there is no time column.
  std::string trial;
  std::vector<std::string> coordinates;
  std::vector<std::string> velocities;  // One for each coordinate, in the same order.
  std::vector<std::string> angles;
  std::vector<Force> forces;
  std::optional<Window> window;
  std::string time_unit;
  std::vector<std::string> ignore;
  std::vector<SensorColumn> sensors;
  std::vector<std::string> inputs;
  // Whether a lone column that could be a position or a speed is a speed. Unset, its values decide.
  std::optional<bool> speed;
};

// Finds the runs, the coordinates and their units, and removes glitches, rests and hands. The
// report says all that was done. Throws InputError, whose message names the line or the flag, or
// Interrupted once the deadline has passed.
Recording Interpret(std::vector<Table> tables, const ColumnOptions& options = {},
                    const Limits& limits = {}, const Deadline& deadline = {});

}  // namespace leastaction
