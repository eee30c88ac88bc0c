#pragma once

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// A saved model as a fit holds it: its forces and the bends of its sensors as terms, and its inner
// constants free. Each coordinate gets a free zero or bias, unless the law has an origin of its own
// there.
Model AsTerms(const Model& saved, const Motion& motion);

}  // namespace leastaction
