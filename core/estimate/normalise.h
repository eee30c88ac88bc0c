#pragma once

#include <vector>

#include "core/estimate/prior.h"
#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// Gives each uncoupled part its scale, and marks the terms that set it as fixed. A measured force
// makes the scale physical, and a mass that the user fixed sets it; otherwise the part's first v²
// has the coefficient ½.
Model Normalised(std::vector<Term> terms, const Motion& motion, const Prior& prior);

}  // namespace leastaction
