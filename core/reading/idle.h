// Channels that are no part of the motion, each judged by itself.
#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Leaves out the would-be coordinates that are empty or constant, or whose names say that they are
// something else.
void LeaveOutByAppearance(Sheet& sheet);

// Leaves out those that cover only a part of the recording.
void LeaveOutShort(Sheet& sheet);

// Leaves out those that hold no motion beside one that does, and marks what may drive the rig as an
// input.
void LeaveOutIdle(Sheet& sheet, bool find_inputs);

bool IsConstant(const Sheet& sheet, size_t channel);

// The range of a channel's values without their outermost hundredths, in its widest run.
double ReachOf(const Sheet& sheet, size_t channel);

}  // namespace leastaction
