#pragma once

#include <optional>

#include "core/reading/sheet.h"

namespace leastaction {

// A motor's speed is often logged under no name, or as the `y` of a `u`. No position follows a
// force with one time constant, so a lone column that does is marked as a motor's rate.
void MarkSpeed(Sheet& sheet, std::optional<bool> known);

}  // namespace leastaction
