#pragma once

#include <optional>

#include "core/select/assess.h"

namespace leastaction {

// The reading that the evidence on this one points to, if there is one: without a stretch that the
// model cannot follow, or without a coordinate that is none.
std::optional<Recording> Reconsider(const Recording& recording, const Motion& motion,
                                    const Assessment& assessment);

}  // namespace leastaction
