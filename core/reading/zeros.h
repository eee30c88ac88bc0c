#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Gives all runs the first one's zero, takes out a steady drift of it, and finds whether the runs
// also differ in their stiffness.
void CompareRuns(Recording& recording);

}  // namespace leastaction
