#pragma once

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// Gives each column a free zero or bias, unless the law has an origin of its own there, or needs
// none.
void AddFreeZeros(const Motion& motion, std::vector<Term>& terms);

// A saved model as a fit holds it: with those, with its forces and the bends of its sensors as
// terms, and with its inner constants free.
Model AsTerms(const Model& saved, const Motion& motion);

}  // namespace leastaction
