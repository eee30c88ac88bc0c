#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Brings the coordinates that are angles to radians, and undoes their wrapping.
void NormaliseAngles(Sheet& sheet);

// Replaces each pair of coordinates that moves on a circle with its angle. The centre may be fixed,
// or the point of the pair before, as in a double pendulum.
void JoinCircles(Sheet& sheet);

}  // namespace leastaction
