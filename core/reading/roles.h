#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Gives each channel its role: the one that a flag asks for, or else the one that its header and
// its values show. Angles end in radians. Throws InputError where the flags do not fit the file.
void AssignRoles(Sheet& sheet, const ColumnOptions& options, const Limits& limits);

}  // namespace leastaction
