#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Cuts out the swings in which a sensor reached the end of its range, unless little would be left.
void CutClipped(Recording& recording);

}  // namespace leastaction
