#pragma once

#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// Gives each input the delay under which these terms fit the weak form best, where that is clearly
// better than its present one. Returns whether any changed.
bool TuneDelays(Motion& motion, const std::vector<Term>& terms);

}  // namespace leastaction
