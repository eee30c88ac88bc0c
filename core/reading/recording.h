#pragma once

#include <string>
#include <vector>

#include "core/base/statistics.h"

namespace leastaction {

struct Coordinate {
  std::string name;    // A plain ASCII identifier.
  std::string header;  // As the file has it.
  std::string unit;    // After conversion; empty where unknown.
  bool angle = false;  // Known to be an angle in radians.
  std::string force;   // The header of the measured force on it, if there is one.
};

std::vector<std::string> NamesOf(const std::vector<Coordinate>& coordinates);

// One uninterrupted experiment. Times rise and are in seconds; no value is NaN.
struct Trajectory {
  std::string name;
  Series times;
  // One series for each coordinate. Those of velocities and forces are empty where not measured.
  std::vector<Series> positions, velocities, forces;
};

enum class Role { kLeftOut, kTime, kTrial, kCoordinate, kVelocity, kForce };

struct ColumnReport {
  int number = 0;  // From 1.
  std::string header;
  Role role = Role::kLeftOut;
  std::string coordinate;  // The one that it gives or belongs to.
  std::string detail;      // A conversion, or why it was left out.
};

struct FileReport {
  std::string name;
  std::string format;
  size_t rows = 0;
  std::vector<ColumnReport> columns;
};

// How the input was read.
struct Report {
  std::vector<FileReport> files;
  std::vector<std::string> notes;
};

struct Recording {
  std::vector<Coordinate> coordinates;
  std::vector<Trajectory> trajectories;
  Report report;
};

// For a recording that was put together by hand. Throws InputError where it breaks the rules above.
void CheckRecording(const Recording& recording);

}  // namespace leastaction
