#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Whether its header names an encoder or its counts, and no unit that would give them a scale.
bool CountsAnAngle(const Coordinate& coordinate);

}  // namespace leastaction
