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
  std::vector<Cut> cuts;  // Of the last three kinds.
};

// Returns their number.
size_t DropRows(Trajectory& trajectory, const std::vector<bool>& drop);

// Removes rows with a missing value, and glitches. Throws Interrupted once the deadline has passed.
void DropFaultyRows(Trajectory& trajectory, Removed& removed, const Deadline& deadline);

// Removes a held start, rests and a motionless tail.
void DropRests(Trajectory& trajectory, Removed& removed);

// The standard deviation of the white noise on a smooth signal. Too large for coarse, clean data.
double EstimateNoise(std::span<const double> times, std::span<const double> values);

}  // namespace leastaction
