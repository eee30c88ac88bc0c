#pragma once

#include <memory>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/free_model.h"

namespace leastaction {

// Where the integrator evaluated the model, up to a segment's last fitted sample.
struct Stages {
  // The n positions and velocities after so many seconds, from a cubic through the nearest step.
  Series StateAt(double seconds, size_t n) const;
  // A position or velocity after the last step.
  double AtEnd(size_t i) const;
  double step = 0;  // In seconds.
  size_t steps = 0;
  size_t stride = 0;
  // The positions, the velocities and, if there are any, the forces: `stride` numbers for each.
  Series states;
};

// How a model runs along one segment.
struct Track {
  Series residuals;   // Model less data: by sample, then coordinate.
  Series step_error;  // For each coordinate, an upper estimate of the integrator's own error.
  std::shared_ptr<const Stages> stages;
};

// Integrates many segments at once, one to a vector lane. Past the deadline the residuals are NaN.
std::vector<Track> Simulate(const FreeModel& model, const Series& parameters,
                            const Segments& segments, const Deadline& deadline);

}  // namespace leastaction
