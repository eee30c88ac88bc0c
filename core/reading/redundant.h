// Channels that show nothing which another does not.
#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Leaves out the would-be coordinates that are rates or polar forms of others, or white noise
// beside them.
void LeaveOutDerived(Sheet& sheet);

// Leaves out those that are another view of a motion, or a weak side motion of it.
void LeaveOutViews(Sheet& sheet);

// The slope of `rate` against the rate of `position`, and how much of it that leaves unexplained.
Line CompareWithRate(const Sheet& sheet, size_t position, size_t rate);

}  // namespace leastaction
