#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/motion/scale.h"
#include "core/motion/spline.h"
#include "core/reading/recording.h"

namespace leastaction {

// A stretch of one trajectory with no long gap: its samples, and smooth curves through them.
struct Piece {
  double Position(int i, double t) const { return position_curves[i].At(t); }
  double Velocity(int i, double t) const;
  double Acceleration(int i, double t) const;
  double Force(int i, double t) const;

  // The first sample at or after `t`.
  size_t SampleAt(double t) const;
  double seconds() const { return times.back() - times.front(); }

  std::string name;
  Series times;
  // What was measured of each coordinate. Where sampling is very dense, means of neighbours.
  std::vector<Series> columns;

  std::vector<Spline> position_curves, velocity_curves, force_curves;  // The last two may be empty.
};

// A recording made ready for fitting.
struct Motion {
  int size() const { return static_cast<int>(coordinates.size()); }
  bool forced() const;
  double period() const;
  // How far a coordinate moves in a period: the yardstick for errors in it.
  double SizeOf(int i) const;

  std::vector<Coordinate> coordinates;
  std::vector<Scale> scales;
  Series radians;  // In one unit of each coordinate; zero for one that cannot be an angle.
  uint32_t named_angles = 0;  // A bit for each that a unit, a name or its wrapping shows to be one.
  std::vector<Piece> pieces;
  double frequency = 0;  // Of the quickest coordinate, in radians a second.
  double bandwidth = 0;  // Above this the curves hold nothing.
  double step = 0;       // Between the samples of a Piece.
  std::vector<std::string> notes;
};

// Smooths the recording as its noise asks. Throws InputError where gaps leave too little.
Motion PrepareMotion(Recording recording);

}  // namespace leastaction
