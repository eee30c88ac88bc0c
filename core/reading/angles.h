#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Brings the coordinates that are angles to radians, and undoes their wrapping.
void NormaliseAngles(Sheet& sheet);

// Undoes jumps of a whole turn, in radians.
void Unwrap(Series& angles);

}  // namespace leastaction
