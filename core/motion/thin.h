// Ways to cut trajectories down, so that the work of a fit is bounded however long the file is.
#pragma once

#include <vector>

#include "core/reading/recording.h"

namespace leastaction {

size_t CountRows(const std::vector<Trajectory>& trajectories);

// Cuts where a step is longer than `gap` seconds and well above its run's usual one, and drops the
// stubs.
std::vector<Trajectory> SplitAtGaps(std::vector<Trajectory> trajectories, double gap);

// About `rows` rows in all, as stretches of at most `length` that are spread through the whole.
std::vector<Trajectory> Excerpts(const std::vector<Trajectory>& trajectories, size_t rows,
                                 size_t length);

// Replaces every `count` neighbouring rows with their mean.
void AverageRows(Trajectory& trajectory, size_t count);

}  // namespace leastaction
