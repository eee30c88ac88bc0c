#pragma once

#include <vector>

#include "core/mechanics/model.h"
#include "core/reading/bodies.h"

namespace leastaction {

// A family for each usual form of a pull that depends on distance alone: gravity, springs with and
// without a length of their own, and Lennard-Jones's. Each has the bodies' masses and that form
// between each pair. Open ones add a pull towards the origin, and a uniform field.
std::vector<std::vector<Term>> PairPotentialFamilies(const Bodies& bodies);

}  // namespace leastaction
