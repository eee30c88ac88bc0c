#pragma once

#include <vector>

#include "core/reading/recording.h"

namespace leastaction {

// The coordinates of each point, by axis.
using Bodies = std::vector<std::vector<int>>;

// The ways in which all the coordinates make up points in two or three dimensions: as their headers
// say, or in turn where they have none, or only numbers.
std::vector<Bodies> FindBodies(const std::vector<Coordinate>& coordinates);

}  // namespace leastaction
