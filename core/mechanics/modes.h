#pragma once

#include <span>
#include <vector>

#include "core/mechanics/oscillations.h"
#include "core/mechanics/rig.h"
#include "core/motion/scale.h"

namespace leastaction {

// `covariance` is that of the rig's parameters, or empty. `states` and `scales` are of its recorded
// motion.
SmallOscillations FindSmallOscillations(const Rig& rig, std::span<const double> covariance,
                                        const std::vector<ByVariable<double>>& states,
                                        const std::vector<Scale>& scales);

}  // namespace leastaction
