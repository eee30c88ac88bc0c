#pragma once

#include <vector>

#include "core/estimate/shooting/normal_equations.h"

namespace leastaction {

// The energy of one uncoupled part of a rig, at the joint between a segment and the next. Variances
// are in the units of the shooting loss.
struct EnergyGap {
  size_t segment = 0;                              // The earlier one.
  bool first = false;                              // Whether no gap leads into that segment.
  double variance_before = 0, variance_after = 0;  // Of the two segments' start energies.
  double carried = 1;  // How much of a change in the earlier start's energy reaches the joint.
  double variance_of_work = 0;  // What else is uncertain at the joint.
  // The squared error, relative to the motion, that a variance of one stands for in each segment.
  double unit_before = 0, unit_after = 0;
  // The energy that the model brings to the joint, less the next segment's. Then its slopes by the
  // parameters, with each start state following them.
  Vector gap;
};

// In the order of time within each part. Segments with no more motion than noise have no gaps.
std::vector<EnergyGap> MeasureEnergyGaps(const CompiledRig& rig, const Series& values,
                                         const NormalEquations& normal);

}  // namespace leastaction
