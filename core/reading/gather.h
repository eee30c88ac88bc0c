#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Names the coordinates and inputs, and moves each channel's values to the trajectories and its
// story to the report.
Recording Gather(Sheet sheet);

}  // namespace leastaction
