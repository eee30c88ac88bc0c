#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Sets the frequency of each run's unrecorded drive: a steady line in the spectrum of what the
// sketch leaves, beside a free motion that dies away.
void FindDrives(Recording& recording);

}  // namespace leastaction
