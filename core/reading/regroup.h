// Which columns belong to one run. Only their motion can tell trials from bodies.
#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Makes runs of like columns on one clock that never interact.
void SplitTrials(Sheet& sheet);

// Makes one run of those that stand side by side, with a clock each, and interact.
void JoinBodies(Sheet& sheet);

// Where channels are logged on different rows, gives them all a value on those of the first
// coordinate.
void FillAlternateRows(Sheet& sheet);

}  // namespace leastaction
