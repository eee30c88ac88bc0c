#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Whether each run has enough swings to show numbers of its own.
bool CanStandAlone(const Recording& recording);

// Gives all runs the first one's zero, takes out a steady drift of it, and finds whether the runs
// also differ in their stiffness.
void CompareRuns(Recording& recording);

}  // namespace leastaction
