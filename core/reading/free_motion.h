#pragma once

#include <string>

#include "core/reading/recording.h"

namespace leastaction {

// Takes the rows from `from` to `to` out of a run, and reports that.
void CutOut(Recording& recording, size_t run, double from, double to, const std::string& reason);

// The words for a disturbed stretch, by where it lies.
const char* ReasonForCut(bool at_start, bool at_end);

// Cuts the stretches in which a hand lifts, winds or stops the rig, or something knocks it. Returns
// whether there were any.
bool CutDisturbances(Recording& recording);

}  // namespace leastaction
