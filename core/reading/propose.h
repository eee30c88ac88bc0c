#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Lets a sketch of the law propose the drives, the free stretches and each run's zero.
void ProposeFromSketch(Recording& recording);

}  // namespace leastaction
