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
  double Input(int k, double t) const;  // As it acts at that time.

  // The first sample at or after `t`.
  size_t SampleAt(double t) const;
  double seconds() const { return times.back() - times.front(); }

  std::string name;
  Series times;
  // What was measured of each coordinate, times Motion::gains. Where sampling is very dense, means
  // of neighbours.
  std::vector<Series> columns;

  std::vector<Spline> position_curves, velocity_curves, force_curves;  // The last two may be empty.
  std::vector<Spline> input_curves;
  Series lags;  // Of each input behind its curve.
};

// A recording made ready for fitting.
struct Motion {
  int size() const { return static_cast<int>(coordinates.size()); }
  bool forced() const;  // By anything that was measured.
  bool pushed() const;  // By an input that is not faint.
  double period() const;
  // How far a coordinate moves in a period: the yardstick for errors in it.
  double SizeOf(int i) const;
  // What the column of a coordinate shows, before any bend or bias.
  Expr Shown(int i) const;
  void SetDelay(size_t input, double delay, bool held);

  std::vector<Coordinate> coordinates;
  std::vector<Scale> scales;
  Series radians;  // In one unit of each coordinate; zero for one that cannot be an angle.
  uint32_t named_angles = 0;  // A bit for each that a unit, a name or its wrapping shows to be one.
  std::vector<Piece> pieces;
  double frequency = 0;  // Of the quickest coordinate, in radians a second.
  double bandwidth = 0;  // Above this the curves hold nothing.
  double step = 0;       // Between the samples of a Piece.
  std::vector<std::string> notes;
  // They bring a rate or an acceleration to about the size of its position.
  Series gains;
  std::vector<Input> inputs;
  std::vector<Sensor> sensors;  // As the reading found them.
  double drive = 0;             // The angular frequency of an unrecorded one, where all is one run.
  double row_step = 0;          // Between the recording's own rows.
};

// Smooths the recording as its noise asks. Throws InputError where gaps leave too little.
Motion PrepareMotion(Recording recording);

}  // namespace leastaction
