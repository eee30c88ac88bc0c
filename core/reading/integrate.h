#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Gives each coordinate that is sensed as a rate or an acceleration its positions: the integral,
// within the band of the motion. The first call moves the samples to Trajectory::sensed.
void IntegrateSensors(Recording& recording);

}  // namespace leastaction
