// Rate gyroscopes and accelerometers.
#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Marks the channels whose headers name a rate or an acceleration.
void MarkRates(Sheet& sheet);

// Leaves those out where positions show the same motion. Otherwise joins each sensor's axes into
// the one along which it moves, which then stands for a coordinate.
void JoinAxes(Sheet& sheet);

}  // namespace leastaction
