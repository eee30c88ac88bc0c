#pragma once

#include <string>
#include <vector>

#include "core/reading/interpret.h"
#include "core/reading/label.h"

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
  std::string clash;  // Why it cannot be used, where its units differ between runs.

  std::string Name() const;  // For messages.
  void LeaveOut(std::string why);
};

struct SheetRun {
  std::string name;
  Series times;
  std::vector<Series> values;  // By channel. They may hold NaN, or be empty where a file lacks one.
};

// The tables of all files, cut into runs: the stage between columns and trajectories.
struct Sheet {
  size_t rows() const;
  std::vector<size_t> WithRole(Role role) const;
  // The channel that a flag's value names. Throws InputError where there is none.
  size_t Find(const std::string& column, const char* flag) const;
  void Scale(size_t channel, double factor);

  std::vector<Channel> channels;
  std::vector<SheetRun> runs;
  Report report;
};

// Finds each table's clocks and runs, and moves its other columns into channels.
Sheet BuildSheet(std::vector<Table> tables, const ColumnOptions& options);

}  // namespace leastaction
