#pragma once

#include <vector>

#include "core/estimate/shooting/multiple_shooting.h"
#include "core/motion/motion.h"

namespace leastaction {

// Gives each input the delay under which these terms fit the weak form best, where that is clearly
// better than its present one. Returns whether any changed.
bool TuneDelays(Motion& motion, const std::vector<Term>& terms);

// The same on the raw samples, which show a hundredth of a row.
bool RefineDelays(Motion& motion, const ShootingFit& fit, const Deadline& deadline);

}  // namespace leastaction
