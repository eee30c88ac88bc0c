#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/statistics.h"
#include "core/expression/expr.h"

namespace leastaction {

// What a sensor measures of a coordinate. The value is the order of the derivative.
enum class Measure { kPosition, kRate, kAcceleration };

// Why a channel may turn out to be no coordinate.
enum class Doubt { kNone, kWeak, kSlow };

struct Coordinate {
  std::string name;    // A plain ASCII identifier.
  std::string header;  // As the file has it.
  std::string unit;    // After conversion; empty where unknown.
  bool angle = false;  // Known to be an angle in radians.
  std::string force;   // The header of the measured force on it, if there is one.
  Measure measure = Measure::kPosition;
  bool derived = false;  // It is no column, so its zero is free.
  Doubt doubt = Doubt::kNone;
  bool motor = false;  // Its rate follows an input with one time constant, so it has no rest.
};

// A measured signal that may drive the rig.
struct Input {
  std::string name, header, unit;   // As for a coordinate.
  bool physical = false;            // A force in newtons or newton metres, whose gain is one.
  std::optional<int> in_step_with;  // For a steady sine, a coordinate that is one too.
  bool faint = false;               // It does little in one period, as near a resonance.
  double delay = 0;                 // The force at the time t follows the input at t less this.
  bool held = false;                // Constant from each row to the next, rather than smooth.
  double step = 0;                  // Between the recording's rows.
};

// What a column measures, where that is not just a coordinate.
struct Sensor {
  std::string header;
  Expr expression;
};

std::vector<std::string> NamesOf(const std::vector<Coordinate>& coordinates);
std::vector<std::string> NamesOf(const std::vector<Input>& inputs);

// One uninterrupted experiment. Times rise and are in seconds; no value is NaN.
struct Trajectory {
  // Calls `visit` with the times, and with every other series.
  template <typename Visit>
  void ForEachSeries(Visit visit) {
    visit(times);
    for (auto* group : {&positions, &velocities, &forces, &inputs, &sensed}) {
      for (Series& series : *group) visit(series);
    }
  }

  std::string name;
  Series times;
  // One series for each coordinate. Those of velocities and forces are empty where not measured.
  std::vector<Series> positions, velocities, forces;
  std::vector<Series> inputs;
  // By coordinate, the samples of a rate or an acceleration. The positions are then their
  // integrals, which are good only to start from.
  std::vector<Series> sensed;
  Series zeros;      // By coordinate, what was taken from this run to give it the first one's zero.
  double drive = 0;  // The angular frequency of an unrecorded drive, if one shows.
};

enum class Role { kLeftOut, kTime, kTrial, kCoordinate, kVelocity, kForce, kInput };

struct ColumnReport {
  int number = 0;  // From 1.
  std::string header;
  Role role = Role::kLeftOut;
  std::string coordinate;  // The one that it gives or belongs to.
  std::string detail;      // A conversion, or why it was left out.
  std::string channel;     // The header without the name of its run.
};

struct FileReport {
  std::string name;
  std::string format;
  size_t rows = 0;
  std::vector<ColumnReport> columns;
};

// A stretch of a run that was left out, in seconds from the run's first row.
struct Cut {
  std::string run;
  double from = 0, to = 0;
  std::string reason;
};

// A whole run, thinned for drawing: what each coordinate spans in bins of rows.
struct Overview {
  std::string name;
  Series times;
  std::vector<Series> lows, highs;
};

// How the input was read.
struct Report {
  std::vector<FileReport> files;
  std::vector<std::string> notes;
  std::vector<Cut> cuts;
  std::vector<Overview> overviews;
};

// How far the runs seem to differ in their coefficients.
enum class Difference { kNone, kSlight, kPlain };

struct Recording {
  std::vector<Coordinate> coordinates;
  std::vector<Trajectory> trajectories;
  Report report;
  std::vector<Input> inputs;
  std::vector<Sensor> sensors;
  Difference runs_differ = Difference::kNone;
  // Whether a fit may choose other coordinates, and cut stretches that it cannot follow.
  bool open_coordinates = false, open_window = false;
};

// All that there is to say of a recording, without its samples.
struct Reading {
  std::vector<Coordinate> coordinates;
  Report report;
  size_t runs = 0, rows = 0;
  double step = 0;
};

Reading Describe(const Recording& recording);

// For a recording that was put together by hand. Throws InputError where it breaks the rules above.
void CheckRecording(const Recording& recording);

}  // namespace leastaction
