#pragma once

#include <vector>

#include "core/estimate/shooting/segment.h"
#include "core/expression/program.h"

namespace leastaction {

// How a model runs along one segment, before any sensor sees it.
struct Path {
  // The n positions and velocities after so many seconds, from a cubic through the nearest step.
  Series StateAt(double seconds, size_t n) const;
  // A position or velocity after the last step.
  double AtEnd(size_t i) const;

  double step = 0;   // In seconds.
  size_t steps = 0;  // Up to the last fitted sample, or on to the sample after the segment.
  size_t stride = 0;
  // At each stage of those steps, the positions and then the velocities: `stride` numbers for each.
  Series stages;
  // At each of the segment's samples, by derivative and then by coordinate. NaN once it is lost.
  Series samples;
  Series step_error;  // For each coordinate, an upper estimate of the integrator's own error.
};

// A signal at each stage of the first `steps` steps along a segment, and padding for an Evaluator.
Series SignalAtStages(const Motion& motion, const Segment& segment, Variable signal, double step,
                      size_t steps);

// The outputs of a program at the segment's samples, one after the other.
Series AtSamples(const Program& program, const Motion& motion, const Segment& segment,
                 const Path& path, const Series& parameters);

}  // namespace leastaction
