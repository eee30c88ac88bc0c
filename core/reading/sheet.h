#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/reading/interpret.h"
#include "core/reading/label.h"
#include "core/reading/spectrum.h"

namespace leastaction {

// One measured quantity, across all files and runs.
struct Channel {
  std::string key;  // Matches it between files, and between runs that stand side by side.
  std::string header;
  Label label;
  int number = 0;                                 // Its column where it was first seen, from 1.
  std::vector<std::pair<size_t, size_t>> places;  // (file, column) of each appearance.
  Role role = Role::kCoordinate;
  bool angle = false;
  size_t owner = 0;  // The coordinate's channel, for a velocity or a force.
  std::string detail;
  std::string clash;   // Why it cannot be used, where its units differ between runs.
  bool named = false;  // A flag gave it its role.
  Measure measure = Measure::kPosition;
  Doubt doubt = Doubt::kNone;
  bool motor = false;
  // For a coordinate that is made of columns, what they show of it, as coordinate 0. A marker's are
  // seen from its pivot, the channels of another marker.
  std::vector<Sensor> views;
  std::optional<std::pair<size_t, size_t>> pivot;

  std::string Name() const;  // For messages.
  void LeaveOut(std::string why);
};

struct SheetRun {
  std::string name;
  Series times;
  std::vector<Series> values;  // By channel. They may hold NaN, or be empty where a file lacks one.
  double origin = 0;           // Its clock at the first row, in seconds.
};

// The tables of all files, cut into runs: the stage between columns and trajectories.
struct Sheet {
  size_t rows() const;
  std::vector<size_t> WithRole(Role role) const;
  // The channel that a flag's value names. Throws InputError where there is none.
  size_t Find(const std::string& column, const char* flag) const;
  void Scale(size_t channel, double factor);
  size_t CountValues(size_t channel) const;
  bool InEveryRun(size_t channel) const;
  // The would-be coordinates that no flag has named.
  std::vector<size_t> Open(Measure measure = Measure::kPosition) const;
  // Applies `why` to each would-be coordinate, and leaves it out if that gives a reason; but never
  // the last of them.
  void LeaveOutWhere(const std::function<std::string(size_t channel)>& why);
  const SheetRun& LongestRun() const;
  // Where it has the most values.
  Samples FullestRun(size_t channel) const;

  std::vector<Channel> channels;
  std::vector<SheetRun> runs;
  Report report;
  size_t side_by_side = 0;  // How many of the runs stood so.
};

// Finds each table's clocks and runs, and moves its other columns into channels.
Sheet BuildSheet(std::vector<Table> tables, const ColumnOptions& options);

}  // namespace leastaction
