#pragma once

#include <cstddef>
#include <span>

#include "core/base/deadline.h"
#include "core/reading/recording.h"

namespace leastaction {

// What cleaning took out of the trajectories, in rows.
struct Removed {
  size_t incomplete = 0;
  size_t glitches = 0;
  size_t held = 0;
  size_t paused = 0;
  size_t resting = 0;
};

// Removes rows with a missing value, glitches, a held start, rests and a motionless tail. Throws
// Interrupted once the deadline has passed.
void Clean(Trajectory& trajectory, Removed& removed, const Deadline& deadline);

// The standard deviation of the white noise on a smooth signal. Too large for coarse, clean data.
double EstimateNoise(std::span<const double> times, std::span<const double> values);

}  // namespace leastaction
