#pragma once

#include "core/estimate/shooting/multiple_shooting.h"

namespace leastaction {

// Minimises the loss of a rig along given segments, as far as the nearest valley.
ShootingFit Descend(const CompiledRig& rig, Segments segments, const Deadline& deadline,
                    const ShootingOptions& options);

}  // namespace leastaction
