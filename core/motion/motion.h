#pragma once

#include <string>
#include <vector>

#include "core/motion/recording.h"
#include "core/motion/scale.h"
#include "core/motion/spline.h"

namespace leastaction {

// A stretch of one trajectory with no long gap: its samples, and smooth curves through them.
struct Piece {
  double Position(int i, double t) const { return position_curves[i].At(t); }
  double Velocity(int i, double t) const;
  double Acceleration(int i, double t) const;
  double Force(int i, double t) const;

  // The first sample at or after `t`.
  size_t SampleAt(double t) const;

  std::string name;
  Series times;
  std::vector<Series> positions;  // Raw; where sampling is very dense, means of neighbours.
  size_t training = 0;            // The samples before this one train; the rest validate.
  std::vector<Spline> position_curves, velocity_curves, force_curves;  // The last two may be empty.
};

// A recording made ready for fitting.
struct Motion {
  int size() const { return static_cast<int>(coordinates.size()); }
  bool forced() const;
  double period() const;

  std::vector<Coordinate> coordinates;
  std::vector<Scale> scales;
  std::vector<Piece> pieces;
  double frequency = 0;  // Of the quickest coordinate, in radians a second.
  double bandwidth = 0;  // Above this the curves hold nothing.
  double step = 0;       // Between the samples of a Piece.
  std::vector<std::string> notes;
};

// Smooths the recording as its noise asks, and holds a fifth of it back for validation. Throws
// InputError where gaps leave too little.
Motion PrepareMotion(Recording recording);

}  // namespace leastaction
