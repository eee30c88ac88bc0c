#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Replaces each pair of coordinates that moves on a ring with its angle. The centre may be fixed, a
// tracked pivot, or the marker before, as in a double pendulum.
void JoinMarkers(Sheet& sheet);

}  // namespace leastaction
