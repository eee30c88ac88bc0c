#pragma once

#include <vector>

#include "core/estimate/shooting/segment.h"
#include "core/expression/program.h"
#include "core/mechanics/rig.h"

namespace leastaction {

// A rig's accelerations and sensors, compiled as functions of its state and parameters.
// Thread-safe.
class CompiledRig {
 public:
  // One derivative of what a column shows.
  struct SensorSlope {
    size_t column;
    Variable by;  // A position, velocity, acceleration or parameter.
  };

  CompiledRig(const Motion& motion, Rig rig);

  const Motion& motion() const { return motion_; }
  const Rig& rig() const { return rig_; }

  // These two take the state, the signals, and Settings as their parameters.
  const Program& accelerations() const { return accelerations_; }
  // The derivatives of the accelerations: by each position, velocity and parameter in turn.
  const Program& slopes() const { return slopes_; }

  // What each column shows, and those of its derivatives that are not zero.
  const Program& sensors() const { return sensors_; }
  const Program& sensor_slopes() const { return sensor_slopes_; }
  const std::vector<SensorSlope>& sensor_slope_list() const { return sensor_slope_list_; }
  // The highest derivative of a position that any sensor reads.
  int sensor_order() const { return sensor_order_; }

  // The parameters' values, and how dry friction is rounded off on a segment that is integrated in
  // steps of `step` seconds.
  Series Settings(const Series& values, const Segment& segment, double step) const;

 private:
  void CompileDynamics();
  void CompileSensors();

  const Motion& motion_;
  Rig rig_;
  Program accelerations_, slopes_, contacts_, sensors_, sensor_slopes_;
  std::vector<SensorSlope> sensor_slope_list_;
  int sensor_order_ = 0;
};

}  // namespace leastaction
